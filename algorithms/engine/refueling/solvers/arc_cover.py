"""The arc-cover integer program (Capar and others)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from ...core.arrays import Ints, owners
from ...core.effort import Effort
from ...core.highs import Program, solve_program
from .cover_sets import Needs


def arc_cover(needs: Needs, budget: float | None, *, share_sets: bool) -> Program:
    """Most flow within the budget or, with none, every trip at least cost. Sites come first.

    With `share_sets` each distinct set has one variable that all its trips use, where the plain
    model repeats the set's sites for each trip.
    """
    members, trips, sites = needs.members, needs.trips, len(needs.sites)
    if budget is None:
        rows = members if share_sets else members[trips.indices]
        ones = np.ones(rows.shape[0])
        return Program(needs.costs, rows, ones, ones * np.inf, np.ones(sites, dtype=bool))
    links, sets = np.arange(trips.nnz), members.shape[0]
    to_set = csr_array((np.ones(len(links)), (links, trips.indices)), shape=(len(links), sets))
    to_trip = csr_array(
        (np.ones(len(links)), (links, owners(trips.indptr))), shape=(len(links), trips.shape[0])
    )
    spending = csr_array(-needs.costs[None])
    blocks = [[to_set @ members, -to_trip], [spending, None]]
    if share_sets:
        blocks = [
            [members, None, -eye_array(sets)],
            [None, -to_trip, to_set],
            [spending, None, None],
        ]
    matrix = csr_array(block_array(blocks))
    return Program(
        costs=np.concatenate([np.zeros(sites), -needs.flows, np.zeros(sets * share_sets)]),
        matrix=matrix,
        row_lower=np.append(np.zeros(matrix.shape[0] - 1), -budget),
        row_upper=np.full(matrix.shape[0], np.inf),
        integer=np.arange(matrix.shape[1]) < sites,
        constant=-needs.already,
    )


def solve_arc_cover(
    needs: Needs, budget: float | None, effort: Effort, start: Ints | None, *, share_sets: bool
) -> tuple[Ints | None, float]:
    """The columns to open, if any, and a lower bound on the cost or on minus the flow."""
    if not needs.trips.shape[0]:
        return np.zeros(0, dtype=np.int64), 0.0 if budget is None else -needs.already
    program, first = arc_cover(needs, budget, share_sets=share_sets), None
    if start is not None:
        is_open = np.isin(np.arange(len(needs.sites)), start).astype(float)
        first = np.concatenate([is_open, needs.served(start), needs.members @ is_open > 0])[
            : len(program.costs)
        ]
    answer = solve_program(program, effort, first)
    columns = (
        None if answer.values is None else np.flatnonzero(answer.values[: len(needs.sites)] > 0.5)
    )
    return columns, answer.bound


def relax(needs: Needs, budget: float | None, effort: Effort) -> tuple[np.ndarray | None, float]:
    """Each site's value in the linear relaxation, if it was solved in time, and its bound."""
    program = arc_cover(needs, budget, share_sets=True)
    answer = solve_program(replace(program, integer=np.zeros_like(program.integer)), effort)
    return None if answer.values is None else answer.values[: len(needs.sites)], answer.bound
