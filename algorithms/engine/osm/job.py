"""The jobs that import roads from a file, and download them."""

from __future__ import annotations

from pathlib import Path

from ...errors import AllocusError
from ...requests.osm import DownloadRoadsRequest, ImportRoadsRequest
from ...requests.travel import DrivingSide, Mode
from ...tables import Outcome
from ..core.run import Run
from .cutting import cut_ways
from .extracts import read_extract
from .layer import RoadSet, road_layer
from .ways import roads_of_ways


def downloadroads(run: Run, request: DownloadRoadsRequest) -> Outcome:
    """Make a road layer for a named place, for polygons or for an extent."""
    from .download import download_roads  # OSMnx is slow to import, and changes the socket module

    return road_layer(run, download_roads(run, request))


def importroads(run: Run, request: ImportRoadsRequest) -> Outcome:
    """Make a road layer from an OpenStreetMap extract or a saved OSMnx graph."""
    file = Path(request.file)
    run.phase(f"Reading {file.name}", 0, 70)
    try:
        roads = _read(run, file, request.mode, request.driving_side)
    except OSError as error:
        raise AllocusError(
            f"Could not read '{file}': {error.strerror or error}. Choose a file that exists."
        ) from error
    return road_layer(run, roads)


def _read(run: Run, file: Path, mode: Mode, side: DrivingSide) -> RoadSet:
    if ".graphml" in file.name.lower():
        from .graphs import read_graphml  # networkx and pyproj are slow to import

        return read_graphml(run, file, mode, side)
    elements = read_extract(file, mode)
    pieces = cut_ways(run, elements, mode)
    if not len(pieces.ids):
        raise AllocusError(
            f"'{file.name}' has no roads for the mode '{mode.name.lower()}'. Choose another mode, "
            "or a file that holds the highway ways and their nodes."
        )
    return roads_of_ways(run, elements, pieces, mode, side)
