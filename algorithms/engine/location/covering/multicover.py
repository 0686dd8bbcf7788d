"""Set multicover: the cheapest sites that cover each set as many times as it needs."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from ....requests.sites import SiteMethod
from ...core.arrays import Floats, Ints, SmallInts
from ...core.effort import Effort
from ...core.highs import Program, solve_program
from ..problem import Solution
from .set_cover import solve_set_cover


def solve_multicover(
    members: csr_array, needs: SmallInts, costs: Floats, method: SiteMethod, effort: Effort
) -> Solution:
    """Meet every row's need at the least cost. Each row must have enough members."""
    if (needs == 1).all():
        return solve_set_cover(members, costs, method, effort)
    sites = _greedy(members, needs, costs)
    if method in (SiteMethod.GREEDY, SiteMethod.SWAP):
        return Solution(sites)
    program = Program(
        costs=costs,
        matrix=members,
        row_lower=needs.astype(float),
        row_upper=np.full(len(needs), np.inf),
        integer=np.ones(len(costs), dtype=bool),
    )
    answer = solve_program(program, effort, np.isin(np.arange(len(costs)), sites).astype(float))
    if answer.values is not None:
        sites = np.flatnonzero(answer.values > 0.5)
    return Solution(sites, max(answer.bound, 0.0))


def _greedy(members: csr_array, needs: SmallInts, costs: Floats) -> Ints:
    """Open the site that helps most rows for its cost until none lacks, then close spare ones."""
    by_site, lacking = members.T.tocsr(), needs.copy()
    gains, divisors = np.diff(by_site.indptr).astype(float), np.maximum(costs, 1e-200)

    def rows_of(site: int) -> Ints:
        return np.asarray(by_site.indices[by_site.indptr[site] : by_site.indptr[site + 1]])

    sites: list[int] = []
    while (lacking > 0).any():
        sites.append(int(np.argmax(gains / divisors)))
        rows = rows_of(sites[-1])
        lacking[rows] -= 1
        gains -= np.bincount(members[rows[lacking[rows] == 0]].indices, minlength=len(costs))
        gains[sites[-1]] = -1
    for site in sorted(sites, key=lambda site: -costs[site]):
        if (lacking[rows_of(site)] < 0).all():
            lacking[rows_of(site)] += 1
            sites.remove(site)
    return np.sort(sites)
