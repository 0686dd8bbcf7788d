"""The cover sets of trips that keep to their usual ways."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....memory import require_memory, usable_memory
from ...core.arrays import Flags, Floats, Ints
from ...core.words import count
from ...location.flow.cover_sets import CoverSets, zero_one
from ...location.flow.greedy import Score, SetScore
from ..problem import Problem, Visits
from .separator import in_blocks
from .window_kernels import Listing, list_windows

_BYTES_A_MEMBER = 100
_ALL, _NO_LIMIT = np.zeros(0), 2**62
# Each site's share is raised by up to this much, so that of equal sets all trips choose the same.
_TIE_BREAK = 1e-6


def find_cover_sets(problem: Problem) -> CoverSets:
    """Find all the sets of every servable trip, less those that the existing stations meet."""
    trips, site_count = problem.servable_trips, len(problem.costs)
    most = int(min(usable_memory(), 1e15) / _BYTES_A_MEMBER)
    found = list_windows(
        problem.visits, problem.fleet, trips, _hashes(site_count), _ALL, _ALL, most_members=most
    )
    # If the listing stopped short, the trips that it reached stand for all.
    is_cut_short = len(found.members) > most
    trips_listed = np.searchsorted(trips, found.link_trips[-1]) + 1 if is_cut_short else len(trips)
    require_memory(
        len(found.members) * _BYTES_A_MEMBER * len(trips) / max(trips_listed, 1),
        f"Siting stations for {count(len(trips), 'trip')} and {count(site_count, 'candidate')}",
        "Use the automatic method, keep only the largest trips, or give fewer candidates.",
    )
    sets_per_trip = np.bincount(found.link_trips, minlength=len(problem.flows))[trips]
    over_all_sites = CoverSets(
        links=zero_one(sets_per_trip, found.link_sets, len(found.set_sizes)),
        members=zero_one(found.set_sizes, found.members, site_count),
        needs=np.full(len(found.set_sizes), problem.need, dtype=np.int32),
        flows=problem.flows[trips],
        sites=np.arange(site_count),
        costs=problem.costs,
    )
    return over_all_sites.restricted(is_free=problem.is_candidate, is_open=problem.is_existing)


class UsualWays:
    """The separator for such trips. It always finds a violated set if there is one."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._hashes = _hashes(len(problem.costs))
        self._tie_breaks = _TIE_BREAK * np.random.default_rng(0).uniform(0.5, 1, len(problem.costs))

    def served(self, is_open: Flags, trips: Ints) -> Flags:
        problem = self._problem
        visits = problem.visits.only(is_open)
        can_stop = (np.diff(visits.starts)[trips] > 0) | (not problem.fleet.is_round)
        asked = trips[can_stop]
        thin = self._windows(
            visits, is_open.astype(float), asked, np.full(len(asked), problem.need - 0.5)
        )
        return can_stop & ~np.isin(trips, thin.link_trips)

    def cuts(self, shares: Floats, trips: Ints, below: Floats) -> Listing:
        return self._windows(self._problem.visits, shares + self._tie_breaks, trips, below)

    def cuts_of_plan(self, is_open: Flags, trips: Ints) -> Listing:
        return self.cuts(
            is_open.astype(float), trips, np.full(len(trips), self._problem.need - 0.5)
        )

    def score_on(self, sites: Ints, trips: Ints) -> Score:
        problem = self._problem
        is_chosen = np.isin(np.arange(len(problem.costs)), sites)
        fewer = replace(
            problem,
            visits=problem.visits.only(is_chosen | problem.is_existing),
            is_candidate=is_chosen,
        )
        servable = trips[UsualWays(fewer).served(fewer.is_usable, trips)]
        return SetScore(find_cover_sets(replace(fewer, servable_trips=servable)))

    def _windows(self, visits: Visits, shares: Floats, trips: Ints, below: Floats) -> Listing:
        fleet, shares = self._problem.fleet, np.append(shares, 0)
        return in_blocks(
            lambda own: list_windows(
                visits, fleet, trips[own], self._hashes, shares, below[own], _NO_LIMIT
            ),
            len(trips),
        )


def _hashes(site_count: int) -> Ints:
    return np.random.default_rng(0).integers(-(2**62), 2**62, site_count + 1)
