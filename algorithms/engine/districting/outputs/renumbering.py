"""Giving a plan's districts the numbers that the user will see."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Ints
from ..problem import Problem

# Of two districts that reach equally far north, the western one comes first.
_WESTWARD_TILT = 1e-6
# Tie-breaks, in mean workloads: for a unit that keeps its number, and a district with such a unit.
_UNIT_BONUS = 1e-12
_DISTRICT_BONUS = 1e-8


def renumbered(problem: Problem, plan: Ints) -> Ints:
    """Number the districts so that the most workload keeps its number, or else north to south."""
    if (problem.homes < 0).all() and (problem.locks < 0).all():
        x, y = problem.centres.T
        northmost = np.full(problem.count, -np.inf)
        np.maximum.at(northmost, plan, y - _WESTWARD_TILT * x)
        return np.argsort(np.argsort(-northmost))[plan]
    from scipy.optimize import linear_sum_assignment  # slow to import

    # What each district keeps under each number. Dissolved homes, and none, take two more columns.
    kept = np.zeros((problem.count, problem.count + 2))
    np.add.at(kept, (plan, problem.homes), problem.loads + _UNIT_BONUS * problem.mean)
    kept[kept > 0] += _DISTRICT_BONUS * problem.mean
    # A lock outweighs all the workload there is.
    is_locked = problem.locks >= 0
    kept[plan[is_locked], problem.locks[is_locked]] = 2 * problem.count * problem.mean
    _, numbers = linear_sum_assignment(kept[:, : problem.count], maximize=True)
    return numbers[plan]
