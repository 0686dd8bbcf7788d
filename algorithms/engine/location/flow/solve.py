"""The most flow with a number of sites, by any of the siting methods."""

from __future__ import annotations

import numpy as np

from ....requests.sites import SiteMethod
from ...core.arrays import Ints
from ...core.effort import Effort
from .arc_cover import solve_arc_cover
from .branching import branch_and_bound
from .cover_sets import CoverSets
from .greedy import SetScore, SwapSearch


def most_flow(
    sets: CoverSets, count: int, method: SiteMethod, effort: Effort
) -> tuple[Ints, float | None]:
    """Find at most `count` columns to open, and any upper bound on the flow. Each must cost one."""
    if not (count and sets.trip_count):
        return np.zeros(0, dtype=np.int64), sets.base_flow
    reduced = sets.without_dominated_sites().without_implied_sets()
    columns, least = _search(reduced, count, method, effort)
    return np.searchsorted(sets.sites, reduced.sites[columns]), least and min(
        -least, sets.total_flow
    )


def _search(
    sets: CoverSets, count: int, method: SiteMethod, effort: Effort
) -> tuple[Ints, float | None]:
    """Find the columns to open, and any lower bound on minus the flow."""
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
