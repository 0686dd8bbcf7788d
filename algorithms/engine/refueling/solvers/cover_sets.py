"""The arc-cover form of a refueling problem: a trip is served if each of its sets has a station."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ....memory import require_memory, usable_memory
from ...core.arrays import Flags, Floats, Ints, offsets, set_keys, sums
from ...core.words import count
from ...location.covering.dominance import outdone_sites
from ..inputs.visits import Visits
from .cover_set_kernels import find_windows, mark_implied

_BYTES_A_MEMBER = 100


@dataclass(frozen=True)
class Needs:
    """`trips` has a row of sets for each trip, and `members` a row of sites for each set.

    The columns stand for `sites`. `already` is the flow that needs no new station.
    """

    trips: csr_array
    members: csr_array
    flows: Floats
    sites: Ints
    costs: Floats
    already: float = 0.0

    @classmethod
    def of(cls, visits: Visits, trips: Ints, reach: float, flows: Floats, costs: Floats) -> Needs:
        """The needs of some trips that can be served, over all the sites."""
        marks = np.random.default_rng(0).integers(-(2**62), 2**62, len(costs))
        most = int(min(usable_memory(), 1e15) / _BYTES_A_MEMBER)
        counts, links, sizes, members = find_windows(
            visits.starts, visits.site, visits.at, visits.lengths, trips, reach, marks, most
        )
        require_memory(
            len(members) * _BYTES_A_MEMBER * len(trips) / max(int((counts > 0).sum()), 1),
            f"Siting stations for {count(len(trips), 'trip')} and {count(len(costs), 'candidate')}",
            "Keep only the largest trips, or give a layer of fewer candidates.",
        )
        by_trip, by_set = _pattern(counts, links, len(sizes)), _pattern(sizes, members, len(costs))
        return cls(by_trip, by_set, flows[trips], np.arange(len(costs)), costs)

    @property
    def total(self) -> float:
        return float(self.flows.sum()) + self.already

    def served(self, columns: Ints) -> Flags:
        """Which trips are served with these columns open."""
        is_open = np.zeros(len(self.sites), dtype=np.float32)
        is_open[columns] = 1
        return np.asarray(self.trips @ (self.members @ is_open == 0).astype(np.float32) == 0)

    def flow(self, columns: Ints) -> float:
        return float(self.flows[self.served(columns)].sum()) + self.already

    def restricted(self, free: Flags, opened: Flags | None = None) -> Needs:
        """What is left once `opened` are open and all but `free` closed, with equal rows merged."""
        is_met = np.zeros(self.members.shape[0], dtype=bool)
        if opened is not None:
            is_met = self.members @ opened.astype(np.float32) > 0
        members = self.members[:, np.flatnonzero(free)]
        is_lost = ~is_met & (np.diff(members.indptr) == 0)
        is_alive = self.trips @ is_lost.astype(np.float32) == 0
        trips, flows = self.trips[is_alive], self.flows[is_alive]
        wanted = np.flatnonzero(~is_met & (np.bincount(trips.indices, minlength=len(is_met)) > 0))
        members, same_set = _distinct_rows(members[wanted])
        merge = _pattern(np.ones(len(wanted), dtype=np.int64), same_set, members.shape[0])
        trips = csr_array((trips[:, wanted] @ merge) > 0, dtype=np.float32)
        is_done = np.diff(trips.indptr) == 0
        trips, same_trip = _distinct_rows(trips[~is_done])
        merged = sums(same_trip, flows[~is_done], trips.shape[0])
        already = self.already + float(flows[is_done].sum())
        return Needs(trips, members, merged, self.sites[free], self.costs[free], already)

    def without_implied_sets(self) -> Needs:
        """Drop a trip's set where a smaller one of its own lies inside it."""
        trips, members = self.trips, self.members
        graph = (trips.indptr, trips.indices, members.indptr, members.indices)
        starts, links, set_starts, sites = (part.astype(np.int64) for part in graph)
        implied = mark_implied(starts, links, set_starts, sites, len(self.sites))
        kept = csr_array(
            (trips.data * ~implied, trips.indices.copy(), trips.indptr.copy()), shape=trips.shape
        )
        kept.eliminate_zeros()
        return replace(self, trips=kept).restricted(np.ones(len(self.sites), dtype=bool))

    def without_outdone_sites(self) -> Needs:
        """Drop each site that another, no dearer, can replace in every set. The optimum stays."""
        needs = self
        while (outdone := outdone_sites(needs.members, needs.costs)).any():
            needs = needs.restricted(~outdone)
            if outdone.mean() < 0.02:
                break
        return needs


def _pattern(sizes: Ints, columns: Ints, width: int) -> csr_array:
    parts = (np.ones(len(columns), dtype=np.float32), columns, offsets(sizes))
    return csr_array(parts, shape=(len(sizes), width))


def _distinct_rows(matrix: csr_array) -> tuple[csr_array, Ints]:
    """The distinct rows in order of first appearance, and which of them each row is."""
    keys = set_keys(matrix.indptr, matrix.indices, matrix.shape[1])
    _, first, labels = np.unique(keys, return_index=True, return_inverse=True)
    return matrix[np.sort(first)], np.argsort(np.argsort(first))[labels]
