"""Separating rounded capacity cuts, by growing a set of jobs greedily from each job."""

from __future__ import annotations

import math

import numpy as np

from ....core.arrays import FloatGrid, Floats
from ....core.compiling import kernel

# Shares that add up to whole trips may exceed them by this much through rounding.
_SHARE_TOLERANCE = 1e-6


@kernel
def violated_sets(
    flows: FloatGrid, shares: FloatGrid, visits: Floats
) -> tuple[FloatGrid, Floats, Floats]:
    """Find for each job the set grown from it that falls furthest short of the trips that it needs.

    `flows` are on the arcs, with the depot last. Each row of `shares` is the fraction of a trip
    that each job's visits take of some resource. Give the sets as rows of ones, their needs, and
    how far each falls short.
    """
    size = len(visits)
    both_ways = flows[:size, :size] + flows[:size, :size].T
    entering = flows[:, :size].sum(axis=0)
    members = np.zeros((size, size + 1))
    needs, shortfalls = np.zeros(size), np.zeros(size)
    order = np.zeros(size, dtype=np.int64)
    for seed in range(size):
        # What each job would add to the flow into the set.
        added = entering.copy()
        totals = np.zeros(len(shares))
        inflow = need = 0.0
        best_size, job = 0, seed
        for count in range(size):
            order[count] = job
            inflow += added[job]
            added[job] = math.inf
            need = max(need, visits[job])
            for resource in range(len(shares)):
                totals[resource] += shares[resource, job]
                need = max(need, math.ceil(totals[resource] - _SHARE_TOLERANCE))
            if need - inflow > shortfalls[seed] + _SHARE_TOLERANCE:
                best_size, needs[seed], shortfalls[seed] = count + 1, need, need - inflow
            newest, least = job, math.inf
            for other in range(size):
                added[other] -= both_ways[newest, other]
                if added[other] < least:
                    job, least = other, added[other]
        members[seed][order[:best_size]] = 1.0
    return members, needs, shortfalls
