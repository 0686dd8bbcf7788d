"""The arc-cover form of flow refueling (Capar and others, 2013), which the solvers work on.

A trip has cover sets, and is served if each of them holds an open site, or as many as it needs.
Equal sets are shared between trips. A link is one trip's use of one set.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from ...core.arrays import Flags, Floats, Ints, SmallInts, offsets, set_keys, sums
from ..covering.dominance import outdone_sites
from .graph import CoverGraph
from .implied_kernels import mark_implied

# A plan may pass its budget by this share, which is rounding in a sum of costs.
BUDGET_TOLERANCE = 1e-9
# Stands for a cost of zero, since sites are ranked by what they gain for their cost.
LEAST_COST = 1e-100
# The search for dominated sites ends after a pass that drops less than this share of them.
_LEAST_DOMINATED_SHARE = 0.02


@dataclass(frozen=True)
class CoverSets:
    """The trips that new stations could still serve, as two matrices of zeros and ones."""

    # A row for each trip, and a column for each set.
    links: csr_array
    # A row for each set, and a column for each of `sites`.
    members: csr_array
    # For each set: how many of its sites must be open.
    needs: SmallInts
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
        is_unmet = self.members @ is_open < self.needs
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
            needs=self.needs,
            flows=self.flows,
            costs=np.maximum(self.costs, LEAST_COST),
        )

    def restricted(self, is_free: Flags, is_open: Flags | None = None) -> CoverSets:
        """Keep the free columns, open those flagged, close the rest, and merge equal rows."""
        needs = self.needs
        if is_open is not None:
            needs = needs - (self.members @ is_open.astype(np.float32)).astype(np.int32)
        is_met = needs <= 0
        members = self.members[:, np.flatnonzero(is_free)]

        # A trip is lost if one of its sets has too few free sites.
        is_empty = np.diff(members.indptr) < needs
        is_servable = self.links @ is_empty.astype(np.float32) == 0
        links = self.links[is_servable]
        flows = self.flows[is_servable]

        # Keep one copy of each unmet set that some trip uses.
        is_used = np.bincount(links.indices, minlength=len(is_met)) > 0
        kept_sets = np.flatnonzero(~is_met & is_used)
        first, set_labels = _distinct_rows(members[kept_sets], needs[kept_sets])
        members, needs = members[kept_sets[first]], needs[kept_sets[first]]
        merging = zero_one(np.ones(len(kept_sets), dtype=np.int64), set_labels, members.shape[0])
        links = csr_array((links[:, kept_sets] @ merging) > 0, dtype=np.float32)

        # A trip with no set left is served. Of the others, keep one copy of each.
        is_served = np.diff(links.indptr) == 0
        first, trip_labels = _distinct_rows(links[~is_served], 0)
        links = links[np.flatnonzero(~is_served)[first]]
        return CoverSets(
            links=links,
            members=members,
            needs=needs,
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
        if (self.needs > 1).any():
            # A plan may then want both sites.
            return self
        while (is_dominated := outdone_sites(reduced.members, reduced.costs)).any():
            reduced = reduced.restricted(~is_dominated)
            if is_dominated.mean() < _LEAST_DOMINATED_SHARE:
                break
        return reduced


def zero_one(row_sizes: Ints, columns: Ints | SmallInts, width: int) -> csr_array:
    """Make a matrix that has ones in these columns, listed row after row."""
    parts = (np.ones(len(columns), dtype=np.float32), columns, offsets(row_sizes))
    return csr_array(parts, shape=(len(row_sizes), width))


def _distinct_rows(matrix: csr_array, tags: SmallInts | int) -> tuple[Ints, Ints]:
    """Return where each distinct row and tag first appears, and which of those each row is."""
    keys = set_keys(matrix.indptr, matrix.indices, matrix.shape[1]) + np.asarray(tags, np.uint64)
    _, first, labels = np.unique(keys, return_index=True, return_inverse=True)
    return np.sort(first), np.argsort(np.argsort(first))[labels]
