"""The example town's streets: a grid that thins towards the edge, with three bridges."""

from __future__ import annotations

from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely

from ...tables import Column, ResultTable
from . import land

_BLOCK = 170.0
_COLUMNS, _ROWS = range(-26, 27), range(-20, 20)
_BRIDGES = {-12: "West Bridge", 0: "Market Bridge", 18: "Mill Bridge"}
_SPEEDS = {"primary": 60.0, "secondary": 50.0, "residential": 30.0}
_Corner = tuple[int, int]


@dataclass(frozen=True)
class _Street:
    start: _Corner
    end: _Corner
    name: str
    kind: str
    one_way: bool


def street_layer(rng: np.random.Generator) -> ResultTable:
    """The roads, with the fields that the road tools give and a rush-hour speed."""
    corners = {
        (column, row): np.array([column, row + 0.5]) * _BLOCK + rng.normal(0, 13, 2)
        for column in _COLUMNS
        for row in _ROWS
    }
    edge = land.outline()
    corners = {key: xy for key, xy in corners.items() if shapely.contains_xy(edge, *xy)}
    streets = []
    for (column, row), xy in corners.items():
        density = float(land.home_density(xy[None])[0] + land.work_density(xy[None])[0])
        for street in (_eastward(column, row), _northward(column, row)):
            if not street or not {street.start, street.end} <= corners.keys():
                continue
            if street.kind != "residential" or rng.random() < 0.5 + 0.8 * density:
                streets.append(street)
    streets = _reachable(streets)

    ends = np.array([[corners[street.start], corners[street.end]] for street in streets])
    shapes = land.to_wkb(shapely.segmentize(shapely.linestrings(ends), 70))
    speed = np.array([_SPEEDS[street.kind] for street in streets])
    on_bridge = np.array([street.name in _BRIDGES.values() for street in streets])
    crowding = np.where(on_bridge, 9.0, 1.1 + 1.8 * land.work_density(ends.mean(axis=1)))
    numbers = {corner: number for number, corner in enumerate(corners, start=1)}
    columns = [
        Column("u", "Start node", "int", [numbers[street.start] for street in streets]),
        Column("v", "End node", "int", [numbers[street.end] for street in streets]),
        Column("name", "Name", "text", [street.name for street in streets]),
        Column("highway", "Road class", "text", [street.kind for street in streets]),
        Column("oneway", "One-way", "text", ["yes" if s.one_way else "no" for s in streets]),
        Column("speed_kph", "Speed (km/h)", "float", speed),
        Column("rush_kph", "Rush-hour speed (km/h)", "float", (speed / crowding).round()),
        Column("length", "Length (m)", "float", shapely.length(shapely.from_wkb(shapes)).round(2)),
        Column("road_id", "Road id", "int", list(range(1, len(streets) + 1))),
    ]
    return ResultTable(columns, "line", shapes=shapes)


def _eastward(column: int, row: int) -> _Street:
    bank, number = ("North", row + 1) if row >= 0 else ("South", -row)
    kind = "primary" if number == 7 else "secondary" if number in (1, 13) else "residential"
    return _street((column, row), (column + 1, row), f"{bank} Street {number}", kind, row)


def _northward(column: int, row: int) -> _Street | None:
    kind = "primary" if column in _BRIDGES else "secondary" if column % 6 == 0 else "residential"
    if row == -1 and column not in _BRIDGES:
        return None
    name = _BRIDGES[column] if row == -1 else f"Avenue {column - _COLUMNS[0] + 1}"
    return _street((column, row), (column, row + 1), name, kind, column)


def _street(start: _Corner, end: _Corner, name: str, kind: str, line: int) -> _Street:
    """In the old town the small streets are one-way, by turns."""
    one_way = kind == "residential" and -6 <= start[0] < 6 and -7 <= start[1] < 6
    if one_way and line % 2:
        start, end = end, start
    return _Street(start, end, name, kind, one_way)


def _reachable(streets: list[_Street]) -> list[_Street]:
    graph = nx.DiGraph([(street.start, street.end) for street in streets])
    graph.add_edges_from((street.end, street.start) for street in streets if not street.one_way)
    main = max(nx.strongly_connected_components(graph), key=len)
    return [street for street in streets if street.start in main and street.end in main]
