"""Multi-period flow refueling (Chung and Kwon, 2015): an arc-cover model for each phase.

What is open in one phase stays open in the next, and the phases' flows are added up.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array, kron, vstack

from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.highs import Program, solve_program
from .arc_cover import as_variables, build_program
from .cover_sets import CoverSets


def solve_nested(
    cover_sets: CoverSets, budgets: list[float], effort: Effort, start: list[Ints]
) -> tuple[list[Ints], float]:
    """Improve on a nested `start`. Returns each phase's columns, and a bound on minus the flow."""
    if not cover_sets.trip_count:
        return start, -cover_sets.base_flow * len(budgets)
    phases = [build_program(cover_sets, budget, share_sets=True) for budget in budgets]
    site_count, steps = len(cover_sets.sites), (len(budgets) - 1, len(budgets))
    rises = eye_array(*steps, k=1) - eye_array(*steps)
    nesting = kron(rises, eye_array(site_count, len(phases[0].costs)))
    matrix = csr_array(vstack([block_diag([each.matrix for each in phases]), nesting]))
    program = Program(
        costs=np.concatenate([each.costs for each in phases]),
        matrix=matrix,
        row_lower=np.concatenate(
            [*(each.row_lower for each in phases), np.zeros(nesting.shape[0])]
        ),
        row_upper=np.full(matrix.shape[0], np.inf),
        integer=np.concatenate([each.integer for each in phases]),
        constant=sum(each.constant for each in phases),
    )
    first = np.concatenate([as_variables(cover_sets, columns) for columns in start])
    answer = solve_program(program, effort, first)
    values = (first if answer.values is None else answer.values).reshape(len(budgets), -1)
    return [np.flatnonzero(own[:site_count] > 0.5) for own in values], answer.bound
