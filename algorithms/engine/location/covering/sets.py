"""Demand as sets of candidates, any one of which would cover it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ....memory import require_memory
from ...core.arrays import Flags, Floats, Ints, offsets, set_keys, sums
from ...core.words import count
from ...costs.base import Progress, ignore_progress
from ...costs.neighbours import Neighbours
from ..problem import Problem
from ..uncapacitated.lists import Lists
from ..uncapacitated.shortlists import BYTES_AN_ENTRY


@dataclass(frozen=True)
class CoverSets:
    """A row of `members` for each distinct set, with the weight of the points that share it.

    `of_point` is each point's set, or -1 if it is covered already or nothing can cover it.
    """

    members: csr_array
    weights: Floats
    of_point: Ints

    @classmethod
    def within(
        cls, problem: Problem, radius: float, progress: Progress = ignore_progress
    ) -> CoverSets:
        """Find the candidates within `radius` of each point that no existing site covers."""
        points, candidates = problem.costs.shape
        counts = np.where(reaches(problem.current, radius), 0, candidates)
        require_memory(
            problem.costs.expected_entries(counts, radius) * BYTES_AN_ENTRY,
            f"Covering {count(points, 'demand point')} from {count(candidates, 'candidate')}",
            "Use a smaller radius or fewer candidates, or merge the demand into a coarser grid.",
        )
        return cls.of(problem.costs.nearest(counts, radius, progress), problem.weights, candidates)

    @classmethod
    def of(cls, near: Neighbours, weights: Floats, candidates: int) -> CoverSets:
        """Merge the points that have the same candidates near them into one set."""
        coverable = np.flatnonzero(near.counts)
        keys = set_keys(near.starts, near.columns, candidates)[coverable]
        _, first, labels = np.unique(keys, return_index=True, return_inverse=True)
        of_point = np.full(len(weights), -1)
        of_point[coverable] = labels
        sets = near.take(coverable[first])
        parts = (np.ones(len(sets.columns), dtype=np.float32), sets.columns, sets.starts)
        members = csr_array(parts, shape=(len(first), candidates))
        return cls(members, sums(labels, weights[coverable], len(first)), of_point)

    def covered_by(self, sites: Ints) -> Flags:
        """Mark the sets that hold one of these sites."""
        return covered_rows(self.members, sites)


def covered_rows(members: csr_array, sites: Ints) -> Flags:
    """Mark the rows that have an entry in one of these columns."""
    is_open = np.zeros(members.shape[1], dtype=np.float32)
    is_open[sites] = 1
    return np.asarray(members @ is_open > 0)


def reaches(costs: Floats, radius: float) -> Flags:
    """Mark the costs that are finite and no more than the radius, which may be infinite."""
    return np.isfinite(costs) & (costs <= radius)


def as_lists(members: csr_array, fallback: Floats) -> Lists:
    """Recast covering as siting: a member serves for nothing, and otherwise `fallback` is paid."""
    starts = offsets(np.diff(members.indptr))
    return Lists(starts, members.indices.astype(np.int32), np.zeros(members.nnz), fallback)
