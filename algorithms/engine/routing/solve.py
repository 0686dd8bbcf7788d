"""The choice of method for each group's problem, and the bounds that go with its plan."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ...requests.routing import RoutingGoal, RoutingMethod
from ..core.effort import Effort
from ..core.grade import confirm
from ..core.machine import core_count, on_all_cores
from ..core.run import Deadline, Run
from ..core.words import count, number
from .check import timetable
from .problem import Day, Plan, Problem, Solution
from .solvers.bounding import Bounding
from .solvers.enumeration import solve_by_enumeration
from .solvers.evolution import Evolution
from .solvers.proof import Proof
from .solvers.search import Search

# Up to this many jobs, listing every route usually settles a problem within a second.
_MOST_JOBS_TO_PROVE = 8


@dataclass(frozen=True)
class SolveParams:
    """The fraction of the time then left that each stage may take, in the order that they run."""

    exact_first: float = 0.5
    serving_all: float = 0.7
    first_bound: float = 0.04
    # On one core, while the others search.
    column_generation: float = 0.22
    search_before_slack: float = 0.5
    spending_slack: float = 0.92
    # Where jobs are left out, the bound must wait until it is known which.
    search_before_bound: float = 0.88
    # The search or the integer program, whichever is last. The rest is for the final bounds.
    last_stage: float = 0.985


_SHARES = SolveParams()


def solve_groups(problems: list[Problem], method: RoutingMethod, effort: Effort) -> list[Solution]:
    """Solve independent problems side by side, the largest first.

    Each takes its share of the time that is left when it starts, so what one spares goes to the
    rest.
    """
    at_once = min(core_count(), len(problems))
    cores_each = max(core_count() // len(problems), 1)
    jobs_waiting = sum(problem.size for problem in problems)
    lock = threading.Lock()
    searches: list[Search] = []

    def solve(problem: Problem) -> Solution:
        nonlocal jobs_waiting
        with lock:
            share = min(at_once * problem.size / jobs_waiting, 1)
            jobs_waiting -= problem.size
        # Only `show_progress` speaks to the user, so each group has a silent run.
        own = replace(effort.share(share), run=Run())
        return solve_routes(problem, method, own, cores_each, on_start=searches.append)

    def show_progress() -> None:
        effort.show_in_words(_standing(searches.copy(), len(problems)))

    order = sorted(range(len(problems)), key=lambda at: -problems[at].size)
    solutions = on_all_cores(solve, [problems[at] for at in order], at_once, show_progress)
    solved = dict(zip(order, solutions))
    return [solved[at] for at in range(len(problems))]


def _standing(searches: list[Search], groups: int) -> str:
    """The best plans of the groups that have begun, in words."""
    if not searches:
        return ""
    routes = count(sum(len(each.plan) for each in searches), "route")
    text = f"{routes} with {number(sum(each.rank.travel for each in searches))} min of travel"
    return text if len(searches) == groups else f"{text}, for {len(searches)} of {groups} groups"


def solve_routes(
    problem: Problem,
    method: RoutingMethod,
    effort: Effort,
    cores: int,
    *,
    on_start: Callable[[Search], object] = lambda _: None,
) -> Solution:
    """Plan one group's routes, check them apart from the solvers, and bound the optimum."""
    search = Search(problem, effort.seed, cores)
    on_start(search)
    bounding = Bounding(search, effort.gap)
    proof = Proof()
    if method == RoutingMethod.PROGRAM:
        proof = _solve_exactly(problem, effort.share(_SHARES.last_stage))
    elif problem.size <= _MOST_JOBS_TO_PROVE:
        proof = solve_by_enumeration(problem, effort.share(_SHARES.exact_first))
    for plan in proof.plans:
        search.offer(plan)
    if method == RoutingMethod.AUTOMATIC and not proof.is_complete:
        _run_search(search, bounding, effort.deadline)

    days = timetable(problem, _on_earliest_days(problem, search.plan))
    confirm(search.rank.travel, _travel(days))

    solution = Solution(days, bound=0.0, least_routes=0, least_travel=0.0, is_most_served=False)
    if days:
        if not (proof.is_complete or bounding.is_tightened):
            bounding.tighten(effort.deadline)
        solution = _with_bounds(search, days, bounding, effort.deadline)
    if proof.is_most_served:
        solution = _with_proof(problem, solution, proof)
    return solution


