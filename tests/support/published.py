"""The public siting instances as tool parameters."""

import math

from allocus.benchmarks import instances
from allocus.tests.support.qgis_session import csv_layer, lines, points, table
from allocus.tests.support.towns import cost_table


def orlib(name):
    """The graph drawn on a circle, where lines meet only at their ends."""
    size, edges, count = instances.orlib_edges(name)
    angles = [2 * math.pi * node / size for node in range(size)]
    places = [(5000 * math.cos(angle), 5000 * math.sin(angle)) for angle in angles]
    network = lines([[places[a], places[b]] for a, b in edges], cost=list(edges.values()))
    return {"DEMAND": points(places), "NETWORK": network, "COST_FIELD": "cost", "P": count}


def san_francisco():
    folder = instances.DATA / "siting_san_francisco"
    return {
        "DEMAND": csv_layer(next(folder.glob("SF_demand*")), "long", "lat"),
        "DEMAND_ID": "NAME",
        "WEIGHT_FIELD": "POP2000",
        "CANDIDATES": csv_layer(next(folder.glob("SF_store*")), "long", "lat"),
        "CANDIDATE_ID": "NAME",
        "MATRIX": csv_layer(next(folder.glob("SF_network*"))),
        "MATRIX_FROM": "DestinationName",
        "MATRIX_TO": "name",
        "MATRIX_COST": "distance",
    }


def from_grid(grid, demand=None, sites=None):
    """Tables with no geometry, joined by a cost table."""
    return {
        "DEMAND": table(n=list(range(len(grid))), **(demand or {})),
        "DEMAND_ID": "n",
        "CANDIDATES": table(n=list(range(len(grid[0]))), **(sites or {})),
        "CANDIDATE_ID": "n",
        "MATRIX": cost_table(grid),
    }


def capacitated(name):
    costs, loads, count, capacity = instances.capacitated(name)
    tables = from_grid(costs, {"load": loads.tolist()}, {"holds": [float(capacity)] * len(loads)})
    return {**tables, "LOAD_FIELD": "load", "CAPACITY_FIELD": "holds", "P": count}


def uncapacitated(name):
    costs, fixed = instances.uncapacitated(name)
    return {**from_grid(costs, sites={"fixed": fixed.tolist()}), "SITE_COST_FIELD": "fixed"}
