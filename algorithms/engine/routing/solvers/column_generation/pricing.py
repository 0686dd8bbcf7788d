"""Pricing: the routes that dual prices undervalue, and by how much at most."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.arrays import FloatGrid, Floats, Ints, offsets
from . import label_kernels as kernels
from .graph import Graph

# Of 24 bytes each. Only those that are used take memory.
_MOST_LABELS = 4_000_000


@dataclass(frozen=True)
class Paths:
    """Routes through the graph: how many jobs each has, and those jobs end to end."""

    sizes: Ints
    jobs: Ints

    def arcs(self, depot: int) -> tuple[Ints, Ints, Ints]:
        """List the route, tail and head of every arc."""
        starts = offsets(self.sizes)
        routes = np.repeat(np.arange(len(self.sizes)), self.sizes + 1)
        return (
            routes,
            np.insert(self.jobs, starts[:-1], depot),
            np.insert(self.jobs, starts[1:], depot),
        )


@dataclass(frozen=True)
class Priced:
    """The outcome of pricing."""

    # Those of negative reduced cost, the lowest first.
    paths: Paths
    # The least reduced cost of a route that ends with each job.
    by_last_job: Floats
    # The least reduced cost for each level of the resource. Minus infinity if nothing is known.
    least_rate: float


class Pricing:
    """Prices the routes of one graph."""

    def __init__(self, graph: Graph, most_labels: float) -> None:
        self._graph = graph
        size = graph.size
        between = np.minimum(graph.costs[:size, :size], graph.costs[:size, :size].T)
        nearest = np.argsort(between, axis=1, kind="stable")[:, : min(kernels.MEMORY, size - 1)]
        # A job that is short of neighbours has the depot in their place, which is in no memory.
        self._neighbours = np.full((size + 1, kernels.MEMORY), size, dtype=np.int32)
        self._neighbours[:size, : nearest.shape[1]] = nearest
        self._bits = np.zeros((size + 1, size + 1), dtype=np.int32)
        self._bits[np.arange(size)[:, None], nearest] = 1 << np.arange(nearest.shape[1])
        np.fill_diagonal(self._bits, 0)
        members = ((self._bits > 0) | np.eye(size + 1, dtype=bool)).astype(np.float32)
        self._labels = np.empty(int(min(most_labels, _MOST_LABELS)) + size**2 + 2, kernels.LABEL)

        is_arc = np.isfinite(graph.costs)
        is_arc[:, size] = False
        is_near = is_arc & (members @ members.T > 0)
        self._tails, columns = np.nonzero(np.hstack([is_near, is_arc & ~is_near]))
        heads = columns % (size + 1)
        starts = offsets(is_arc.sum(axis=1))
        self._arcs = kernels.Arcs(
            starts=starts,
            near_ends=starts[:-1] + is_near.sum(axis=1),
            heads=heads.astype(np.uint32),
            uses=graph.uses[self._tails, heads].astype(np.int32),
            reduced_costs=np.zeros(0),
        )

    def price(self, reduced_costs: FloatGrid, *, most_paths: int, tolerance: float) -> Priced:
        """Find the cheapest routes, given every arc's reduced cost."""
        graph = self._graph
        size = graph.size
        arcs = self._arcs._replace(reduced_costs=reduced_costs[self._tails, self._arcs.heads])
        nodes = kernels.Nodes(
            opens=graph.opens,
            closes=graph.closes,
            home_uses=graph.uses[:, size].copy(),
            home_costs=reduced_costs[:, size].copy(),
            neighbours=self._neighbours.ravel(),
            bits=self._bits.ravel(),
        )
        costs, ends, least_rate = kernels.cheapest_routes(arcs, nodes, self._labels)
        order = np.argsort(costs, kind="stable")[:most_paths]
        paths = Paths(*kernels.trace_routes(self._labels, ends[order[costs[order] < -tolerance]]))
        return Priced(paths, costs, least_rate)
