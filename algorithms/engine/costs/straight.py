"""Straight-line costs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints
from ..core.ground import Ground
from .base import Costs, Progress, ignore_progress

# With more pairs than this, a search tree repays the time that scipy takes to load.
_MANY_PAIRS = 20_000_000


@dataclass(frozen=True)
class StraightCosts(Costs):
    """Ground distance times `factor`, between places given by `Ground.in_space`."""

    ground: Ground
    row_space: FloatGrid
    column_space: FloatGrid
    factor: float = 1.0

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.row_space), len(self.column_space)

    @property
    def is_metric(self) -> bool:
        return True

    def select(self, rows: Ints, columns: Ints) -> StraightCosts:
        return replace(
            self, row_space=self.row_space[rows], column_space=self.column_space[columns]
        )

    def among_columns(self) -> StraightCosts:
        return replace(self, row_space=self.column_space)

    def closest(self) -> tuple[Ints, Floats]:
        rows, columns = (
            np.flatnonzero(np.isfinite(space).all(axis=1))
            for space in (self.row_space, self.column_space)
        )
        if len(rows) * len(columns) < _MANY_PAIRS:
            return super().closest()
        from scipy.spatial import KDTree

        column, cost = np.full(self.shape[0], -1), np.full(self.shape[0], np.inf)
        chords, nearest = KDTree(self.column_space[columns]).query(self.row_space[rows])
        column[rows], cost[rows] = columns[nearest], self.ground.arc(chords) * self.factor
        return column, cost

    def grid(self, progress: Progress = ignore_progress) -> FloatGrid:
        squares = np.zeros(self.shape)
        for axis in range(2 if self.ground.planar else 3):
            squares += np.subtract.outer(self.row_space[:, axis], self.column_space[:, axis]) ** 2
        costs = self.ground.arc(np.sqrt(squares, out=squares))
        costs *= self.factor
        costs[np.isnan(costs)] = np.inf
        return costs
