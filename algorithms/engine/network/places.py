"""Places part of the way along roads, joined to a search graph that was not cut for them.

A search from such a place begins at the ends of its road, with the cost of getting there (as OSRM's
phantom nodes do). Only the way between two places on one road needs no vertex. The costs equal
those on a network that is cut at the places.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints, offsets, owners, spans
from .graph import NO_EDGE, Arcs, Network
from .rules import Delay
from .upward import Seeds

NOWHERE = -1
# A share of zero would open a closed direction: zero times infinity is not a number.
_LEAST_SHARE = 1e-300


class Places(NamedTuple):
    """A place is on a `node`, or `share` of the way along an `edge`; the other is NOWHERE."""

    node: Ints
    edge: Ints
    share: Floats
    position: Floats

    @classmethod
    def at(cls, network: Network, edges: Ints, positions: Floats) -> Places:
        """The places at these positions. Those whose edge is NOWHERE have no node either."""
        begin, end = network.begin[edges], network.end[edges]
        is_inner = (positions > begin) & (positions < end)
        nodes = np.where(positions <= begin, network.tail[edges], network.head[edges])
        first, own, last = map(network.measure_at, (begin, positions, end))
        return cls(
            node=np.where(is_inner | (edges == NOWHERE), NOWHERE, nodes),
            edge=np.where(is_inner, edges, NOWHERE),
            share=np.divide(own - first, last - first, out=np.zeros(len(own)), where=last > first),
            position=positions,
        )

    @property
    def size(self) -> int:
        return len(self.node)

    def take(self, which: Ints) -> Places:
        return Places(self.node[which], self.edge[which], self.share[which], self.position[which])


@dataclass(frozen=True)
class Ports:
    """How places are left and reached in one scenario.

    `leaving` and `reaching` have a list of seeds for each edge forward and backward, then for each
    node, and last an empty one. They leave out the cost along the edge, which `along` has for the
    two directions. `start_delay` is what setting off on each edge takes.
    """

    leaving: Seeds
    reaching: Seeds
    along: FloatGrid
    start_delay: Floats

    @classmethod
    def of(cls, network: Network, scenario: int, arcs: Arcs) -> Ports:
        """For a search graph that has a stop at every node."""
        edges = network.open_edges()
        plain, way = network.undirected(edges), (edges < 0).astype(np.int64)
        along, delay = np.full((len(network.tail), 2), np.inf), np.zeros(len(network.tail))
        along[plain, way] = network.edge_costs(edges, scenario)
        last, first = network.start_of(~edges), (edges, network.start_of(edges))
        turns = np.zeros(len(edges))
        if network.rules is not None and arcs.size != network.node_count:
            # The graph is edge-based: a vertex is the end of an edge, and an arc runs along one.
            delay = network.rules.delays[network.origin, scenario, Delay.START]
            moves = np.flatnonzero(arcs.edge != NO_EDGE)
            last, first = np.arange(len(edges)), (arcs.edge[moves], owners(arcs.starts)[moves])
            turns = np.maximum(arcs.costs[moves] - network.edge_costs(first[0], scenario), 0)
            # A road that takes through traffic one way gives no access the other way.
            is_through = np.isfinite(along) & ~network.for_access
            along[network.for_access & is_through[:, ::-1]] = np.inf
        return cls(
            leaving=_by_port(along, edges, last, delay[plain], arcs.departure),
            reaching=_by_port(along, *first, turns, arcs.arrival),
            along=along,
            start_delay=delay,
        )

    def seeds(self, places: Places, *, leaving: bool) -> Seeds:
        """Where searches from these places begin, or else those back from them."""
        table, ports = self._table(leaving), self._ports(places)
        shares = np.column_stack([places.share, 1 - places.share])[:, :: -1 if leaving else 1]
        on_edge = self.along[places.edge] * np.maximum(shares, _LEAST_SHARE)
        on_edge[places.edge == NOWHERE] = 0
        sizes = table.starts[ports + 1] - table.starts[ports]
        own = spans(table.starts[ports], sizes)
        costs = table.costs[own] + np.repeat(on_edge.ravel(), sizes)
        return Seeds(offsets(sizes[::2] + sizes[1::2]), table.vertices[own], costs)

    def seed_edges(self, places: Places, *, leaving: bool) -> Ints:
        """The edge between each of those seeds and its place, as it is travelled, or NO_EDGE."""
        table, ports = self._table(leaving), self._ports(places)
        edges = np.where(ports % 2, ~(ports // 2), ports // 2)
        edges[ports >= self.along.size] = NO_EDGE
        return np.repeat(edges, table.starts[ports + 1] - table.starts[ports])

    def direct_costs(self, origins: Places, destinations: Places) -> Floats:
        """The cost between each pair along an edge that both are on, or else infinity."""
        step, edge = destinations.position - origins.position, origins.edge
        share = np.maximum(np.abs(destinations.share - origins.share), _LEAST_SHARE)
        costs = self.along[edge, (step < 0).astype(np.int64)] * share + self.start_delay[edge]
        costs[step == 0] = 0
        return np.where((edge == destinations.edge) & (edge != NOWHERE), costs, np.inf)

    def _table(self, leaving: bool) -> Seeds:
        return self.leaving if leaving else self.reaching

    def _ports(self, places: Places) -> Ints:
        """Two for each place."""
        ports = np.full((places.size, 2), self.leaving.size - 1)
        on_edge, on_node = places.edge != NOWHERE, places.node != NOWHERE
        ports[on_edge] = 2 * places.edge[on_edge, None] + np.arange(2)
        ports[on_node, 0] = self.along.size + places.node[on_node]
        return ports.ravel()


def on_same_edge(first: Places, second: Places) -> tuple[Ints, Ints]:
    """Every pair of one of the first places and one of the second that share an edge."""
    order = np.argsort(second.edge, kind="stable")
    low, high = (np.searchsorted(second.edge[order], first.edge, end) for end in ("left", "right"))
    sizes = (high - low) * (first.edge != NOWHERE)
    return owners(offsets(sizes)), order[spans(low, sizes)]


def _by_port(along: FloatGrid, edges: Ints, vertices: Ints, costs: Floats, stops: Ints) -> Seeds:
    """Group the seeds of the open ones of some edges, and one for each node's `stops` vertex."""
    ports = 2 * Network.undirected(edges) + (edges < 0)
    usable = np.flatnonzero(np.isfinite(along.ravel()[ports]))
    order = usable[np.argsort(ports[usable], kind="stable")]
    sizes = np.bincount(ports[order], minlength=along.size)
    return Seeds(
        offsets(np.concatenate([sizes, np.ones_like(stops), [0]])),
        np.append(vertices[order], stops).astype(np.int32),
        np.append(costs[order], np.zeros(len(stops))),
    )
