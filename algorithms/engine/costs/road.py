"""Costs along a network."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, reverse_cuthill_mckee

from ..arrays import FloatGrid, Floats, Ints, offsets, owners
from ..network.contraction_kernels import contract
from ..network.graph import Arcs, Network
from ..network.search_kernels import Graph, nearest_targets, walk_back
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
_NODES_A_DRAWING = 100_000


class Roads:
    """One scenario of a network, searched between the nodes in `stops`."""

    def __init__(self, network: Network, scenario: int, stops: Ints) -> None:
        self.network = network
        self._scenario = scenario
        self._stops = stops[stops >= 0]
        self._arcs: dict[bool, Arcs] = {}

    def arcs(self, *, reverse: bool) -> Arcs:
        if reverse not in self._arcs:
            self._arcs[reverse] = self.network.arcs(self._scenario, reverse=reverse)
        return self._arcs[reverse]

    @cached_property
    def _contracted(self) -> tuple[Ints, Ints, Ints, Floats]:
        """A smaller graph with the same costs between stops: numbering, tails, heads, costs."""
        arcs = self.arcs(reverse=False)
        keep = np.zeros(self.network.node_count, dtype=bool)
        keep[self._stops] = True
        starts, heads, costs = contract(arcs.starts, arcs.heads, arcs.costs, keep)
        tails = owners(starts)
        keep[tails] = keep[heads] = True
        # Neighbours get close numbers, which keeps a search in the processor's cache.
        links = csr_array((np.ones(len(heads)), (tails, heads)), shape=(len(keep), len(keep)))
        order = reverse_cuthill_mckee(links)
        numbering = np.full(len(keep) + 1, -1)
        numbering[order[keep[order]]] = np.arange(keep.sum())
        return numbering, numbering[tails], numbering[heads], costs

    def search_graph(self, sources: Ints, targets: Ints, *, reverse: bool) -> tuple[Graph, Ints]:
        """The kernel's graph for these targets, and the sources in its numbering."""
        numbering, tails, heads, costs = self._contracted
        if reverse:
            tails, heads = heads, tails
        size = int(numbering.max()) + 1
        order = np.argsort(tails, kind="stable")
        placed = np.flatnonzero(targets >= 0)
        nodes = numbering[targets[placed]]
        graph = Graph(
            offsets(np.bincount(tails, minlength=size)).astype(np.int32),
            heads[order].astype(np.int32),
            costs[order],
            offsets(np.bincount(nodes, minlength=size)).astype(np.int32),
            placed[np.argsort(nodes, kind="stable")].astype(np.int32),
        )
        return graph, numbering[sources]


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
            matrix = self.roads.arcs(reverse=not self.reverse).as_matrix()
            nodes = self.column_nodes[placed]
            costs, _, roots = dijkstra(
                matrix, indices=nodes, min_only=True, return_predecessors=True
            )
            column_at = np.full(len(costs), -1)
            column_at[nodes] = placed
            reached = (self.row_nodes >= 0) & np.isfinite(costs[self.row_nodes])
            cost[reached] = costs[self.row_nodes[reached]]
            column[reached] = column_at[roots[self.row_nodes[reached]]]
        return column, cost

    def paths(self, rows: Ints, columns: Ints, costs: Floats) -> list[bytes]:
        if len(np.unique(rows)) < len(np.unique(columns)):
            return self.transposed().paths(columns, rows, costs)
        arcs = self.roads.arcs(reverse=not self.reverse)
        matrix, walks = arcs.as_matrix(), []
        for column in np.unique(columns):
            pairs = np.flatnonzero(columns == column)
            limit = costs[pairs].max() * (1 + 1e-9)
            _, previous = dijkstra(
                matrix, indices=self.column_nodes[column], limit=limit, return_predecessors=True
            )
            walks.append((pairs, *walk_back(previous, self.row_nodes[rows[pairs]])))
        lines, node_xy = np.empty(len(rows), dtype=object), self.roads.network.node_xy()
        # Drawing has a large fixed cost and takes much memory, so it goes by batches.
        ends = np.cumsum([len(nodes) for _, _, nodes in walks]) // _NODES_A_DRAWING
        for _, batch in itertools.groupby(zip(ends, walks), key=lambda each: each[0]):
            pairs, sizes, nodes = map(np.concatenate, zip(*(walk for _, walk in batch)))
            lines[pairs] = self._draw(arcs, node_xy, sizes, nodes)
        return list(shapely.to_wkb(lines))

    def _draw(self, arcs: Arcs, node_xy: FloatGrid, sizes: Ints, nodes: Ints) -> np.ndarray:
        """Lines through runs of nodes that lead from a row back to its column."""
        network, path = self.roads.network, owners(offsets(sizes))
        steps = np.flatnonzero(path[:-1] == path[1:])
        edges = arcs.edges_between(nodes[steps + 1], nodes[steps])
        positions, vertices = network.positions_along(~edges if self.reverse else edges)
        openings = offsets(vertices)[:-1]
        # Each line opens at its row's node, twice if it goes nowhere.
        first = np.append(np.arange(len(sizes)), np.flatnonzero(sizes == 1))
        xy = np.vstack(
            [node_xy[nodes[offsets(sizes)[first]]], network.xy_at(np.delete(positions, openings))]
        )
        owner = np.append(first, np.repeat(path[steps], vertices - 1))
        order = np.argsort(owner, kind="stable")
        lines = shapely.linestrings(xy[order], indices=owner[order])
        return np.asarray(shapely.reverse(lines) if self.reverse else lines)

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
