"""Every method and goal against enumeration, with paths from networkx and the papers' own rule."""

import itertools

import networkx as nx
import numpy as np
import pytest
import shapely

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.refueling.job import refueling
from allocus.algorithms.requests.refueling import RefuelingGoal, RefuelingMethod, RefuelingRequest
from allocus.algorithms.requests.travel import TravelOptions
from allocus.algorithms.tables import Table
from allocus.tests.support.engine_cases import field

SIZE = 10


class Case:
    """A two-way ring with chords, which on odd seeds are one-way. The last node may be open."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.xy = np.array([(np.cos(k * 0.6), np.sin(k * 0.6)) for k in range(SIZE)]) * 100
        ring = [(node, (node + 1) % SIZE) for node in range(SIZE)]
        chords = [
            pair for pair in itertools.permutations(range(SIZE), 2) if 1 < pair[0] - pair[1] < 9
        ]
        self.roads = ring + [
            chords[k][:: random.choice([1, -1])] for k in random.permutation(len(chords))[:5]
        ]
        self.km = random.uniform(10, 50, len(self.roads))
        self.one_way = [seed % 2 and road not in ring for road in self.roads]
        self.graph = nx.DiGraph()
        for road, km, one_way in zip(self.roads, self.km, self.one_way):
            self.graph.add_edges_from([road, road[::-1]][: 1 if one_way else 2], weight=km)
        self.trips = [tuple(random.permutation(SIZE)[:2]) for _ in range(14)]
        self.flows = random.integers(1, 50, 14) + (seed % 3 > 0) * random.random(14)
        self.prices = random.integers(0, 9, SIZE).astype(float)
        self.reach, self.count, self.budget = random.uniform(42, 110), int(random.integers(1, 5)), 9
        self.existing = [SIZE - 1] * (seed % 4 == 0)
        self.loops = [self._loop(*trip) for trip in self.trips]

    def _loop(self, start, end):
        nodes = (
            nx.dijkstra_path(self.graph, start, end) + nx.dijkstra_path(self.graph, end, start)[1:]
        )
        legs = [self.graph.edges[step]["weight"] for step in zip(nodes, nodes[1:])]
        return list(zip(nodes, np.append(0, np.cumsum(legs)))), sum(legs)

    def served(self, sites):
        def is_served(stops, length):
            at = [km for node, km in stops[:-1] if node in sites or node in self.existing]
            return bool(at) and max(np.diff([*at, at[0] + length])) <= self.reach

        return np.array([is_served(*loop) for loop in self.loops])

    def optimum(self, goal):
        nodes = range(SIZE - len(self.existing))
        plans = [list(p) for n in range(len(nodes) + 1) for p in itertools.combinations(nodes, n)]
        if goal is RefuelingGoal.EVERY_TRIP:
            possible = self.served(nodes).sum()
            return min(self.prices[p].sum() for p in plans if self.served(p).sum() == possible)
        if goal is RefuelingGoal.WITHIN_BUDGET:
            fits = [plan for plan in plans if self.prices[plan].sum() <= self.budget]
        else:
            fits = [plan for plan in plans if len(plan) == self.count]
        return max(self.flows @ self.served(plan) for plan in fits)

    def solve(self, goal, method, curve_max=0):
        def lines(name, pairs, **columns):
            shapes = [shapely.LineString(self.xy[list(pair)]).wkb for pair in pairs]
            return Table(name, name, list(range(len(pairs))), columns, shapes=shapes, planar=True)

        def sites(name, nodes):
            columns = {"node": nodes, "price": self.prices[nodes].tolist()}
            return (
                Table(name, name, nodes, columns, "node", self.xy[nodes], planar=True)
                if nodes
                else None
            )

        roads = lines(
            "NETWORK", self.roads, km=self.km.tolist(), oneway=[int(one) for one in self.one_way]
        )
        request = RefuelingRequest(
            travel=TravelOptions(network=roads, cost_field="km", with_distance=True),
            trips=lines("TRIPS", self.trips, flow=self.flows.tolist()),
            flow_field="flow",
            candidates=sites("CANDIDATES", list(range(SIZE - len(self.existing)))),
            existing=sites("EXISTING", self.existing),
            site_cost_field="price",
            range=self.reach,
            goal=goal,
            p=self.count,
            budget=self.budget,
            method=method,
            stop_gap=0,
            curve=bool(curve_max),
            curve_max=curve_max,
            paths=True,
            report=False,
        )
        return refueling(Run(), request)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("goal", RefuelingGoal)
def test_the_exact_methods_agree_with_enumeration_and_the_others_stay_within_it(seed, goal):
    case = Case(seed)
    best, sign = case.optimum(goal), -1 if goal is RefuelingGoal.EVERY_TRIP else 1
    for method in RefuelingMethod:
        outcome = case.solve(goal, method)
        values, sites = outcome.values, field(outcome, "OUTPUT", "site_id")
        assert field(outcome, "PATHS", "served") == case.served(sites).tolist()
        assert sign * values["OBJECTIVE"] <= sign * best + 1e-6
        assert goal is not RefuelingGoal.WITH_COUNT or values["SITE_COUNT"] == case.count
        if method is RefuelingMethod.GREEDY:
            assert (values["BOUND"], values["STATUS"]) == (None, "feasible")
        elif method is RefuelingMethod.RESTRICTED:
            assert sign * values["BOUND"] >= sign * best - 1e-6
        else:
            assert (values["OBJECTIVE"], values["STATUS"]) == (pytest.approx(best), "optimal")


@pytest.mark.parametrize("seed", range(14, 34))
def test_the_tree_proves_the_optimum(seed):
    case = Case(seed)
    for goal in (RefuelingGoal.WITH_COUNT, RefuelingGoal.WITHIN_BUDGET):
        values = case.solve(goal, RefuelingMethod.AUTOMATIC).values
        assert (values["OBJECTIVE"], values["BOUND"]) == pytest.approx([case.optimum(goal)] * 2)


def test_the_curve_and_the_flow_lost_by_closing_each_station():
    case = Case(4)
    outcome = case.solve(RefuelingGoal.WITH_COUNT, RefuelingMethod.AUTOMATIC, curve_max=4)
    sites, total = field(outcome, "OUTPUT", "site_id"), outcome.values["OBJECTIVE"]
    best = []
    for case.count in range(5):
        best.append(case.optimum(RefuelingGoal.WITH_COUNT))
    assert field(outcome, "CURVE", "objective") == pytest.approx(best)
    case.existing = []
    lost = [total - case.flows @ case.served(set(sites) - {site}) for site in sites]
    assert field(outcome, "OUTPUT", "flow_lost") == pytest.approx(lost)
