"""The compiled searches and the contraction, against networkx."""

import networkx as nx
import numpy as np
import pytest
import shapely

from allocus.algorithms.engine.core.arrays import owners
from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.costs.travel import read_travel
from allocus.algorithms.requests.travel import TravelOptions
from allocus.algorithms.tables import Table


def random_town(seed, reverse):
    """Travel over a ragged grid with one-way, free and parallel roads, and the true costs."""
    random = np.random.default_rng(seed)
    edges = [edge for edge in nx.grid_2d_graph(9, 9).edges for _ in range(random.integers(3))]
    ways = random.choice(["yes", "-1", "no"], len(edges), p=[0.15, 0.15, 0.7]).tolist()
    costs = random.integers(0, 9, len(edges)).tolist()
    graph = nx.MultiDiGraph()
    for (start, end), way, cost in zip(edges, ways, costs):
        arcs = {"yes": [(start, end)], "-1": [(end, start)], "no": [(start, end), (end, start)]}
        graph.add_edges_from(arcs[way], weight=cost)
    nodes = list(graph)
    rows, columns = ([nodes[n] for n in random.integers(len(nodes), size=size)] for size in (30, 7))
    true = dict(nx.all_pairs_dijkstra_path_length(graph.reverse() if reverse else graph))
    shapes = [shapely.LineString(edge).wkb for edge in edges]
    fields = {"oneway": ways, "cost": costs}
    roads = Table("roads", "NETWORK", list(range(len(edges))), fields, shapes=shapes, planar=True)
    layers = [
        Table(name, name, list(range(len(xy))), points=np.array(xy, dtype=float), planar=True)
        for name, xy in (("A", rows), ("B", columns))
    ]
    given = TravelOptions(roads, cost_field="cost", snap_to_main=False)
    travel = read_travel(Run(), given, layers[0], layers[1:], reverse=reverse)
    return travel, np.array([[true[a].get(b, np.inf) for b in columns] for a in rows]), graph


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("reverse", [False, True])
def test_every_way_of_asking_gives_the_true_costs(seed, reverse):
    travel, true, _ = random_town(seed, reverse)
    costs = travel.costs
    assert costs.grid() == pytest.approx(true)
    assert costs.closest()[1] == pytest.approx(true.min(axis=1))
    for most, limit in ((1, np.inf), (4, np.inf), (7, 9.0)):
        found = costs.nearest(np.full(len(true), most), limit)
        expected = np.sort(true, axis=1)[:, :most]
        assert found.costs == pytest.approx(expected[np.isfinite(expected) & (expected <= limit)])
        assert true[owners(found.starts), found.columns] == pytest.approx(found.costs)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("reverse", [False, True])
def test_lines_run_legally_from_start_to_end_at_the_stated_cost(seed, reverse):
    travel, true, graph = random_town(seed, reverse)
    rows, columns = np.nonzero(np.isfinite(true))
    lines = shapely.from_wkb(travel.lines(rows, columns, straight=False))
    for line, row, column in zip(lines, rows, columns):
        path = list(dict.fromkeys(line.coords))
        ends = [tuple(travel.row_xy[row]), tuple(travel.column_xy[column])]
        assert [path[0], path[-1]] == ends[:: -1 if reverse else 1]
        assert nx.path_weight(graph, path, "weight") == true[row, column]
