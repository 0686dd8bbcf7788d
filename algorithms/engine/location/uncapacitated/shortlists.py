"""Each demand point's nearest candidates, lengthened only where a solution reaches their end.

Counting a point whose listed sites are all closed at the cost of its last listed one never
overstates a plan's cost. So a bound on the short problem is a bound on the real one, and a plan
that leaves no such point has its true cost.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....memory import fits_in_memory, require_memory
from ...core.arrays import Flags, Floats, Ints, offsets
from ...core.words import count
from ...costs.base import Progress, ignore_progress
from ...costs.neighbours import Neighbours
from ..problem import Problem
from .lists import Lists, Model

# The lists, their copy by site and the copies that the bound works on.
BYTES_AN_ENTRY = 64
# A list starts long enough to hold about this many open sites, and at least this many candidates.
SITES_IN_VIEW = 4
_SHORTEST = 24


@dataclass(frozen=True)
class ShortlistParams:
    # The factor by which a list grows.
    growth: int = 3
    # When any list grows, so do those whose level has reached this share of their fallback.
    near_end: float = 0.8
    # The least penalty for going unserved, as a multiple of the dearest plan's cost.
    penalty_factor: int = 2
    # Penalties follow weight only down to this share of the heaviest, or costs would be lost.
    least_weight_share: float = 1e-6


_PARAMS = ShortlistParams()


def first_length(problem: Problem) -> int:
    """Choose how many candidates each point lists at first."""
    candidates = problem.candidate_count
    candidates_a_site = candidates / (problem.count or np.sqrt(candidates) or 1)
    return min(max(int(SITES_IN_VIEW * candidates_a_site), _SHORTEST), candidates)


class Shortlists:
    """The `lists` of one problem. With `complete` they are never cut.

    `is_cut` marks the points whose fallback only stands in for sites that are not listed, and
    `is_penalised` those whose fallback is a penalty for going unserved.
    """

    lists: Lists
    is_cut: Flags
    is_penalised: Flags

    def __init__(
        self, problem: Problem, *, complete: bool = False, progress: Progress = ignore_progress
    ) -> None:
        self.problem = problem
        points, candidates = problem.costs.shape
        # How many candidates each point may list, and for how many its costs were asked.
        self._lengths = np.full(points, candidates if complete else first_length(problem))
        self._fetched = self._lengths.copy()
        if problem.costs.is_grid_cheap:
            self._fetched[:] = candidates
        self._require_memory(complete=complete)
        self._known = problem.costs.nearest(self._fetched, problem.cutoff, progress)
        self._build()

    def model(self) -> Model:
        """Make the problem's model, on the lists as they stand."""
        return Model.single(self.lists, self.problem.site_costs, self.problem.count)

    def widen(self, levels: Floats) -> bool:
        """Lengthen the lists if a point has reached the end of its own, and say whether they grew.

        `levels` holds each point's weighted cost in a plan, or its multiplier in a bound.
        """
        if self.is_exact_for(levels):
            return False
        points = np.flatnonzero(self.is_cut & (levels >= _PARAMS.near_end * self.lists.fallback))
        longer = np.minimum(self._lengths[points] * _PARAMS.growth, self.problem.candidate_count)
        if not fits_in_memory((len(self._known.costs) + longer.sum()) * BYTES_AN_ENTRY / 2):
            return False
        self._lengths[points] = longer
        self._fetch(np.flatnonzero(self._lengths > self._fetched))
        self._build()
        return True

    def is_exact_for(self, costs: Floats) -> bool:
        """Say whether a plan with these weighted costs in the lists has the same ones in truth."""
        return not (self.is_cut & (costs >= self.lists.fallback)).any()

    def leaves_unserved(self, costs: Floats) -> bool:
        """Say whether a plan with these weighted costs pays a penalty."""
        return bool((self.is_penalised & (costs >= self.lists.fallback)).any())

    def with_penalty(self, penalty: float) -> Lists:
        """Make lists in which going unserved costs only `penalty` for each unit of weight."""
        milder = np.maximum(penalty * self.problem.weights, self.lists.dearest())
        return self.lists._replace(
            fallback=np.where(self.is_penalised, milder, self.lists.fallback)
        )

    def _fetch(self, points: Ints) -> None:
        """Replace these points' known costs by as many as their lists may hold."""
        if not len(points):
            return
        problem = self.problem
        self._fetched[points] = self._lengths[points]
        fresh = problem.costs.only_rows(points).nearest(self._fetched[points], problem.cutoff)
        rows = np.arange(len(self._lengths))
        rows[points] = len(rows) + np.arange(len(points))
        self._known = Neighbours.stack([self._known, fresh]).take(rows)

    def _build(self) -> None:
        """Make the lists from the known costs."""
        problem, known = self.problem, self._known
        sizes = np.minimum(known.counts, self._lengths)
        last = np.append(0.0, known.costs)[known.starts[:-1] + sizes]
        current = np.where(problem.current <= problem.cutoff, problem.current, np.inf)
        may_have_more = (sizes == self._lengths) & (sizes < problem.candidate_count)
        self.is_cut = may_have_more & (last < current)
        fallback = np.where(self.is_cut, last, current)
        self.is_penalised = np.isinf(fallback) & (sizes > 0)

        # Entries are sorted, so those that beat the fallback come first.
        beating = np.append(0, np.cumsum(known.costs < np.repeat(fallback, known.counts)))
        sizes = np.diff(beating[known.starts])
        short = known.take(np.arange(len(sizes)), sizes)
        self.lists = Lists(
            starts=offsets(sizes),
            sites=short.columns,
            costs=short.costs * np.repeat(problem.weights, sizes),
            fallback=np.where(np.isinf(fallback), 0, fallback) * problem.weights,
        )
        if self.is_penalised.any():
            self.lists.fallback[self.is_penalised] = self._penalties()

    def _penalties(self) -> Floats:
        """Compute penalties above any plan's cost, in step with weight so that most is served."""
        lists, problem = self.lists, self.problem
        dearest_plan = np.maximum(lists.dearest(), lists.fallback).sum() + problem.site_costs.sum()
        weights = problem.weights[self.is_penalised]
        lightest = max(weights.min(), _PARAMS.least_weight_share * weights.max())
        least_penalty = _PARAMS.penalty_factor * (dearest_plan or 1)
        return np.ceil(least_penalty * np.maximum(weights / lightest, 1))

    def _require_memory(self, *, complete: bool) -> None:
        costs = self.problem.costs
        points, candidates = costs.shape
        advice = "Use fewer candidates, or merge the demand into a coarser grid."
        if complete:
            advice = f"Use the automatic method, which keeps only nearby candidates. Or: {advice}"
        require_memory(
            costs.expected_entries(self._fetched, self.problem.cutoff) * BYTES_AN_ENTRY,
            f"Siting for {count(points, 'demand point')} and {count(candidates, 'candidate')}",
            advice,
        )
