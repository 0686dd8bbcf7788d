"""The edge-based graph, against a plain search over sequences of roads."""

import heapq
import itertools
import math
import random

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.network.build import build_network
from allocus.algorithms.engine.network.moves import search_graph
from allocus.algorithms.engine.network.snapping import place_points
from allocus.algorithms.requests.travel import Strategy, TravelOptions
from allocus.tests.support.networks import (
    METRES_A_DEGREE,
    imported,
    km,
    place_table,
    seconds,
    travel,
)
from allocus.tests.support.osm_samples import restriction


class Grid:
    """A crooked grid with one-way streets, bollards, and restrictions via nodes and via ways.

    A step is a way, the node that it is entered at and the node that it is left at.
    """

    def __init__(self, seed, classes=("residential",)):
        chance = random.Random(seed)
        cells = list(itertools.product(range(5), repeat=2))
        self.nodes = {
            5 * x + y + 1: (200 * x + chance.uniform(-40, 40), 200 * y + chance.uniform(-40, 40))
            for x, y in cells
        }
        pairs = [(n, n + step) for n in self.nodes for step in (1, 5) if n + step in self.nodes]
        pairs = [(a, b) for a, b in pairs if (b - a == 5 or a % 5) and chance.random() < 0.92]
        self.ways, self.steps = {}, []
        for way, (a, b) in enumerate(pairs, 1):
            oneway = chance.choice(["yes", "-1", "no", "no", "no"])
            self.ways[way] = ([a, b], {"oneway": oneway, "highway": chance.choice(classes)})
            self.steps += [(way, a, b)] * (oneway != "-1") + [(way, b, a)] * (oneway != "yes")
        self.bollards = set(chance.sample(sorted(self.nodes), 2))
        self.rules, self.relations = [], {}
        for own in range(1, 25):
            run = [chance.choice(self.steps)]
            for _ in range(chance.choice([1, 1, 2, 3])):
                seen = {node for step in run for node in step[1:]}
                onward = [s for s in self.steps if s[1] == run[-1][2] and s[2] not in seen]
                run += chance.sample(onward, min(len(onward), 1))
            if len(run) > 1:
                only = chance.random() < 0.2 and all(run[0] != other[0] for other, _ in self.rules)
                via = [step[0] for step in run[1:-1]] or run[0][2]
                kind = "only_straight_on" if only else "no_left_turn"
                self.relations[own] = restriction(kind, run[0][0], via, run[-1][0])
                self.rules.append((tuple(run), only))

    def layer(self):
        tagged = {n: (*self.nodes[n], {"barrier": "bollard"}) for n in self.bollards}
        return imported({**self.nodes, **tagged}, self.ways, self.relations)

    def place(self, way, share):
        start, end = (np.array(self.nodes[node]) for node in self.ways[way][0])
        return start + share * (end - start)

    def length(self, way):
        return math.dist(*(self.nodes[node] for node in self.ways[way][0])) / 1000

    def is_legal(self, history, step):
        node = step[1]
        if node in self.bollards:
            return False
        if step[0] == history[-1][0]:
            is_junction = sum(node in refs for refs, _ in self.ways.values()) > 2
            if not is_junction and any(s[1] == node and s != step for s in self.steps):
                return False
        for run, only in self.rules:
            for size in range(1, len(run)):
                is_begun = history[-size:] == run[:size]
                if is_begun and (step != run[size] if only else (*run[:size], step) == run):
                    return False
        return True

    def plain_costs(self, way, goals):
        """From the middle of a way to the middles of the goals."""
        best, seen = {way: 0.0}, set()
        waiting = [(self.length(way) / 2, (step,)) for step in self.steps if step[0] == way]
        while waiting:
            cost, history = heapq.heappop(waiting)
            if history in seen:
                continue
            seen.add(history)
            for step in self.steps:
                is_back_from_bollard = step[1] in self.bollards and step[0] == history[-1][0]
                if step[1] == history[-1][2] and self._may_take(
                    history, step, is_back_from_bollard
                ):
                    length = self.length(step[0])
                    best[step[0]] = min(best.get(step[0], math.inf), cost + length / 2)
                    heapq.heappush(waiting, (cost + length, (*history, step)[-3:]))
        return [best.get(goal, math.inf) for goal in goals]

    def _may_take(self, history, step, is_back_from_bollard):
        if not is_back_from_bollard:
            return self.is_legal(history, step)
        return not any(
            only and history[-size:] == run[:size]
            for run, only in self.rules
            for size in range(1, len(run))
        )


@pytest.mark.parametrize("seed", range(30))
def test_costs_equal_a_plain_search_over_sequences_of_roads(seed):
    grid = Grid(seed)
    ways = random.Random(seed).sample(sorted(grid.ways), 14)
    found = km(grid.layer(), [grid.place(way, 0.5) for way in ways], snap_to_main=False)
    true = np.array([grid.plain_costs(way, ways) for way in ways])
    assert found == pytest.approx(true, rel=1e-3)
    grid.rules, grid.bollards = [], set()
    assert (true > np.array([grid.plain_costs(way, ways) for way in ways]) + 1e-6).any()


