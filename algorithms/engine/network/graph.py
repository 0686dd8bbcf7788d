"""The road graph: edges that are stretches of the drawn lines."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ...tables import Table
from ..core.arrays import (
    Flags,
    FloatGrid,
    Floats,
    Ints,
    label_rows,
    least_of_each,
    offsets,
    owners,
    values_at,
)
from ..core.ground import Ground, check_frames
from ..core.run import Run
from .rules import Rules

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# The edge of an arc that runs along none.
NO_EDGE = np.iinfo(np.int64).max
_SAMPLE = 1000
_BY_EDGE = (
    *("tail", "head", "begin", "end", "length", "forward", "backward", "row"),
    *("origin", "closed", "for_access"),
)


@dataclass(frozen=True)
class Arcs:
    """A directed graph with no parallel arcs, grouped by tail and sorted by head.

    `edge` is the edge that an arc runs along, or its bitwise complement if it runs against it. A
    search from a node begins at its `departure` vertex, and one to a node ends at its `arrival`.
    """

    starts: Ints
    heads: Ints
    costs: Floats
    edge: Ints
    departure: Ints
    arrival: Ints

    @classmethod
    def between_nodes(
        cls, size: int, tails: Ints, heads: Ints, *, costs: Floats, edges: Ints
    ) -> Arcs:
        """The cheapest arc between each pair of `size` nodes."""
        usable = np.flatnonzero(tails != heads)
        keep = usable[least_of_each(tails[usable] * size + heads[usable], costs[usable])]
        starts, nodes = offsets(np.bincount(tails[keep], minlength=size)), np.arange(size)
        return cls(starts, heads[keep], costs[keep], edges[keep], nodes, nodes)

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def reversed(self) -> Arcs:
        """Every arc turned round, for searching back from a destination. `edge` stays as it is."""
        order = np.argsort(self.heads, kind="stable")
        starts = offsets(np.bincount(self.heads, minlength=self.size))
        heads = owners(self.starts)[order]
        return Arcs(
            starts, heads, self.costs[order], self.edge[order], self.arrival, self.departure
        )

    def as_matrix(self) -> csr_array:
        from scipy.sparse import csr_array  # slow to import

        # Built from its parts, so that scipy neither sums arcs nor drops those that cost nothing.
        parts = (self.costs, self.heads.astype(np.int32), self.starts.astype(np.int32))
        return csr_array(parts, shape=(self.size, self.size))

    def edges_between(self, tails: Ints, heads: Ints) -> Ints:
        return self.edge[np.searchsorted(self._keys, tails * self.size + heads)]

    @cached_property
    def _keys(self) -> Ints:
        return owners(self.starts) * self.size + self.heads


@dataclass(frozen=True)
class Network:
    """A position is an index into `xy`, with a fraction if it lies between two vertices.

    An edge runs from position `begin` at node `tail` to position `end` at node `head`. `forward`
    and `backward` have one cost a scenario, infinite where that direction is closed. `measure` is
    the running length at each vertex, and `row` the feature that an edge is part of.

    `origin` is the edge that each was cut from, by which `rules` know it. `closed` edges are shut
    by a closure. `for_access` says, forward and backward, that an edge takes no through traffic.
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
    origin: Ints
    closed: Flags
    for_access: Flags
    rules: Rules | None = None

    @property
    def is_ferry(self) -> Flags:
        if self.rules is None:
            return np.zeros(len(self.tail), dtype=bool)
        return self.rules.is_ferry[self.origin]

    @cached_property
    def start_coordinates(self) -> FloatGrid:
        """The x of each edge's start, and in a second row its y."""
        return np.ascontiguousarray(self.xy_at(self.begin).T)

    def sketch(self, points: int = 6) -> FloatGrid:
        """Draw each edge through a few evenly spaced positions, the longest edge first."""
        order = np.argsort(-self.length, kind="stable")
        positions = np.linspace(self.begin[order], self.end[order], points, axis=1)
        return self.xy_at(positions.ravel()).reshape(-1, points, 2)

    @staticmethod
    def undirected(edges: Ints) -> Ints:
        """The numbers of edges that are complemented where they are run against."""
        return np.where(edges < 0, ~edges, edges)

    def start_of(self, edges: Ints) -> Ints:
        """The node at which travel along each edge begins. For its end, pass the complement."""
        plain = self.undirected(edges)
        return np.where(edges < 0, self.head[plain], self.tail[plain])

    def origin_of(self, edges: Ints) -> Ints:
        """The edges that these were cut from, in the same directions."""
        origins = self.origin[self.undirected(edges)]
        return np.where(edges < 0, ~origins, origins)

    def edge_costs(self, edges: Ints, scenario: int) -> Floats:
        """The cost of running along each edge. NO_EDGE costs nothing."""
        costs = np.concatenate([self.forward[:, scenario], [0], self.backward[::-1, scenario]])
        return np.asarray(costs[np.minimum(edges, len(self.tail))])

    def open_edges(self) -> Ints:
        """Each edge in each direction that may be travelled."""
        ways = (self.forward, self.backward)
        along, against = (np.flatnonzero(np.isfinite(way[:, 0]) & ~self.closed) for way in ways)
        return np.append(along, ~against)

    def degrees(self) -> Ints:
        """How many edge ends meet at each node."""
        return np.bincount(np.append(self.tail, self.head), minlength=self.node_count)

    def check_frames(self, run: Run, roads: Table, users: list[Table]) -> None:
        """Refuse point layers whose CRS, or lack of one, does not go with the roads'."""
        sample = self.xy[:: len(self.xy) // _SAMPLE + 1]
        check_frames(run, [(roads, sample), *((each, each.positions) for each in users)])

    def take(self, edges: Ints) -> Network:
        """The network of these edges."""
        return replace(self, **{name: getattr(self, name)[edges] for name in _BY_EDGE})

    def xy_at(self, positions: Floats) -> FloatGrid:
        return values_at(self.xy, positions)

    def measure_at(self, positions: Floats) -> Floats:
        return values_at(self.measure, positions)

    def position_at(self, measures: Floats) -> Floats:
        return np.asarray(np.interp(measures, self.measure, np.arange(len(self.measure))))

    def edges_at(self, positions: Floats) -> Ints:
        """The edge that each position is on. At a junction it is one of those that meet there."""
        by_begin = np.argsort(self.begin)
        return by_begin[np.searchsorted(self.begin[by_begin], positions, side="right") - 1]

    def node_positions(self) -> Floats:
        positions = np.zeros(self.node_count)
        positions[self.head], positions[self.tail] = self.end, self.begin
        return positions

    def node_xy(self) -> FloatGrid:
        return self.xy_at(self.node_positions())

    def positions_along(self, edges: Ints) -> tuple[Floats, Ints]:
        """The positions of the edges' vertices, in travel order, and how many each edge has."""
        plain = self.undirected(edges)
        return positions_between(self.begin[plain], self.end[plain], edges < 0)

    def edge_lines(self, edges: Ints) -> np.ndarray:
        """A shapely line for each edge."""
        positions, sizes = self.positions_along(edges)
        lines = shapely.linestrings(self.xy_at(positions), indices=owners(offsets(sizes)))
        return np.asarray(lines)

    def arcs(self, scenario: int = 0) -> Arcs:
        """The directed graph of the nodes, which knows nothing of turns."""
        edges = self.open_edges()
        ends = self.start_of(edges), self.start_of(~edges)
        costs = self.edge_costs(edges, scenario)
        return Arcs.between_nodes(self.node_count, *ends, costs=costs, edges=edges)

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
            self.take(parent),
            node_count=self.node_count + len(cuts),
            tail=tail,
            head=np.where(closes, self.head[parent], np.roll(tail, -1)),
            begin=begin,
            end=end,
            length=self.length[parent] * share,
            forward=self.forward[parent] * share[:, None],
            backward=self.backward[parent] * share[:, None],
        ), nodes


def positions_between(begin: Floats, end: Floats, against: Flags) -> tuple[Floats, Ints]:
    """The positions of the vertices of some stretches, in travel order, and how many each has."""
    first = np.floor(begin).astype(np.int64)
    sizes = np.maximum(np.ceil(end).astype(np.int64) - first + 1, 2)
    starts, step = offsets(sizes), np.where(against, -1, 1)
    origin = np.where(against, first + sizes - 1, first) - step * starts[:-1]
    positions = np.repeat(origin, sizes) + np.repeat(step, sizes) * np.arange(float(starts[-1]))
    positions[starts[:-1]] = np.where(against, end, begin)
    positions[starts[1:] - 1] = np.where(against, begin, end)
    return positions, sizes
