"""The p-median and fixed-charge models without capacities, solved by `location/median`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....requests.sites import SiteMethod
from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.run import Run
from ...location.median.solve import needs_complete_lists, solve_median
from ...location.median.stages import needs_stages, solve_in_stages
from ...location.problem import Problem, Solution
from ...location.uncapacitated.shortlists import Shortlists
from ..problem import BuildOrder
from .base import Solver


class MedianSolver(Solver):
    """Minimises the total cost. With `only_scores` no site will open, so no costs are listed."""

    def __init__(
        self, run: Run, problem: Problem, method: SiteMethod, *, only_scores: bool
    ) -> None:
        self._method = method
        self._all_demand = problem
        self._problem = self._all_demand.only(np.flatnonzero(self._all_demand.weights)).merged()
        self._lists = None
        complete = needs_complete_lists(method)
        if not only_scores and (complete or not needs_stages(self._problem)):
            self._lists = Shortlists(self._problem, complete=complete, progress=run.progress)

    def solve(self, count: int | None, effort: Effort) -> Solution:
        """Choose the sites that serve the most weight, and then cost the least."""
        if count == 0:
            no_sites = np.zeros(0, dtype=np.int64)
            _, total = self._problem.score(no_sites)
            return Solution(no_sites, bound=total, serves_most=True)
        problem = replace(self._problem, count=count)
        if not needs_complete_lists(self._method) and needs_stages(problem):
            found = solve_in_stages(problem, effort)
            if found is not None:
                return replace(found, bound=None) if self._method is SiteMethod.SWAP else found
        self._lists = self._lists or Shortlists(problem)
        self._lists.problem = problem
        return solve_median(self._lists, self._method, effort)

    def build_order(self, sites: Ints) -> BuildOrder | None:
        """Say what each of greedy's sites saves those served before it, in weight times cost."""
        if self._method is not SiteMethod.GREEDY:
            return None
        problem = self._all_demand
        gains = []
        totals = []
        before = problem.costs_with(sites[:0])
        for costs in problem.costs.only_columns(sites).grid().T:
            after = np.minimum(before, np.where(costs <= problem.cutoff, costs, np.inf))
            was_served = np.isfinite(before)
            saving = problem.weights[was_served] @ (before[was_served] - after[was_served])
            gains.append(float(saving) if was_served.any() else None)
            totals.append(float(problem.weights @ np.nan_to_num(after, posinf=0)))
            before = after
        return BuildOrder(gains, totals)
