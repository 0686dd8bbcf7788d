"""The two stages of Atasagun and others, and the choice of method for each.

The first stage minimises the largest workload. The second minimises a measure of compactness,
among the plans whose largest workload is within a slack of the first's.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ....requests.districting import DistrictMethod
from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.grade import OPTIMAL_GAP
from ...core.run import Deadline, Run
from ..problem import Band, Measure, Problem, Stage
from .bounds import quick_bound, rounded_up
from .coarsening import coarsened, is_large
from .prices import priced_plan
from .search import Search
from .starts import random_plan


@dataclass(frozen=True)
class SolveParams:
    """How the time is divided. Each share is of the time that is left when its step begins."""

    balance_share: float = 0.25
    # For a second try, if the first stage has found no feasible plan.
    balance_retry_share: float = 0.7
    bound_share: float = 0.1
    pricing_share: float = 0.2
    coarse_share: float = 0.4
    refining_share: float = 0.6
    search_share: float = 0.5
    proof_share: float = 0.5
    tie_break_share: float = 0.15
    # The rounds without progress after which a search ends.
    patience: int = 6
    coarse_patience: int = 24
    nearest_miss_patience: int = 4
    nearest_miss_seconds: float = 2.0


_PARAMS = SolveParams()


def solve_stages(
    problem: Problem,
    slack: float | None,
    method: DistrictMethod,
    effort: Effort,
    start: Ints | None = None,
) -> list[Stage]:
    """Solve for balance, and then for compactness within `slack` percent of that balance.

    With no slack there is one stage, for compactness within the problem's own band, which may
    `start` from a known plan. The list ends early at a stage that has no feasible plan.
    """
    if slack is None:
        return [_solve_stage(problem, method, effort, start)]
    first = _solve_balance(problem, method, effort)
    if first.plan is None or not first.is_feasible:
        return [first]
    band = Band(0.0, (1 + slack / 100) * first.problem.value(first.plan))
    return [first, _solve_stage(replace(problem, band=band), method, effort, start=first.plan)]


def improve_travel(problem: Problem, plan: Ints, effort: Effort) -> Ints:
    """Search briefly for less travel to fixed centres than a plan has."""
    search = Search(problem, effort.seed, 0.0)
    search.offer(plan)
    _start_from_prices(search, effort)
    search.improve(effort, _PARAMS.patience)
    return plan if search.plan is None else search.plan


def find_any_plan(problem: Problem, effort: Effort) -> Stage:
    """Search until a plan keeps the limits, or it is proven that none can."""
    search = Search(replace(problem, measure=Measure.CUT_EDGES), effort.seed, 0.0)
    _search_and_prove(search, replace(effort.quiet(), gap=1.0))
    return Stage(problem, search.plan, search.bound)


def nearest_miss(problem: Problem, effort: Effort) -> Stage:
    """Search briefly for the plan that comes nearest to limits that cannot be kept."""
    search = Search(replace(problem, measure=Measure.CUT_EDGES), effort.seed, 0.0)
    deadline = Deadline.after(min(_PARAMS.nearest_miss_seconds, effort.deadline.left))
    search.improve(replace(effort, deadline=deadline), _PARAMS.nearest_miss_patience)
    return Stage(problem, search.plan, 0.0)


def _solve_balance(problem: Problem, method: DistrictMethod, effort: Effort) -> Stage:
    problem = replace(problem, measure=Measure.BALANCE)
    # The second stage's limit rests on this result, so it is held to a fine gap whatever was asked.
    effort = replace(effort, gap=min(effort.gap, OPTIMAL_GAP / 100))
    stage = _solve_stage(problem, method, effort.share(_PARAMS.balance_share))
    if not stage.is_feasible and stage.bound < math.inf:
        stage = _solve_stage(problem, method, effort.share(_PARAMS.balance_retry_share))
    return stage


def _solve_stage(
    problem: Problem, method: DistrictMethod, effort: Effort, start: Ints | None = None
) -> Stage:
    search = Search(problem, effort.seed, quick_bound(problem, effort.share(_PARAMS.bound_share)))
    if start is not None:
        search.offer(start)
    if method is DistrictMethod.FLOW_PROGRAM:
        _run_flow_program(search, effort)
    elif problem.measure in (Measure.BALANCE, Measure.TRAVEL):
        _search_and_prove(search, effort)
    else:
        _search_and_prove(search, effort.share(1 - _PARAMS.tie_break_share))
        if search.rank.is_feasible:
            search.break_ties(effort, _PARAMS.patience)
    return Stage(problem, search.plan, search.bound)


def _search_and_prove(search: Search, effort: Effort) -> None:
    """Run the automatic method: anneal, try to prove the result, and anneal on if that fails."""
    if search.problem.measure is Measure.TRAVEL:
        _start_from_prices(search, effort)
    if search.problem.measure is not Measure.BALANCE and is_large(search.problem):
        _start_from_clusters(search, effort)
    search.improve(effort.share(_PARAMS.search_share), _PARAMS.patience)
    if search.is_settled(effort.gap) or effort.deadline.passed:
        return
    # Loading PuLP and HiGHS is wasted on the many runs that the search settles.
    from .proof import is_within_reach, provable_gap, prove

    if is_within_reach(search.problem):
        prove(search, effort.share(_PARAMS.proof_share))
    if not search.is_settled(provable_gap(effort)):
        search.improve(effort)


def _start_from_prices(search: Search, effort: Effort) -> None:
    """Anneal from the connected part of the relaxation's plan round each centre."""
    outline, _ = priced_plan(search.problem, effort.deadline.share(_PARAMS.pricing_share))
    rng = np.random.default_rng(effort.seed)
    start = random_plan(replace(search.problem, homes=outline), rng, from_home=True)
    if start is not None:
        search.refine(start, effort.share(_PARAMS.coarse_share))


def _start_from_clusters(search: Search, effort: Effort) -> None:
    coarse_problem, cluster_of = coarsened(search.problem, effort.seed)
    coarse = Search(coarse_problem, effort.seed, 0.0)
    # The values of coarse plans would mislead in the log.
    silently = replace(effort.share(_PARAMS.coarse_share), run=Run())
    coarse.improve(silently, _PARAMS.coarse_patience)
    if coarse.plan is not None:
        search.refine(coarse.plan[cluster_of], effort.share(_PARAMS.refining_share))


def _run_flow_program(search: Search, effort: Effort) -> None:
    from .flow_program import solve_flow_program  # PuLP is slow to import

    plan, bound = solve_flow_program(search.problem, effort)
    if plan is not None:
        search.offer(plan)
    # HiGHS's tolerances can call a tight model infeasible although a plan is in hand.
    if bound < math.inf or not search.rank.is_feasible:
        search.bound = max(search.bound, rounded_up(search.problem, bound))
