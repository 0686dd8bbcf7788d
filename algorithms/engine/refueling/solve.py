"""The choice among the methods, for one plan, for phases and for the trade-off curve.

Every solver on cover sets minimises: the cost of the new stations or, with a budget, minus the flow
served. It names sites by their columns in the cover sets. `_solve_listed` turns both back.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...requests.refueling import RefuelingGoal, RefuelingMethod, RefuelingRequest
from ...requests.sites import SiteMethod
from ..core.arrays import Floats, Ints, sums
from ..core.effort import Effort
from ..core.grade import Grade, curve_sizes
from ..core.run import Deadline
from ..core.words import count
from ..location.covering.multicover import solve_multicover
from ..location.flow.arc_cover import require_room_for_plain_model, solve_arc_cover
from ..location.flow.branching import branch_and_bound
from ..location.flow.cover_sets import CoverSets
from ..location.flow.greedy import SetScore, SwapSearch
from .check import Drive, check_solution
from .problem import OUT, Phases, Plan, Problem, Solution
from .solvers.capacity import assign, solve_with_capacities
from .solvers.cutting import cut_and_branch
from .solvers.detours import WithDetours
from .solvers.itineraries import shortest_itineraries
from .solvers.phases import solve_phases
from .solvers.pool import Pool, separator_for
from .solvers.restricted import solve_restricted
from .solvers.rounds import solve_in_rounds
from .solvers.usual_ways import find_cover_sets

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
# With more visits than this, the automatic method finds cover sets only as it needs them.
_MOST_VISITS_LISTED = 6_000_000
# With capacities, the share of the time for the plan that has none.
_WITHOUT_CAPACITIES_SHARE = 0.3
# Stations that only make up the number go by the flow of about this many trips.
_TRIPS_FOR_TRAFFIC = 2000
# Today's vehicles are assigned to the existing stations in at most this time past the limit.
_SECONDS_FOR_TODAY = 5


class Solver:
    """Solves a problem by one method, for any budget."""

    def __init__(self, problem: Problem, method: RefuelingMethod) -> None:
        self._problem, self._method = problem, method

    def solve(self, budget: float | None, effort: Effort) -> Solution:
        """Choose new stations."""
        problem = replace(self._problem, budget=budget)
        if problem.capacities is None:
            return self._without_capacities(problem, effort)
        without = self._without_capacities(problem, effort.share(_WITHOUT_CAPACITIES_SHARE).quiet())
        if budget is not None and (problem.costs == 1).all():
            without = fill_up(problem, without, int(budget))
        return solve_with_capacities(problem, problem.capacities, without, effort)

    @cached_property
    def _cover_sets(self) -> CoverSets:
        return _reduced(find_cover_sets(self._problem), self._method)

    def _without_capacities(self, problem: Problem, effort: Effort) -> Solution:
        method = self._method
        is_automatic = method is RefuelingMethod.AUTOMATIC
        is_large = is_automatic and len(problem.visits.site) > _MOST_VISITS_LISTED
        if problem.detours is None and not is_large:
            return _solve_listed(problem, self._cover_sets, method, effort)
        if is_automatic and problem.budget is not None:
            return cut_and_branch(Pool(problem), problem.budget, effort)

        def solve_relaxed(cover_sets: CoverSets, turn: Effort) -> Solution:
            return _solve_listed(problem, _reduced(cover_sets, method), method, turn)

        return solve_in_rounds(Pool(problem), solve_relaxed, effort)


def checked(problem: Problem, solution: Solution, seconds: float, size: int | None = None) -> Plan:
    """Make up a solution to `size` stations if that is given, and have it checked."""
    if size is not None and len(solution.sites) < size:
        checked(problem, solution, seconds)
        solution = fill_up(problem, solution, size)
    if problem.detours is not None and problem.capacities is None:
        is_open, trips = problem.open_with(solution.sites), problem.servable_trips
        trips = trips[separator_for(problem).served(is_open, trips)]
        solution = replace(solution, itineraries=shortest_itineraries(problem, is_open, trips))
    return check_solution(problem, solution, seconds)


def fill_up(problem: Problem, solution: Solution, size: int) -> Solution:
    """Add the candidates that the most flow passes, until there are `size` new stations."""
    if len(solution.sites) >= size:
        return solution
    others = np.flatnonzero(problem.is_candidate & ~problem.open_with(solution.sites))
    busiest = others[np.argsort(-_flow_passing(problem)[others], kind="stable")]
    sites = np.append(solution.sites, busiest[: size - len(solution.sites)])
    return replace(solution, sites=sites, claimed=None)


def plan_phases(request: RefuelingRequest, problem: Problem, effort: Effort) -> Phases:
    """Find and check a nested plan for each phase, and a plan for each phase alone."""
    budgets = request.phase_budgets
    nested, alone, bound = solve_phases(
        problem,
        budgets,
        lambda own, turn: Solver(own, request.method).solve(own.budget, turn),
        effort,
    )
    if request.goal is RefuelingGoal.WITH_COUNT:
        nested = _fill_up_phases(problem, nested, budgets)
    seconds = effort.deadline.elapsed
    plans = [
        checked(problem, replace(own, bound=free.bound), seconds)
        for own, free in zip(nested, alone)
    ]
    # A nested plan is a plan for its phase alone too, and a search out of time may miss it.
    free_plans = [
        max(checked(problem, free, seconds), plan, key=lambda each: each.flow)
        for free, plan in zip(alone, plans)
    ]
    return Phases(plans, free_plans, Grade(sum(each.flow for each in plans), bound, seconds, True))


def solve_curve(
    request: RefuelingRequest, problem: Problem, solver: Solver, *, plan: Plan, effort: Effort
) -> dict[int, Plan]:
    """Find and check a plan for each number of new stations, whatever they cost.

    `solver` and `plan` are those of the user's own goal, and are used again where they fit.
    """
    sizes = curve_sizes(
        request.curve_max,
        len(plan.sites),
        problem.candidate_count,
        from_zero=bool(problem.is_existing.any()),
    )
    is_on_curve = request.goal is RefuelingGoal.WITH_COUNT and not request.phase_budgets
    plans = {request.p: plan} if is_on_curve else {}
    unsolved = [size for size in sizes if size not in plans]
    if (problem.costs != 1).any():
        # Which sites are dominated depends on their costs, so the sets are made afresh.
        problem = replace(problem, costs=np.ones(len(problem.costs)))
        solver = Solver(problem, request.method)
    for done, size in enumerate(unsolved):
        if effort.deadline.passed:
            effort.run.warn(f"The time limit ended the curve before {count(size, 'station')}.")
            break
        step_effort = effort.share(_time_share(steps_left=len(unsolved) - done))
        solution = solver.solve(size, step_effort)
        plans[size] = checked(replace(problem, budget=size), solution, step_effort.deadline.elapsed)
    return dict(sorted(plans.items()))


def flow_lost(problem: Problem, plan: Plan, drive: Drive) -> Floats:
    """Give the served flow that could not be made without each station. NaN with capacities."""
    if problem.capacities is not None:
        return np.full(len(problem.costs), np.nan)
    if problem.detours is None:
        return drive.flow_lost_if_closed
    ways, is_open = WithDetours(problem, problem.detours), problem.open_with(plan.sites)
    _, trips, sites = ways.make(is_open, np.flatnonzero(drive.served), try_closures=True)
    return sums(sites, problem.flows[trips], len(problem.costs))


def flow_today(problem: Problem, effort: Effort) -> float | None:
    """Give the flow that the existing stations serve alone, if there are any."""
    if not problem.is_existing.any():
        return None
    problem = replace(problem, budget=0)
    if problem.capacities is None:
        return Pool(problem).base_flow
    deadline = Deadline.after(max(effort.deadline.left, _SECONDS_FOR_TODAY))
    found = assign(problem, problem.capacities, np.zeros(0, dtype=np.int64), deadline)
    return float(problem.flows[found.trip] @ found.share)


def _reduced(cover_sets: CoverSets, method: RefuelingMethod) -> CoverSets:
    """Shrink the sets for a method. The integer programs keep every site, as their papers do."""
    if method in _INTEGER_PROGRAMS:
        return cover_sets
    return cover_sets.without_dominated_sites().without_implied_sets()


def _solve_listed(
    problem: Problem, cover_sets: CoverSets, method: RefuelingMethod, effort: Effort
) -> Solution:
    """Choose new stations, given cover sets that are reduced for this method."""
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


def _fill_up_phases(problem: Problem, plans: list[Solution], sizes: list[float]) -> list[Solution]:
    """Give each phase its number of stations, from those of the later phases first."""
    last = fill_up(problem, plans[-1], int(sizes[-1])).sites
    order = np.array([*dict.fromkeys(np.concatenate([*(each.sites for each in plans), last]))], int)
    return [
        plan if len(plan.sites) == size else replace(plan, sites=order[: int(size)], claimed=None)
        for plan, size in zip(plans, sizes)
    ]


def _flow_passing(problem: Problem) -> Floats:
    visits, detours = problem.visits, problem.detours
    if detours is None:
        return sums(
            visits.site, np.repeat(problem.flows, np.diff(visits.starts)), len(problem.costs)
        )
    trips = np.argsort(-problem.flows, kind="stable")[:_TRIPS_FOR_TRAFFIC]
    by_site = detours.least_leaving[detours.origins[trips]]
    by_site += detours.least_arriving[detours.destinations[trips]]
    return np.asarray(problem.flows[trips] @ (by_site <= detours.limits[trips, OUT, None]))


def _time_share(steps_left: int) -> float:
    return 1 if steps_left == 1 else min(_EVEN_SHARES_A_STEP / steps_left, _LARGEST_SHARE)


def _search(
    cover_sets: CoverSets, budget: float | None, method: RefuelingMethod, effort: Effort
) -> tuple[Ints, float | None]:
    """Run the automatic or the greedy method. For the others, find a plan to start from."""
    if budget is None:
        cover_method = _SET_COVER_METHODS.get(method, SiteMethod.GREEDY)
        cover = solve_multicover(
            cover_sets.members, cover_sets.needs, cover_sets.costs, cover_method, effort
        )
        return cover.sites, cover.bound
    if method is RefuelingMethod.AUTOMATIC:
        return branch_and_bound(cover_sets, budget, effort)
    search = SwapSearch(SetScore(cover_sets), budget, effort.deadline, effort.seed)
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
