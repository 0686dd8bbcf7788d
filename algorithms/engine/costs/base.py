"""What every source of travel costs can do."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ..core.arrays import FloatGrid, Floats, Ints, SmallInts, offsets, owners, spans
from ..core.machine import core_count, on_all_cores

Progress = Callable[[float], None]
_BLOCK_CELLS = 2_000_000
_SAMPLE = 100


def ignore_progress(_fraction: float) -> None:
    """For work too short to show."""


class Neighbours(NamedTuple):
    """Some reachable columns of each row with their costs, nearest first."""

    starts: Ints
    columns: SmallInts
    costs: Floats

    @property
    def counts(self) -> Ints:
        return np.diff(self.starts)

    def take(self, rows: Ints, counts: Ints | None = None) -> Neighbours:
        """These rows, cut to their first `counts` entries."""
        sizes = self.counts[rows] if counts is None else np.minimum(self.counts[rows], counts)
        entries = spans(self.starts[rows], sizes)
        return Neighbours(offsets(sizes), self.columns[entries], self.costs[entries])

    def as_grid(self, width: int) -> FloatGrid:
        grid = np.full((len(self.counts), width), np.inf)
        grid[owners(self.starts), self.columns] = self.costs
        return grid

    @staticmethod
    def stack(blocks: list[Neighbours]) -> Neighbours:
        return Neighbours(
            offsets(np.concatenate([block.counts for block in blocks])),
            np.concatenate([block.columns for block in blocks]),
            np.concatenate([block.costs for block in blocks]),
        )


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
        return self.shape[0] * self.shape[1] <= _BLOCK_CELLS

    def among_columns(self) -> Costs:
        """The costs from each column place to each other, where the source can tell."""
        raise NotImplementedError

    def only_rows(self, rows: Ints) -> Costs:
        return self.select(rows, np.arange(self.shape[1]))

    def only_columns(self, columns: Ints) -> Costs:
        return self.select(np.arange(self.shape[0]), columns)

    def row_blocks(self) -> list[Ints]:
        """The rows, in groups whose costs take little memory."""
        return split_evenly(self.shape[0], _BLOCK_CELLS // max(self.shape[1], 1))

    def nearest(
        self, counts: Ints, limit: float = np.inf, progress: Progress = ignore_progress
    ) -> Neighbours:
        """Each row's nearest columns: at most `counts` of them, and none beyond `limit`."""

        def cut(rows: Ints) -> Neighbours:
            return nearest_in_grid(self.only_rows(rows).grid(), counts[rows], limit)

        return Neighbours.stack(list(in_parallel(cut, self.row_blocks(), progress)))

    def expected_entries(self, counts: Ints, limit: float) -> float:
        """About how many entries `nearest` will return, from a sample of the rows."""
        counts = np.minimum(counts, self.shape[1])
        if limit == np.inf or counts.sum() <= _BLOCK_CELLS or len(counts) <= _SAMPLE:
            return float(counts.sum())
        sample = np.linspace(0, len(counts) - 1, _SAMPLE).astype(np.int64)
        found = self.only_rows(sample).nearest(counts[sample], limit)
        return float(found.counts.mean() * len(counts))

    def closest(self) -> tuple[Ints, Floats]:
        """Each row's nearest column, or -1, and its cost. This is the check on the solvers."""
        column, cost = np.full(self.shape[0], -1), np.full(self.shape[0], np.inf)
        for rows in self.row_blocks() if self.shape[1] else []:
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


def in_parallel(
    function: Callable[[Ints], Neighbours], blocks: list[Ints], progress: Progress
) -> Iterator[Neighbours]:
    for done, result in enumerate(on_all_cores(function, blocks), start=1):
        progress(done / len(blocks))
        yield result


def nearest_in_grid(grid: FloatGrid, counts: Ints, limit: float) -> Neighbours:
    """The least finite entries of each row."""
    within = np.isfinite(grid) if limit == np.inf else grid <= limit
    sizes = np.minimum(within.sum(axis=1), counts)
    most = int(sizes.max(initial=0))
    if 0 < most < grid.shape[1] // 2:
        columns = np.argpartition(grid, most - 1, axis=1)[:, :most]
        order = np.argsort(np.take_along_axis(grid, columns, axis=1), axis=1)
        columns = np.take_along_axis(columns, order, axis=1)
    else:
        columns = np.argsort(grid, axis=1)[:, :most]
    listed = np.arange(most) < sizes[:, None]
    costs = np.take_along_axis(grid, columns, axis=1)
    return Neighbours(offsets(sizes), columns[listed].astype(np.int32), costs[listed])
