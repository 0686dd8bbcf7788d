"""The road graph: edges that are stretches of the drawn lines."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse import csr_array

from ..arrays import FloatGrid, Floats, Ints, label_rows, least_of_each, offsets, owners, spans
from ..ground import Ground


@dataclass(frozen=True)
class Arcs:
    """The cheapest arc between each pair of nodes, grouped by tail and sorted by head.

    `edge` is the edge that an arc runs along, or its bitwise complement if it runs against it.
    """

    starts: Ints
    heads: Ints
    costs: Floats
    edge: Ints

    def as_matrix(self) -> csr_array:
        # Built from its parts, so that scipy neither sums arcs nor drops those that cost nothing.
        size = len(self.starts) - 1
        parts = (self.costs, self.heads.astype(np.int32), self.starts.astype(np.int32))
        return csr_array(parts, shape=(size, size))

    def edges_between(self, tails: Ints, heads: Ints) -> Ints:
        size = len(self.starts)
        keys = owners(self.starts) * size + self.heads
        return self.edge[np.searchsorted(keys, tails * size + heads)]


@dataclass(frozen=True)
class Network:
    """A position is an index into `xy`, with a fraction if it lies between two vertices.

    An edge runs from position `begin` at node `tail` to position `end` at node `head`. `forward`
    and `backward` have one cost a scenario, infinite where that direction is closed. `measure` is
    the running length at each vertex, and `row` the feature that an edge is part of.
    """

    name: str
    ground: Ground
    xy: FloatGrid
    measure: Floats
    node_count: int
    tail: Ints
    head: Ints
    begin: Floats
    end: Floats
    length: Floats
    forward: FloatGrid
    backward: FloatGrid
    row: Ints

    def xy_at(self, positions: Floats) -> FloatGrid:
        before = positions.astype(np.int64)
        after = np.minimum(before + 1, len(self.xy) - 1)
        step = self.xy[after] - self.xy[before]
        return np.asarray(self.xy[before] + (positions - before)[:, None] * step)

    def measure_at(self, positions: Floats) -> Floats:
        return np.asarray(np.interp(positions, np.arange(len(self.measure)), self.measure))

    def node_positions(self) -> Floats:
        positions = np.zeros(self.node_count)
        positions[self.head], positions[self.tail] = self.end, self.begin
        return positions

    def node_xy(self) -> FloatGrid:
        return self.xy_at(self.node_positions())

    def positions_along(self, edges: Ints) -> tuple[Floats, Ints]:
        """The positions of the edges' vertices, in travel order, and how many each edge has."""
        against = edges < 0
        edges = np.where(against, ~edges, edges)
        first = np.floor(self.begin[edges]).astype(np.int64)
        sizes = np.maximum(np.ceil(self.end[edges]).astype(np.int64) - first + 1, 2)
        steps = spans(np.zeros_like(first), sizes)
        steps = np.where(np.repeat(against, sizes), np.repeat(sizes - 1, sizes) - steps, steps)
        owner = np.repeat(edges, sizes)
        return np.clip(np.repeat(first, sizes) + steps, self.begin[owner], self.end[owner]), sizes

    def edge_lines(self, edges: Ints) -> np.ndarray:
        """A shapely line for each edge."""
        positions, sizes = self.positions_along(edges)
        lines = shapely.linestrings(self.xy_at(positions), indices=owners(offsets(sizes)))
        return np.asarray(lines)

    def arcs(self, scenario: int = 0, *, reverse: bool = False) -> Arcs:
        """The directed graph, or with `reverse` the same with every arc turned round."""
        numbers = np.arange(len(self.tail))
        tails, heads = np.append(self.tail, self.head), np.append(self.head, self.tail)
        if reverse:
            tails, heads = heads, tails
        costs = np.append(self.forward[:, scenario], self.backward[:, scenario])
        usable = np.flatnonzero(np.isfinite(costs) & (tails != heads))
        pairs = tails[usable] * self.node_count + heads[usable]
        keep = usable[least_of_each(pairs, costs[usable])]
        starts = offsets(np.bincount(tails[keep], minlength=self.node_count))
        return Arcs(starts, heads[keep], costs[keep], np.append(numbers, ~numbers)[keep])

    def cut(self, edges: Ints, positions: Floats) -> tuple[Network, Ints]:
        """Put a node at each position. Returns the new network and those nodes."""
        nodes = np.where(positions <= self.begin[edges], self.tail[edges], self.head[edges])
        inner = np.flatnonzero((positions > self.begin[edges]) & (positions < self.end[edges]))
        labels = label_rows(edges[inner], positions[inner])
        nodes[inner] = self.node_count + labels
        cuts = inner[np.unique(labels, return_index=True)[1]]

        parent = np.append(np.arange(len(self.tail)), edges[cuts])
        begin, tail = np.append(self.begin, positions[cuts]), np.append(self.tail, nodes[cuts])
        order = np.lexsort((begin, parent))
        parent, begin, tail = parent[order], begin[order], tail[order]
        closes = np.diff(parent, append=-1) != 0
        end = np.where(closes, self.end[parent], np.roll(begin, -1))
        whole = (self.measure_at(self.end) - self.measure_at(self.begin))[parent]
        part = self.measure_at(end) - self.measure_at(begin)
        share = np.divide(part, whole, out=np.ones(len(part)), where=whole > 0)
        # A share of zero would open a closed direction: zero times infinity is not a number.
        share = np.maximum(share, 1e-300)
        return replace(
            self,
            node_count=self.node_count + len(cuts),
            tail=tail,
            head=np.where(closes, self.head[parent], np.roll(tail, -1)),
            begin=begin,
            end=end,
            length=self.length[parent] * share,
            forward=self.forward[parent] * share[:, None],
            backward=self.backward[parent] * share[:, None],
            row=self.row[parent],
        ), nodes
