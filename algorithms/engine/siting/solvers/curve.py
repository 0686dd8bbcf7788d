"""Solving for each number of new sites in turn, to show how many are needed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ....errors import AllocusError
from ....requests.siting import (
    AttendanceRequest,
    MarketShareRequest,
    MaxCoverageRequest,
    PMedianRequest,
)
from ...core.effort import Effort
from ...core.grade import curve_sizes
from ...core.run import Run
from ...core.words import count
from ..problem import Plan, SitingProblem

# With a curve, the share of the time limit for the number of sites that was asked for.
_CHOSEN_SHARE = 0.4


def plan_with_curve(
    run: Run,
    request: PMedianRequest | MaxCoverageRequest | MarketShareRequest | AttendanceRequest,
    problem: SitingProblem,
    plan_for: Callable[[int, Effort], Plan],
    search: Callable[[Effort], Plan] | None = None,
) -> Plan:
    """Make the plan for `p` sites and, if it is wanted, its curve, all within the time limit.

    `plan_for` makes a checked plan for any number of new sites. A `search` takes the place of `p`.
    """
    effort = Effort.start(run, request)
    search = search or partial(plan_for, request.p)
    if not request.curve:
        return search(effort)
    chosen = search(effort.share(_CHOSEN_SHARE))
    plans = {len(chosen.sites): chosen}
    sizes = curve_sizes(
        request.curve_max, len(chosen.sites), len(problem.usable), from_zero=bool(len(problem.kept))
    )
    # From the top down, since fewer sites need longer lists of candidates.
    others = [size for size in reversed(sizes) if size not in plans]
    for done, size in enumerate(others):
        if effort.deadline.passed:
            run.warn(f"The time limit ended the curve before {count(size, 'site')} and fewer.")
            break
        try:
            plans[size] = plan_for(size, effort.share(1 / (len(others) - done)).quiet())
        except AllocusError as error:
            run.note(f"The curve has no plan for {count(size, 'new site')} or fewer. {error}")
            break
    grade = replace(chosen.grade, seconds=effort.deadline.elapsed)
    return replace(chosen, grade=grade, curve=dict(sorted(plans.items())))
