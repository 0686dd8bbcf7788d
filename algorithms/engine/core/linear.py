"""A linear program on HiGHS that grows, and is solved again from its last basis."""

from __future__ import annotations

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from .arrays import Floats, Ints
from .run import Deadline


class Optimum(NamedTuple):
    """A row's price is what one more of its limit would save."""

    objective: float
    values: Floats
    prices: Floats


class GrowingProgram:
    """Minimises. Every row is "at most", and every column is at least zero."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)

    @property
    def shape(self) -> tuple[int, int]:
        return self._highs.getNumRow(), self._highs.getNumCol()

    def add_rows(self, matrix: csr_array, limits: Floats) -> None:
        """Add rows over the first columns."""
        self._highs.addRows(len(limits), np.full(len(limits), -np.inf), limits, *_parts(matrix))

    def add_columns(self, matrix: csc_array, costs: Floats, most: float) -> None:
        """Add columns over the first rows."""
        size = len(costs)
        self._highs.addCols(size, costs, np.zeros(size), np.full(size, most), *_parts(matrix))

    def set_limits(self, columns: Ints, least: Floats, most: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), least, most)

    def solve(self, deadline: Deadline) -> Optimum | None:
        """Find the optimum, or None if time ends first."""
        highs = self._highs
        # HiGHS counts its limit over all runs.
        highs.setOptionValue("time_limit", highs.getRunTime() + max(deadline.left, 0.01))
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kMemoryLimit:
            raise MemoryError
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        found = highs.getSolution()
        prices = np.maximum(-np.array(found.row_dual), 0)
        return Optimum(highs.getObjectiveValue(), np.array(found.col_value), prices)


def _parts(matrix: csr_array | csc_array) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    starts, indexes = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, indexes, matrix.data.astype(float)
