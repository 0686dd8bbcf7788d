"""Which end of a line is its node `u` or `v`, even after it was clipped, split or reversed."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ...road_fields import ROAD_ID
from ...tables import Table
from ..core.arrays import Ints, offsets
from .graph import Network
from .tags import find_field


class RoadEdges:
    """The edges that each feature of a road layer became.

    Lines drawn over each other share their edges: `rows` and `origins` pair each feature with the
    edges that it lies on, in the order in which it is drawn, complemented where it runs against.
    """

    def __init__(self, network: Network, table: Table, rows: Ints, origins: Ints) -> None:
        self.network, self.table = network, table
        self._starts, self._origins = offsets(np.bincount(rows, minlength=len(table))), origins
        self._pieces = offsets(np.bincount(network.origin))

    def of_row(self, row: int) -> list[int]:
        """A feature's edges from its first vertex to its last."""
        edges: list[int] = []
        for origin in self._origins[self._starts[row] : self._starts[row + 1]].tolist():
            plain = origin if origin >= 0 else ~origin
            pieces = range(self._pieces[plain], self._pieces[plain + 1])
            edges += pieces if origin >= 0 else [~piece for piece in reversed(pieces)]
        return edges

    def both_ways(self, rows: Iterable[int]) -> set[int]:
        """The features' edges, each in both directions."""
        return {each for row in rows for edge in self.of_row(row) for each in (edge, ~edge)}


class RoadEnds:
    """Finds the ends of the features in `rows`."""

    def __init__(self, edges: RoadEdges, rows: list[int]) -> None:
        self._edges, table = edges, edges.table
        own = list(range(len(table)))
        self._ids = {end: table.columns.get(find_field(table, end)) for end in "uv"}
        self._roads = table.columns.get(find_field(table, ROAD_ID), own)
        nodes = {ids[row] for ids in self._ids.values() if ids for row in rows} - {None}
        self._naming = defaultdict(list)
        for ids in filter(None, self._ids.values()):
            for row, node in enumerate(ids):
                if node in nodes:
                    self._naming[node].append(row)

    def arriving(self, row: int, end: str) -> int | None:
        """The feature's edge that arrives at `u` or `v`, or None if that end is another piece's."""
        own = self._outward(row)
        if not own:
            return None
        as_drawn, opposite = own[::-1] if end == "v" else own
        ids, other_ids = self._ids[end], self._ids["u" if end == "v" else "v"]
        if not ids or not other_ids or ids[row] is None:
            return as_drawn
        pieces, neighbours = set(), set()
        for other in self._naming[ids[row]]:
            nodes = set(map(self._node, self._outward(other)))
            if other != row and self._roads[other] == self._roads[row]:
                pieces |= nodes
            # A road between the same two nodes says nothing about which is which.
            elif other != row and other_ids[row] not in (ids[other], other_ids[other]):
                neighbours |= nodes
        met = [edge for edge in (as_drawn, opposite) if self._node(edge) in neighbours]
        if met or pieces & neighbours:
            return met[0] if met else None
        return None if self._node(as_drawn) in pieces else as_drawn

    def _outward(self, row: int) -> list[int]:
        """The edges that arrive at the feature's first vertex and at its last."""
        edges = self._edges.of_row(row)
        return [~edges[0], edges[-1]] if edges else []

    def _node(self, edge: int) -> int:
        network = self._edges.network
        return int(network.head[edge] if edge >= 0 else network.tail[~edge])
