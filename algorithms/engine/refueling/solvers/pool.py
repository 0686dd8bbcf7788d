"""The cover sets that have been found so far. Any choice of them relaxes the problem."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, vstack

from ...core.arrays import Flags, Floats, Ints, least_of_each, owners, set_keys
from ...location.flow.cover_sets import CoverSets, zero_one
from ..problem import Problem
from .detours import WithDetours
from .separator import Separator
from .usual_ways import UsualWays
from .window_kernels import Listing


def separator_for(problem: Problem) -> Separator:
    """Give the separator for a problem's kind of trips."""
    return UsualWays(problem) if problem.detours is None else WithDetours(problem, problem.detours)


class Pool:
    """Sets for the `trips` that want a new station. Links go by trip, and have `multipliers`."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.separator = problem, separator_for(problem)
        trips = problem.servable_trips
        is_served = self.separator.served(problem.is_existing, trips)
        self.base_flow = float(problem.flows[trips[is_served]].sum())
        self.trips = trips[~is_served & ((problem.flows[trips] > 0) | (problem.budget is None))]
        self.flows = problem.flows[self.trips]
        self.multipliers, self._stakes = np.zeros(0), np.zeros(len(self.trips))
        self._members = csr_array((0, len(problem.costs)), dtype=np.float32)
        self._needs, self._keys = np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.uint64)
        self._link_rows, self._link_sets = np.zeros((2, 0), dtype=np.int64)

    @property
    def size(self) -> int:
        """Count the entries that a pass over the sets reads."""
        return int(self._members.nnz) + len(self._link_sets)

    def cover_sets(self) -> CoverSets:
        """Give the relaxation, with a column for every site and the links in their order."""
        sets_per_trip = np.bincount(self._link_rows, minlength=len(self.trips))
        links = zero_one(sets_per_trip, self._link_sets, len(self._needs))
        sites, costs = np.arange(len(self.problem.costs)), self.problem.costs
        return CoverSets(
            links, self._members, self._needs, self.flows, sites, costs, self.base_flow
        )

    def served(self, sites: Ints) -> Flags:
        """Flag which of `trips` these new stations truly serve."""
        return self.separator.served(self.problem.open_with(sites), self.trips)

    def flow_of(self, sites: Ints) -> float:
        """Add up the flow that these new stations truly serve."""
        return float(self.flows[self.served(sites)].sum()) + self.base_flow

    def shares_served(self, shares: Floats) -> Floats:
        """Give the share of each trip that a fractional plan serves in the relaxation."""
        served = np.ones(len(self.trips))
        np.minimum.at(served, self._link_rows, self._cover(shares))
        return served

    def cut_off_plan(self, sites: Ints) -> int:
        """Add sets until the relaxation serves just what a plan does. Count the trips mended."""
        is_open = self.problem.open_with(sites)
        trips = self.trips[self.shares_served(is_open.astype(float)) >= 1]
        trips = trips[~self.separator.served(is_open, trips)]
        self.add(self.separator.cuts_of_plan(is_open, trips), is_open.astype(float))
        return len(trips)

    def cut_off_shares(self, shares: Floats, least_violation: float, most_trips: int) -> None:
        """Add sets that a fractional plan covers too little.

        At most so many trips are tried: those with the most flow at stake, for the longest.
        """
        problem = self.problem
        shares, before = np.maximum(shares, problem.is_existing), self.shares_served(shares)
        below = before - least_violation
        self._stakes = (self._stakes + self.flows * before) * (below > 0)
        asked = np.sort(
            np.argsort(-self._stakes)[: min(most_trips, np.count_nonzero(self._stakes))]
        )
        self._stakes[asked] = 0
        self.add(
            self.separator.cuts(shares, self.trips[asked], problem.need * below[asked]), shares
        )

    def add(self, found: Listing, shares: Floats) -> None:
        """Take in the sets and links that are new. `shares` are the plan that they cut off."""
        problem = self.problem
        members = zero_one(found.set_sizes, found.members, len(problem.costs))
        needs = (problem.need - members @ problem.is_existing.astype(np.float32)).astype(np.int32)
        members.data = problem.is_candidate[members.indices].astype(np.float32)
        members.eliminate_zeros()
        rows, sets = np.searchsorted(self.trips, found.link_trips), found.link_sets
        if problem.must_survive:
            # A set that needs two must hold one without its likeliest site too, which is stronger.
            fewer = _without_largest(members, shares)
            is_stronger = (needs > 1) & (2 * (fewer @ shares) < members @ shares)
            members, needs = vstack([members, fewer], "csr"), np.append(needs, is_stronger)
            rows, sets = np.tile(rows, 2), np.append(sets, sets + fewer.shape[0])
        rows, sets = rows[needs[sets] > 0], sets[needs[sets] > 0]

        keys = set_keys(members.indptr, members.indices, members.shape[1]) + needs.astype(np.uint64)
        old = len(self._keys)
        self._keys = np.append(self._keys, keys)
        _, first, labels = np.unique(self._keys, return_index=True, return_inverse=True)
        self._members = vstack([self._members, members], "csr")
        self._needs = np.append(self._needs, needs)
        self._link_rows = np.append(self._link_rows, rows)
        self._link_sets = np.append(self._link_sets, first[labels[old + sets]])
        self.multipliers = np.append(self.multipliers, np.zeros(len(rows)))
        pairs = self._link_rows * len(self._keys) + self._link_sets
        self._keep_links(np.unique(pairs, return_index=True)[1])

    def drop_idle(self, shares: Floats, slack: float) -> None:
        """Drop the links with no multiplier that a plan covers by `slack` more than it must."""
        is_loose = self._cover(shares) > self.shares_served(shares)[self._link_rows] + slack
        self._keep_links(np.flatnonzero((self.multipliers > 0) | ~is_loose))

    def _cover(self, shares: Floats) -> Floats:
        return np.asarray(
            (self._members @ shares.astype(np.float32) / self._needs)[self._link_sets]
        )

    def _keep_links(self, links: Ints) -> None:
        used, self._link_sets = np.unique(self._link_sets[links], return_inverse=True)
        self._link_rows, self.multipliers = self._link_rows[links], self.multipliers[links]
        self._members, self._needs = self._members[used], self._needs[used]
        self._keys = self._keys[used]


def _without_largest(members: csr_array, shares: Floats) -> csr_array:
    fewer = members.copy()
    fewer.data[least_of_each(owners(members.indptr), -shares[members.indices])] = 0
    fewer.eliminate_zeros()
    return fewer
