"""The arc-cover integer program (Capar and others, 2013), solved by HiGHS.

With y for a site being open and x for a trip being served, it maximises the flow of x, where each
of a trip's sets has sum(y) >= x times its need, and the cost of y is within the budget. With no
budget, every x is one and the cost is minimised.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array

from ....memory import require_memory
from ...core.arrays import Floats, Ints, owners
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT, Program, solve_program
from .cover_sets import CoverSets


def solve_arc_cover(
    cover_sets: CoverSets,
    budget: float | None,
    effort: Effort,
    *,
    start: Ints | None,
    share_sets: bool,
) -> tuple[Ints | None, float]:
    """Find the columns to open, or None, and a lower bound on the cost or on minus the flow.

    With `share_sets` each distinct set has one variable that all its trips use, where the plain
    model repeats the set's sites for each trip.
    """
    if not cover_sets.trip_count:
        return np.zeros(0, dtype=np.int64), 0.0 if budget is None else -cover_sets.base_flow
    program = build_program(cover_sets, budget, share_sets=share_sets)
    warm_start = None if start is None else as_variables(cover_sets, start)[: len(program.costs)]
    answer = solve_program(program, effort, warm_start)
    if answer.values is None:
        return None, answer.bound
    return np.flatnonzero(answer.values[: len(cover_sets.sites)] > 0.5), answer.bound


def solve_linear_relaxation(
    cover_sets: CoverSets, budget: float | None, effort: Effort
) -> tuple[Floats | None, float]:
    """Find each column's value in the relaxation, or None if time ran out, and its bound."""
    program = build_program(cover_sets, budget, share_sets=True)
    answer = solve_program(replace(program, integer=np.zeros_like(program.integer)), effort)
    if answer.values is None:
        return None, answer.bound
    return answer.values[: len(cover_sets.sites)], answer.bound


def require_room_for_plain_model(cover_sets: CoverSets) -> None:
    """Raise AllocusError if the model without shared sets would not fit in memory."""
    coefficients = float(np.diff(cover_sets.members.indptr)[cover_sets.links.indices].sum())
    require_memory(
        coefficients * BYTES_A_COEFFICIENT / 2, "The arc-cover model", "Use the automatic method."
    )


def build_program(cover_sets: CoverSets, budget: float | None, *, share_sets: bool) -> Program:
    """Build the model. Its variables are the sites, then any trips, then any shared sets."""
    if budget is None:
        return _least_cost_program(cover_sets, share_sets=share_sets)
    return _most_flow_program(cover_sets, budget, share_sets=share_sets)


def _least_cost_program(cover_sets: CoverSets, *, share_sets: bool) -> Program:
    sets = np.arange(len(cover_sets.needs)) if share_sets else cover_sets.links.indices
    rows = cover_sets.members[sets]
    return Program(
        costs=cover_sets.costs,
        matrix=rows,
        row_lower=cover_sets.needs[sets].astype(float),
        row_upper=np.full(rows.shape[0], np.inf),
        integer=np.ones(len(cover_sets.sites), dtype=bool),
    )


def _most_flow_program(cover_sets: CoverSets, budget: float, *, share_sets: bool) -> Program:
    links, members = cover_sets.links, cover_sets.members
    set_count, site_count = members.shape
    set_of_link = _one_in_each_row(links.indices, set_count)
    trip_of_link = _one_in_each_row(owners(links.indptr), cover_sets.trip_count)
    # Every row is "at least", so the last one is minus the cost against minus the budget.
    needs = diags_array(cover_sets.needs.astype(float))
    spending = csr_array(-cover_sets.costs[None])
    costs = [np.zeros(site_count), -cover_sets.flows]
    if share_sets:
        costs.append(np.zeros(set_count))
        blocks = [
            [members, None, -needs],
            [None, -trip_of_link, set_of_link],
            [spending, None, None],
        ]
    else:
        link_needs = diags_array(cover_sets.needs[links.indices].astype(float))
        blocks = [[set_of_link @ members, -link_needs @ trip_of_link], [spending, None]]
    matrix = csr_array(block_array(blocks))
    return Program(
        costs=np.concatenate(costs),
        matrix=matrix,
        row_lower=np.append(np.zeros(matrix.shape[0] - 1), -budget),
        row_upper=np.full(matrix.shape[0], np.inf),
        # One open site of two must not count for half a trip.
        integer=(np.arange(matrix.shape[1]) < site_count) | (cover_sets.needs > 1).any(),
        constant=-cover_sets.base_flow,
    )


def _one_in_each_row(columns: Ints, width: int) -> csr_array:
    size = len(columns)
    return csr_array((np.ones(size), (np.arange(size), columns)), shape=(size, width))


def as_variables(cover_sets: CoverSets, columns: Ints) -> Floats:
    """Write a plan as the values of the sites, the trips and the shared sets."""
    is_open = np.isin(np.arange(len(cover_sets.sites)), columns).astype(float)
    is_met = cover_sets.members @ is_open >= cover_sets.needs
    return np.concatenate([is_open, cover_sets.is_served(columns), is_met])
