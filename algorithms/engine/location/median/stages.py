"""The p-median and the fixed-charge problem for more points than can each list their candidates.

A stage merges the demand into groups, keeps a core of the candidates, and solves that smaller
problem. Each point then takes its group's Lagrange multiplier, shifted by how much further it is
from its site than the group on average. Any multipliers give a valid bound, so one pass over the
real costs bounds the real problem: all that merging loses shows in the gap.

The pass also gives each candidate's reduced cost. That rules many out for good, and picks the next
core (as in Avella, Boccia, Salerno and Vasilyev, 2012). Each stage has more groups than the last,
and the problem itself is solved once what is left of it is small enough.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from ....errors import AllocusError
from ....memory import fits_in_memory
from ...core.arrays import Floats, Ints, least_of_each, order_in_space, sums
from ...core.effort import Effort
from ...core.words import count
from ...costs.base import split_by_cells
from ...costs.merged import MergedCosts, group_rows
from ..problem import Problem, Solution
from ..uncapacitated.search import descend, search_and_prove
from ..uncapacitated.shortlists import BYTES_AN_ENTRY, SITES_IN_VIEW, Shortlists, first_length


@dataclass(frozen=True)
class StagesParams:
    # A problem whose lists have fewer entries than this needs no stages.
    least_entries: int = 6_000_000
    # A stage's lists have about the first number of entries, and never more than the second.
    usual_entries: int = 5_000_000
    most_entries: int = 16_000_000
    # The core's size, for each open site: at most this many at first, and never under the second.
    first_core: int = 250
    least_core: int = 20
    least_groups_a_site: int = 20
    sample_a_site: int = 100
    group_growth: int = 3
    # A pass computes about this many costs, however little time there is.
    most_pairs: float = 5e9
    # A stage's search stops at this gap, since merging loses more, or after this share of the time.
    gap: float = 4e-4
    search_share: float = 0.3
    # The share of a point's own distance from its group's mean that moves its multiplier.
    shift: float = 0.7
    rounding_error: float = 1e-9


_PARAMS = StagesParams()


def needs_stages(problem: Problem) -> bool:
    """Say whether the points' lists would be long, and the points can be grouped by place."""
    if problem.cutoff < np.inf or _entries(problem) < _PARAMS.least_entries:
        return False
    groups = _PARAMS.least_groups_a_site * (problem.count or 1)
    return 2 * groups < len(problem.weights) and problem.costs.is_on_map


def solve_in_stages(problem: Problem, effort: Effort) -> Solution | None:
    """Find a plan and a bound, or None if no plan is found that serves all who can be served.

    Every point must have a weight above zero. The first stage is finished even if time ends.
    """
    if _entries(problem) > _PARAMS.most_pairs:
        raise AllocusError(
            f"Siting for {count(len(problem.weights), 'demand point')} and "
            f"{count(problem.candidate_count, 'candidate')} has to weigh {_entries(problem):,} "
            f"near pairs, and the limit is {_PARAMS.most_pairs:,.0f}. Give fewer candidates, or "
            "merge the demand into a coarser grid."
        )
    search, seconds = _Stages(problem, effort), 0.0
    # A stage takes about half as long as the one before, which has ruled out candidates.
    while not search.is_within_gap and (not seconds or effort.deadline.left > seconds / 2):
        start = time.monotonic()
        goes_on = search.advance()
        seconds = time.monotonic() - start
        effort.show(search.value, search.bound)
        if not goes_on:
            break
    if search.value == np.inf:
        return None
    return Solution(search.sites, min(search.bound, search.value), serves_most=True)


