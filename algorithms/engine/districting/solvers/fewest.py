"""The fewest districts that keep to a workload limit."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Ints, sums
from ...core.effort import Effort
from ..problem import ROUNDING, Band, Problem
from .stages import find_any_plan

# Each try has this share of the time that is left.
_TRY_SHARE = 0.4


@dataclass(frozen=True)
class Fewest:
    """A plan with `count` districts. It is proven that none has fewer than `bound`."""

    count: int
    bound: int
    plan: Ints


def fewest_districts(problem: Problem, limit: float, effort: Effort) -> Fewest:
    """Search upwards from a bin-packing bound in doubling steps, and then by bisection.

    No unit may be heavier than `limit`. Splitting a district keeps a plan within the limit, so a
    count that is proven too small rules out all below it.
    """
    bound = _packing_bound(problem, limit)
    count, plan = problem.size, np.arange(problem.size)
    failed, step = bound - 1, 1
    while failed + 1 < count:
        tried = min(failed + step, (failed + count + 1) // 2)
        trial = replace(problem, count=tried, band=Band(0.0, limit))
        stage = find_any_plan(trial, effort.share(_TRY_SHARE))
        if stage.plan is not None and stage.is_feasible:
            count, plan = tried, stage.plan
        else:
            failed, step = tried, 2 * step
            bound = tried + 1 if stage.bound == math.inf else bound
    return Fewest(count, bound, plan)


def _packing_bound(problem: Problem, limit: float) -> int:
    """Each piece of the map needs room for its workload, and a district for each heavy unit."""
    most = limit * (1 + ROUNDING)
    by_total = np.ceil(sums(problem.pieces, problem.loads) / most)
    heavy = sums(problem.pieces, (problem.loads > most / 2).astype(float))
    return int(np.maximum(by_total, heavy).clip(1).sum())
