"""The example town's trip log, and a closure and some banned turns to try."""

from __future__ import annotations

import itertools
from typing import Any

import networkx as nx
import numpy as np
import shapely

from ...clock import clock_text
from ...tables import Column, ResultTable

_TRIPS = 400
# The truth that a calibration should find: vans run below the limits, lose time at every corner,
# and are slowest in the two rush hours.
_SHARE_OF_LIMIT = {"primary": 0.7, "secondary": 0.65, "residential": 0.75}
_MINUTES_A_CORNER = 0.06
_HOURS = {5: 1.0, 6: 1.1, 7: 1.5, 8: 1.8, 9: 1.4, 12: 1.2, 13: 1.2, 16: 1.5, 17: 1.7, 20: 1.1}
_NOISE = 0.1
_LEAST_MINUTES = 2


def travel_layers(rng: np.random.Generator, roads: ResultTable) -> dict[str, ResultTable]:
    """The layers that go with the town's streets."""
    fields = {column.name: list(column.values) for column in roads.columns}
    lines = shapely.from_wkb(roads.shapes)
    streets = [dict(zip(fields, row), line=line) for row, line in zip(zip(*fields.values()), lines)]
    bridge = next(each for each in streets if each["name"] == "West Bridge")
    works = Column("name", "Name", "text", ["West Bridge repairs"])
    return {
        "trip_log": _trip_log(rng, streets),
        "closures": ResultTable(
            [works], "point", shapes=[bridge["line"].interpolate(0.5, normalized=True).wkb]
        ),
        "turns": _turns(streets),
    }


def _trip_log(rng: np.random.Generator, streets: list[dict[str, Any]]) -> ResultTable:
    graph = nx.DiGraph()
    places: dict[int, tuple[float, float]] = {}
    for street in streets:
        speed = street["speed_kph"] * _SHARE_OF_LIMIT[street["highway"]]
        minutes, ends = (
            0.06 * street["length"] / speed + _MINUTES_A_CORNER,
            (street["u"], street["v"]),
        )
        graph.add_edges_from([ends, ends[::-1]][: 1 + (street["oneway"] == "no")], weight=minutes)
        places.update(zip(ends, (street["line"].coords[0], street["line"].coords[-1])))
    trips = []
    for origin in rng.choice(list(graph), _TRIPS // 10).tolist():
        reach = nx.single_source_dijkstra_path_length(graph, origin)
        far = [node for node, minutes in reach.items() if minutes > _LEAST_MINUTES]
        trips += [(origin, node, reach[node]) for node in rng.choice(far, 10).tolist()]
    hours = np.sort(rng.choice(list(_HOURS), len(trips)))
    trips = [trips[at] for at in rng.permutation(len(trips))]
    minutes = [
        round(light * _HOURS[hour] * rng.lognormal(0, _NOISE), 1)
        for (_, _, light), hour in zip(trips, hours.tolist())
    ]
    # Real logs have these too: a driver at lunch, a tracker that never started, and a blank.
    minutes[200], minutes[310], minutes[42] = minutes[200] + 120, 0.0, np.nan
    starts = np.sort(60 * hours + rng.integers(60, size=len(trips)))
    columns = [
        Column("trip", "Trip", "text", [f"T{number:03}" for number in range(1, len(trips) + 1)]),
        Column("start", "Start", "text", [clock_text(each) for each in starts.tolist()]),
        Column("minutes", "Minutes", "float", minutes),
    ]
    shapes = [shapely.LineString([places[first], places[last]]).wkb for first, last, _ in trips]
    return ResultTable(columns, "line", shapes=shapes)


def _turns(streets: list[dict[str, Any]]) -> ResultTable:
    """Coming off Market Bridge, traffic may not turn onto the quays."""
    bridge = next(each for each in streets if each["name"] == "Market Bridge")
    quays = [
        each["road_id"]
        for each, end in itertools.product(streets, "uv")
        if each[end] in (bridge["u"], bridge["v"]) and each["name"].endswith("Street 1")
    ]
    return ResultTable(
        [
            Column("from_road", "From road", "int", [bridge["road_id"]] * len(quays)),
            Column("to_road", "To road", "int", quays),
        ]
    )
