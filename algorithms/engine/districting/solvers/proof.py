"""The automatic method's exact step: ask HiGHS for a plan that beats the best one in hand."""

from __future__ import annotations

import contextlib
import math

import numpy as np
import pulp

from ....memory import fits_in_memory
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT
from ..problem import BOX, CUT_EDGES, Problem
from .bounds import extremes, far_apart, pair_boxes, rounded_up
from .model import Model, OutOfTimeError, coefficient_count, within_locks
from .search import Search

# Larger models do not get past their first relaxation in a usual time limit.
_MOST_COEFFICIENTS = 120_000
# Beyond this its bound on cut edges stays under the one from routing traffic.
_MOST_FOR_CUT_EDGES = 25_000
# The least improvement to ask for: HiGHS's tolerances would pass off a tie as a smaller one.
LEAST_STEP = 2e-5


def is_within_reach(problem: Problem) -> bool:
    size = coefficient_count(problem)
    most = _MOST_FOR_CUT_EDGES if problem.measure == CUT_EDGES else _MOST_COEFFICIENTS
    return size <= most and fits_in_memory(size * BYTES_A_COEFFICIENT)


def prove(search: Search, effort: Effort) -> None:
    """Raise the search's bound, and offer it any better plan.

    The model is solved first without connectivity, which is far easier and often enough.
    """
    problem, target, ruled_out = search.problem, math.inf, math.inf
    if search.rank.is_feasible:
        target = search.rank.value * (1 - 0.99 * max(effort.gap, LEAST_STEP))
        ruled_out = target
        if problem.is_whole:
            target = min(math.floor(target), search.rank.value - 1) + 1e-4
            ruled_out = math.ceil(target)
    with contextlib.suppress(OutOfTimeError):
        allowed = _allowed(problem, target)
        if not allowed.any(axis=1).all():
            search.bound = ruled_out
            return
        model = Model(problem, allowed, effort.deadline)
        if target < math.inf:
            model.require([model.objective <= target / model.scale])
        for is_connected in (False, True):
            if is_connected:
                _connect(model)
            plan, bound = model.solve(effort if is_connected else effort.share(0.7))
            search.bound = max(search.bound, rounded_up(problem, min(bound, ruled_out)))
            if plan is not None and problem.pieces_of(plan).max() < problem.count:
                search.offer(plan)
            if search.is_settled(max(effort.gap, LEAST_STEP)) or effort.deadline.passed:
                return


def _allowed(problem: Problem, target: float) -> np.ndarray:
    """Where each unit may lie, in a plan that meets the target and is numbered in one fixed way."""
    allowed = within_locks(problem)
    anchors = np.flatnonzero(problem.locks >= 0)
    if not problem.is_labelled:
        order = np.argsort(-problem.loads, kind="stable")
        anchors = order[:1]
        if problem.measure == BOX:
            # Units too far apart to share a district each get one of their own.
            tries = [far_apart(problem, unit, problem.count) for unit in extremes(problem)[:30]]
            anchors = max((units[gaps > target] for units, gaps in tries), key=len)
        order = np.concatenate([anchors, order[~np.isin(order, anchors)]])
        allowed[order] = np.tri(problem.size, problem.count, dtype=bool)
        allowed[anchors] = np.eye(len(anchors), problem.count, dtype=bool)
    for anchor in anchors.tolist() if problem.measure == BOX else []:
        allowed[pair_boxes(problem, anchor) > target] &= ~allowed[anchor]
    return allowed


def _connect(model: Model) -> None:
    """Each district's first unit sends one of flow to each of the others, over uncut edges."""
    problem, member = model.problem, model.member
    lightest = np.sort(problem.loads).cumsum()
    fitting = np.searchsorted(lightest, problem.band.upper * (1 + 1e-7), side="right")
    most = min(int(fitting), problem.size - problem.count + 1)
    roots = [model.variable() for _ in model.units]
    model.require([pulp.lpSum(roots) <= problem.count])
    for district in model.districts:
        # Whether the district has one of the units so far.
        begun = [0, *(model.variable() for _ in model.units)]
        for unit in model.units:
            own = member[unit][district]
            model.require([begun[unit + 1] <= begun[unit] + own, roots[unit] >= own - begun[unit]])
    balances = [most * root for root in roots]
    for first, second in problem.edges.tolist():
        uncut, there, back = model.variable(), model.variable(None), model.variable(None)
        pairs = list(zip(member[first], member[second]))
        model.require(uncut <= 1 - one + other for one, other in pairs)
        model.require(uncut <= 1 + one - other for one, other in pairs)
        model.require([there + back <= (most - 1) * uncut])
        balances[first] += back - there
        balances[second] += there - back
    model.require(balance >= 1 for balance in balances)
