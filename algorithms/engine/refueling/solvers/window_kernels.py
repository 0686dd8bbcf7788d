"""Cover sets on the usual ways, by sliding a window of one vehicle range along each.

For each site that a trip passes, a station must be open within range before it. A one-way trip is
closed into a loop through one more site that is always open: from there a vehicle reaches the
origin with its starting charge, and the way back to it uses up the reserve. That site has the
number after the last real one, and arrays by site have a place for it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Floats, Ints, SmallInts
from ...core.compiling import kernel
from ..problem import Fleet, Visits


class Listing(NamedTuple):
    """Distinct sets of sites, one after another, and links from trips to them."""

    link_trips: Ints
    link_sets: Ints
    set_sizes: Ints
    members: SmallInts


@kernel
def as_loop(visits: Visits, fleet: Fleet, trip: int, extra: int) -> tuple[SmallInts, Floats, float]:
    """Give a trip's sites, their distances and its length, as a loop."""
    site = visits.site[visits.starts[trip] : visits.starts[trip + 1]]
    at = visits.at[visits.starts[trip] : visits.starts[trip + 1]]
    if fleet.is_round:
        return site, at, visits.lengths[trip]
    end = visits.lengths[trip] + fleet.reserve * fleet.ranges[trip]
    loop_site, loop_at = np.empty(len(site) + 1, np.int32), np.empty(len(site) + 1)
    for visit in range(len(site)):
        loop_site[visit], loop_at[visit] = site[visit], at[visit]
    loop_site[-1], loop_at[-1] = extra, end
    return loop_site, loop_at, end + (1 - fleet.start) * fleet.ranges[trip]


@kernel
def _slide_window(
    site: SmallInts,
    at: Floats,
    length: float,
    vehicle_range: float,
    site_hashes: Ints,
    copies: Ints,
) -> tuple[Ints, Ints, Flags]:
    """Find for each visit of one loop its window: the earlier visits that are in range of it.

    Visits are numbered over two laps, and each window ends just before its visit's second lap.
    Returns each window's first visit, the sum of the hashes of its distinct sites, and whether to
    keep it: a window that holds all the sites of the one before or after it is implied by that.
    `copies` counts each site's visits in the window, and is all zero before and after.
    """
    size = len(site)
    firsts = np.empty(size, np.int64)
    keys = np.empty(size, np.int64)
    keep = np.ones(size, np.bool_)
    first, end = 0, 0
    key = 0
    for visit in range(size):
        gained_site = False
        while end < visit + size:
            entering = site[end if end < size else end - size]
            copies[entering] += 1
            if copies[entering] == 1:
                key += site_hashes[entering]
                gained_site = True
            end += 1
        lost_site = False
        while first < end:
            earlier = first if first < size else first - size
            behind = at[visit] + length - at[earlier] - length * (first >= size)
            if first >= visit and behind <= vehicle_range:
                break
            leaving = site[earlier]
            copies[leaving] -= 1
            if copies[leaving] == 0:
                key -= site_hashes[leaving]
                lost_site = True
            first += 1
        firsts[visit] = first
        keys[visit] = key
        if visit and not lost_site:
            keep[visit] = False
        elif visit and not gained_site:
            keep[visit - 1] = False
    for each in site:
        copies[each] = 0
    return firsts, keys, keep


@kernel
def _thinnest_windows(
    site: SmallInts,
    at: Floats,
    firsts: Ints,
    keep: Flags,
    shares: Floats,
    copies: Ints,
    vehicle_range: float,
    below: float,
) -> None:
    """Keep, in each range's length of a loop, only the window with the least share, if `below`."""
    size = len(site)
    first, end, total = 0, 0, 0.0
    best, least, block_end = -1, below, at[0] + vehicle_range
    for visit in range(size):
        while end < visit + size:
            entering = site[end if end < size else end - size]
            total += shares[entering] * (copies[entering] == 0)
            copies[entering] += 1
            end += 1
        while first < firsts[visit]:
            leaving = site[first if first < size else first - size]
            copies[leaving] -= 1
            total -= shares[leaving] * (copies[leaving] == 0)
            first += 1
        if at[visit] > block_end:
            best, least, block_end = -1, below, at[visit] + vehicle_range
        keep[visit] = keep[visit] and total < least
        if keep[visit]:
            if best >= 0:
                keep[best] = False
            best, least = visit, total
    for each in site:
        copies[each] = 0


@kernel
def list_windows(
    visits: Visits,
    fleet: Fleet,
    trips: Ints,
    site_hashes: Ints,
    shares: Floats,
    below: Floats,
    most_members: int,
) -> Listing:
    """List the cover sets of some trips, each of which passes a site or is one-way.

    With any `shares`, list only some sets whose shares add up to less than the trip's `below`.
    A set is recognised by the sum of its sites' random hashes. It stops short once the members
    pass `most_members`.
    """
    copies = np.zeros(len(site_hashes), np.int64)
    # numba takes each type from a first entry, which is a dummy: set n is at position n + 1.
    set_of_key = {np.int64(-1): -1}
    link_trips, link_sets, set_sizes, last_trip_of_set = [0], [0], [0], [-1]
    members = [np.int32(0)]
    for index, trip in enumerate(trips):
        passed, at, length = as_loop(visits, fleet, trip, len(site_hashes) - 1)
        reach = fleet.ranges[trip]
        firsts, keys, keep = _slide_window(passed, at, length, reach, site_hashes, copies)
        if not fleet.is_round:
            for window, first in enumerate(firsts):
                keep[window] &= first >= len(passed)
        if len(shares):
            _thinnest_windows(passed, at, firsts, keep, shares, copies, reach, below[index])
        for visit in np.flatnonzero(keep):
            if keys[visit] not in set_of_key:
                set_of_key[keys[visit]] = len(set_sizes) - 1
                before = len(members)
                for earlier in range(firsts[visit], visit + len(passed)):
                    member = passed[earlier % len(passed)]
                    if not copies[member]:
                        members.append(member)
                        copies[member] = 1
                for entry in range(before, len(members)):
                    copies[members[entry]] = 0
                set_sizes.append(len(members) - before)
                last_trip_of_set.append(-1)
            cover_set = set_of_key[keys[visit]]
            if last_trip_of_set[cover_set + 1] != trip:
                last_trip_of_set[cover_set + 1] = trip
                link_trips.append(trip)
                link_sets.append(cover_set)
        if len(members) > most_members:
            break
    links = np.array(link_trips)[1:], np.array(link_sets)[1:]
    return Listing(links[0], links[1], np.array(set_sizes)[1:], np.array(members)[1:])
