"""The p-median over scenarios, in the steps of Serra and Marianov (1996).

Each scenario is first solved alone. That gives the averages from which regret is counted, and the
plans from which `location/robust` starts.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ....errors import AllocusError
from ....requests.sites import RobustMethod, SiteMethod
from ....requests.siting import RobustPMedianRequest
from ...core.arrays import Ints
from ...core.effort import Effort
from ...location.dispersion.spacing import Attempt
from ...location.median.solve import solve_median
from ...location.problem import Problem, Solution
from ...location.robust.objective import RobustObjective, average_costs
from ...location.robust.solve import solve_robust
from ...location.uncapacitated.search import descend
from ...location.uncapacitated.shortlists import Shortlists
from ..inputs.scenarios import require_best_costs
from ..problem import Scenario, Solved, SolvedScenarios


@dataclass(frozen=True)
class RobustParams:
    """The share of the time left that each step before the robust search may take."""

    first_plan: float = 0.2
    who_is_served: float = 0.4
    scenarios_alone: float = 0.5


_SHARES = RobustParams()


class RobustSolver:
    """Minimises the request's criterion. It computes its travel costs when it is made."""

    def __init__(self, request: RobustPMedianRequest, scenarios: list[Scenario]) -> None:
        self._request = request
        self._scenarios = scenarios
        self._lists = [
            self._shortlists(each.problem.location_problem.only(each.reachable))
            for each in scenarios
        ]

    def solve(self, effort: Effort) -> SolvedScenarios:
        """Choose sites for each scenario alone, and then for all together."""
        start, doubt = self._settle_who_is_served(effort)
        alone = self._solve_each_alone(effort, start)
        problems = [each.problem for each in self._lists]
        averages = np.array([average_costs(problems, each.sites) for each in alone])
        criterion, best = self._request.criterion, averages.min(axis=0)
        require_best_costs(criterion, self._scenarios, best)
        importance = np.array([each.importance for each in self._scenarios])
        objective = RobustObjective.of(criterion, importance, best)
        starts = [*(each.sites for each in alone), start]
        too_near, method = self._scenarios[0].problem.too_near, self._request.method
        if too_near is None:
            solution = solve_robust(
                self._lists, objective, method=method, effort=effort, starts=starts
            )
        else:
            solution = self._keep_apart(too_near, objective, effort)
        return SolvedScenarios(Solved(solution, effort.deadline.elapsed, doubt), alone, averages)

    def _keep_apart(
        self, too_near: csr_array, objective: RobustObjective, effort: Effort
    ) -> Solution:
        """Search under a least spacing. Regret still counts from the plans that have none."""
        from .spacing import search_apart

        problems, size = [each.problem for each in self._lists], self._request.p

        def attempt(allowed: Ints, turn: Effort) -> Attempt[Ints] | None:
            if len(allowed) < size:
                return None
            lists = [self._shortlists(each.with_sites(allowed)) for each in problems]
            start = descend(lists[0], turn).sites
            if not np.isfinite(average_costs(problems, allowed[start])).all():
                return None
            found = solve_robust(
                lists, objective, method=self._request.method, effort=turn, starts=[start]
            )
            sites = allowed[found.sites]
            return Attempt(sites, 1.0, objective.true_value(problems, sites), found.bound, sites)

        found = search_apart(too_near, size, attempt, effort)
        return Solution(found.best.sites, found.bound)

    def _shortlists(self, problem: Problem) -> Shortlists:
        """List a scenario's costs with weights that add up to one, so that totals are averages."""
        shares = problem.weights / problem.weights.sum()
        complete = self._request.method is RobustMethod.PROGRAM
        return Shortlists(replace(problem, weights=shares), complete=complete)

    def _settle_who_is_served(self, effort: Effort) -> tuple[Ints, str]:
        """Find sites that serve the most weight, and drop the demand that they leave out.

        Averages compare only over the same demand. Returns the sites, and any doubt about them.
        """
        problems = [each.problem for each in self._lists]
        sites = descend(self._lists[0], effort.share(_SHARES.first_plan)).sites
        if np.isfinite(average_costs(problems, sites)).all():
            return sites, ""
        from ...location.covering.service import settle_service  # slow to load, and seldom used

        service = settle_service(problems, effort.share(_SHARES.who_is_served))
        if not all(map(len, service.served)):
            raise AllocusError(
                "No choice of sites reaches some demand in every scenario. Ask for more sites."
            )
        self._lists = [
            self._shortlists(problem.only(points))
            for problem, points in zip(problems, service.served)
        ]
        if service.is_only:
            return service.sites, ""
        return service.sites, "not everyone can be served, and the choice of whom is open."

    def _solve_each_alone(self, effort: Effort, start: Ints) -> list[Solution]:
        """Solve each scenario's p-median with no gap allowed, since regret is counted from it."""
        solutions = []
        for done, lists in enumerate(self._lists):
            share = effort.share(_SHARES.scenarios_alone / (len(self._lists) - done))
            solutions.append(
                solve_median(lists, SiteMethod.AUTOMATIC, share.exact().quiet(), start)
            )
        return solutions
