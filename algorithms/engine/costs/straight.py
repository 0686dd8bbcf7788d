"""Straight-line costs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints, label_rows
from ..core.ground import Ground
from .base import Costs, Progress, ignore_progress

# With more pairs than this, a search tree repays the time that scipy takes to load.
_MANY_PAIRS = 20_000_000


@dataclass(frozen=True)
class StraightCosts(Costs):
    """Ground distance times `factor`, between places given by `Ground.in_space`."""

    ground: Ground
    rows: FloatGrid
    columns: FloatGrid
    factor: float = 1.0

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    @property
    def is_metric(self) -> bool:
        return True

    def select(self, rows: Ints, columns: Ints) -> StraightCosts:
        return replace(self, rows=self.rows[rows], columns=self.columns[columns])

    def among_columns(self) -> StraightCosts:
        return replace(self, rows=self.columns)

    def among_rows(self) -> StraightCosts:
        return replace(self, columns=self.rows)

    @property
    def is_on_map(self) -> bool:
        return True

    @property
    def row_space(self) -> FloatGrid:
        return self.rows

    def label_places(self) -> Ints:
        return label_rows(*self.rows.T)

    def floors(self, blocks: list[Ints]) -> FloatGrid:
        """The cost from each block's bounding box."""
        chords = np.empty((len(blocks), self.shape[1]))
        for chord, rows in zip(chords, blocks):
            low, high = np.fmin.reduce(self.rows[rows]), np.fmax.reduce(self.rows[rows])
            chord[:] = np.linalg.norm(self.columns - np.clip(self.columns, low, high), axis=1)
        return self._costs_of(chords)

    def closest(self) -> tuple[Ints, Floats]:
        rows, columns = (
            np.flatnonzero(np.isfinite(space).all(axis=1)) for space in (self.rows, self.columns)
        )
        if len(rows) * len(columns) < _MANY_PAIRS:
            return super().closest()
        from scipy.spatial import KDTree

        column, cost = np.full(self.shape[0], -1), np.full(self.shape[0], np.inf)
        chords, nearest = KDTree(self.columns[columns]).query(self.rows[rows])
        column[rows], cost[rows] = columns[nearest], self.ground.arc(chords) * self.factor
        return column, cost

    def grid(self, progress: Progress = ignore_progress) -> FloatGrid:
        squares = np.zeros(self.shape)
        for axis in range(2 if self.ground.planar else 3):
            squares += np.subtract.outer(self.rows[:, axis], self.columns[:, axis]) ** 2
        return self._costs_of(np.sqrt(squares, out=squares))

    def _costs_of(self, chords: FloatGrid) -> FloatGrid:
        costs = self.ground.arc(chords)
        costs *= self.factor
        costs[np.isnan(costs)] = np.inf
        return costs
