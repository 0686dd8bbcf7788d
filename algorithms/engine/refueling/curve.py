"""The trade-off curve: the most flow that each number of new stations can serve."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...requests.refueling import RefuelingGoal, RefuelingRequest
from ..core.effort import Effort
from ..core.grade import curve_sizes
from ..core.words import count
from .check import check_solution
from .problem import Plan, Problem
from .solve import cover_sets_for, solve
from .solvers.cover_sets import CoverSets

# Most steps need far less than an even share of the time left, so each may take several.
_EVEN_SHARES_A_STEP = 2
_LARGEST_SHARE = 0.6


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
