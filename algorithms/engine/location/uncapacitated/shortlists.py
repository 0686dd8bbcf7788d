"""Each demand point's nearest candidates, lengthened only where a solution needs more.

Counting a point whose listed sites are all closed at the cost of its last listed one never
overstates a plan's cost. So a bound on the short problem is a bound on the real one, and a plan
that leaves no such point has its true cost.
"""

from __future__ import annotations

import numpy as np

from ....memory import fits_in_memory, require_memory
from ...core.arrays import Flags, Floats, Ints, offsets
from ...core.words import count
from ...costs.base import Neighbours, Progress, ignore_progress
from ..problem import Problem
from .lists import Lists

# The lists, their copy by site and the copies that the bound works on.
_BYTES_AN_ENTRY = 64
_SITES_IN_VIEW = 4
_SHORTEST = 24
_GROWTH = 3


class Shortlists:
    """Holds the lists of one problem. With `complete` they are never cut."""

    def __init__(
        self, problem: Problem, *, complete: bool = False, progress: Progress = ignore_progress
    ) -> None:
        self.problem = problem
        points, candidates = problem.costs.shape
        # An average site is nearest for this many candidates' worth of ground.
        territory = candidates / (problem.count or np.sqrt(candidates) or 1)
        length = candidates if complete else max(int(_SITES_IN_VIEW * territory), _SHORTEST)
        self._lengths = np.full(points, min(length, candidates))
        self._fetched = self._lengths.copy()
        if problem.costs.is_grid_cheap:
            self._fetched[:] = candidates
        entries = problem.costs.expected_entries(self._fetched, problem.cutoff)
        self._require_room(entries, complete=complete)
        self._known = problem.costs.nearest(self._fetched, problem.cutoff, progress)
        self._build()

    def widen(self, levels: Floats) -> bool:
        """Lengthen the lists if any point's weighted cost or price has reached the end of its own.

        Returns whether anything changed.
        """
        if not (self.is_cut & (levels >= self.lists.fallback)).any():
            return False
        # Those nearly at their end would be next.
        rows = np.flatnonzero(self.is_cut & (levels >= 0.8 * self.lists.fallback))
        longer = np.minimum(self._lengths[rows] * _GROWTH, self.problem.candidate_count)
        if not fits_in_memory((len(self._known.costs) + longer.sum()) * _BYTES_AN_ENTRY / 2):
            return False
        self._lengths[rows] = longer
        self._fetch(np.flatnonzero(self._lengths > self._fetched))
        self._build()
        return True

    def is_exact_for(self, costs: Floats) -> bool:
        """Whether a plan with these weighted costs in the lists has the same ones in truth."""
        return not (self.is_cut & (costs >= self.lists.fallback)).any()

    def leaves_unserved(self, costs: Floats) -> bool:
        """Whether a plan with these weighted costs pays a penalty."""
        return bool((self.is_penalised & (costs >= self.lists.fallback)).any())

    def with_penalty(self, penalty: float) -> Lists:
        """The lists with a milder penalty, for each unit of weight, on going unserved."""
        milder = np.maximum(penalty * self.problem.weights, self.lists.dearest())
        return self.lists._replace(
            fallback=np.where(self.is_penalised, milder, self.lists.fallback)
        )

    def _fetch(self, rows: Ints) -> None:
        if not len(rows):
            return
        self._fetched[rows] = self._lengths[rows]
        fresh = self.problem.costs.only_rows(rows).nearest(self._fetched[rows], self.problem.cutoff)
        source = np.arange(len(self._lengths))
        source[rows] = len(source) + np.arange(len(rows))
        self._known = Neighbours.stack([self._known, fresh]).take(source)

    def _build(self) -> None:
        problem, known = self.problem, self._known
        sizes = np.minimum(known.counts, self._lengths)
        last = np.append(0.0, known.costs)[known.starts[:-1] + sizes]
        current = np.where(problem.current <= problem.cutoff, problem.current, np.inf)
        self.is_cut: Flags = (sizes == self._lengths) & (sizes < problem.candidate_count)
        self.is_cut &= last < current
        fallback = np.where(self.is_cut, last, current)
        self.is_penalised: Flags = np.isinf(fallback) & (sizes > 0)

        # Entries are sorted, so those that beat the fallback come first.
        beating = np.append(0, np.cumsum(known.costs < np.repeat(fallback, known.counts)))
        sizes = np.diff(beating[known.starts])
        short = known.take(np.arange(len(sizes)), sizes)
        weights = problem.weights
        lists = Lists(
            offsets(sizes),
            short.columns,
            short.costs * np.repeat(weights, sizes),
            np.where(np.isinf(fallback), 0, fallback) * weights,
        )
        # Dearer than any plan, and in step with weight, so that the most weight is served first.
        dearest = np.maximum(lists.dearest(), lists.fallback).sum() + problem.site_costs.sum()
        penalised = weights[self.is_penalised]
        if len(penalised):
            lightest = max(penalised.min(), 1e-6 * penalised.max())
            lists.fallback[self.is_penalised] = np.ceil(
                2 * (dearest or 1) * np.maximum(penalised / lightest, 1)
            )
        self.lists = lists

    def _require_room(self, entries: float, *, complete: bool) -> None:
        points, candidates = self.problem.costs.shape
        advice = "Use fewer candidates, or merge the demand into a coarser grid."
        if complete:
            advice = f"Use the automatic method, which keeps only nearby candidates. Or: {advice}"
        require_memory(
            entries * _BYTES_AN_ENTRY,
            f"Siting for {count(points, 'demand point')} and {count(candidates, 'candidate')}",
            advice,
        )
