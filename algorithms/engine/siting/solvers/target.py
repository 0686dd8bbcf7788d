"""The fewest sites that win a target share."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from ....errors import AllocusError
from ...core.effort import Effort
from ...core.words import count, number
from ..problem import Plan, SitingProblem
from .share import ShareSolver

# The share of the time left for each number of sites.
_STEP_SHARE = 0.5
_ROUNDING = 1e-9


def plan_for_target(
    problem: SitingProblem,
    solver: ShareSolver,
    target: float,
    plan_for: Callable[[int, Effort], Plan],
    effort: Effort,
) -> Plan:
    """Find the best plan with the fewest new sites that win `target` percent of the weight."""
    total = float(problem.weights.sum())
    wanted, most = total * target / 100 * (1 - _ROUNDING), solver.most_won()
    if most < wanted:
        raise AllocusError(
            f"A share of {number(target)} % (TARGET_SHARE) is out of reach: with all "
            f"{count(len(problem.usable), 'candidate')} open, the most that can be won is "
            f"{number(100 * most / total)} %. Lower the target, or add candidates."
        )
    size = solver.greedy_count(wanted)
    best = plan_for(size, effort.share(_STEP_SHARE))
    # A least spacing may take more sites than greedy adding did without it.
    while best.grade.objective < wanted:
        size += 1
        best = plan_for(size, effort.share(_STEP_SHARE))
    doubt = best.grade.doubt
    while size:
        fewer = plan_for(size - 1, effort.share(_STEP_SHARE))
        if fewer.grade.objective < wanted:
            if fewer.grade.bound is None or fewer.grade.bound >= wanted:
                doubt = f"{count(size - 1, 'new site')} may reach the target too."
            break
        best, size = fewer, size - 1
    return replace(best, grade=replace(best.grade, doubt=doubt, seconds=effort.deadline.elapsed))
