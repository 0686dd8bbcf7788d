"""Corridors against enumeration, with every simple path from networkx."""

import itertools

import networkx as nx
import numpy as np
import pytest
import shapely

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.corridors.inputs import ways
from allocus.algorithms.engine.corridors.job import corridors
from allocus.algorithms.requests.corridors import CorridorsRequest
from allocus.algorithms.requests.sites import SiteMethod
from allocus.algorithms.requests.travel import TravelOptions
from allocus.algorithms.tables import Table
from allocus.tests.support.engine_cases import field
from allocus.tests.support.networks import place_table, road_table

SIZE, GAP = 11, 60


class Case:
    """A random tree with up to three more roads. On odd seeds, some roads are one-way."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        self.xy = np.array([(np.cos(k * 0.55), np.sin(k * 0.55)) for k in range(SIZE)]) * 100
        roads = {(int(random.integers(max(node - 3, 0), node)), node) for node in range(1, SIZE)}
        roads |= {tuple(sorted(random.permutation(SIZE)[:2].tolist())) for _ in range(seed % 4)}
        self.roads, self.km = sorted(roads), random.integers(8, 45, len(roads)).astype(float)
        self.one_way = (random.random(len(roads)) < 0.3 * (seed % 2)).tolist()
        graph = nx.DiGraph()
        for row, (road, one_way) in enumerate(zip(self.roads, self.one_way)):
            graph.add_edges_from([road, road[::-1]][: 2 - one_way], row=row)
        self.existing = random.permutation(SIZE)[: seed % 3].tolist()
        self.candidates = [
            n for n in random.permutation(SIZE)[:9].tolist() if n not in self.existing
        ]
        self.prices = random.integers(1, 9, SIZE).astype(float)
        # A way's two ends need not be reached, so they may be any nodes.
        self.too_long = []
        for start, end in itertools.product(graph, graph):
            for inner in nx.all_simple_paths(graph, start, end):
                for first, last in itertools.product(graph.pred[start], graph.succ[end]):
                    nodes = [first, *inner, last]
                    rows = [graph.edges[step]["row"] for step in itertools.pairwise(nodes)]
                    is_lap = len(rows) > 3 and nodes[:2] == nodes[-2:]
                    length = self.km[rows[is_lap:]].sum()
                    if len(set(rows)) == len(rows) - is_lap and length > GAP:
                        self.too_long.append((set(inner), rows))

    def length_that_complies(self, sites):
        stations = {*sites, *self.existing}
        gaps = {row for inner, rows in self.too_long if not inner & stations for row in rows}
        return self.km.sum() - self.km[list(gaps)].sum()

    def solve(self, **options):
        def sites(name, nodes):
            columns = {"node": nodes, "price": self.prices[nodes].tolist()}
            return Table(name, name, nodes, columns, "node", self.xy[nodes], planar=True)

        shapes = [shapely.LineString(self.xy[list(road)]).wkb for road in self.roads]
        columns = {"km": self.km.tolist(), "oneway": [*map(int, self.one_way)]}
        roads = Table(
            "roads", "NETWORK", [*range(len(shapes))], columns, shapes=shapes, planar=True
        )
        request = CorridorsRequest(
            travel=TravelOptions(network=roads, cost_field="km", with_distance=True),
            candidates=sites("CANDIDATES", self.candidates),
            existing=sites("EXISTING", self.existing) if self.existing else None,
            site_cost_field="price",
            access_distance=0,
            stop_gap=0,
            **options,
        )
        return corridors(Run(), request)


@pytest.mark.parametrize("seed", range(24))
def test_the_cheapest_and_the_best_stations_agree_with_enumeration(seed):
    case = Case(seed)
    plans = [p for size in range(10) for p in itertools.combinations(case.candidates, size)]
    lengths = {plan: case.length_that_complies(plan) for plan in plans}
    cheapest = min(case.prices[list(p)].sum() for p in plans if lengths[p] == lengths[plans[-1]])
    best = max(lengths[plan] for plan in plans if len(plan) <= 2)
    for method, (count, optimum) in itertools.product(SiteMethod, ((None, cheapest), (2, best))):
        outcome = case.solve(p=count, method=method)
        values, sites = outcome.values, field(outcome, "OUTPUT", "site_id")
        shares = np.array([lengths[()], case.length_that_complies(sites)]) * 100 / case.km.sum()
        assert [values["COVERED_SHARE_TODAY"], values["COVERED_SHARE"]] == pytest.approx(shares)
        if method in (SiteMethod.AUTOMATIC, SiteMethod.PROGRAM):
            assert (values["OBJECTIVE"], values["STATUS"]) == (pytest.approx(optimum), "optimal")
    for name, length in (("GAPS", lengths[()]), ("UNSERVED", lengths[plans[-1]])):
        assert sum(field(outcome, name, "length")) == pytest.approx(case.km.sum() - length)


def on_roads(roads, stations, run=None, **options):
    existing = place_table(stations, "existing") if stations else None
    travel = TravelOptions(roads, with_distance=True)
    return corridors(run or Run(), CorridorsRequest(travel=travel, existing=existing, **options))


def dual_carriageway():
    """170 km, with a place to turn round every 10 km."""
    xs = range(0, 170_001, 10_000)
    east = [[(a, 0), (b, 0)] for a, b in itertools.pairwise(xs)]
    west = [[(b, 40), (a, 40)] for a, b in itertools.pairwise(xs)]
    links = [[(x, 0), (x, 40)] for x in xs]
    return road_table(east + west + links, oneway=["yes"] * 34 + ["no"] * 18)


def test_turning_round_onto_the_other_carriageway_is_no_way():
    stations = [(58_000, -200), (116_000, -200)]
    assert on_roads(dual_carriageway(), stations, p=0).values["COVERED_SHARE"] == 100
    one_side = on_roads(dual_carriageway(), stations, p=0, access_distance=220)
    assert one_side.values["COVERED_SHARE"] == pytest.approx(50, abs=0.2)


def test_with_exits_a_station_counts_where_the_exit_is():
    road, stations = road_table([[(0, 0), (110_000, 0)]]), [(59_000, 1000)]
    for exit_at, share in ((57_000, 100), (61_000, 100 * 49 / 110), (50_000, 0)):
        exits = place_table([(exit_at, 30)], "exits")
        assert on_roads(road, stations, exits=exits, p=0).values["COVERED_SHARE"] == pytest.approx(
            share, 1e-3
        )


def test_a_station_beside_a_junction_serves_each_way_once():
    arms = road_table([[(0, 0), (-50_000, 0)], [(0, 0), (59_000, 0)], [(0, 0), (0, 20_000)]])
    # From the station to the far end is 61 km, though only 59 from the junction that it is near.
    gaps = on_roads(arms, [(-2000, 0)], p=0).tables["GAPS"].columns[1].values
    assert sorted(gaps) == pytest.approx([2, 59], 1e-3)


def test_in_a_dense_mesh_the_rule_holds_on_the_shortest_ways(monkeypatch):
    corners = 15_000 * np.argwhere(np.ones((5, 5)))
    paths = [(xy, xy + step) for xy in corners for step in ((15_000, 0), (0, 15_000))]
    roads, run = road_table([path for path in paths if path[1].max() <= 60_000]), Run()
    options = {"access_distance": 0, "spacing": 15, "max_gap": 61}
    on_all = on_roads(roads, [], **options).values["OBJECTIVE"]
    monkeypatch.setattr(ways, "_MOST_WAYS", 100)
    outcome = on_roads(roads, [], run, **options)
    assert "held on the shortest ways" in run.warnings[0]
    assert 0 < outcome.values["OBJECTIVE"] <= on_all
