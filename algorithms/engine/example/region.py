"""The region round the example town: towns, highways and places to put a charger."""

from __future__ import annotations

import networkx as nx
import numpy as np
import shapely

from ...tables import Column, ResultTable
from ..core.arrays import FloatGrid
from . import land

# The share of the towns and service areas that have a charge point of any power.
_EQUIPPED_SHARE = 0.75
_TOWNS = 32
_NAMES = [
    first + last
    for last in ("ford", "ton", "bury", "wick")
    for first in ("Ald", "Brad", "Cald", "Dun", "Els", "Fair", "Glen", "Hart")
]


def region_layers(rng: np.random.Generator) -> dict[str, ResultTable]:
    """The example town is the first of the towns."""
    xy = np.zeros((1, 2))
    for place in rng.uniform((-210e3, -150e3), (210e3, 150e3), (2000, 2)):
        if len(xy) < _TOWNS and np.hypot(*(xy - place).T).min() > 46e3:
            xy = np.vstack([xy, place])
    people = np.append(90_000, rng.permutation(420_000 / np.arange(1, len(xy)) ** 0.9).round(-2))
    pairs = _neighbours(xy)
    roads = np.array([_winding(rng, xy[first], xy[second]) for first, second in pairs])
    is_main = _trunk_roads(pairs, shapely.length(roads), people)
    stops = shapely.line_interpolate_point(
        roads, rng.uniform(0.35, 0.65, len(roads)), normalized=True
    )
    sites = np.append(shapely.points(xy), stops)
    names = ["Example Town", *_NAMES[: len(xy) - 1]]
    site_names = [*names, *(f"{names[first]}-{names[second]} services" for first, second in pairs)]
    prices = np.append(200 + people / 2000, rng.uniform(250, 400, len(stops))).round(-1)
    largest = np.argsort(-people)[:2]

    equipped = np.flatnonzero(rng.random(len(sites)) < _EQUIPPED_SHARE)

    ends = np.transpose(np.triu_indices(len(xy), 1))
    trips = shapely.linestrings(xy[ends])
    flows = people[ends].prod(axis=1) / shapely.length(trips) ** 1.5

    def layer(shapes: np.ndarray, kind: str, *columns: Column) -> ResultTable:
        return ResultTable(list(columns), kind, shapes=land.place(shapes))

    return {
        "highways": layer(
            roads,
            "line",
            Column(
                "highway", "Road class", "text", np.where(is_main, "motorway", "secondary").tolist()
            ),
            Column("oneway", "One-way", "text", ["no"] * len(roads)),
            Column("speed_kph", "Speed (km/h)", "float", np.where(is_main, 110.0, 80.0)),
        ),
        "towns": layer(
            sites[: len(xy)],
            "point",
            _names(names),
            Column("population", "Residents", "int", people),
        ),
        "trips": layer(trips, "line", Column("flow", "Round trips a day", "float", flows.round(2))),
        "service_areas": layer(
            sites,
            "point",
            _names(site_names),
            Column("site_cost", "Cost of opening", "float", prices),
        ),
        "chargers": layer(
            sites[largest], "point", _names([f"{names[town]} charger" for town in largest])
        ),
        "charge_points": layer(
            sites[equipped],
            "point",
            _names([site_names[site] for site in equipped]),
            Column("power", "Power (kW)", "int", rng.choice([50, 150, 350], len(equipped))),
            Column("visits", "Vehicles a day", "int", rng.integers(20, 400, len(equipped))),
        ),
    }


def _names(names: list[str]) -> Column:
    return Column("name", "Name", "text", names)


def _neighbours(xy: FloatGrid) -> list[tuple[int, int]]:
    """Two towns are joined if no third lies in the circle that spans them, so no roads cross."""
    squares = ((xy[:, None] - xy) ** 2).sum(axis=2)
    return [
        (first, second)
        for first in range(len(xy))
        for second in range(first)
        if (
            np.delete(squares[first] + squares[second], [first, second])
            > 1.1 * squares[first, second]
        ).all()
    ]


def _winding(rng: np.random.Generator, start: FloatGrid, end: FloatGrid) -> shapely.LineString:
    along = np.linspace(0, 1, 25)[:, None]
    sway = sum(rng.normal(0, 0.05 / wave) * np.sin(wave * np.pi * along) for wave in (1, 2, 3))
    return shapely.LineString(start + along * (end - start) + sway * (end - start)[::-1] * (1, -1))


def _trunk_roads(
    pairs: list[tuple[int, int]], lengths: np.ndarray, people: np.ndarray
) -> np.ndarray:
    """The roads on the shortest ways between the five largest towns."""
    graph = nx.Graph()
    graph.add_weighted_edges_from((*pair, length) for pair, length in zip(pairs, lengths))
    largest = np.argsort(-people)[:5].tolist()
    ways = [nx.dijkstra_path(graph, first, second) for first in largest for second in largest]
    used = {step for way in ways for step in zip(way, way[1:])}
    return np.array([pair in used for pair in pairs])
