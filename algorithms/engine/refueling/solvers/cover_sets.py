"""The arc-cover form of the problem (Capar and others, 2013), which most of the solvers work on.

For each site that a loop passes, a station must be open within range before it. The sites where
that station could be are a cover set, and a trip is served if each of its sets holds an open
station. Equal sets are shared between trips. A link is one trip's use of one set.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ....memory import require_memory, usable_memory
from ...core.arrays import Flags, Floats, Ints, offsets, set_keys, sums
from ...core.words import count
from ...location.covering.dominance import outdone_sites
from ..problem import Problem
from .cover_set_kernels import list_cover_sets, mark_implied
from .graph import CoverGraph

# A plan may pass its budget by this share, which is rounding in a sum of costs.
BUDGET_TOLERANCE = 1e-9
# Stands for a cost of zero, since sites are ranked by what they gain for their cost.
LEAST_COST = 1e-100
_BYTES_A_MEMBER = 100
# The search for dominated sites ends after a pass that drops less than this share of them.
_LEAST_DOMINATED_SHARE = 0.02


@dataclass(frozen=True)
class CoverSets:
    """The trips that new stations could still serve, as two matrices of zeros and ones."""

    # A row for each trip, and a column for each set.
    links: csr_array
    # A row for each set, and a column for each of `sites`.
    members: csr_array
    # For each trip. Trips with the same sets are merged.
    flows: Floats
    # For each column: its site in the problem, and that site's cost.
    sites: Ints
    costs: Floats
    # The flow that is served with no column open.
    base_flow: float = 0.0

    @property
    def trip_count(self) -> int:
        """Count the trips that a new station is still wanted for."""
        return int(self.links.shape[0])

    @property
    def total_flow(self) -> float:
        """Add up the flow that is served with every column open."""
        return float(self.flows.sum()) + self.base_flow

    def is_served(self, columns: Ints) -> Flags:
        """Flag the trips that are served with these columns open."""
        is_open = np.zeros(len(self.sites), dtype=np.float32)
        is_open[columns] = 1
        is_unmet = self.members @ is_open == 0
        return np.asarray(self.links @ is_unmet.astype(np.float32) == 0)

    def value(self, columns: Ints, budget: float | None) -> float:
        """Score a plan by minus its flow or, with no budget, its cost. Infeasible is infinite."""
        cost = float(self.costs[columns].sum())
        if budget is None:
            return cost if self.is_served(columns).all() else np.inf
        if cost > budget * (1 + BUDGET_TOLERANCE):
            return np.inf
        return -(float(self.flows[self.is_served(columns)].sum()) + self.base_flow)

    def as_graph(self) -> CoverGraph:
        """Convert to the arrays that the kernels take."""
        return CoverGraph(
            trip_starts=self.links.indptr.astype(np.int64),
            trip_sets=self.links.indices.astype(np.int32),
            set_starts=self.members.indptr.astype(np.int64),
            set_sites=self.members.indices.astype(np.int32),
            flows=self.flows,
            costs=np.maximum(self.costs, LEAST_COST),
        )

    def restricted(self, is_free: Flags, is_open: Flags | None = None) -> CoverSets:
        """Keep the free columns, open those flagged, close the rest, and merge equal rows."""
        is_met = np.zeros(self.members.shape[0], dtype=bool)
        if is_open is not None:
            is_met = self.members @ is_open.astype(np.float32) > 0
        members = self.members[:, np.flatnonzero(is_free)]

        # A trip is lost if one of its sets is neither met nor has a free site.
        is_empty = ~is_met & (np.diff(members.indptr) == 0)
        is_servable = self.links @ is_empty.astype(np.float32) == 0
        links = self.links[is_servable]
        flows = self.flows[is_servable]

        # Keep one copy of each unmet set that some trip uses.
        is_used = np.bincount(links.indices, minlength=len(is_met)) > 0
        kept_sets = np.flatnonzero(~is_met & is_used)
        members, set_labels = _distinct_rows(members[kept_sets])
        merging = _zero_one(np.ones(len(kept_sets), dtype=np.int64), set_labels, members.shape[0])
        links = csr_array((links[:, kept_sets] @ merging) > 0, dtype=np.float32)

        # A trip with no set left is served. Of the others, keep one copy of each.
        is_served = np.diff(links.indptr) == 0
        links, trip_labels = _distinct_rows(links[~is_served])
        return CoverSets(
            links=links,
            members=members,
            flows=sums(trip_labels, flows[~is_served], links.shape[0]),
            sites=self.sites[is_free],
            costs=self.costs[is_free],
            base_flow=self.base_flow + float(flows[is_served].sum()),
        )

    def without_implied_sets(self) -> CoverSets:
        """Drop a trip's set where a smaller one of its own lies inside it."""
        links = self.links
        is_implied = mark_implied(self.as_graph())
        parts = (links.data * ~is_implied, links.indices.copy(), links.indptr.copy())
        kept = csr_array(parts, shape=links.shape)
        kept.eliminate_zeros()
        return replace(self, links=kept).restricted(np.ones(len(self.sites), dtype=bool))

    def without_dominated_sites(self) -> CoverSets:
        """Drop each site that another, no dearer, can replace in every set. The optimum stays."""
        reduced = self
        while (is_dominated := outdone_sites(reduced.members, reduced.costs)).any():
            reduced = reduced.restricted(~is_dominated)
            if is_dominated.mean() < _LEAST_DOMINATED_SHARE:
                break
        return reduced


def find_cover_sets(problem: Problem) -> CoverSets:
    """Find the sets of every servable trip, less those that hold an existing station."""
    visits = problem.visits
    trips = problem.servable_trips
    site_count = len(problem.costs)
    sets_per_trip, links, set_sizes, members = list_cover_sets(
        starts=visits.starts,
        site=visits.site,
        at=visits.at,
        lengths=visits.lengths,
        trips=trips,
        vehicle_range=problem.vehicle_range,
        site_hashes=np.random.default_rng(0).integers(-(2**62), 2**62, site_count),
        most_members=int(min(usable_memory(), 1e15) / _BYTES_A_MEMBER),
    )
    # If the listing stopped short, the trips that it reached stand for all.
    trips_listed = max(int((sets_per_trip > 0).sum()), 1)
    require_memory(
        len(members) * _BYTES_A_MEMBER * len(trips) / trips_listed,
        f"Siting stations for {count(len(trips), 'trip')} and {count(site_count, 'candidate')}",
        "Keep only the largest trips, or give a layer of fewer candidates.",
    )
    over_all_sites = CoverSets(
        links=_zero_one(sets_per_trip, links, len(set_sizes)),
        members=_zero_one(set_sizes, members, site_count),
        flows=problem.flows[trips],
        sites=np.arange(site_count),
        costs=problem.costs,
    )
    return over_all_sites.restricted(is_free=~problem.is_existing, is_open=problem.is_existing)


def _zero_one(row_sizes: Ints, columns: Ints, width: int) -> csr_array:
    """Make a matrix that has ones in these columns, listed row after row."""
    parts = (np.ones(len(columns), dtype=np.float32), columns, offsets(row_sizes))
    return csr_array(parts, shape=(len(row_sizes), width))


def _distinct_rows(matrix: csr_array) -> tuple[csr_array, Ints]:
    """Return the distinct rows in order of first appearance, and which of them each row is."""
    keys = set_keys(matrix.indptr, matrix.indices, matrix.shape[1])
    _, first, labels = np.unique(keys, return_index=True, return_inverse=True)
    return matrix[np.sort(first)], np.argsort(np.argsort(first))[labels]