def _on_earliest_days(problem: Problem, plan: Plan) -> Plan:
    """Among days that every job takes alike, move the routes forward into the free ones."""
    if any(len(pattern) > 1 for own in problem.patterns for pattern in own):
        return plan
    alike: dict[bytes, list[int]] = {}
    for day in range(problem.days):
        alike.setdefault(problem.possible_days[:, day].tobytes(), []).append(day)
    used = {route.day for route in plan}
    moved: dict[int, int] = {}
    for days in alike.values():
        moved.update(zip((day for day in days if day in used), days))
    return [route._replace(day=moved[route.day]) for route in plan]


def _solve_exactly(problem: Problem, effort: Effort) -> Proof:
    """Use the arc-flow program of the literature, or set partitioning where that lacks a rule."""
    if not problem.is_plain:
        return solve_by_enumeration(problem, effort)
    from .solvers.program import solve_exactly  # PuLP is slow to load

    return solve_exactly(problem, effort)


def _run_search(search: Search, bounding: Bounding, deadline: Deadline) -> None:
    """Run the heuristic's stages."""
    problem = search.problem
    is_even_days = problem.goal == RoutingGoal.EVEN_DAYS
    if is_even_days:
        search.serve_all(deadline.share(_SHARES.serving_all))
    search.warm_up(deadline)
    if problem.goal == RoutingGoal.FEWEST_TEAMS and not search.rank.lost:
        search.reduce_fleet(deadline, bounding.quick(deadline.share(_SHARES.first_bound)).fleet)

    spends_slack = is_even_days and problem.slack > 0 and problem.size > _MOST_JOBS_TO_PROVE
    share = _SHARES.search_before_slack if spends_slack else _SHARES.last_stage
    beside = None
    if search.rank.lost:
        share = min(share, _SHARES.search_before_bound)
    else:
        beside = partial(bounding.tighten, deadline.share(_SHARES.column_generation))
    Evolution(search, bounding.is_settled).run(deadline.share(share), beside)
    if spends_slack:
        search.spend_slack(deadline.share(_SHARES.spending_slack))


def _with_bounds(
    search: Search, days: list[Day], bounding: Bounding, deadline: Deadline
) -> Solution:
    """Bound the plans that serve the same jobs as the incumbent."""
    bounds = bounding.quick(deadline)
    least_travel = bounds.least_travel(bounding.most_routes)
    by_goal = {
        RoutingGoal.FEWEST_TEAMS: bounds.fleet.teams,
        RoutingGoal.LEAST_TRAVEL: least_travel,
        RoutingGoal.EVEN_DAYS: bounds.longest,
    }
    return Solution(
        days,
        bound=by_goal[search.problem.goal],
        least_routes=bounds.fleet.routes,
        least_travel=least_travel,
        is_most_served=not search.rank.lost,
    )


def _with_proof(problem: Problem, solution: Solution, proof: Proof) -> Solution:
    """Raise the bounds to those of an exact method that has proven the priority served."""
    if not solution.days:
        return replace(solution, is_most_served=True)
    if not solution.is_most_served:
        # Another choice of jobs may have as much priority, and only the proof has weighed those.
        solution = Solution(
            solution.days, bound=0.0, least_routes=1, least_travel=0.0, is_most_served=True
        )
    least_travel = max(solution.least_travel, min(proof.travel, _travel(solution.days)))
    solution = replace(solution, least_travel=least_travel)
    if problem.goal == RoutingGoal.LEAST_TRAVEL:
        return replace(solution, bound=least_travel)
    # Less HiGHS's tolerance.
    proven, routes = (each - 1e-6 * max(each, 1) for each in (proof.bound, proof.routes))
    if problem.goal == RoutingGoal.EVEN_DAYS:
        return replace(solution, bound=max(solution.bound, proven))
    teams = max(int(solution.bound), math.ceil(proven))
    least_routes = max(solution.least_routes, teams, math.ceil(routes))
    return replace(solution, bound=teams, least_routes=least_routes)


def _travel(days: list[Day]) -> float:
    return sum(day.travel for day in days)
