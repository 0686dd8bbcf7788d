"""What every source of travel costs can do."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np
import shapely

from ..core.arrays import FloatGrid, Floats, Ints, split_in_space
from ..core.machine import core_count, on_all_cores
from .neighbours import Neighbours, nearest_in_grid, within_grid

Progress = Callable[[float], None]
_Result = TypeVar("_Result")
BLOCK_CELLS = 2_000_000
_SAMPLE = 100
# Rows that lie together are handled in blocks of at least this many, and so many blocks at a time.
_LEAST_BLOCK, _BLOCKS_A_GROUP = 256, 16
# A row's nearest columns are first sought among this many times as many, then this many times more.
_FIRST_REACH, _REACH_GROWTH = 2, 3
# A floor is summed in another order than the costs above it.
_ROUNDING_MARGIN = 1 - 1e-12


def ignore_progress(_fraction: float) -> None:
    """For work too short to show."""


class Costs(ABC):
    """Costs between row places and column places, infinite where there is no way.

    They are computed when asked for, so that no caller need hold them all.
    """

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""

    @abstractmethod
    def select(self, rows: Ints, columns: Ints) -> Costs:
        """The costs among some of the places."""

    @abstractmethod
    def grid(self, progress: Progress = ignore_progress) -> FloatGrid:
        """Every cost."""

    @property
    def is_metric(self) -> bool:
        """Whether going by way of a third place is sure to be no cheaper than going direct."""
        return False

    @property
    def is_grid_cheap(self) -> bool:
        """Whether computing every cost at once is quicker than coming back for more."""
        return self.shape[0] * self.shape[1] <= BLOCK_CELLS

    def among_columns(self) -> Costs:
        """The costs from each column place to each other, where the source can tell."""
        raise NotImplementedError

    def among_rows(self) -> Costs:
        """The costs from each row place to each other, if they are on a map."""
        raise NotImplementedError

    @property
    def is_on_map(self) -> bool:
        """Whether the places have coordinates, and near ones have like costs."""
        return False

    @property
    def row_space(self) -> FloatGrid:
        """Cartesian coordinates of the rows, NaN where unknown, if they are on a map."""
        raise NotImplementedError

    @property
    def column_space(self) -> FloatGrid:
        """The same for the columns."""
        return self.among_columns().row_space

    def label_places(self) -> Ints:
        """Number the rows from 0, with one number for those that are known to share a place."""
        return np.arange(self.shape[0])

    def floors(self, blocks: list[Ints]) -> FloatGrid:
        """For each block of rows and each column, a cost that none of those rows undercuts."""
        return np.zeros((len(blocks), self.shape[1]))

    def block(self, rows: Ints, columns: Ints, limit: float = np.inf) -> FloatGrid:
        """The costs among some places, on this core alone. Any above `limit` may be overstated."""
        return self.select(rows, columns).grid()

    def map_blocks(
        self,
        function: Callable[[Ints, Floats], _Result],
        progress: Progress = ignore_progress,
        blocks: list[Ints] | None = None,
    ) -> Iterator[_Result]:
        """Call a function, on all cores, with each block of rows that lie together and its floors.

        The floors tell which columns are too far to matter, so that their costs are never computed.
        """
        blocks = self.row_blocks() if blocks is None else blocks
        size = max(min(_BLOCKS_A_GROUP, len(blocks) // (2 * core_count())), 1)
        groups = [blocks[first : first + size] for first in range(0, len(blocks), size)]

        def run(group: list[Ints]) -> list[_Result]:
            floors = Costs.floors(self, group) if self.is_grid_cheap else self.floors(group)
            return [*map(function, group, floors * _ROUNDING_MARGIN)]

        for done, results in enumerate(on_all_cores(run, groups), start=1):
            progress(done / len(groups))
            yield from results

    def only_rows(self, rows: Ints) -> Costs:
        return self.select(rows, np.arange(self.shape[1]))

    def only_columns(self, columns: Ints) -> Costs:
        return self.select(np.arange(self.shape[0]), columns)

    def row_blocks(self) -> list[Ints]:
        """The rows, in groups that lie together if that is known, or else take little memory."""
        if self.is_grid_cheap or not self.is_on_map:
            return split_evenly(self.shape[0], BLOCK_CELLS // max(self.shape[1], 1))
        return split_in_space(self.row_space, self.rows_a_block())

    def rows_a_block(self) -> int:
        """Each block takes a floor for every column, but the larger it is the more are near it."""
        return max(_LEAST_BLOCK, 2 * math.isqrt(self.shape[0]))

    def nearest(
        self, counts: Ints, limit: float = np.inf, progress: Progress = ignore_progress
    ) -> Neighbours:
        """Each row's nearest columns: at most `counts` of them, and none beyond `limit`."""

        def search(rows: Ints, floors: Floats) -> list[tuple[Ints, Neighbours]]:
            return list(self._search_block(rows, floors, counts, limit))

        parts = [part for block in self.map_blocks(search, progress) for part in block]
        return Neighbours.gather(parts, self.shape[0])

    def within(self, limit: float, progress: Progress = ignore_progress) -> Neighbours:
        """Each row's columns up to `limit`, in their own order and not by cost."""
        if limit == np.inf:
            return within_grid(self.grid(progress), limit)

        def search(rows: Ints, floors: Floats) -> list[tuple[Ints, Neighbours]]:
            columns = np.flatnonzero(floors <= limit)
            return [
                (part, within_grid(self.block(part, columns, limit), limit).renumbered(columns))
                for part in split_by_cells(rows, len(columns))
            ]

        parts = [part for block in self.map_blocks(search, progress) for part in block]
        return Neighbours.gather(parts, self.shape[0])

    def _search_block(
        self, rows: Ints, floors: Floats, counts: Ints, limit: float
    ) -> Iterator[tuple[Ints, Neighbours]]:
        """Take in more of the columns, lowest floor first, until none left out can be nearer."""
        near = np.flatnonzero(np.isfinite(floors) & (floors <= limit))
        # Columns among the rows have floors of about zero, and come on top of those wanted.
        inside = self.shape[1] * len(rows) // max(self.shape[0], 1)
        width = _FIRST_REACH * (int(counts[rows].max(initial=0)) + inside + 1)
        while len(rows):
            columns, beyond = near, np.inf
            if width < len(near):
                order = near[np.argpartition(floors[near], width)]
                columns, beyond = np.sort(order[:width]), floors[order[width]]
            unsettled = []
            for part in split_by_cells(rows, len(columns)) if beyond else []:
                grid = self.block(part, columns, min(limit, beyond))
                found = nearest_in_grid(grid, counts[part], min(limit, beyond)).renumbered(columns)
                is_settled = (found.counts >= counts[part]) | (beyond == np.inf)
                unsettled.append(part[~is_settled])
                own = np.flatnonzero(is_settled)
                yield part[own], found if is_settled.all() else found.take(own)
            rows = np.concatenate(unsettled) if unsettled else rows
            width *= _REACH_GROWTH

    def expected_entries(self, counts: Ints, limit: float) -> float:
        """About how many entries `nearest` will return, from a sample of the rows."""
        counts = np.minimum(counts, self.shape[1])
        if limit == np.inf or counts.sum() <= BLOCK_CELLS or len(counts) <= _SAMPLE:
            return float(counts.sum())
        sample = np.linspace(0, len(counts) - 1, _SAMPLE).astype(np.int64)
        found = self.only_rows(sample).nearest(counts[sample], limit)
        return float(found.counts.mean() * len(counts))

    def closest(self) -> tuple[Ints, Floats]:
        """Each row's nearest column, or -1, and its cost. This is the check on the solvers."""
        column, cost = np.full(self.shape[0], -1), np.full(self.shape[0], np.inf)
        blocks = split_evenly(self.shape[0], BLOCK_CELLS // max(self.shape[1], 1))
        for rows in blocks if self.shape[1] else []:
            grid = self.only_rows(rows).grid()
            column[rows], cost[rows] = grid.argmin(axis=1), grid.min(axis=1)
        return np.where(np.isfinite(cost), column, -1), cost

    def pair_costs(self, rows: Ints, columns: Ints) -> Floats:
        """The cost of each pair. This is the check on solvers that assign demand themselves."""
        costs = np.empty(len(rows))
        for column in np.unique(columns):
            pairs = np.flatnonzero(columns == column)
            costs[pairs] = self.select(rows[pairs], np.array([column])).closest()[1]
        return costs

    def paths(self, rows: Ints, columns: Ints) -> list[bytes] | None:
        """The way of each pair as WKB, in the direction of travel, if there are ways to follow."""
        return None


def straight_lines(starts: FloatGrid, ends: FloatGrid) -> list[bytes]:
    """A WKB line for each pair of positions, empty where either is unknown."""
    known = np.isfinite(starts + ends).all(axis=1)
    lines = np.full(len(starts), b"", dtype=object)
    lines[known] = shapely.to_wkb(shapely.linestrings(np.stack([starts, ends], axis=1)[known]))
    return list(lines)


def split_evenly(size: int, most: int) -> list[Ints]:
    """Groups of at most `most` indexes: enough of them to keep every core busy."""
    groups = max(-(-size // max(most, 1)), min(size // 32, 2 * core_count()), 1)
    return list(np.array_split(np.arange(size), groups))


def split_by_cells(rows: Ints, width: int) -> list[Ints]:
    """Parts of some rows whose costs to `width` columns take little memory."""
    return list(np.array_split(rows, max(min(-(-len(rows) * width // BLOCK_CELLS), len(rows)), 1)))
