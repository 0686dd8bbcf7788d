"""What the solvers that can be run for several numbers of sites have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ...core.arrays import Ints
from ...core.effort import Effort
from ...location.problem import Solution
from ..problem import BuildOrder


class Solver(ABC):
    """Holds one problem's travel costs, so that a curve computes them only once."""

    @abstractmethod
    def solve(self, count: int | None, effort: Effort) -> Solution:
        """Choose `count` new sites, or any number if it is None."""

    def build_order(self, sites: Ints) -> BuildOrder | None:
        """Say what each of these sites gains in turn, if the method is greedy."""
        return None
