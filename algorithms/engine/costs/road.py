"""Costs along a network."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints, label_rows, offsets
from ..network.hierarchy import Hierarchy
from ..network.places import NOWHERE, Places, Ports, on_same_edge
from ..network.prepared import PreparedRoads
from ..network.upward import Seeds
from .base import Costs, Progress, ignore_progress

# Climbing the hierarchy from a block's columns costs as much as descending to this many rows.
_LEAST_BLOCK = 6000


@dataclass(frozen=True)
class RoadCosts(Costs):
    """Travel from rows to columns, or with `reverse` from columns to rows.

    `is_small_job` says that all the job's places are too few to repay loading the kernels.
    """

    roads: PreparedRoads
    scenario: int
    rows: Places
    columns: Places
    reverse: bool = False
    is_small_job: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows.size, self.columns.size

    @property
    def is_metric(self) -> bool:
        # At a stop a vehicle may turn round, which can beat the direct way.
        return not self.roads.depends_on_turns[self.scenario]

    @property
    def is_on_map(self) -> bool:
        return True

    @property
    def row_space(self) -> FloatGrid:
        network = self.roads.network
        space = network.ground.flatten(network.xy_at(self.rows.position))
        space[(self.rows.node == NOWHERE) & (self.rows.edge == NOWHERE)] = np.nan
        return space

    def select(self, rows: Ints, columns: Ints) -> RoadCosts:
        return replace(self, rows=self.rows.take(rows), columns=self.columns.take(columns))

    def among_columns(self) -> RoadCosts:
        return replace(self, rows=self.columns)

    def among_rows(self) -> RoadCosts:
        return replace(self, columns=self.rows)

    def transposed(self) -> RoadCosts:
        return replace(self, rows=self.columns, columns=self.rows, reverse=not self.reverse)

    def grid(self, progress: Progress = ignore_progress) -> FloatGrid:
        return self._grid(np.inf, in_parallel=True)

    def block(self, rows: Ints, columns: Ints, limit: float = np.inf) -> FloatGrid:
        return self.select(rows, columns)._grid(limit, in_parallel=False)

    def label_places(self) -> Ints:
        rows = self.rows
        return label_rows(rows.node, rows.edge, rows.position * (rows.edge != NOWHERE))

    def pieces(self) -> tuple[Ints, Ints]:
        """The piece of the network that each row and each column is on, or NOWHERE."""
        network, piece = self.roads.network, self.roads.roles.piece
        # A node where a trap meets its part counts as that part's, which has the lower number.
        of_node = np.full(network.node_count, piece.max())
        np.minimum.at(of_node, np.append(network.tail, network.head), np.tile(piece, 2))
        of_edge, of_node = np.append(piece, NOWHERE), np.append(of_node, NOWHERE)
        rows, columns = (
            np.maximum(of_edge[each.edge], of_node[each.node]) for each in (self.rows, self.columns)
        )
        return rows, columns

    def without_rows(self, rows: Ints) -> RoadCosts:
        """The same costs, but with no way from these rows."""
        node, edge = self.rows.node.copy(), self.rows.edge.copy()
        node[rows] = edge[rows] = NOWHERE
        return replace(self, rows=self.rows._replace(node=node, edge=edge))

    def rows_a_block(self) -> int:
        return max(super().rows_a_block(), _LEAST_BLOCK)

    def floors(self, blocks: list[Ints]) -> FloatGrid:
        """The cost from the nearest row of each block, by a search that begins at them all."""
        seeds = self._ports.seeds(self.rows.take(np.concatenate(blocks)), leaving=not self.reverse)
        merged = seeds._replace(starts=seeds.starts[offsets(np.array([*map(len, blocks)]))])
        floors = self._hierarchy.table(merged, self._column_seeds())
        on_edge = self.columns.edge != NOWHERE
        for own, rows in zip(floors, blocks):
            own[on_edge & np.isin(self.columns.edge, self.rows.edge[rows])] = 0
        return floors

    def closest(self) -> tuple[Ints, Floats]:
        # A plain search of the whole graph, which owes nothing to the hierarchy.
        from ..network.trees import nearest_places

        arcs = self.roads.arcs(self.scenario, reverse=not self.reverse)
        return nearest_places(arcs, self._ports, self.columns, self.rows, outward=self.reverse)

    def paths(self, rows: Ints, columns: Ints) -> list[bytes]:
        from ..network.drawing import draw_ways

        if len(np.unique(rows)) < len(np.unique(columns)):
            return self.transposed().paths(columns, rows)
        arcs = self.roads.arcs(self.scenario, reverse=not self.reverse)
        return draw_ways(
            self.roads.network,
            arcs,
            self._ports,
            hubs=self.columns,
            hub_of=columns,
            others=self.rows.take(rows),
            outward=self.reverse,
        )

    @property
    def _ports(self) -> Ports:
        return self.roads.ports(self.scenario)

    @property
    def _hierarchy(self) -> Hierarchy:
        hierarchy = self.roads.hierarchy(self.scenario)
        return hierarchy.reversed() if self.reverse else hierarchy

    def _column_seeds(self) -> Seeds:
        return self._ports.seeds(self.columns, leaving=self.reverse)

    def _grid(self, limit: float, *, in_parallel: bool) -> FloatGrid:
        hierarchy = self._hierarchy
        seeds = self._ports.seeds(self.rows, leaving=not self.reverse), self._column_seeds()
        if self.is_small_job and not hierarchy.has_core:
            grid = hierarchy.small_table(*seeds)
        else:
            grid = hierarchy.table(*seeds, limit, in_parallel=in_parallel)
        rows, columns = on_same_edge(self.rows, self.columns)
        ends = self.rows.take(rows), self.columns.take(columns)
        direct = self._ports.direct_costs(*ends[:: -1 if self.reverse else 1])
        grid[rows, columns] = np.minimum(grid[rows, columns], direct)
        return grid
