"""The files that outputs go to: checked before a run, and never left half written."""

from __future__ import annotations

import contextlib
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputLayerDefinition

from ..errors import AllocusError
from ..folders import try_writing

_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj"),
    ".gpkg": (".gpkg-journal", ".gpkg-wal", ".gpkg-shm"),
}
# GDAL's writers for these formats say nothing when the disk fills, so their ends are checked.
_ENDINGS = {".geojson": b"]}", ".gml": b"FeatureCollection>", ".kml": b"</kml>", ".gpx": b"</gpx>"}
_ARCHIVES = (".xlsx", ".ods")


def write_error(name: str, reason: str) -> AllocusError:
    return AllocusError(
        f"Could not write '{name}': {reason.rstrip('. ')}. Check that the folder exists and has "
        "room, and that the file is not open in another program."
    )


def file_of(destination: Any) -> Path | None:
    """The file that an output parameter names. None for a temporary layer or a database."""
    destination = _text(destination)
    in_geopackage = re.match(r"ogr:dbname='([^']+)'", destination)
    path = Path(in_geopackage[1] if in_geopackage else destination.split("|")[0])
    # A colon begins a provider's name, unless it ends a drive's.
    is_file = path.suffix and not re.match(r"\w\w+:|[/\\]vsi", str(path))
    return path.absolute() if is_file else None


def table_of(destination: Any) -> str:
    """The one layer of a GeoPackage that an output replaces. Empty if it replaces the file."""
    found = re.match(r"""ogr:dbname='[^']+' table="([^"]+)""", _text(destination))
    return found[1].lower() if found else ""


def _text(destination: Any) -> str:
    if isinstance(destination, QgsProcessingOutputLayerDefinition):
        destination = destination.sink.staticValue()
    return destination if isinstance(destination, str) else ""


def require_writable(path: Path) -> None:
    """So that a long search is not lost to a mistyped folder."""
    try:
        if path.exists():
            path.open("ab").close()
        else:
            try_writing(next(each for each in path.parents if each.exists()))
    except StopIteration:
        raise write_error(str(path), "there is no such drive") from None
    except OSError as error:
        raise write_error(str(path), error.strerror or str(error)) from error


@contextlib.contextmanager
def whole_or_absent(path: Path | None) -> Iterator[None]:
    """Remove a new file if writing it is cancelled or fails. One that was there may hold more."""
    is_new = path is not None and not path.exists()
    try:
        yield
        if path is not None and _is_cut_short(path):
            raise write_error(str(path), "the file was cut short")
    except BaseException:
        if path is not None and is_new:
            for suffix in (path.suffix, *_COMPANIONS.get(path.suffix.lower(), ())):
                with contextlib.suppress(OSError):
                    path.with_suffix(suffix).unlink()
        raise


def _is_cut_short(path: Path) -> bool:
    suffix = path.suffix.lower()
    if suffix in _ARCHIVES:
        return not zipfile.is_zipfile(path)
    if suffix not in _ENDINGS or not path.is_file():
        return False
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 64, 0))
        return not b"".join(file.read().split()).endswith(_ENDINGS[suffix])
