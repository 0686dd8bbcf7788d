"""The attendance model, solved as a p-median on the share that stays away."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....requests.sites import SiteMethod
from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.run import Run
from ...costs.faded import FadedCosts, Fading
from ...location.problem import Solution
from ..problem import BuildOrder, SitingProblem
from .base import Solver
from .median import MedianSolver


class AttendanceSolver(Solver):
    """Maximises the weight that comes. A point with no site in reach costs its whole weight."""

    def __init__(
        self, run: Run, problem: SitingProblem, fading: Fading, method: SiteMethod
    ) -> None:
        plain = problem.location_problem
        staying = 1 - fading.share_at(plain.current)
        self._problem = replace(
            plain, costs=FadedCosts(plain.costs, fading), current=staying, cutoff=np.inf
        )
        self._total = float(plain.weights.sum())
        self._median = MedianSolver(run, self._problem, method, only_scores=False)

    def solve(self, count: int | None, effort: Effort) -> Solution:
        """Choose the `count` sites that the most weight comes to."""
        effort = replace(effort, offset=-self._total)
        # The gap is a share of the weight that comes, which any plan bounds from below.
        some = np.linspace(0, self._problem.candidate_count - 1, count or 0).astype(np.int64)
        staying = self._problem.score(some)[1]
        ratio = min((self._total - staying) / staying, 1) if staying else 1
        found = self._median.solve(count, replace(effort, gap=effort.gap * ratio))
        return Solution(found.sites, None if found.bound is None else self._total - found.bound)

    def build_order(self, sites: Ints) -> BuildOrder | None:
        """Say how much weight each of greedy's sites adds."""
        order = self._median.build_order(sites)
        return order and BuildOrder(order.gains)
