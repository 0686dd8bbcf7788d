"""Travel to fixed centres, with connectivity dropped and the workload band priced.

This is the Lagrangian relaxation of a transportation problem, solved by subgradient steps. A unit
goes where its travel plus the price of its workload is least, which gives a bound and an outline.
"""

from __future__ import annotations

import math

import numpy as np

from ...core.arrays import Ints
from ...core.run import Deadline
from ..problem import ROUNDING, Problem

_MOST_STEPS = 1500
# The first step moves a price by up to this share of the mean cost. The steps then shrink.
_FIRST_STEP, _DECAY = 0.3, 0.995


def priced_plan(problem: Problem, deadline: Deadline) -> tuple[Ints, float]:
    """Give the relaxation's plan, which may be in pieces and off the band, and its bound."""
    locks, districts = problem.locks[:, None], np.arange(problem.count)
    travel = np.where((locks < 0) | (locks == districts), problem.travel_table, np.inf)
    total, room = float(problem.loads.sum()), ROUNDING * problem.mean
    lower, upper = problem.band.lower - room, min(problem.band.upper, total) + room
    step = _FIRST_STEP * travel.min(axis=1).sum() / total
    prices, best, bound = np.zeros(problem.count), travel.argmin(axis=1), -math.inf
    for _ in range(_MOST_STEPS):
        charged = travel + problem.loads[:, None] * prices
        plan = charged.argmin(axis=1)
        value = charged[np.arange(problem.size), plan].sum()
        value -= np.maximum(prices * lower, prices * upper).sum()
        if value > bound:
            best, bound = plan, float(value)
        loads = problem.totals(plan)
        wanted = np.select([prices > 0, prices < 0], [upper, lower], loads.clip(lower, upper))
        excess = loads - wanted
        if not excess.any() or deadline.passed:
            break
        stepped = prices + step * excess / np.abs(excess).max()
        # A price stops at zero on its way through, where the band's other end takes over.
        prices, step = np.where(stepped * prices < 0, 0, stepped), step * _DECAY
    return best, bound
