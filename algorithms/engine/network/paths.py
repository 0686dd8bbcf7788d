"""Shortest paths between pairs of vertices."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Floats, Ints, offsets, owners, spans
from .graph import NO_EDGE, Arcs
from .search_kernels import Graph, shortest_paths, walk_back


@dataclass(frozen=True)
class Paths:
    """Each pair's cost, and its arcs from the last to the first. `starts` groups the arcs."""

    costs: Floats
    starts: Ints
    arcs: Ints


def kernel_graph(arcs: Arcs) -> Graph:
    """The graph as the kernels take it."""
    return Graph(arcs.starts.astype(np.int32), arcs.heads.astype(np.int32), arcs.costs)


def find_paths(graph: Graph, sources: Ints, goals: Ints) -> Paths:
    """The shortest path between each pair of vertices. Pairs with one source share a search."""
    order = np.argsort(sources, kind="stable")
    distinct, counts = np.unique(sources, return_counts=True)
    costs, sizes, arcs = shortest_paths(graph, distinct, offsets(counts), goals[order])
    back = np.argsort(order)
    return Paths(costs[back], offsets(sizes[back]), arcs[spans(offsets(sizes)[back], sizes[back])])


def tree_paths(arcs: Arcs, previous: np.ndarray, ends: Ints) -> tuple[Ints, Ints]:
    """The edges of a search tree from each end back to the root: whose each is, and the edge."""
    sizes, vertices = walk_back(previous, ends)
    path = owners(offsets(sizes))
    steps = np.flatnonzero(path[:-1] == path[1:])
    edges = arcs.edges_between(vertices[steps + 1], vertices[steps])
    return path[steps][edges != NO_EDGE], edges[edges != NO_EDGE]
