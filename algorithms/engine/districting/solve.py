"""Solving for any measure of compactness.

Travel to given centres is a table of costs for the usual stages. Without centres, a plan that is
compact in straight lines is improved by location-allocation (Cooper, 1963), with a p-median bound.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...requests.districting import DistrictMethod
from ...requests.sites import SiteMethod
from ..core.arrays import FloatGrid, Ints
from ..core.effort import Effort
from ..core.machine import on_all_cores
from ..costs.base import Costs
from .inputs.groups import merged
from .inputs.layers import Inputs
from .outputs.renumbering import renumbered
from .problem import Measure, Problem, Rank, Stage
from .solvers.coarsening import is_large
from .solvers.stages import improve_travel, solve_stages
from .solvers.starts import random_plan

# Each share is of the time that is left when its step begins.
_STRAIGHT_SHARE, _RETRY_SHARE, _BOUND_SHARE, _ROUND_SHARE = 0.3, 0.8, 0.25, 0.25
# The least gain of a round, as a share of the travel, for which another follows.
_LEAST_GAIN = 1e-5
# The search ends after so many fresh starts in a row that bring nothing.
_PATIENCE = 12
# Beyond this many pairs of units, the bound merges units that lie together.
_MOST_BOUND_CELLS = 40_000_000
# Of a larger district, so many units near its middle are tried as the centre.
_MOST_CENTRES_TRIED = 500
# A journey that cannot be made counts as this many of the longest, so that it is avoided.
_NO_WAY = 1000


class _Located(NamedTuple):
    """A plan, the unit at the centre of each district, and the problem of travel to those."""

    problem: Problem
    plan: Ints
    centres: Ints

    @property
    def rank(self) -> Rank:
        return self.problem.rank(self.plan)


def solve_districts(
    inputs: Inputs,
    costs: Costs | None,
    slack: float | None,
    method: DistrictMethod,
    effort: Effort,
    start: Ints | None,
) -> tuple[list[Stage], Ints]:
    """Give the stages, and for travel by `costs` the column of each district's centre."""
    whole, districts = inputs.problem, np.arange(inputs.problem.count)
    if costs is None:
        return solve_stages(inputs.for_solving[0], slack, method, effort, start), districts
    if inputs.centres is not None:
        problem = _with_table(inputs, whole, costs.grid())
        return solve_stages(problem, slack, method, effort), districts
    briefly = effort.quiet().share(_STRAIGHT_SHARE)
    *stages, last = solve_stages(inputs.for_solving[0], slack, method, briefly, start)
    if not last.is_feasible and last.bound < np.inf:
        longer = effort.quiet().share(_RETRY_SHARE)
        *stages, last = solve_stages(inputs.for_solving[0], slack, method, longer, last.plan)
    if last.plan is None or not last.is_feasible:
        return [*stages, last], districts
    bound = _median_bound(whole, costs, effort.quiet().share(_BOUND_SHARE))
    inputs = replace(inputs, problem=replace(whole, band=last.problem.band))
    best = _alternate(inputs, costs, last.plan, effort, bound)
    rng, idle = np.random.default_rng(effort.seed), 0
    while idle < _PATIENCE and not _is_over(best, effort, bound):
        idle += 1
        plan = best.plan if is_large(whole) else random_plan(last.problem, rng, from_home=False)
        if plan is not None:
            anew = replace(effort.quiet(), seed=int(rng.integers(2**31)))
            found = _alternate(inputs, costs, plan, anew, bound)
            if found.rank < best.rank:
                best, idle = found, 0
                effort.show(best.rank.value, bound)
    return [*stages, Stage(best.problem, best.plan, bound)], best.centres


def _alternate(inputs: Inputs, costs: Costs, plan: Ints, effort: Effort, bound: float) -> _Located:
    """Choose the centres for the plan and the plan for the centres in turn, while that gains."""
    plan = renumbered(inputs.for_solving[0], plan)
    best = _located(inputs, costs, plan, np.full(inputs.problem.count, -1))
    while not _is_over(best, effort, bound):
        plan = improve_travel(best.problem, best.plan, effort.quiet().share(_ROUND_SHARE))
        before, best = best.rank, _located(inputs, costs, plan, best.centres)
        if best.rank >= before._replace(value=before.value * (1 - _LEAST_GAIN)):
            break
        effort.show(best.rank.value, bound)
    return best


def _is_over(found: _Located, effort: Effort, bound: float) -> bool:
    rank = found.rank
    is_close = rank.is_feasible and rank.value - bound <= effort.gap * rank.value
    return is_close or effort.deadline.passed


def _located(inputs: Inputs, costs: Costs, plan: Ints, current: Ints) -> _Located:
    """Choose each district's centre, and lock it there."""
    whole = inputs.problem
    centres, locks = (
        _best_centres(whole, costs, plan[inputs.groups.of_unit], current),
        whole.locks.copy(),
    )
    locks[centres] = np.arange(whole.count)
    grid = costs.only_columns(centres).grid()
    return _Located(_with_table(inputs, replace(whole, locks=locks), grid), plan, centres)


def _with_table(inputs: Inputs, whole: Problem, grid: FloatGrid) -> Problem:
    travel = whole.loads[:, None] * _finite(grid)
    return merged(replace(whole, measure=Measure.TRAVEL, travel=travel), inputs.groups)


def _finite(grid: FloatGrid) -> FloatGrid:
    is_known = np.isfinite(grid)
    return np.where(is_known, grid, _NO_WAY * (grid[is_known].max(initial=0) or 1))


def _best_centres(problem: Problem, costs: Costs, plan: Ints, current: Ints) -> Ints:
    """Find the unit of each district to which its travel is least. `current` ones are tried too."""

    def best(district: int) -> int:
        members = np.flatnonzero(plan == district)
        xy = problem.centres[members]
        order = np.argsort(np.hypot(*(xy - np.median(xy, axis=0)).T), kind="stable")
        tried = np.union1d(
            members[order[:_MOST_CENTRES_TRIED]], members[members == current[district]]
        )
        return int(tried[(problem.loads[members] @ _finite(costs.block(members, tried))).argmin()])

    return np.array(list(on_all_cores(best, range(problem.count))))


def _median_bound(problem: Problem, costs: Costs, effort: Effort) -> float:
    """Bound the p-median problem that is left when the limits and connectivity are relaxed."""
    # Loading the siting kernels takes time that given centres need not spend.
    from ..costs.floors import floors_of_groups
    from ..location import problem as siting
    from ..location.median.solve import solve_median
    from ..location.uncapacitated.shortlists import Shortlists

    busy = np.flatnonzero(problem.loads > 0)
    rows = max(_MOST_BOUND_CELLS // problem.size, 1)
    floors, weights = floors_of_groups(
        costs.only_rows(busy), problem.loads[busy], rows, effort.seed
    )
    relaxed = siting.Problem.of(floors, weights, problem.count)
    return max(solve_median(Shortlists(relaxed), SiteMethod.AUTOMATIC, effort).bound or 0.0, 0.0)
