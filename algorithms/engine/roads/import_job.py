"""The job that imports roads from a file."""

from __future__ import annotations

from pathlib import Path

from ...errors import AllocusError
from ...tables import Outcome
from ..run import Run
from .extracts import read_extract
from .layer import road_layer


def import_roads(run: Run, path: str, mode: int) -> Outcome:
    """A road layer from an OpenStreetMap extract or a saved OSMnx graph."""
    file = Path(path)
    run.phase(f"Reading {file.name}", 0, 70)
    try:
        if ".graphml" in file.name.lower():
            from .graphs import read_graphml  # networkx and pyproj are slow to import

            roads = read_graphml(file, mode)
        else:
            roads = read_extract(run, file, mode)
    except OSError as error:
        raise AllocusError(
            f"Could not read '{path}': {error.strerror or error}. Choose a file that exists."
        ) from error
    return road_layer(run, roads, mode)
