"""A linear program on HiGHS that grows, and is solved again from its last basis."""

from __future__ import annotations

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from .arrays import Floats, Ints
from .highs import run_highs
from .run import Deadline

# HiGHS's strategy that takes the primal simplex method if the basis is feasible, else the dual.
_CHOOSE_SIMPLEX = 0


class Optimum(NamedTuple):
    """A row's dual value is what one more of its limit would cost."""

    objective: float
    values: Floats
    duals: Floats

    @property
    def prices(self) -> Floats:
        """What one more of each upper limit would save."""
        return np.maximum(-self.duals, 0)


class GrowingProgram:
    """Minimises. Every column is at least zero.

    One that gains mostly columns should `choose_simplex`, so that the primal method takes them in.
    """

    def __init__(self, *, choose_simplex: bool = False) -> None:
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        if choose_simplex:
            self._highs.setOptionValue("simplex_strategy", _CHOOSE_SIMPLEX)

    @property
    def shape(self) -> tuple[int, int]:
        return self._highs.getNumRow(), self._highs.getNumCol()

    def add_rows(self, matrix: csr_array, most: Floats, least: Floats | float = -np.inf) -> None:
        """Add rows over the first columns."""
        self._highs.addRows(len(most), np.full(len(most), least), most, *_parts(matrix))

    def add_columns(self, matrix: csc_array, costs: Floats, most: float) -> None:
        """Add columns over the first rows."""
        size = len(costs)
        self._highs.addCols(size, costs, np.zeros(size), np.full(size, most), *_parts(matrix))

    def set_limits(self, columns: Ints, least: Floats, most: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), least, most)

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def remove_columns(self, columns: Ints) -> None:
        """Remove columns, given in rising order. Later ones move up."""
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def remove_rows(self, rows: Ints) -> None:
        """Remove rows, given in rising order. Later ones move up."""
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def solve(self, deadline: Deadline) -> Optimum | None:
        """Find the optimum, or None if time ends first."""
        highs = self._highs
        # HiGHS counts its limit over all runs.
        highs.setOptionValue("time_limit", highs.getRunTime() + max(deadline.left, 0.01))
        run_highs(highs)
        if highs.getModelStatus() == highspy.HighsModelStatus.kMemoryLimit:
            raise MemoryError
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        found = highs.getSolution()
        values, duals = np.array(found.col_value), np.array(found.row_dual)
        return Optimum(highs.getObjectiveValue(), values, duals)


def _parts(matrix: csr_array | csc_array) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    starts, indexes = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, indexes, matrix.data.astype(float)
