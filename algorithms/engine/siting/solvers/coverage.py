"""The maximal covering model without capacities, solved by `location/covering`."""

from __future__ import annotations

import numpy as np

from ....requests.sites import SiteMethod
from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.run import Run
from ...location.covering.maximal import solve_coverage
from ...location.covering.sets import CoverSets, reaches
from ...location.problem import Solution
from ..problem import BuildOrder, SitingProblem
from .base import Solver


class CoverageSolver(Solver):
    """Maximises the weight within the radius of a new or an existing site."""

    def __init__(self, run: Run, problem: SitingProblem, method: SiteMethod) -> None:
        self._method = method
        weighted = problem.location_problem.only(np.flatnonzero(problem.weights))
        self._sets = CoverSets.within(weighted, problem.limit, run.progress)
        is_covered_today = reaches(weighted.current, problem.limit)
        self._covered_today = float(weighted.weights[is_covered_today].sum())

    def solve(self, count: int | None, effort: Effort) -> Solution:
        """Choose the `count` sites that add the most weight to what is covered today."""
        if not count:
            no_sites = np.zeros(0, dtype=np.int64)
            return Solution(no_sites, bound=self._covered_today, claimed=self._covered_today)
        return solve_coverage(self._sets, count, self._method, effort, self._covered_today)

    def build_order(self, sites: Ints) -> BuildOrder | None:
        """Say how much weight each of greedy's sites is the first to cover."""
        if self._method is not SiteMethod.GREEDY:
            return None
        sets = self._sets
        covered = [sets.weights @ sets.covered_by(sites[:size]) for size in range(len(sites) + 1)]
        return BuildOrder(gains=np.diff(covered).tolist())
