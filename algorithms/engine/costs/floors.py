"""Costs that are never too high, for bounding a problem with too many rows to list each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints, offsets, sums
from .base import Costs, Progress, ignore_progress
from .merged import group_rows


@dataclass(frozen=True)
class _HeldCosts(Costs):
    cells: FloatGrid

    @property
    def shape(self) -> tuple[int, int]:
        return self.cells.shape[0], self.cells.shape[1]

    @property
    def is_grid_cheap(self) -> bool:
        return True

    def select(self, rows: Ints, columns: Ints) -> _HeldCosts:
        return _HeldCosts(self.cells[np.ix_(rows, columns)])

    def grid(self, progress: Progress = ignore_progress) -> FloatGrid:
        return self.cells.copy()


def floors_of_groups(costs: Costs, weights: Floats, size: int, seed: int) -> tuple[Costs, Floats]:
    """Merge the rows into about `size` groups, each with its least cost and its total weight."""
    if size >= len(weights):
        return costs, weights
    group, _ = group_rows(costs, weights, size, seed)
    blocks = np.split(np.argsort(group, kind="stable"), offsets(np.bincount(group))[1:-1])
    return _HeldCosts(costs.floors(blocks)), sums(group, weights)
