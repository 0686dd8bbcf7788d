"""Costs that the user supplies as a table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints, offsets, owners
from .base import Costs, Progress, ignore_progress
from .neighbours import Neighbours


@dataclass(frozen=True)
class ListedCosts(Costs):
    """The pairs that have a cost. Every other pair is unreachable."""

    pairs: Neighbours
    width: int

    @classmethod
    def of(cls, rows: Ints, columns: Ints, costs: Floats, shape: tuple[int, int]) -> ListedCosts:
        """From distinct pairs in any order."""
        order = np.lexsort((columns, costs, rows))
        starts = offsets(np.bincount(rows, minlength=shape[0]))
        return cls(Neighbours(starts, columns[order].astype(np.int32), costs[order]), shape[1])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.pairs.starts) - 1, self.width

    def times(self, factor: float) -> ListedCosts:
        """Every cost multiplied by a factor above zero."""
        return ListedCosts(self.pairs._replace(costs=self.pairs.costs * factor), self.width)

    def select(self, rows: Ints, columns: Ints) -> ListedCosts:
        """A column may be selected once only."""
        taken = self.pairs.take(rows)
        renumbered = np.full(self.width, -1, dtype=np.int32)
        renumbered[columns] = np.arange(len(columns))
        keep = renumbered[taken.columns] >= 0
        starts = offsets(np.bincount(owners(taken.starts)[keep], minlength=len(rows)))
        pairs = Neighbours(starts, renumbered[taken.columns[keep]], taken.costs[keep])
        return ListedCosts(pairs, len(columns))

    def grid(self, progress: Progress = ignore_progress) -> FloatGrid:
        return self.pairs.as_grid(self.width)

    def expected_entries(self, counts: Ints, limit: float) -> float:
        return float(np.minimum(counts, self.pairs.counts).sum())

    def nearest(
        self, counts: Ints, limit: float = np.inf, progress: Progress = ignore_progress
    ) -> Neighbours:
        near = owners(self.pairs.starts)[self.pairs.costs <= limit]
        within = np.bincount(near, minlength=self.shape[0])
        return self.pairs.take(np.arange(self.shape[0]), np.minimum(counts, within))
