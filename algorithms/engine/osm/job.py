"""The job that imports roads from a file."""

from __future__ import annotations

from pathlib import Path

from ...errors import AllocusError
from ...tables import Outcome
from ..core.run import Run
from ..network.defaults import Mode
from .cutting import cut_ways
from .extracts import read_extract
from .layer import RoadSet, road_layer
from .ways import roads_of_ways


def import_roads(run: Run, path: str, mode: int, side: int) -> Outcome:
    """A road layer from an OpenStreetMap extract or a saved OSMnx graph."""
    file = Path(path)
    run.phase(f"Reading {file.name}", 0, 70)
    try:
        roads = _read(run, file, Mode(mode), side)
    except OSError as error:
        raise AllocusError(
            f"Could not read '{path}': {error.strerror or error}. Choose a file that exists."
        ) from error
    return road_layer(run, roads)


def _read(run: Run, file: Path, mode: Mode, side: int) -> RoadSet:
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
