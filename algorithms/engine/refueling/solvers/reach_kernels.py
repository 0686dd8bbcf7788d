"""How far it is to each site by way of open stations, and what opening another would add."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, FloatGrid, Floats, Ints, SmallInts
from ...core.compiling import kernel


class Hops(NamedTuple):
    """For each site, the others within the longest range, nearest first."""

    starts: Ints
    sites: SmallInts
    lengths: Floats


class Starts(NamedTuple):
    """Where searches begin: a place, the vehicle's range, and its longest first hop."""

    place: Ints
    reach: Floats
    first: Floats


@kernel
def lengths_through(direct: FloatGrid, hops: Hops, starts: Starts, is_open: Flags) -> FloatGrid:
    """Find the shortest way from each start to each site, with stops at open sites alone.

    `direct` has the distance from each place to each site.
    """
    table = np.full((len(starts.place), len(is_open)), np.inf)
    for row, place in enumerate(starts.place):
        lengths, waiting = table[row], [(0.0, np.int64(0))]
        waiting.pop()
        for site, length in enumerate(direct[place]):
            if length <= starts.first[row]:
                lengths[site] = length
                if is_open[site]:
                    heapq.heappush(waiting, (length, np.int64(site)))
        while waiting:
            length, stop = heapq.heappop(waiting)
            if length > lengths[stop]:
                continue
            for hop in range(np.uint64(hops.starts[stop]), np.uint64(hops.starts[stop + 1])):
                if hops.lengths[hop] > starts.reach[row]:
                    break
                onward, longer = np.uint32(hops.sites[hop]), length + hops.lengths[hop]
                if longer < lengths[onward]:
                    lengths[onward] = longer
                    if is_open[onward]:
                        heapq.heappush(waiting, (longer, np.int64(onward)))
    return table


@kernel
def flow_and_gains(
    from_starts: FloatGrid,
    to_ends: FloatGrid,
    starts: Ints,
    ends: Ints,
    limits: Floats,
    flows: Floats,
    stations: Ints,
    is_open: Flags,
) -> tuple[float, Floats]:
    """Add up the flow of the legs that can be driven, and that which each site would add.

    `stations` has an open site for each leg to try first, and is kept up to date.
    """
    served, gains, open_sites = 0.0, np.zeros(len(is_open)), np.flatnonzero(is_open)
    for leg, flow in enumerate(flows):
        before, after, limit = from_starts[starts[leg]], to_ends[ends[leg]], limits[leg]
        is_served = is_open[stations[leg]] and before[stations[leg]] + after[stations[leg]] <= limit
        if not is_served:
            for site in open_sites:
                if before[site] + after[site] <= limit:
                    is_served, stations[leg] = True, site
                    break
        if is_served:
            served += flow
        else:
            for other in range(len(gains)):
                gains[other] += flow if before[other] + after[other] <= limit else 0.0
    return served, gains
