"""The integer program on short lists, as arrays."""

from __future__ import annotations

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from ...core.arrays import Flags, owners
from ...core.effort import Effort
from ...core.highs import Program, solve_program
from .swap import SwapSearch


def improve_by_program(search: SwapSearch, must_serve: Flags, effort: Effort) -> float:
    """Offer HiGHS's plan to the search, and return its bound. The search's plan must serve all."""
    lists, model = search.lists, search.model
    size, points, sites = len(lists.costs), len(lists.fallback), len(model.opening)
    point, entries = owners(lists.starts), np.arange(size)
    of_point = csr_array((np.ones(size), (point, entries)), shape=(points, size))
    to_site = csr_array((np.ones(size), (entries, lists.sites)), shape=(size, sites))
    # Variables: entries, sites, fallbacks. Rows: one choice a point, links, the number of sites.
    matrix = block_array(
        [
            [of_point, None, eye_array(points)],
            [eye_array(size), -to_site, None],
            [None, csr_array(np.ones((1, sites))), None],
        ]
    )
    fewest, most = (0, sites) if model.count is None else (model.count, model.count)
    program = Program(
        costs=np.concatenate([lists.costs, model.opening, lists.fallback * ~must_serve]),
        matrix=csr_array(matrix),
        row_lower=np.concatenate([np.ones(points), np.full(size, -np.inf), [fewest]]),
        row_upper=np.concatenate([np.ones(points), np.zeros(size), [most]]),
        integer=np.repeat([False, True, False], [size, sites, points]),
        upper=np.concatenate([np.ones(size + sites), ~must_serve]),
    )
    is_open = np.isin(np.arange(sites), search.sites)
    usable = np.flatnonzero(is_open[lists.sites])
    used = usable[np.diff(point[usable], prepend=-1) != 0]
    start = [np.isin(entries, used), is_open, ~np.isin(np.arange(points), point[used])]
    answer = solve_program(program, effort, np.concatenate(start).astype(float))
    if answer.values is not None:
        search.offer(np.flatnonzero(answer.values[size : size + sites] > 0.5))
    return answer.bound
