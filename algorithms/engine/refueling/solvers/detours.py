"""Trips that may leave their usual ways: whether they are served, and their cover sets."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...core.arrays import Flags, FloatGrid, Floats, Ints, label_rows, offsets
from ...core.machine import on_all_cores
from ...location.flow.cover_sets import LEAST_COST
from ...location.flow.greedy import Score
from ..problem import BACK, OUT, Detours, Problem
from .cut_kernels import Support, cuts_by_trial, end_cuts, leg_cuts
from .detour_kernels import make_trips
from .reach_kernels import Hops, Starts, flow_and_gains, lengths_through
from .separator import blocks_of, in_blocks, joined
from .window_kernels import Listing

# A fractional plan is taken to leave out the sites with less than this share.
_LEAST_SHARE = 0.01
# For local search, trips count as having the next lower of at most this many ranges.
_RANGE_CLASSES = 4
# The work of a score for each trip and site, and for each call.
_WORK_A_PAIR, _WORK_A_CALL = 0.2, 50_000


def hops_within(between: FloatGrid, reach: float) -> Hops:
    """List the pairs of sites that are within a range."""
    tails, heads = np.nonzero(between <= reach)
    order = np.lexsort((between[tails, heads], tails))
    starts = offsets(np.bincount(tails, minlength=len(between)))
    return Hops(starts, heads[order].astype(np.int32), between[tails, heads][order])


def mirrored(detours: Detours) -> Detours:
    """The distances with every road turned round."""
    if detours.is_symmetric:
        return detours
    return detours._replace(
        leaving=detours.arriving,
        arriving=detours.leaving,
        least_leaving=detours.least_arriving,
        least_arriving=detours.least_leaving,
        between=np.ascontiguousarray(detours.between.T),
    )


def with_least_lengths(detours: Detours, reach: float) -> Detours:
    """Fill in the shortest ways by any sites, for a vehicle with this range."""

    def from_places(view: Detours) -> FloatGrid:
        places = np.arange(len(view.leaving))
        starts = Starts(places, np.full(len(places), reach), np.full(len(places), reach))
        is_open = np.ones(len(view.between), dtype=bool)
        return lengths_through(view.leaving, hops_within(view.between, reach), starts, is_open)

    views = [detours] if detours.is_symmetric else [detours, mirrored(detours)]
    tables = list(on_all_cores(from_places, views))
    return detours._replace(least_leaving=tables[0], least_arriving=tables[-1])


class WithDetours:
    """The separator for such trips. On a fractional plan it is a heuristic."""

    def __init__(self, problem: Problem, detours: Detours) -> None:
        self._problem, self._detours = problem, detours
        self._turn = 0

    def served(self, is_open: Flags, trips: Ints) -> Flags:
        is_made, vital_to, _ = self.make(is_open, trips, try_closures=self._problem.must_survive)
        return is_made & ~np.isin(trips, vital_to)

    def make(self, is_open: Flags, trips: Ints, *, try_closures: bool) -> tuple[Flags, Ints, Ints]:
        """Flag the trips that can be made, and pair them with the stations that they must have."""
        sites, fleet = np.flatnonzero(is_open), self._problem.fleet
        parts = on_all_cores(
            lambda own: make_trips(self._detours, fleet, trips[own], sites, try_closures),
            blocks_of(len(trips)),
        )
        is_made, vital_to, vital_sites = map(np.concatenate, zip(*parts))
        return is_made, vital_to, vital_sites

    def cuts(self, shares: Floats, trips: Ints, below: Floats) -> Listing:
        """Each call takes the next leg or the next end to search from, for variety."""
        self._turn += 1
        leg = self._turn % 2 if self._problem.fleet.is_round else OUT
        is_mirrored = bool(self._turn // 2 % 2)
        on_leg = self._leg_cuts(shares, trips, below, leg, is_mirrored=is_mirrored)
        return joined([on_leg, *self._end_cuts(shares, trips, below)])

    def cuts_of_plan(self, is_open: Flags, trips: Ints) -> Listing:
        is_made, vital_to, sites = self.make(
            is_open, trips, try_closures=self._problem.must_survive
        )
        parts = [self._cuts_of_unmade(is_open, trips[~is_made])]
        for site in np.unique(sites):
            others = is_open & (np.arange(len(is_open)) != site)
            parts.append(self._cuts_of_unmade(others, vital_to[sites == site]))
        return joined(parts)

    def score_on(self, sites: Ints, trips: Ints) -> Score | None:
        if self._problem.must_survive:
            return None
        return _LegScore(self._problem, self._detours, sites, trips)

    @cached_property
    def _views(self) -> list[tuple[Detours, Hops]]:
        reach = float(self._problem.fleet.ranges.max())
        views = [self._detours, mirrored(self._detours)][: 2 - self._detours.is_symmetric]
        return [(view, hops_within(view.between, reach)) for view in views]

    def _cuts_of_unmade(self, is_open: Flags, trips: Ints) -> Listing:
        problem, shares = self._problem, is_open.astype(float)
        self._turn += 1
        parts = self._end_cuts(shares, trips, np.full(len(trips), 0.5))
        for leg in (OUT, BACK)[: 1 + problem.fleet.is_round]:
            below, is_mirrored = np.full(len(trips), 0.5), bool(self._turn % 2)
            parts.append(self._leg_cuts(shares, trips, below, leg, is_mirrored=is_mirrored))
            trips = np.setdiff1d(trips, parts[-1].link_trips)
        trips = np.setdiff1d(trips, parts[0].link_trips)
        last = cuts_by_trial(self._detours, is_open, problem.is_usable, problem.fleet, trips)
        return joined([*parts, last])

    def _leg_cuts(
        self, shares: Floats, trips: Ints, below: Floats, leg: int, *, is_mirrored: bool
    ) -> Listing:
        view, hops = self._views[-is_mirrored]
        support = _support(view, shares)
        given = view, hops, support, self._problem.is_usable, self._problem.fleet
        return in_blocks(
            lambda own: leg_cuts(*given, trips[own], below[own], leg, is_mirrored), len(trips)
        )

    def _end_cuts(self, shares: Floats, trips: Ints, below: Floats) -> list[Listing]:
        problem = self._problem
        if not problem.fleet.is_round:
            return []
        given = self._detours, _support(self._detours, shares), problem.is_usable, problem.fleet
        return [in_blocks(lambda own: end_cuts(*given, trips[own], below[own]), len(trips))]


def _support(detours: Detours, shares: Floats) -> Support:
    sites = np.flatnonzero(shares >= _LEAST_SHARE)
    sites = sites[np.argsort(-shares[sites], kind="stable")]
    return Support(sites, shares[sites], detours.only(sites))


class _LegScore:
    """The flow whose way out can be driven, on a round trip with half a tank at each end.

    That is a guide only: a loop may share out its tank in other ways, or have no way back.
    """

    def __init__(self, problem: Problem, detours: Detours, sites: Ints, trips: Ints) -> None:
        self.costs = np.maximum(problem.costs[sites], LEAST_COST)
        existing, fleet = np.flatnonzero(problem.is_existing), problem.fleet
        self._is_existing = np.ones(len(existing), dtype=bool)
        own = detours.only(np.append(sites, existing))
        classes = np.quantile(
            fleet.ranges[trips], np.arange(_RANGE_CLASSES) / _RANGE_CLASSES, method="lower"
        )
        reach = classes[np.searchsorted(classes, fleet.ranges[trips], side="right") - 1]
        tanks = (0.5, 0.5) if fleet.is_round else (fleet.start, 1 - fleet.reserve)
        self._searches, self._rows = [], []
        for view, places, tank in zip((own, mirrored(own)), (own.origins, own.destinations), tanks):
            rows = label_rows(places[trips], reach)
            first = np.unique(rows, return_index=True)[1]
            starts = Starts(places[trips[first]], reach[first], tank * reach[first])
            self._searches.append((view.leaving, hops_within(view.between, classes[-1]), starts))
            self._rows.append(rows)
        self._limits, self._flows = detours.limits[trips, OUT], problem.flows[trips]
        self._stations = np.zeros(len(trips), dtype=np.int64)
        self.work = int(_WORK_A_PAIR * len(trips) * len(own.between)) + _WORK_A_CALL

    def flow_and_gains(self, is_open: Flags, partial_credit: float) -> tuple[float, Floats]:
        is_any_open = np.append(is_open, self._is_existing)
        before, after = (lengths_through(*search, is_any_open) for search in self._searches)
        starts, ends = self._rows
        flow, gains = flow_and_gains(
            before, after, starts, ends, self._limits, self._flows, self._stations, is_any_open
        )
        return flow, gains[: len(is_open)]
