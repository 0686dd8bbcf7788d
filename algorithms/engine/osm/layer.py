"""The road layer that both road tools give."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...road_fields import BLOCKED_AT, ROAD_ID, TURN_RULES
from ...tables import Column, Outcome, ResultTable
from ..core.arrays import FloatGrid, Floats, Ints, owners
from ..core.run import Run
from ..core.words import count, rounded
from ..inputs.ids import id_column
from ..network.model import TravelModel


@dataclass(frozen=True)
class RoadSet:
    """Roads from junction to junction, in degrees. A one-way road is drawn the way it runs."""

    xy: FloatGrid
    starts: Ints
    ids: Ints
    first_nodes: Sequence[Any]
    last_nodes: Sequence[Any]
    one_way: Sequence[bool]
    tags: Sequence[Mapping[str, Any]]
    metres: Floats
    model: TravelModel
    blocked_at: Sequence[str | None]
    turn_rules: Sequence[str | None]


def road_layer(run: Run, roads: RoadSet) -> Outcome:
    """The first fields are named as OSMnx names them, so one reader serves both."""
    size = len(roads.tags)

    def text(name: str, alias: str) -> Column:
        values = [str(tags[name]) if name in tags else None for tags in roads.tags]
        return Column(name, alias, "text", values)

    ends = [*roads.first_nodes, *roads.last_nodes]
    speed, *rest_of_model = roads.model.columns()
    columns = [
        id_column("u", "Start node", ends, np.arange(size)),
        id_column("v", "End node", ends, size + np.arange(size)),
        text("osmid", "OpenStreetMap way"),
        text("name", "Name"),
        text("highway", "Road class"),
        Column("oneway", "One-way", "text", ["yes" if one else "no" for one in roads.one_way]),
        text("maxspeed", "Tagged speed limit"),
        speed,
        Column("length", "Length (m)", "float", roads.metres),
        Column("structure", "Tunnel or bridge", "text", [_structure(tags) for tags in roads.tags]),
        Column(ROAD_ID, "Road id", "int", roads.ids),
        Column(TURN_RULES, "Turn restrictions", "text", list(roads.turn_rules)),
        Column(BLOCKED_AT, "Barriers", "text", list(roads.blocked_at)),
        *rest_of_model,
    ]
    run.answer(
        f"{count(size, 'road')}, {sum(roads.one_way):,} of them one-way, "
        f"{rounded(roads.metres.sum() / 1000)} km. Data \u00a9 OpenStreetMap contributors, ODbL."
    )
    shapes = list(shapely.to_wkb(shapely.linestrings(roads.xy, indices=owners(roads.starts))))
    return Outcome({"ROAD_COUNT": size}, {"OUTPUT": ResultTable(columns, "line", shapes=shapes)})


def _structure(tags: Mapping[str, Any]) -> str | None:
    # A passage under a house is where its door is.
    ordinary = ("no", "building_passage")
    return next((key for key in ("tunnel", "bridge") if tags.get(key, "no") not in ordinary), None)
