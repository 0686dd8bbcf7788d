"""Small generated inputs for the tests that run in QGIS."""

import itertools
import math
import random

from allocus.tests.support.qgis_session import lines, points, table

GAS_PLACES = {"A": (0, 0), "B": (2000, 0), "C": (0, 2000), "D": (3000, 2500)}
GAS_ROADS = {"AB": 24, "AC": 18, "BC": 25, "BD": 12, "CD": 15}


def gas_example():
    """The four towns of the gas-network paper."""
    paths = [[GAS_PLACES[end] for end in road] for road in GAS_ROADS]
    return {
        "DEMAND": points(GAS_PLACES.values(), town=list(GAS_PLACES), weight=[15, 5, 11, 16]),
        "DEMAND_ID": "town",
        "WEIGHT_FIELD": "weight",
        "NETWORK": lines(paths, km=list(GAS_ROADS.values())),
        "COST_FIELD": "km",
    }


class RandomTown:
    """A 4 by 4 grid with one-way streets inside a two-way rim, and its costs by Floyd-Warshall."""

    def __init__(self, seed, scenarios=1):
        self.random = random.Random(seed)
        cells = list(itertools.product(range(4), repeat=2))
        self.places = [(500 * x, 500 * y) for x, y in cells]
        edges = [(a, b) for a, b in itertools.combinations(range(16), 2) if self._adjacent(a, b)]
        ways = [self._way(cells[a], cells[b]) for a, b in edges]
        fields = {f"cost{k}": [self.random.randint(1, 20) for _ in edges] for k in range(scenarios)}
        self.network = lines(
            [[self.places[n] for n in edge] for edge in edges], oneway=ways, **fields
        )
        self.costs = [_all_pairs(edges, ways, costs) for costs in fields.values()]
        self.weights = [[self.random.randint(1, 9) for _ in cells] for _ in range(scenarios)]

    def layer(self, nodes, name="points", **columns):
        return points([self.places[node] for node in nodes], name=name, node=list(nodes), **columns)

    def demand(self):
        return self.layer(range(16), **{f"weight{k}": each for k, each in enumerate(self.weights)})

    def nearest(self, sites, from_site=False, scenario=0):
        costs = self.costs[scenario]
        return [min(costs[s][n] if from_site else costs[n][s] for s in sites) for n in range(16)]

    def total(self, sites, from_site=False, scenario=0):
        costs = self.nearest(sites, from_site, scenario)
        return sum(weight * cost for weight, cost in zip(self.weights[scenario], costs))

    def _adjacent(self, a, b):
        return math.dist(self.places[a], self.places[b]) == 500

    def _way(self, start, end):
        # Whole inner streets run one way, so every corner stays reachable.
        if start[0] == end[0] and start[0] in (1, 2):
            return ("yes", "-1")[start[0] - 1]
        inner = start[1] == end[1] and start[1] in (1, 2)
        return self.random.choice(["yes", "-1", "no"]) if inner else "no"


def cost_table(grid):
    """A table of a grid's finite costs, with the cost matrix tool's field names."""
    cells = [
        (a, b, float(c)) for a, row in enumerate(grid) for b, c in enumerate(row) if c < math.inf
    ]
    return table(**dict(zip(("origin_id", "destination_id", "cost"), zip(*cells))))


def _all_pairs(edges, ways, costs):
    best = [[0 if a == b else math.inf for b in range(16)] for a in range(16)]
    for (a, b), way, cost in zip(edges, ways, costs):
        best[a][b] = cost if way != "-1" else math.inf
        best[b][a] = cost if way != "yes" else math.inf
    for via, a, b in itertools.product(range(16), repeat=3):
        best[a][b] = min(best[a][b], best[a][via] + best[via][b])
    return best
