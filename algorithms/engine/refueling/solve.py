"""The choice among the five methods, for one plan and for the trade-off curve.

Every solver minimises: the cost of the new stations or, with a budget, minus the flow served. It
names sites by their columns in the cover sets. `solve` turns both back.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...requests.refueling import RefuelingGoal, RefuelingMethod, RefuelingRequest
from ...requests.sites import SiteMethod
from ..core.arrays import Ints, owners, sums
from ..core.effort import Effort
from ..core.grade import curve_sizes
from ..core.words import count
from ..location.covering.set_cover import solve_set_cover
from .check import check_solution
from .problem import Plan, Problem, Solution
from .solvers.arc_cover import require_room_for_plain_model, solve_arc_cover
from .solvers.branching import branch_and_bound
from .solvers.cover_sets import CoverSets, find_cover_sets
from .solvers.greedy import SwapSearch
from .solvers.restricted import solve_restricted

_INTEGER_PROGRAMS = (RefuelingMethod.ARC_COVER, RefuelingMethod.EXPANDED)
# Serving every trip is a set cover. The methods not named here start from a greedy cover.
_SET_COVER_METHODS = {
    RefuelingMethod.AUTOMATIC: SiteMethod.AUTOMATIC,
    RefuelingMethod.GREEDY: SiteMethod.SWAP,
}
# A bound this little above a whole number is taken to be that number.
_BOUND_TOLERANCE = 1e-6
# Most steps of the curve need far less than an even share of the time, so each may take several.
_EVEN_SHARES_A_STEP = 2
_LARGEST_SHARE = 0.6


def cover_sets_for(problem: Problem, method: RefuelingMethod) -> CoverSets:
    """Make the cover sets that a method works on. They hold for any budget.

    The two integer programs keep every site, as their papers do.
    """
    cover_sets = find_cover_sets(problem)
    if method in _INTEGER_PROGRAMS:
        return cover_sets
    return cover_sets.without_dominated_sites().without_implied_sets()


def solve(
    problem: Problem, cover_sets: CoverSets, method: RefuelingMethod, effort: Effort
) -> Solution:
    """Choose new stations, given the problem's `cover_sets_for` this method."""
    budget = problem.budget
    if not cover_sets.trip_count or (budget is not None and budget < cover_sets.costs.min()):
        objective = 0.0 if budget is None else cover_sets.base_flow
        bound = None if method is RefuelingMethod.GREEDY else objective
        return Solution(cover_sets.sites[:0], bound, objective)
    columns, bound = _search(cover_sets, budget, method, effort)
    if method is RefuelingMethod.RESTRICTED:
        columns, bound = solve_restricted(cover_sets, budget, effort, start=columns)
    elif method is RefuelingMethod.ARC_COVER:
        require_room_for_plain_model(cover_sets)
        found, bound = solve_arc_cover(cover_sets, budget, effort, start=columns, share_sets=False)
        columns = _better(cover_sets, budget, found, columns)
    elif method is RefuelingMethod.EXPANDED:
        from .solvers.expanded import solve_expanded  # PuLP is slow to import

        sites, bound = solve_expanded(problem, effort)
        found = None if sites is None else np.searchsorted(cover_sets.sites, sites)
        columns = _better(cover_sets, budget, found, columns)
    return _as_solution(cover_sets, budget, columns, bound)


def fill_up(problem: Problem, solution: Solution, size: int) -> Solution:
    """Add the candidates that the most flow passes, until there are `size` new stations."""
    visits = problem.visits
    flow_passing = sums(visits.site, problem.flows[owners(visits.starts)], len(problem.costs))
    others = np.flatnonzero(problem.is_candidate & ~problem.open_with(solution.sites))
    busiest = others[np.argsort(-flow_passing[others], kind="stable")]
    sites = np.append(solution.sites, busiest[: size - len(solution.sites)])
    return Solution(sites, solution.bound, claimed=None)


def solve_curve(
    request: RefuelingRequest,
    problem: Problem,
    cover_sets: CoverSets,
    *,
    plan: Plan,
    effort: Effort,
) -> dict[int, Plan]:
    """Find and check a plan for each number of new stations, whatever they cost.

    `cover_sets` and `plan` are those of the user's own goal, and are used again where they fit.
    """
    sizes = curve_sizes(
        request.curve_max,
        len(plan.sites),
        problem.candidate_count,
        from_zero=bool(problem.is_existing.any()),
    )
    plans = {request.p: plan} if request.goal is RefuelingGoal.WITH_COUNT else {}
    unsolved = [size for size in sizes if size not in plans]
    for done, size in enumerate(unsolved):
        if effort.deadline.passed:
            effort.run.warn(f"The time limit ended the curve before {count(size, 'station')}.")
            break
        step_effort = effort.share(_time_share(steps_left=len(unsolved) - done))
        if (problem.costs != 1).any():
            # Which sites are dominated depends on their costs, so the sets are made afresh.
            problem = replace(problem, costs=np.ones(len(problem.costs)))
            cover_sets = cover_sets_for(problem, request.method)
        step = replace(problem, budget=size)
        solution = solve(step, cover_sets, request.method, step_effort)
        plans[size] = check_solution(step, solution, step_effort.deadline.elapsed)
    return dict(sorted(plans.items()))


def _time_share(steps_left: int) -> float:
    return 1 if steps_left == 1 else min(_EVEN_SHARES_A_STEP / steps_left, _LARGEST_SHARE)


def _search(
    cover_sets: CoverSets, budget: float | None, method: RefuelingMethod, effort: Effort
) -> tuple[Ints, float | None]:
    """Run the automatic or the greedy method. For the others, find a plan to start from."""
    if budget is None:
        cover_method = _SET_COVER_METHODS.get(method, SiteMethod.GREEDY)
        cover = solve_set_cover(cover_sets.members, cover_sets.costs, cover_method, effort)
        return cover.sites, cover.bound
    if method is RefuelingMethod.AUTOMATIC:
        return branch_and_bound(cover_sets, budget, effort)
    search = SwapSearch(cover_sets, budget, effort.deadline, effort.seed)
    search.polish(search.sites)
    return search.sites, None


def _better(cover_sets: CoverSets, budget: float | None, found: Ints | None, start: Ints) -> Ints:
    """Prefer an integer program's plan, unless time ran out before it matched the start."""
    if found is None:
        return start
    return min(found, start, key=lambda columns: cover_sets.value(columns, budget))


def _as_solution(
    cover_sets: CoverSets, budget: float | None, columns: Ints, bound: float | None
) -> Solution:
    """Turn columns into sites and minimised values into objectives, and tighten the bound."""
    sites = cover_sets.sites[columns]
    value = cover_sets.value(columns, budget)
    if budget is not None:
        return Solution(sites, bound and min(-bound, cover_sets.total_flow), -value)
    if bound is not None and (cover_sets.costs == cover_sets.costs.round()).all():
        bound = float(np.ceil(bound - _BOUND_TOLERANCE))
    return Solution(sites, bound and max(bound, 0.0), value)
