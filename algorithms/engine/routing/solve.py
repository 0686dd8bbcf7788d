"""The choice of method for each group's problem, and the bounds that go with its plan."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ...requests.routing import RoutingGoal, RoutingMethod
from ..core.effort import Effort
from ..core.grade import confirm
from ..core.machine import core_count, on_all_cores
from ..core.run import Deadline, Run
from ..core.words import count, number
from .check import timetable
from .problem import Day, Problem, Solution, served_jobs
from .solvers.bounds import find_bounds
from .solvers.search import DEFAULT_SEARCH, Search, SearchParams

if TYPE_CHECKING:
    from .solvers.program import Proof

# Up to this many jobs, the integer program usually settles a problem within a second or two.
_MOST_JOBS_TO_PROVE = 8


@dataclass(frozen=True)
class SolveParams:
    """The fraction of the time then left that each stage may take, in the order that they run."""

    serving_all: float = 0.7
    first_bound: float = 0.06
    search_before_another_stage: float = 0.5
    spending_slack: float = 0.92
    # The search or the integer program, whichever is last. The rest is for the final bounds.
    last_stage: float = 0.96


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
    params: SearchParams = DEFAULT_SEARCH,
    on_start: Callable[[Search], object] = lambda _: None,
) -> Solution:
    """Plan one group's routes, check them apart from the solvers, and bound the optimum."""
    search = Search(problem, effort.seed, cores, params=params)
    on_start(search)
    is_exact = method == RoutingMethod.PROGRAM or problem.size <= _MOST_JOBS_TO_PROVE
    least_teams = 1
    if method == RoutingMethod.AUTOMATIC:
        least_teams = _run_search(search, effort.deadline, is_last=not is_exact)
    proof = None
    if is_exact:
        from .solvers.program import solve_exactly  # PuLP and HiGHS are slow to load

        proof = solve_exactly(problem, effort.share(_SHARES.last_stage))
        for plan in proof.plans:
            search.offer(plan)

    days = timetable(problem, search.plan)
    confirm(search.rank.travel, _travel(days))

    solution = Solution(days, bound=0.0, least_teams=0, least_travel=0.0, is_most_served=False)
    if days:
        solution = _with_bounds(search, days, least_teams, effort.deadline)
    if proof and proof.is_most_served:
        solution = _with_proof(problem.goal, solution, proof)
    return solution


def _run_search(search: Search, deadline: Deadline, *, is_last: bool) -> int:
    """Run the heuristic's stages. Return a lower bound on the teams that can serve every job."""
    problem = search.problem
    is_even_days = problem.goal == RoutingGoal.EVEN_DAYS
    if is_even_days:
        search.serve_all(deadline.share(_SHARES.serving_all))
    least_teams = 1
    if not search.rank.lost:
        soon = deadline.share(_SHARES.first_bound)
        least_teams = find_bounds(problem, len(search.plan), search.rank.travel, soon).teams
    spends_slack = is_last and is_even_days and problem.slack > 0
    is_followed = spends_slack or not is_last
    share = _SHARES.search_before_another_stage if is_followed else _SHARES.last_stage
    search.improve(deadline.share(share), least_teams)
    if spends_slack:
        search.spend_slack(deadline.share(_SHARES.spending_slack))
    return least_teams


def _with_bounds(search: Search, days: list[Day], least_teams: int, deadline: Deadline) -> Solution:
    """Bound the plans that serve the same jobs as the incumbent.

    `least_teams` is a bound that is already known for plans that serve every job.
    """
    problem = search.problem
    serves_all = not search.rank.lost
    bounds = find_bounds(problem.only(served_jobs(search.plan)), len(days), _travel(days), deadline)
    least_teams = max(bounds.teams, least_teams) if serves_all else bounds.teams
    most_teams = len(days) if problem.goal == RoutingGoal.FEWEST_TEAMS else problem.most_teams
    least_travel = bounds.least_travel(most_teams)
    by_goal = {
        RoutingGoal.FEWEST_TEAMS: least_teams,
        RoutingGoal.LEAST_TRAVEL: least_travel,
        RoutingGoal.EVEN_DAYS: bounds.longest,
    }
    return Solution(
        days,
        bound=by_goal[problem.goal],
        least_teams=least_teams,
        least_travel=least_travel,
        is_most_served=serves_all,
    )


def _with_proof(goal: RoutingGoal, solution: Solution, proof: Proof) -> Solution:
    """Raise the bounds to those of an integer program that has proven the priority served."""
    if not solution.days:
        return replace(solution, is_most_served=True)
    if not solution.is_most_served:
        # Another choice of jobs may have as much priority, and only the program has weighed those.
        solution = replace(
            solution, bound=0.0, least_teams=1, least_travel=0.0, is_most_served=True
        )
    proven = proof.travel if goal == RoutingGoal.LEAST_TRAVEL else proof.bound
    proven -= 1e-6 * max(proven, 1)  # HiGHS's tolerance
    least_travel = max(solution.least_travel, min(proof.travel, _travel(solution.days)))
    if goal == RoutingGoal.FEWEST_TEAMS:
        teams = max(solution.bound, math.ceil(proven))
        return replace(solution, bound=teams, least_teams=int(teams), least_travel=least_travel)
    return replace(solution, bound=max(solution.bound, proven), least_travel=least_travel)


def _travel(days: list[Day]) -> float:
    return sum(day.travel for day in days)
