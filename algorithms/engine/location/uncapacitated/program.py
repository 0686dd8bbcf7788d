"""The integer program for siting (Balinski, 1965; ReVelle and Swain, 1970), on short lists."""

from __future__ import annotations

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from ...core.arrays import Flags, Floats, Ints, owners
from ...core.effort import Effort
from ...core.highs import Program, solve_program
from .lists import Model
from .swap import SwapSearch


def improve_by_program(search: SwapSearch, must_serve: Flags, effort: Effort) -> float:
    """Solve the search's model with HiGHS, offer it the plan found, and return the lower bound.

    The points in `must_serve` may not use their fallback, so the search's plan must serve them.
    """
    model = search.model
    answer = solve_program(_program(model, must_serve), effort, _as_values(model, search.sites))
    if answer.values is not None:
        first = len(model.lists.costs)
        search.offer(np.flatnonzero(answer.values[first : first + len(model.opening)] > 0.5))
    return answer.bound


def _program(model: Model, must_serve: Flags) -> Program:
    """Build the program, with a variable for each list entry, each site and each fallback."""
    lists = model.lists
    entries = len(lists.costs)
    points, sites = len(lists.fallback), len(model.opening)
    ones, numbers = np.ones(entries), np.arange(entries)
    of_point = csr_array((ones, (owners(lists.starts), numbers)), shape=(points, entries))
    to_site = csr_array((ones, (numbers, lists.sites)), shape=(entries, sites))
    matrix = block_array(
        [
            [of_point, None, eye_array(points)],  # A point takes one entry, or its fallback.
            [eye_array(entries), -to_site, None],  # An entry's site must be open.
            [None, csr_array(np.ones((1, sites))), None],  # The number of sites.
        ]
    )
    fewest, most = (0, sites) if model.count is None else (model.count, model.count)
    return Program(
        costs=np.concatenate([lists.costs, model.opening, lists.fallback * ~must_serve]),
        matrix=csr_array(matrix),
        row_lower=np.concatenate([np.ones(points), np.full(entries, -np.inf), [fewest]]),
        row_upper=np.concatenate([np.ones(points), np.zeros(entries), [most]]),
        integer=np.repeat([False, True, False], [entries, sites, points]),
        upper=np.concatenate([np.ones(entries + sites), ~must_serve]),
    )


def _as_values(model: Model, sites: Ints) -> Floats:
    """Give the program's variables their values in a plan. Points take their first open entry."""
    lists = model.lists
    point_of = owners(lists.starts)
    is_open = np.isin(np.arange(len(model.opening)), sites)
    usable = np.flatnonzero(is_open[lists.sites])
    taken = usable[np.diff(point_of[usable], prepend=-1) != 0]
    is_taken = np.isin(np.arange(len(lists.costs)), taken)
    falls_back = ~np.isin(np.arange(len(lists.fallback)), point_of[taken])
    return np.concatenate([is_taken, is_open, falls_back]).astype(float)