class _Stages:
    """The best `sites` so far, their `value`, and a `bound` on any plan that serves everyone."""

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.sites: Ints = np.zeros(0, dtype=np.int64)
        self.value, self.bound = np.inf, 0.0
        self._effort = effort
        problem = problem.only(np.flatnonzero(np.isfinite(problem.costs_with(_every(problem)))))
        # Neighbours come together in both orders, which makes searches and kernels much quicker.
        self._problem = problem.take(order_in_space(problem.costs.row_space))
        # The candidates that a better plan may use, and their reduced costs in the last pass.
        self._left = order_in_space(problem.costs.column_space)
        self._reduced = np.zeros(0)
        self._multipliers: Floats | None = None
        self._groups = 0
        # Whether the last stage lost more by merging than by the candidates outside its core.
        self._is_core_enough = True

    @property
    def is_within_gap(self) -> bool:
        return bool(self.bound >= self.value * (1 - max(self._effort.gap, _PARAMS.rounding_error)))

    def advance(self) -> bool:
        """Run the next stage, and say whether another may help."""
        whole = self._problem.with_sites(self._left)
        if self._groups and _entries(whole) <= self._most_entries():
            self._solve_whole(whole)
            return False
        sites = whole.count or len(self.sites) or math.isqrt(whole.candidate_count)
        before, each = self.bound, _PARAMS.first_core
        if not self._groups:
            self._reduced = self._guess_reduced_costs(sites)
            length = min(SITES_IN_VIEW * each, first_length(whole))
            self._groups = max(_PARAMS.usual_entries // length, _PARAMS.least_groups_a_site * sites)
        else:
            most = self._most_entries() // (SITES_IN_VIEW * _PARAMS.least_core)
            if self._is_core_enough and self._groups < min(most, len(whole.weights)):
                self._groups, before = min(_PARAMS.group_growth * self._groups, most), 0.0
            each = max(_PARAMS.usual_entries // (SITES_IN_VIEW * self._groups), _PARAMS.least_core)
        self._groups = min(self._groups, len(whole.weights))
        is_served = self._solve_merged(self._core(each * sites))
        return is_served and (self.bound > before * (1 + _PARAMS.gap) or not self._is_core_enough)

    def _most_entries(self) -> int:
        fits = fits_in_memory(_PARAMS.most_entries * BYTES_AN_ENTRY)
        return _PARAMS.most_entries if fits else _PARAMS.usual_entries

    def _guess_reduced_costs(self, sites: int) -> Floats:
        """Price the candidates on a sample of the points, at their costs in an even plan."""
        problem, points = self._problem.with_sites(self._left), len(self._problem.weights)
        if problem.candidate_count <= _PARAMS.first_core * sites:
            return np.zeros(problem.candidate_count)
        step = max(points // (_PARAMS.sample_a_site * sites), 1)
        sample = problem.take(np.arange(0, points, step))
        sample = replace(sample, weights=sample.weights * step)
        paid = sample.costs_with(_every(problem)[:: problem.candidate_count // sites])
        return reduced_costs(sample, np.nan_to_num(paid, posinf=0) * sample.weights)

    def _core(self, size: int) -> Ints:
        """Choose about so many candidates by reduced cost: the best of all, and of each region."""
        if size >= len(self._left):
            return self._left
        is_chosen, best = np.isin(self._left, self.sites), size // 2 if self.bound else 0
        is_chosen[np.argsort(self._reduced, kind="stable")[:best]] = True
        regions = np.arange(len(self._left)) * (size - best) // len(self._left)
        is_chosen[least_of_each(regions, self._reduced)] = True
        # A point on an island may need a candidate that is none of those.
        lost = np.flatnonzero(np.isinf(self._problem.costs_with(self._left[is_chosen])))
        if len(lost):
            nearest = self._problem.costs.select(lost, self._left).closest()[0]
            is_chosen[nearest[nearest >= 0]] = True
        return self._left[is_chosen]

    def _solve_merged(self, core: Ints) -> bool:
        """Solve on groups and a core, and bound the real problem. False if some go unserved."""
        problem, effort, weights = (
            self._problem.with_sites(core),
            self._effort,
            self._problem.weights,
        )
        group, centres = group_rows(problem.costs, weights, self._groups, effort.seed)

        def means(values: Floats) -> Floats:
            return sums(group, weights * values) / sums(group, weights)

        costs = MergedCosts.of(problem.costs, weights, group, centres)
        merged = replace(
            problem, costs=costs, weights=sums(group, weights), current=means(problem.current)
        )
        lists = Shortlists(merged)
        # The merged problem's bound is none on the real one, so the user is not shown it.
        share = effort.share(_PARAMS.search_share).quiet()
        share = replace(share, gap=max(_PARAMS.gap, effort.gap / 4))
        start = None if self._multipliers is None else sums(group, self._multipliers)
        found = search_and_prove(lists, share, descend(lists, share, *self._starts(core)), start)
        paid = self._offer(core[found.sites])
        if not np.isfinite(paid).all():
            return False
        # With no time for any, each group's cost in the plan stands in for its multiplier.
        levels = means(paid) if found.multipliers is None else found.multipliers / merged.weights
        levels = levels[group] + _PARAMS.shift * (paid - means(paid)[group])
        self._bound_at(np.minimum(levels, problem.current) * weights, core)
        return True

    def _bound_at(self, multipliers: Floats, core: Ints) -> None:
        """Compute the Lagrangian bound, and rule out the candidates that it shows to be dear."""
        problem = self._problem.with_sites(self._left)
        reduced = reduced_costs(problem, multipliers)
        opened, in_core = (
            each[each < 0] if problem.count is None else np.sort(each)[: problem.count]
            for each in (reduced, reduced[np.isin(self._left, core)])
        )
        bound = float(multipliers.sum() + opened.sum())
        self._is_core_enough = bool(2 * (in_core.sum() - opened.sum()) <= self.value - bound)
        self.bound, self._multipliers = max(self.bound, bound), multipliers
        # With a set number of sites, one that opens takes the place of the dearest.
        if_opened = bound + reduced - (0.0 if problem.count is None else opened[-1])
        is_left = if_opened <= self.value * (1 + _PARAMS.rounding_error)
        is_left |= np.isin(self._left, self.sites)
        self._left, self._reduced = self._left[is_left], reduced[is_left]

    def _solve_whole(self, whole: Problem) -> None:
        lists, effort = Shortlists(whole), self._effort
        search = descend(lists, effort, *self._starts(self._left))
        found = search_and_prove(lists, effort, search, self._multipliers, known_bound=self.bound)
        self._offer(self._left[found.sites])
        self.bound = max(self.bound, found.bound or 0.0)

    def _starts(self, candidates: Ints) -> list[Ints]:
        return [np.flatnonzero(np.isin(candidates, self.sites))] if self.value < np.inf else []

    def _offer(self, sites: Ints) -> Floats:
        """Keep these sites if they are the best so far, and return each point's cost."""
        paid = self._problem.costs_with(sites)
        value = float(self._problem.weights @ paid + self._problem.site_costs[sites].sum())
        if value < self.value:
            self.sites, self.value = np.sort(sites), value
        return paid


def reduced_costs(problem: Problem, multipliers: Floats) -> Floats:
    """Compute each site's reduced cost as `bound_kernels` does, but with no lists."""
    costs, levels = problem.costs, multipliers / problem.weights

    def savings_in(rows: Ints, floors: Floats) -> Floats:
        reach, savings = levels[rows].max(), np.zeros(problem.candidate_count)
        for columns in split_by_cells(np.flatnonzero(floors < reach), len(rows)):
            excess = costs.block(rows, columns, reach)
            excess -= levels[rows, None]
            savings[columns] = -problem.weights[rows] @ np.minimum(excess, 0, out=excess)
        return savings

    return np.asarray(problem.site_costs - sum(costs.map_blocks(savings_in)))


def _every(problem: Problem) -> Ints:
    return np.arange(problem.candidate_count)


def _entries(problem: Problem) -> int:
    return len(problem.weights) * first_length(problem)
