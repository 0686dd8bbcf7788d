"""Costs as the share of demand that stays away."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...requests.siting import AttendanceDecay
from ..core.arrays import FloatGrid, Floats, Ints
from .base import Costs, Progress, ignore_progress


@dataclass(frozen=True)
class Fading:
    """The share that comes: none beyond the `radius`, and under a power all up to a cost of 1."""

    decay: AttendanceDecay
    rate: float
    radius: float

    def share_at(self, costs: Floats) -> Floats:
        is_near = np.isfinite(costs) & (costs <= self.radius)
        near = np.where(is_near, costs, 0)
        if self.decay is AttendanceDecay.POWER:
            return np.asarray(is_near * np.maximum(near, 1) ** -self.rate)
        if self.decay is AttendanceDecay.EXPONENTIAL:
            return np.asarray(is_near * np.exp(-self.rate * near))
        return np.asarray(is_near * (1 - near / self.radius))


@dataclass(frozen=True)
class FadedCosts(Costs):
    """One less the share that comes. It rises with `travel`, and is infinite where none does."""

    travel: Costs
    fading: Fading

    @property
    def shape(self) -> tuple[int, int]:
        return self.travel.shape

    @property
    def is_grid_cheap(self) -> bool:
        return self.travel.is_grid_cheap

    @property
    def is_on_map(self) -> bool:
        return self.travel.is_on_map

    @property
    def row_space(self) -> FloatGrid:
        return self.travel.row_space

    @property
    def column_space(self) -> FloatGrid:
        return self.travel.column_space

    def select(self, rows: Ints, columns: Ints) -> FadedCosts:
        return replace(self, travel=self.travel.select(rows, columns))

    def among_rows(self) -> Costs:
        """The travel itself, since it only tells which rows lie together."""
        return self.travel.among_rows()

    def label_places(self) -> Ints:
        return self.travel.label_places()

    def rows_a_block(self) -> int:
        return self.travel.rows_a_block()

    def grid(self, progress: Progress = ignore_progress) -> FloatGrid:
        return self._faded(self.travel.grid(progress))

    def block(self, rows: Ints, columns: Ints, limit: float = np.inf) -> FloatGrid:
        return self._faded(self.travel.block(rows, columns, self.fading.radius))

    def floors(self, blocks: list[Ints]) -> FloatGrid:
        return self._faded(self.travel.floors(blocks))

    def closest(self) -> tuple[Ints, Floats]:
        column, cost = self.travel.closest()
        return np.where(np.isfinite(self._faded(cost)), column, -1), self._faded(cost)

    def _faded(self, costs: Floats) -> Floats:
        share = self.fading.share_at(costs)
        return np.where(share > 0, 1 - share, np.inf)
