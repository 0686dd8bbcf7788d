"""Filling a new GeoPackage table through SQLite, several times faster than through a sink.

QGIS makes the empty table. The rows go in as one transaction, during which the table's triggers are
set aside, and what they would have done is done here (OGC GeoPackage 1.2, sections 2.1 and F.3).
"""

from __future__ import annotations

import contextlib
import itertools
import math
import sqlite3
import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsGeometry, QgsProcessingFeedback

from ..errors import CancelledError
from .bulk import only_table, quoted
from .compat import has_plain_type, plain_values
from .destinations import write_error
from .writing import Output

# A smaller table is written in no time anyway.
_FEWEST_ROWS = 5000
# The most values in one statement that every SQLite takes.
_MOST_VALUES = 999
_PAGE_CACHE_KB = 100_000
# A geometry's header: its mark, version, flags and SRS. The flags say that it is little-endian,
# and that an envelope follows or that the geometry is empty.
_HEADER, _ENVELOPE = struct.Struct("<2sBBi"), struct.Struct("<4d")
_LITTLE_ENDIAN, _HAS_ENVELOPE, _IS_EMPTY = 0x01, 0x02, 0x10
_Box = tuple[float, float, float, float]


def suits_bulk(path: Path | None, output: Output) -> bool:
    """Whether it is a long table of numbers and text for a GeoPackage."""
    if path is None or path.suffix.lower() != ".gpkg" or len(output) < _FEWEST_ROWS:
        return False
    with contextlib.closing(sqlite3.connect(":memory:")) as database:
        options = [name for (name,) in database.execute("PRAGMA compile_options")]
    return "ENABLE_RTREE" in options and all(map(has_plain_type, output.fields))


def write_in_bulk(path: Path, table: str, output: Output, feedback: QgsProcessingFeedback) -> None:
    """Add the output's rows to an empty table. With no name, that is the file's only one."""
    try:
        with contextlib.closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.execute(f"PRAGMA cache_size = -{_PAGE_CACHE_KB}")
            database.execute("BEGIN IMMEDIATE")
            filler = _Filler(database, table or only_table(database), output.fields.names())
            with filler.without_triggers():
                for batch in output.batches():
                    if feedback.isCanceled():
                        raise CancelledError
                    filler.add(*batch)
            filler.describe()
            database.execute("COMMIT")
    except sqlite3.Error as error:
        raise write_error(str(path), str(error)) from error


class _Filler:
    """Adds rows to one table, and keeps its spatial index, count and extent in step."""

    def __init__(self, database: sqlite3.Connection, table: str, fields: list[str]) -> None:
        self._database, self._fields = database, fields
        (self._table,) = self._one("SELECT table_name FROM gpkg_contents WHERE {}", table)
        (self._key,) = database.execute(
            "SELECT name FROM pragma_table_info(?) WHERE pk", [self._table]
        ).fetchone()
        self._geometry = self._has("gpkg_geometry_columns") and self._one(
            "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE {}", self._table
        )
        self._count = 0
        self._extent = (math.inf, -math.inf, math.inf, -math.inf)

    @contextlib.contextmanager
    def without_triggers(self) -> Iterator[None]:
        """They are slow, and call functions that only GDAL has."""
        query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
        triggers = self._database.execute(query, [self._table]).fetchall()
        for name, _ in triggers:
            self._database.execute(f"DROP TRIGGER {quoted(name)}")
        yield
        for _, definition in triggers:
            self._database.execute(definition)

    def add(self, values: list[Sequence[Any]], shapes: Sequence[QgsGeometry | None]) -> None:
        """Insert some features. They are numbered in order, unless a field is the table's key."""
        columns = {name: plain_values(list(each)) for name, each in zip(self._fields, values)}
        key = next((name for name in columns if name.lower() == self._key.lower()), self._key)
        columns.setdefault(key, [*range(self._count + 1, self._count + len(shapes) + 1)])
        self._count += len(shapes)
        if self._geometry:
            name, srs = self._geometry
            blobs, boxes = zip(*(_as_blob(shape, srs) for shape in shapes))
            columns[name] = list(blobs)
            self._index(name, [(own, *box) for own, box in zip(columns[key], boxes) if box])
        target = f"{quoted(self._table)} ({', '.join(map(quoted, columns))})"
        self._insert(target, [*zip(*columns.values())])

    def describe(self) -> None:
        """Record the number of features and their extent."""
        if self._has("gpkg_ogr_contents"):
            update = "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE {}"
            self._one(update, self._count, self._table)
        if math.isfinite(self._extent[0]):
            update = "UPDATE gpkg_contents SET min_x = ?, max_x = ?, min_y = ?, max_y = ? WHERE {}"
            self._one(update, *self._extent, self._table)

    def _index(self, geometry: str, entries: list[tuple[Any, ...]]) -> None:
        if not entries:
            return
        sides = zip((min, max, min, max), self._extent, [*zip(*entries)][1:])
        west, east, south, north = (pick(old, *new) for pick, old, new in sides)
        self._extent = west, east, south, north
        index = f"rtree_{self._table}_{geometry}"
        if self._has(index):
            self._insert(quoted(index), entries)

    def _insert(self, target: str, rows: list[tuple[Any, ...]]) -> None:
        """Put many rows in each statement, which halves the time."""
        marks, step = f"({', '.join('?' * len(rows[0]))})", max(_MOST_VALUES // len(rows[0]), 1)
        for part in (rows[start : start + step] for start in range(0, len(rows), step)):
            statement = f"INSERT INTO {target} VALUES {', '.join([marks] * len(part))}"  # noqa: S608  # nosec B608
            self._database.execute(statement, [*itertools.chain.from_iterable(part)])

    def _has(self, table: str) -> bool:
        query = "SELECT 1 FROM sqlite_master WHERE name = ?"
        return self._database.execute(query, [table]).fetchone() is not None

    def _one(self, statement: str, *values: Any) -> Any:
        """Run a statement on the row that describes the table which the last value names."""
        condition = "lower(table_name) = lower(?)"
        return self._database.execute(statement.format(condition), values).fetchone()


def _as_blob(shape: QgsGeometry | None, srs: int) -> tuple[bytes | None, _Box | None]:
    """A geometry as a GeoPackage holds it, and its box. A point is its own envelope."""
    if shape is None or shape.isNull():
        return None, None
    wkb = shape.asWkb().data()
    if shape.isEmpty():
        return _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN | _IS_EMPTY, srs) + wkb, None
    bounds = shape.boundingBox()
    box = bounds.xMinimum(), bounds.xMaximum(), bounds.yMinimum(), bounds.yMaximum()
    if box[0] == box[1] and box[2] == box[3]:
        return _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN, srs) + wkb, box
    header = _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN | _HAS_ENVELOPE, srs)
    return header + _ENVELOPE.pack(*box) + wkb, box
