"""Solving one group's problem by either method, with its bounds."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..core.effort import Effort
from ..core.grade import confirm
from .check import Day, timetable
from .problem import EVEN_DAYS, FEWEST_TEAMS, LEAST_TRAVEL, Problem, served
from .solvers.bounds import find_bounds
from .solvers.search import Search

AUTOMATIC, INTEGER_PROGRAM = range(2)
# Up to this many jobs, the integer program usually settles a problem within a second or two.
_MOST_PROVEN = 8


@dataclass(frozen=True)
class Solution:
    """The bounds hold among plans that serve the same jobs, or as much priority if that is proven.

    `bound` is on the goal's own measure, and `least_travel` is for plans that are as good in it.
    """

    days: list[Day]
    bound: float
    least_teams: int
    least_travel: float
    is_most_served: bool


def solve_routes(problem: Problem, method: int, effort: Effort, cores: int) -> Solution:
    """The best plan found, re-timed apart from the solvers."""
    search, whole = Search(problem, effort.seed, cores), None
    is_exact = method == INTEGER_PROGRAM or problem.size <= _MOST_PROVEN
    if method == AUTOMATIC:
        if problem.goal == EVEN_DAYS:
            search.serve_all(effort.deadline.share(0.7))
        if not search.rank.lost:
            tight = effort.deadline.share(0.06)
            whole = find_bounds(problem, len(search.plan), search.rank.travel, tight)
        is_trading = problem.goal == EVEN_DAYS and problem.slack > 0 and not is_exact
        search.improve(
            effort.share(0.5 if is_exact or is_trading else 0.96), whole.teams if whole else 1
        )
        if is_trading:
            search.trade_evenness(problem.slack, effort.deadline.share(0.92))
    proof = None
    if is_exact:
        from .solvers.program import solve_exactly  # PuLP and HiGHS are slow to load

        proof = solve_exactly(problem, effort.share(0.96))
        for plan in proof.plans:
            search.offer(plan)
    days = timetable(problem, search.plan)
    travel = sum(day.travel for day in days)
    confirm(search.rank.travel, travel)
    if not days:
        return Solution([], 0.0, 0, 0.0, bool(proof and proof.is_most_served))

    jobs = served(search.plan)
    bounds = find_bounds(problem.only(jobs), len(days), travel, effort.deadline)
    most = len(days) if problem.goal == FEWEST_TEAMS else problem.most_teams
    teams, least_travel = bounds.teams, bounds.least_travel(most)
    if whole and not search.rank.lost:
        teams = max(teams, whole.teams)
    bound = {FEWEST_TEAMS: teams, LEAST_TRAVEL: least_travel, EVEN_DAYS: bounds.longest}[
        problem.goal
    ]
    if not search.rank.lost:
        is_most_served = True
    elif is_most_served := bool(proof and proof.is_most_served):
        # Another choice of jobs may be worth as much, and only the program has weighed those.
        bound, teams, least_travel = 0.0, 1, 0.0
    if proof and proof.is_most_served:
        found = proof.travel if problem.goal == LEAST_TRAVEL else proof.bound
        found -= 1e-6 * max(found, 1)
        bound = max(bound, math.ceil(found) if problem.goal == FEWEST_TEAMS else found)
        teams = int(bound) if problem.goal == FEWEST_TEAMS else teams
        least_travel = max(least_travel, min(proof.travel, travel))
    return Solution(days, bound, teams, least_travel, is_most_served)
