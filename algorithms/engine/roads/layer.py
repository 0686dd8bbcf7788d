"""The road layer that both road tools give."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...tables import Column, Outcome, ResultTable
from ..arrays import FloatGrid, Floats, Ints, owners
from ..ground import Ground
from ..inputs.ids import id_column
from ..network.speeds import WALKING_SPEED, fill_speeds
from ..run import Run
from ..words import count, number
from .modes import BIKE, DRIVE

_CYCLING_SPEED = 15.0
_UNKNOWN_ROAD_SPEED = 30.0


@dataclass(frozen=True)
class RoadSet:
    """Roads from junction to junction, in degrees. A one-way road is drawn the way it runs."""

    xy: FloatGrid
    starts: Ints
    first_nodes: Sequence[Any]
    last_nodes: Sequence[Any]
    one_way: Sequence[bool]
    tags: Sequence[Mapping[str, Any]]


def road_layer(run: Run, roads: RoadSet, mode: int) -> Outcome:
    """The fields are named as OSMnx names them, so one reader serves both."""
    size, line = len(roads.tags), owners(roads.starts)
    steps = Ground(planar=False).distance(roads.xy[:-1], roads.xy[1:]) * (line[:-1] == line[1:])
    drawn = 1000 * np.bincount(line[1:], steps, size)
    length = np.array([float(tags.get("length", own)) for tags, own in zip(roads.tags, drawn)])

    def text(name: str, alias: str) -> Column:
        values = [str(tags[name]) if name in tags else None for tags in roads.tags]
        return Column(name, alias, "text", values)

    ends = [*roads.first_nodes, *roads.last_nodes]
    columns = [
        id_column("u", "Start node", ends, np.arange(size)),
        id_column("v", "End node", ends, size + np.arange(size)),
        text("osmid", "OpenStreetMap way"),
        text("name", "Name"),
        text("highway", "Road class"),
        Column("oneway", "One-way", "text", ["yes" if one else "no" for one in roads.one_way]),
        text("maxspeed", "Tagged speed limit"),
        Column("speed_kph", "Speed (km/h)", "float", _speeds(run, roads, mode)),
        Column("length", "Length (m)", "float", length),
    ]
    run.log(
        f"{count(size, 'road')}, {sum(roads.one_way):,} of them one-way, "
        f"{number(length.sum() / 1000)} km. Data \u00a9 OpenStreetMap contributors, ODbL."
    )
    shapes = list(shapely.to_wkb(shapely.linestrings(roads.xy, indices=line)))
    return Outcome({"ROAD_COUNT": size}, {"OUTPUT": ResultTable(columns, "line", shapes=shapes)})


def _speeds(run: Run, roads: RoadSet, mode: int) -> Floats:
    if mode != DRIVE:
        return np.full(len(roads.tags), _CYCLING_SPEED if mode == BIKE else WALKING_SPEED)
    stated = [str(tags.get("speed_kph", tags.get("maxspeed", ""))) for tags in roads.tags]
    classes = [str(tags.get("highway", "")) for tags in roads.tags]
    speeds = fill_speeds(stated, classes, _UNKNOWN_ROAD_SPEED)
    run.log(f"Speeds: {speeds.describe()}. Roads without one take the usual speed of their class.")
    return speeds.values
