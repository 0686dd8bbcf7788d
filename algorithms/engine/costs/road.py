"""Costs along a network."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from ..core.arrays import FloatGrid, Floats, Ints, offsets, owners
from ..core.machine import on_all_cores
from ..network.contraction import Core, contract_graph
from ..network.graph import NO_EDGE, Arcs, Network
from ..network.moves import depends_on_turns, search_graph
from ..network.paths import draw_runs, find_paths, kernel_graph
from ..network.search_kernels import Graph, nearest_targets
from .base import (
    Costs,
    Neighbours,
    Progress,
    ignore_progress,
    in_parallel,
    nearest_in_grid,
    split_evenly,
)

_SEARCHES_A_BLOCK = 64
_BLOCK_CELLS = 4_000_000
_PATHS_A_BLOCK = 1000
_SHARE_SEARCHED = 0.3
_CHEAP_ARC_VISITS = 1e8


class Roads:
    """One scenario of a network, searched between the nodes in `rows` and `columns`."""

    def __init__(self, network: Network, scenario: int, rows: Ints, columns: Ints) -> None:
        self.network = network
        self._scenario = scenario
        stops = np.append(rows, columns)
        self._stops = stops[stops >= 0]
        # Searches start from the smaller side, and most stop before they cover the whole graph.
        self._searches = _SHARE_SEARCHED * min(len(rows), len(columns))

    @property
    def depends_on_turns(self) -> bool:
        return depends_on_turns(self.network, self._scenario)

    def arcs(self, *, reverse: bool) -> Arcs:
        return self._backward if reverse else self._forward

    @cached_property
    def _forward(self) -> Arcs:
        return search_graph(self.network, self._scenario, self._stops)

    @cached_property
    def _backward(self) -> Arcs:
        return self._forward.reversed()

    @cached_property
    def _core(self) -> Core:
        ends = self._forward.departure[self._stops], self._forward.arrival[self._stops]
        return contract_graph(self._forward, np.append(*ends), self._searches)

    def search_graph(self, sources: Ints, targets: Ints, *, reverse: bool) -> tuple[Graph, Ints]:
        """The kernel's graph for these targets, and the sources in its numbering."""
        core = self._core
        numbering, tails, heads = core.numbering, core.tails, core.heads
        departure, arrival = self._forward.departure, self._forward.arrival
        if reverse:
            tails, heads, departure, arrival = heads, tails, arrival, departure
        size = int(numbering.max()) + 1
        order = np.argsort(tails, kind="stable")
        placed = np.flatnonzero(targets >= 0)
        nodes = numbering[arrival[targets[placed]]]
        graph = Graph(
            offsets(np.bincount(tails, minlength=size)).astype(np.int32),
            heads[order].astype(np.int32),
            core.costs[order],
            offsets(np.bincount(nodes, minlength=size)).astype(np.int32),
            placed[np.argsort(nodes, kind="stable")].astype(np.int32),
        )
        return graph, np.where(sources >= 0, numbering[departure[sources]], -1)


