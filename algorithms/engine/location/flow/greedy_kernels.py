"""The flow that a plan serves, and what each further site would add.

Sets of sites are bitsets here: site s is bit `s & 63` of word `s >> 6`.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Flags, Floats, Ints, SmallInts
from ...core.compiling import kernel
from .graph import CoverGraph


@kernel
def _intersect_unmet(
    set_bits: Ints,
    sets: SmallInts,
    lacking: SmallInts,
    common: Ints,
    set_credits: Floats,
    credit: float,
) -> bool:
    """Put in `common` the sites that are in all of a trip's unmet sets, and say if one would do.

    Each of those sets has `credit` added to its `set_credits` in the same pass.
    """
    words = len(common)
    common[:] = -1
    any_bits = -1
    for cover_set in sets:
        if lacking[cover_set]:
            set_credits[cover_set] += credit
            if lacking[cover_set] > 1:
                any_bits = 0
            elif any_bits:
                any_bits = 0
                for word in range(words):
                    common[word] &= set_bits[cover_set * words + word]
                    any_bits |= common[word]
    return any_bits != 0


@kernel
def _lacking(set_bits: Ints, needs: SmallInts, is_open: Flags) -> SmallInts:
    """Count how many more open sites each set needs."""
    words = (len(is_open) + 63) // 64
    open_bits = np.zeros(words, np.int64)
    for site in np.flatnonzero(is_open):
        open_bits[site >> 6] |= 1 << (site & 63)
    used_words = np.flatnonzero(open_bits)
    lacking = np.empty_like(needs)
    for cover_set, need in enumerate(needs):
        found = 0
        for word in used_words:
            bits = set_bits[cover_set * words + word] & open_bits[word]
            while bits and found < need:
                found, bits = found + 1, bits & (bits - 1)
        lacking[cover_set] = need - found
    return lacking


@kernel
def flow_and_gains(
    graph: CoverGraph, set_bits: Ints, is_open: Flags, partial_credit: float
) -> tuple[float, Floats]:
    """Compute the flow that the open sites serve, and what each other site would add to it.

    A site gains a trip's flow if it is in all of the trip's unmet sets. A trip with several of
    those also spreads `partial_credit` times its flow over them, and their sites gain that too.
    `set_bits` holds each set's bitset, end to end.
    """
    set_starts, set_sites = graph.set_starts, graph.set_sites
    set_count = len(set_starts) - 1
    lacking = _lacking(set_bits, graph.needs, is_open)
    common = np.empty((len(is_open) + 63) // 64, np.int64)
    # For each set: the flow of the trips that lack it alone, and its credit from the others.
    completed = np.zeros(set_count)
    set_credits = np.zeros(set_count)
    gains = np.zeros(len(is_open))
    served = 0.0
    for trip, flow in enumerate(graph.flows):
        sets = graph.trip_sets[graph.trip_starts[trip] : graph.trip_starts[trip + 1]]
        unmet_count = 0
        last_unmet = -1
        for cover_set in sets:
            unmet_count += lacking[cover_set]
            last_unmet = cover_set if lacking[cover_set] else last_unmet
        if unmet_count == 0:
            served += flow
        elif unmet_count == 1:
            completed[last_unmet] += flow
        else:
            credit = partial_credit * flow / unmet_count
            if _intersect_unmet(
                set_bits, sets, lacking, common, set_credits=set_credits, credit=credit
            ):
                for site in set_sites[set_starts[last_unmet] : set_starts[last_unmet + 1]]:
                    gains[site] += flow * (common[site >> 6] >> (site & 63) & 1)
    for unmet in np.flatnonzero(completed + set_credits):
        for site in set_sites[set_starts[unmet] : set_starts[unmet + 1]]:
            gains[site] += completed[unmet] + set_credits[unmet]
    return served, gains * ~is_open
