"""The five ways of choosing stations."""

from __future__ import annotations

from functools import partial

import numpy as np

from ...memory import require_memory
from ...requests.refueling import RefuelingMethod
from ...requests.sites import SiteMethod
from ..core.arrays import Ints
from ..core.effort import Effort
from ..core.highs import BYTES_A_COEFFICIENT
from ..core.rounds import search_in_rounds
from ..location.covering.set_cover import solve_set_cover
from ..location.problem import Solution
from .problem import Problem
from .solvers.arc_cover import solve_arc_cover
from .solvers.branching import FlowTree
from .solvers.cover_sets import Needs
from .solvers.greedy import FlowSearch
from .solvers.restricted import solve_restricted

_FIRST_ROUND, _LONGEST_ROUND = 5_000_000, 400_000_000


def choose_stations(
    problem: Problem, budget: float | None, method: RefuelingMethod, effort: Effort
) -> Solution:
    """Most flow within the budget or, with none, every trip at least cost."""
    needs = (
        problem.needs
        if method in (RefuelingMethod.ARC_COVER, RefuelingMethod.EXPANDED)
        else problem.core
    )
    if not needs.trips.shape[0] or (budget is not None and budget < needs.costs.min()):
        as_it_is = 0.0 if budget is None else needs.already
        return Solution(
            needs.sites[:0], None if method == RefuelingMethod.GREEDY else as_it_is, as_it_is
        )
    if budget is None:
        kind = {
            RefuelingMethod.AUTOMATIC: SiteMethod.AUTOMATIC,
            RefuelingMethod.GREEDY: SiteMethod.SWAP,
        }.get(method, SiteMethod.GREEDY)
        cover = solve_set_cover(needs.members, needs.costs, kind, effort)
        columns, bound = cover.sites, cover.bound
    else:
        search = FlowSearch(needs, budget, effort.deadline, effort.seed)
        search.polish(search.sites)
        bound = _prove(search, effort) if method == RefuelingMethod.AUTOMATIC else None
        columns = search.sites
    value = partial(_value, needs, budget)
    if method == RefuelingMethod.RESTRICTED:
        columns, bound = solve_restricted(needs, budget, effort, columns, value)
    elif method in (RefuelingMethod.ARC_COVER, RefuelingMethod.EXPANDED):
        found, bound = _by_program(problem, budget, method, effort, columns)
        columns = columns if found is None else min(found, columns, key=value)
    return _solution(needs, budget, columns, bound)


def _value(needs: Needs, budget: float | None, columns: Ints) -> float:
    """What is minimised, infinite for a plan that breaks its goal's rule."""
    cost = float(needs.costs[columns].sum())
    if budget is None:
        return cost if needs.served(columns).all() else np.inf
    return -needs.flow(columns) if cost <= budget * (1 + 1e-9) else np.inf


def _solution(needs: Needs, budget: float | None, columns: Ints, bound: float | None) -> Solution:
    value = _value(needs, budget, columns)
    if budget is not None:
        return Solution(needs.sites[columns], bound and min(-bound, needs.total), -value)
    if bound is not None and (needs.costs == needs.costs.round()).all():
        bound = float(np.ceil(bound - 1e-6))
    return Solution(needs.sites[columns], bound and max(bound, 0.0), value)


def _by_program(
    problem: Problem, budget: float | None, method: RefuelingMethod, effort: Effort, start: Ints
) -> tuple[Ints | None, float]:
    needs = problem.needs
    if method == RefuelingMethod.ARC_COVER:
        size = float(np.diff(needs.members.indptr)[needs.trips.indices].sum())
        require_memory(
            size * BYTES_A_COEFFICIENT / 2, "The arc-cover model", "Use the automatic method."
        )
        return solve_arc_cover(needs, budget, effort, start, share_sets=False)
    from .solvers.expanded import solve_expanded  # PuLP is slow to import

    sites, bound = solve_expanded(problem, budget, effort)
    return None if sites is None else np.searchsorted(needs.sites, sites), bound


def _prove(search: FlowSearch, effort: Effort) -> float:
    """Branch on one core and shake on another, in rounds of equal work. Returns the bound."""
    needs, tree = search.needs, FlowTree(search, effort)
    helper = FlowSearch(needs, search.budget / (1 + 1e-9), effort.deadline, effort.seed + 1)
    for _ in search_in_rounds(
        tree.advance,
        lambda work: helper.wander(work // 4),
        (search, helper),
        (_FIRST_ROUND, _LONGEST_ROUND),
        lambda: tree.is_done or effort.deadline.passed or bool(needs.served(search.sites).all()),
    ):
        effort.show(-search.value, -tree.bound)
    return tree.bound