@dataclass(frozen=True)
class RoadCosts(Costs):
    """Travel from rows to columns, or with `reverse` from columns to rows. Node -1 is nowhere."""

    roads: Roads
    row_nodes: Ints
    column_nodes: Ints
    reverse: bool = False

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.row_nodes), len(self.column_nodes)

    def select(self, rows: Ints, columns: Ints) -> RoadCosts:
        return replace(
            self, row_nodes=self.row_nodes[rows], column_nodes=self.column_nodes[columns]
        )

    def among_columns(self) -> RoadCosts:
        return replace(self, row_nodes=self.column_nodes)

    def transposed(self) -> RoadCosts:
        return RoadCosts(self.roads, self.column_nodes, self.row_nodes, not self.reverse)

    def grid(self, progress: Progress = ignore_progress) -> FloatGrid:
        height, width = self.shape
        if height > width:
            return np.ascontiguousarray(self.transposed().grid(progress).T)
        grid = np.empty(self.shape)
        for rows, found in self._search(np.full(height, width), np.inf, progress):
            grid[rows] = found.as_grid(width)
        return grid

    def nearest(
        self, counts: Ints, limit: float = np.inf, progress: Progress = ignore_progress
    ) -> Neighbours:
        height, width = self.shape
        counts = np.minimum(counts, width)
        # A search from a row stops early, but there may be far fewer columns to search from.
        if height > width and self.expected_entries(counts, limit) > width * width:
            return self._nearest_by_columns(counts, limit, progress)
        return Neighbours.stack([found for _, found in self._search(counts, limit, progress)])

    def closest(self) -> tuple[Ints, Floats]:
        # scipy on the whole graph: nothing here is shared with the searches that fed the solver.
        column, cost = np.full(self.shape[0], -1), np.full(self.shape[0], np.inf)
        placed = np.flatnonzero(self.column_nodes >= 0)[::-1]
        if len(placed):
            arcs = self.roads.arcs(reverse=not self.reverse)
            sources, goals = arcs.departure[self.column_nodes[placed]], arcs.arrival[self.row_nodes]
            costs, _, roots = dijkstra(
                arcs.as_matrix(), indices=sources, min_only=True, return_predecessors=True
            )
            column_at = np.full(len(costs), -1)
            column_at[sources] = placed
            reached = (self.row_nodes >= 0) & np.isfinite(costs[goals])
            cost[reached] = costs[goals[reached]]
            column[reached] = column_at[roots[goals[reached]]]
        return column, cost

    @property
    def is_metric(self) -> bool:
        # At a stop a vehicle may turn round, which can beat the direct way.
        return not self.roads.depends_on_turns

    @property
    def is_grid_cheap(self) -> bool:
        arcs = len(self.roads.arcs(reverse=False).heads)
        return super().is_grid_cheap and min(self.shape) * arcs <= _CHEAP_ARC_VISITS

    def paths(self, rows: Ints, columns: Ints) -> list[bytes]:
        if len(np.unique(rows)) < len(np.unique(columns)):
            return self.transposed().paths(columns, rows)
        network, arcs = self.roads.network, self.roads.arcs(reverse=not self.reverse)
        graph, positions = kernel_graph(arcs), network.node_positions()
        by_column = np.argsort(columns, kind="stable")

        def draw(block: Ints) -> np.ndarray:
            """Lines that lead from a row back to its column."""
            nodes, sources = self.row_nodes[rows[by_column[block]]], columns[by_column[block]]
            found = find_paths(
                graph, arcs.departure[self.column_nodes[sources]], arcs.arrival[nodes]
            )
            edges = arcs.edge[found.arcs]
            edges = np.where(edges == NO_EDGE, edges, ~edges) if self.reverse else edges
            return draw_runs(network, positions[nodes], owners(found.starts), edges)

        lines = np.empty(len(rows), dtype=object)
        blocks = split_evenly(len(rows), _PATHS_A_BLOCK)
        lines[by_column] = np.concatenate(list(on_all_cores(draw, blocks)))
        return list(shapely.to_wkb(shapely.reverse(lines) if self.reverse else lines))

    def _search(
        self, counts: Ints, limit: float, progress: Progress
    ) -> zip[tuple[Ints, Neighbours]]:
        graph, sources = self.roads.search_graph(
            self.row_nodes, self.column_nodes, reverse=self.reverse
        )

        def search(rows: Ints) -> Neighbours:
            sizes, columns, costs = nearest_targets(graph, sources[rows], counts[rows], limit)
            return Neighbours(offsets(sizes), columns.copy(), costs.copy())

        blocks = split_evenly(len(sources), _SEARCHES_A_BLOCK)
        return zip(blocks, in_parallel(search, blocks, progress))

    def _nearest_by_columns(self, counts: Ints, limit: float, progress: Progress) -> Neighbours:
        """Search from the columns, a batch at a time, keeping each row's best so far."""
        height, width = self.shape
        most = int(counts.max())
        best_costs = np.full((height, most), np.inf)
        best_columns = np.zeros((height, most), dtype=np.int32)
        batches = split_evenly(width, max(most, _BLOCK_CELLS // height))
        for done, batch in enumerate(batches):
            progress(done / len(batches))
            grid = self.only_columns(batch).grid()
            for rows in split_evenly(height, _BLOCK_CELLS // (most + len(batch))):
                costs = np.hstack([best_costs[rows], grid[rows]])
                columns = np.hstack([best_columns[rows], np.tile(batch, (len(rows), 1))])
                keep = np.argpartition(costs, most - 1, axis=1)[:, :most]
                best_costs[rows] = np.take_along_axis(costs, keep, axis=1)
                best_columns[rows] = np.take_along_axis(columns, keep, axis=1)

        def sort(rows: Ints) -> Neighbours:
            found = nearest_in_grid(best_costs[rows], counts[rows], limit)
            return found._replace(columns=best_columns[rows[owners(found.starts)], found.columns])

        blocks = split_evenly(height, _BLOCK_CELLS // most)
        return Neighbours.stack(list(in_parallel(sort, blocks, ignore_progress)))
