"""Closing every gap is a set cover. Closing the most with some stations is flow refueling."""

from __future__ import annotations

import numpy as np

from ...requests.sites import SiteMethod
from ..core.arrays import Ints
from ..core.effort import Effort
from ..location.covering.set_cover import solve_set_cover
from ..location.flow.arc_cover import solve_arc_cover
from ..location.flow.branching import branch_and_bound
from ..location.flow.cover_sets import CoverSets
from ..location.flow.greedy import SetScore, SwapSearch
from .problem import Problem, Solution
from .solvers.centring import centre_stations
from .solvers.windows import find_cover_sets


def solve(problem: Problem, method: SiteMethod, effort: Effort) -> Solution:
    """Choose new stations."""
    sets = find_cover_sets(problem)
    if problem.count is None:
        cover = solve_set_cover(sets.members, sets.costs, method, effort)
        columns, bound = cover.sites, cover.bound
    elif problem.count and sets.trip_count:
        reduced = sets.without_dominated_sites().without_implied_sets()
        chosen, least = _most_length(reduced, problem.count, method, effort)
        columns = np.searchsorted(sets.sites, reduced.sites[chosen])
        bound = least and min(-least, sets.total_flow)
    else:
        columns, bound = sets.sites[:0], sets.base_flow
    columns = centre_stations(sets, columns, problem.space[sets.sites])
    return Solution(sets.sites[columns], bound, abs(sets.value(columns, problem.count)))


def _most_length(
    sets: CoverSets, count: int, method: SiteMethod, effort: Effort
) -> tuple[Ints, float | None]:
    """Find the columns to open, and any lower bound on minus the length that complies."""
    if method is SiteMethod.AUTOMATIC:
        return branch_and_bound(sets, count, effort)
    search = SwapSearch(SetScore(sets), count, effort.deadline, effort.seed)
    if method is SiteMethod.GREEDY:
        return search.greedy_sites(), None
    search.polish(np.zeros(0, dtype=np.int64))
    if method is SiteMethod.SWAP:
        return search.sites, None
    found, bound = solve_arc_cover(sets, count, effort, start=search.sites, share_sets=True)
    search.offer(search.sites if found is None else found)
    return search.sites, bound
