"""Any method for listed cover sets, made to work on a pool: solve, add the sets missed, repeat."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....requests.sites import SiteMethod
from ...core.arrays import Ints
from ...core.effort import Effort
from ...location.covering.multicover import solve_multicover
from ...location.flow.cover_sets import CoverSets
from ..problem import Solution
from .pool import Pool

# The share of the time left that one round may take.
_ROUND_SHARE = 0.4


def solve_in_rounds(
    pool: Pool, solve_relaxed: Callable[[CoverSets, Effort], Solution], effort: Effort
) -> Solution:
    """Choose new stations. Each round's bound holds, since the pool relaxes the problem."""
    problem = pool.problem
    sign = 1 if problem.budget is None else -1
    best, value, bounds = np.zeros(0, dtype=np.int64), np.inf, []
    pool.cut_off_plan(best)
    while True:
        turn = effort.share(_ROUND_SHARE).quiet()
        relaxed = solve_relaxed(pool.cover_sets().restricted(problem.is_candidate), turn)
        was_finished, sites = not turn.deadline.passed, relaxed.sites
        is_exact = not pool.cut_off_plan(sites)
        if problem.budget is None:
            sites = sites if is_exact else _serve_the_rest(pool, sites, effort)
        own = float(problem.costs[sites].sum()) if problem.budget is None else -pool.flow_of(sites)
        if own < value:
            best, value = sites, own
        bounds += [] if relaxed.bound is None else [sign * relaxed.bound]
        bound = min(max(bounds), value) if bounds else None
        effort.show(value, bound)
        is_close = bound is not None and value - bound <= effort.gap * abs(value)
        if is_close or (is_exact and was_finished) or effort.deadline.passed:
            return Solution(best, bound and sign * bound, sign * value)


def _serve_the_rest(pool: Pool, sites: Ints, effort: Effort) -> Ints:
    """Add stations greedily until every trip is served, then close those that are spare."""
    problem = pool.problem
    while True:
        is_open = problem.open_with(sites)
        rest = pool.cover_sets().restricted(problem.is_candidate & ~is_open, is_open)
        more = solve_multicover(rest.members, rest.needs, rest.costs, SiteMethod.GREEDY, effort)
        sites = np.append(sites, rest.sites[more.sites])
        if not pool.cut_off_plan(sites):
            break
    for site in sites[np.argsort(-problem.costs[sites], kind="stable")]:
        others = sites[sites != site]
        may_be_spare = (pool.shares_served(problem.open_with(others).astype(float)) >= 1).all()
        if may_be_spare and not effort.deadline.passed and not pool.cut_off_plan(others):
            sites = others
    return sites
