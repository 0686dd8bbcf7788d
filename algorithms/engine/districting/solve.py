"""Solving one stage by either method, and the two stages in turn."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from ..core.arrays import Ints
from ..core.effort import Effort
from ..core.grade import OPTIMAL_GAP
from ..core.run import Run
from .problem import BALANCE, Band, Problem
from .solvers.bounds import quick_bound, rounded_up
from .solvers.coarsening import coarsened, is_worth_coarsening
from .solvers.search import Search

AUTOMATIC, FLOW_PROGRAM = range(2)
# Rounds without progress before the exact step, and before the tidying ends.
_PATIENCE = 6
# What the tidying may take of the time limit.
_TIDYING = 0.15


@dataclass(frozen=True)
class Stage:
    """`plan` is the best found, which may break limits. An infinite bound: none keeps them."""

    problem: Problem
    plan: Ints | None
    bound: float

    @property
    def is_feasible(self) -> bool:
        return self.plan is not None and self.problem.rank(self.plan).is_feasible


def solve_stages(problem: Problem, slack: float | None, method: int, effort: Effort) -> list[Stage]:
    """Balance and then compactness or, with no `slack`, compactness within the problem's band.

    The list ends early at a stage that has no feasible plan.
    """
    if slack is None:
        return [_solve(problem, method, effort, None)]
    # The second stage's limit rests on this result, so it is held to a fine gap whatever was asked.
    closely = replace(effort.share(0.25), gap=min(effort.gap, OPTIMAL_GAP / 100))
    balance = replace(problem, measure=BALANCE)
    first = _solve(balance, method, closely, None)
    if not first.is_feasible and first.bound < math.inf:
        first = _solve(balance, method, replace(closely, deadline=effort.deadline.share(0.7)), None)
    if first.plan is None or not first.is_feasible:
        return [first]
    band = Band(0.0, (1 + slack / 100) * balance.value(first.plan))
    return [first, _solve(replace(problem, band=band), method, effort, first.plan)]


def _solve(problem: Problem, method: int, effort: Effort, start: Ints | None) -> Stage:
    search = Search(problem, effort.seed, quick_bound(problem, effort.share(0.1)))
    if start is not None:
        search.offer(start)
    if method == FLOW_PROGRAM:
        _by_flow_program(search, effort)
    else:
        _automatically(search, effort if problem.measure == BALANCE else effort.share(1 - _TIDYING))
    if search.rank.is_feasible and problem.measure != BALANCE and method == AUTOMATIC:
        search.polish(effort, _PATIENCE)
    return Stage(problem, search.plan, search.bound)


def _automatically(search: Search, effort: Effort) -> None:
    if search.problem.measure != BALANCE and is_worth_coarsening(search.problem):
        coarse, cluster = coarsened(search.problem, effort.seed)
        sketch = Search(coarse, effort.seed, 0.0)
        sketch.improve(replace(effort.share(0.4), run=Run()), 4 * _PATIENCE)
        if sketch.plan is not None:
            search.refine(sketch.plan[cluster], effort.share(0.6))
    search.improve(effort.share(0.5), _PATIENCE)
    if search.is_settled(effort.gap) or effort.deadline.passed:
        return
    # Loading PuLP and HiGHS is wasted on the many runs that the search settles.
    from .solvers.proof import LEAST_STEP, is_within_reach, prove

    if is_within_reach(search.problem):
        prove(search, effort.share(0.5))
    if not search.is_settled(max(effort.gap, LEAST_STEP)):
        search.improve(effort)


def _by_flow_program(search: Search, effort: Effort) -> None:
    from .solvers.flow_program import solve_flow_program

    plan, bound = solve_flow_program(search.problem, effort)
    if plan is not None:
        search.offer(plan)
    # HiGHS's tolerances can call a tight model infeasible although a plan is in hand.
    if bound < math.inf or not search.rank.is_feasible:
        search.bound = max(search.bound, rounded_up(search.problem, bound))
