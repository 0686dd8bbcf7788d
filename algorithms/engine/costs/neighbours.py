"""Sparse costs: some of the columns of each row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints, SmallInts, offsets, owners, spans


class Neighbours(NamedTuple):
    """Some reachable columns of each row with their costs: nearest first, unless said."""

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

    def renumbered(self, columns: Ints) -> Neighbours:
        """The same entries, for costs that were among only these columns."""
        return self._replace(columns=columns.astype(np.int32)[self.columns])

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

    @staticmethod
    def gather(parts: list[tuple[Ints, Neighbours]], size: int) -> Neighbours:
        """Put the rows of the parts at their indexes. The list is emptied, to spare memory."""
        counts = np.zeros(size, dtype=np.int64)
        for rows, part in parts:
            counts[rows] = part.counts
        starts = offsets(counts)
        whole = Neighbours(starts, np.empty(starts[-1], dtype=np.int32), np.empty(starts[-1]))
        while parts:
            rows, part = parts.pop()
            entries = spans(starts[rows], part.counts)
            whole.columns[entries], whole.costs[entries] = part.columns, part.costs
        return whole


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


def within_grid(grid: FloatGrid, limit: float) -> Neighbours:
    """The finite entries of each row up to `limit`, in the order of the columns."""
    is_within = np.isfinite(grid) if limit == np.inf else grid <= limit
    columns = np.broadcast_to(np.arange(grid.shape[1], dtype=np.int32), grid.shape)
    return Neighbours(offsets(is_within.sum(axis=1)), columns[is_within], grid[is_within])