@pytest.mark.parametrize("seed", range(10))
def test_times_do_not_depend_on_other_points_or_on_how_they_are_asked_for(seed):
    grid = Grid(seed, ("primary", "residential", "residential", "service"))
    chance, roads = random.Random(seed), grid.layer()
    places = [grid.place(chance.choice(sorted(grid.ways)), chance.random()) for _ in range(120)]
    many = travel(roads, places, fastest=True).costs
    true = many.grid()
    assert np.isfinite(true).mean() > 0.2
    assert seconds(roads, places[:8]) == pytest.approx(60 * true[:8, :8])
    assert many.transposed().grid() == pytest.approx(true.T)
    assert many.only_columns(np.arange(3)).closest()[1] == pytest.approx(true[:, :3].min(axis=1))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("fastest", [False, True])
def test_places_along_roads_cost_what_they_do_on_a_network_cut_at_them(seed, fastest):
    grid = Grid(seed, ("primary", "residential", "service", "service"))
    chance, roads, ways = random.Random(seed), grid.layer(), sorted(grid.ways)
    shares = [chance.choice([0, 1, 0.5, chance.random(), chance.random()]) for _ in range(90)]
    places = [grid.place(chance.choice(ways), share) for share in shares]
    options, table = (
        TravelOptions(roads, Strategy(fastest), snap_to_main=False),
        place_table(places),
    )
    cut, stops = place_points(Run(), build_network(Run(), roads, options, []), options, table)
    arcs = search_graph(cut, 0, stops.nodes)
    true = dijkstra(arcs.as_matrix(), indices=arcs.departure[stops.nodes])
    true = true[:, arcs.arrival[stops.nodes]]
    found = travel(roads, places, fastest=fastest, snap_to_main=False)
    assert found.costs.grid() == pytest.approx(true)
    for costs, own in ((found.costs, true), (found.costs.transposed(), true.T)):
        column, cost = costs.only_columns(np.arange(25)).closest()
        assert cost == pytest.approx(own[:, :25].min(axis=1))
        assert own[column >= 0, column[column >= 0]] == pytest.approx(cost[column >= 0])
    if not fastest:
        rows, columns = np.nonzero(np.isfinite(true[:, :10]))
        ways = [(found.costs, rows, columns), (found.costs.transposed(), columns, rows)]
        for costs, *pair in ways:
            lines = shapely.from_wkb(costs.paths(*pair))
            lengths = shapely.length(shapely.transform(lines, lambda xy: xy * METRES_A_DEGREE))
            assert lengths / 1000 == pytest.approx(true[rows, columns], rel=1e-3, abs=1e-9)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("columns", [2, 9])
def test_lines_are_as_long_as_the_costs_and_run_the_right_way(seed, columns):
    grid = Grid(seed)
    places = np.array([grid.place(way, 0.3) for way in sorted(grid.ways)[::5][:6]])
    found = travel(grid.layer(), places, snap_to_main=False)
    costs = found.costs.grid()
    rows, ends = np.nonzero(np.isfinite(costs[: 11 - columns, :columns]))
    lines = shapely.from_wkb(found.lines(rows, ends, straight=False))
    lines = shapely.transform(lines, lambda xy: xy * METRES_A_DEGREE)
    assert shapely.length(lines) / 1000 == pytest.approx(costs[rows, ends], rel=1e-3)
    starts = shapely.get_coordinates(shapely.get_point(lines, 0))
    assert starts == pytest.approx(places[rows], abs=0.1)


CROSS = {1: (0, 0), 2: (0, -300), 3: (-300, 0), 4: (0, 300), 5: (300, 0)}
ARMS = {way: ([1, way], {}) for way in (2, 3, 4, 5)}


@pytest.mark.parametrize(("side", "across"), [(1, "left"), (2, "right")])
def test_a_turn_across_oncoming_traffic_takes_longest(side, across):
    found = seconds(imported(CROSS, ARMS, side=side), [CROSS[n] for n in (2, 3, 4, 5)])
    extra = dict(zip(("left", "straight", "right"), found[0, 1:] - 600 / 27 * 3.6))
    kerb = {"left": "right", "right": "left"}[across]
    passing = 0.6 * 1.6
    assert (extra["straight"], extra[kerb], extra[across]) == pytest.approx(
        (passing, passing + 2.5, passing + 5), abs=0.02
    )


def test_the_minor_road_gives_way_and_a_driveway_makes_no_junction():
    def lost(across):
        ways = {**ARMS, **{way: ([1, way], {"highway": across}) for way in (3, 5)}}
        return seconds(imported(CROSS, ways), [CROSS[2], CROSS[4]])[0, 1] - 600 / 27 * 3.6

    assert (lost("primary"), lost("service")) == pytest.approx((1.6, 0), abs=0.02)
