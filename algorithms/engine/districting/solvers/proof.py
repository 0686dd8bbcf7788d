"""The automatic method's exact step: ask HiGHS for a plan that beats the incumbent.

The assignment model gets an objective cut-off and has its symmetry broken. It is solved first
without connectivity, which is far easier and often enough, and then with a single-commodity flow.
"""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass

import numpy as np
import pulp

from ....memory import fits_in_memory
from ...core.arrays import Flags
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT
from ..problem import Measure, Problem
from .bounds import LIMIT_TOLERANCE, farthest_first, outlying_units, pair_boxes, rounded_up
from .model import Model, OutOfTimeError, coefficient_count, within_locks
from .search import Search


@dataclass(frozen=True)
class ProofParams:
    """Which models are tried, and what they are asked for."""

    # Larger models do not get past their first relaxation in a usual time limit.
    most_coefficients: int = 120_000
    # Beyond this the bound on cut edges stays under the one from routing traffic.
    most_coefficients_for_cut_edges: int = 25_000
    # The least improvement to ask for: HiGHS's tolerances would pass off a tie as a smaller one.
    least_gap: float = 2e-5
    # The cut-off lies this share of the gap under the incumbent, so a proof falls inside the gap.
    cutoff_share: float = 0.99
    # How far above a whole number its cut-off lies.
    integer_margin: float = 1e-4
    # The share of the time for the model without connectivity.
    relaxation_share: float = 0.7
    # The traversals that look for units too far apart to share a district.
    traversals: int = 30


_PARAMS = ProofParams()


def is_within_reach(problem: Problem) -> bool:
    """Say whether the model is small enough to be of use."""
    size = coefficient_count(problem)
    most = _PARAMS.most_coefficients
    if problem.measure is Measure.CUT_EDGES:
        most = _PARAMS.most_coefficients_for_cut_edges
    return size <= most and fits_in_memory(size * BYTES_A_COEFFICIENT)


def provable_gap(effort: Effort) -> float:
    """Give the gap that a proof closes to, as a share of the objective."""
    return max(effort.gap, _PARAMS.least_gap)


def prove(search: Search, effort: Effort) -> None:
    """Raise the search's bound, and offer it any better plan."""
    problem = search.problem
    gap = provable_gap(effort)
    cutoff, bound_if_infeasible = _cutoff(search, gap)
    with contextlib.suppress(OutOfTimeError):
        allowed = _allowed_districts(problem, cutoff)
        if not allowed.any(axis=1).all():
            search.bound = bound_if_infeasible
            return
        model = Model(problem, allowed, effort.deadline)
        if cutoff < math.inf:
            model.require([model.objective <= cutoff / model.scale])
        for is_connected in (False, True):
            if is_connected:
                _require_connectivity(model)
            share = effort if is_connected else effort.share(_PARAMS.relaxation_share)
            plan, bound = model.solve(share)
            search.bound = max(search.bound, rounded_up(problem, min(bound, bound_if_infeasible)))
            if plan is not None and problem.pieces_of(plan).max() < problem.count:
                search.offer(plan)
            if search.is_settled(gap) or effort.deadline.passed:
                return


def _cutoff(search: Search, gap: float) -> tuple[float, float]:
    """Give the most that a better plan may measure, and the bound that holds if there is none."""
    if not search.rank.is_feasible:
        return math.inf, math.inf
    cutoff = search.rank.value * (1 - _PARAMS.cutoff_share * gap)
    if not search.problem.is_integral:
        return cutoff, cutoff
    cutoff = min(math.floor(cutoff), search.rank.value - 1) + _PARAMS.integer_margin
    return cutoff, math.ceil(cutoff)


def _allowed_districts(problem: Problem, cutoff: float) -> Flags:
    """Mark where each unit may lie, in a plan within the cut-off that is numbered in one fixed way.

    An anchor is a unit whose district is fixed.
    """
    allowed = within_locks(problem)
    anchors = np.flatnonzero(problem.locks >= 0)
    if not problem.is_labelled:
        order = np.argsort(-problem.loads, kind="stable")
        anchors = order[:1]
        if problem.measure is Measure.BOX:
            # Units too far apart to share a district each get one of their own.
            firsts = outlying_units(problem)[: _PARAMS.traversals]
            traversals = [farthest_first(problem, unit, problem.count) for unit in firsts]
            anchors = max((units[boxes > cutoff] for units, boxes in traversals), key=len)
        # Any plan can be numbered so that the nth unit is in one of the first n districts.
        order = np.concatenate([anchors, order[~np.isin(order, anchors)]])
        allowed[order] = np.tri(problem.size, problem.count, dtype=bool)
        allowed[anchors] = np.eye(len(anchors), problem.count, dtype=bool)
    if problem.measure is Measure.BOX:
        for anchor in anchors.tolist():
            allowed[pair_boxes(problem, anchor) > cutoff] &= ~allowed[anchor]
    return allowed


def _require_connectivity(model: Model) -> None:
    """Make each district's first unit send one of flow to each of the others, over uncut edges."""
    problem = model.problem
    member = model.member
    lightest = np.sort(problem.loads).cumsum()
    fitting = np.searchsorted(lightest, problem.band.upper * (1 + LIMIT_TOLERANCE), side="right")
    most_units = min(int(fitting), problem.size - problem.count + 1)
    roots = [model.variable() for _ in model.units]
    model.require([pulp.lpSum(roots) <= problem.count])
    for district in model.districts:
        # Whether the district has one of the units so far.
        begun = [0, *(model.variable() for _ in model.units)]
        for unit in model.units:
            own = member[unit][district]
            model.require([begun[unit + 1] <= begun[unit] + own, roots[unit] >= own - begun[unit]])
    inflows = [most_units * root for root in roots]
    for first, second in problem.edges.tolist():
        uncut = model.variable()
        there, back = model.variable(None), model.variable(None)
        pairs = list(zip(member[first], member[second]))
        model.require(uncut <= 1 - one + other for one, other in pairs)
        model.require(uncut <= 1 + one - other for one, other in pairs)
        model.require([there + back <= (most_units - 1) * uncut])
        inflows[first] += back - there
        inflows[second] += there - back
    model.require(inflow >= 1 for inflow in inflows)
