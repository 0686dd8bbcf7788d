"""Tables from the contraction hierarchy, against scipy's Dijkstra."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from allocus.algorithms.engine.network import contraction
from allocus.algorithms.engine.network.graph import Arcs
from allocus.algorithms.engine.network.upward import Seeds

GRAPHS = {
    "map": lambda seed: nx.convert_node_labels_to_integers(nx.grid_2d_graph(22, 22)),
    "web": lambda seed: nx.gnm_random_graph(300, 2500, seed),
}
LIMITS = {
    "whole": {},
    "in halves": {"least_to_split": 10},
    "with a core": {"least_to_split": 10, "work_an_arc": 5},
    "all core": {"work_an_arc": 0},
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("limits", LIMITS)
@pytest.mark.parametrize("kind", GRAPHS)
def test_tables_hold_the_shortest_paths(monkeypatch, kind, limits, seed):
    monkeypatch.setattr(contraction, "_PARAMS", replace(contraction._PARAMS, **LIMITS[limits]))
    random, graph = np.random.default_rng(seed), GRAPHS[kind](seed)
    pairs = np.array(graph.to_directed().edges)
    pairs = pairs[random.random(len(pairs)) < 0.8]
    costs = random.integers(0, 9, len(pairs)).astype(float)
    arcs = Arcs.between_nodes(len(graph), *pairs.T, costs=costs, edges=np.arange(len(pairs)))
    true, hierarchy = dijkstra(arcs.as_matrix()), contraction.build_hierarchy(arcs)
    assert hierarchy.has_core == ("core" in limits) or kind == "web"

    def seeds(size):
        vertices, costs = random.integers(len(graph), size=(size, 2)), random.random((size, 2))
        return vertices, costs, Seeds(2 * np.arange(size + 1), vertices.ravel(), costs.ravel())

    for sizes in ((5, 40), (70, 33)):
        (starts, before, sources), (ends, after, targets) = map(seeds, sizes)
        ways = true[starts[..., None, None], ends] + before[..., None, None] + after
        expected = ways.min(axis=(1, 3))
        assert hierarchy.table(sources, targets, in_parallel=True) == pytest.approx(expected)
        assert hierarchy.reversed().table(targets, sources) == pytest.approx(expected.T)
        if not hierarchy.has_core:
            assert hierarchy.small_table(sources, targets) == pytest.approx(expected)
