"""From the sites that a loop passes to the sets in each of which one must open."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Flags, Floats, Ints
from ...core.compiling import kernel

_MOST_SETS = 200


@kernel
def _slide(
    site: Ints, at: Floats, length: float, reach: float, marks: Ints, times: Ints
) -> tuple[Ints, Ints, Flags]:
    """For each visit, the window of earlier visits in reach of it, going round the loop.

    Visits are numbered over two laps. Returns each window's first visit, the sum of the marks of
    its distinct sites, and whether it is worth keeping: one that holds its neighbour is not.
    """
    size = len(site)
    firsts, keys, keep = np.empty(size, np.int64), np.empty(size, np.int64), np.ones(size, np.bool_)
    first, last, key = 0, 0, 0
    for visit in range(size):
        entered = left = False
        while last < visit + size:
            times[site[last % size]] += 1
            if times[site[last % size]] == 1:
                key, entered = key + marks[site[last % size]], True
            last += 1
        while (
            first < visit
            or at[visit] + length - at[first % size] - length * (first >= size) > reach
        ):
            times[site[first % size]] -= 1
            if times[site[first % size]] == 0:
                key, left = key - marks[site[first % size]], True
            first += 1
        firsts[visit], keys[visit] = first, key
        if visit and not left:
            keep[visit] = False
        elif visit and not entered:
            keep[visit - 1] = False
    times[site] = 0
    return firsts, keys, keep


@kernel
def find_windows(
    starts: Ints,
    site: Ints,
    at: Floats,
    lengths: Floats,
    trips: Ints,
    reach: float,
    marks: Ints,
    most: int,
) -> tuple[Ints, Ints, Ints, Ints]:
    """The distinct sets of trips that can be served, found by the sum of their random `marks`.

    Returns how many sets each trip has and which, then the sets' sizes and members. It stops short
    once the members pass `most`.
    """
    times, known = np.zeros(len(marks), np.int64), {np.int64(0): -1}
    counts = np.zeros(len(trips), np.int64)
    # Typed by a first entry, which is dropped at the end.
    links, sizes, members, last_user = [0], [0], [0], [-1]
    for index, trip in enumerate(trips):
        own = site[starts[trip] : starts[trip + 1]]
        firsts, keys, keep = _slide(
            own, at[starts[trip] : starts[trip + 1]], lengths[trip], reach, marks, times
        )
        for visit in np.flatnonzero(keep):
            if keys[visit] not in known:
                known[keys[visit]] = len(sizes) - 1
                before = len(members)
                for earlier in range(firsts[visit], visit + len(own)):
                    if not times[own[earlier % len(own)]]:
                        members.append(own[earlier % len(own)])
                        times[members[-1]] = 1
                times[own] = 0
                sizes.append(len(members) - before)
                last_user.append(-1)
            number = known[keys[visit]]
            if last_user[number + 1] != trip:
                last_user[number + 1] = trip
                links.append(number)
                counts[index] += 1
        if len(members) > most:
            break
    return counts, np.array(links)[1:], np.array(sizes)[1:], np.array(members)[1:]


@kernel
def mark_implied(
    trip_starts: Ints, links: Ints, set_starts: Ints, members: Ints, sites: int
) -> Flags:
    """The links whose set holds a smaller set of the same trip. Long trips are left as they are."""
    implied, marked = np.zeros(len(links), np.bool_), np.full(sites, -1)
    for trip in range(len(trip_starts) - 1):
        own = range(trip_starts[trip], trip_starts[trip + 1])
        for link in own if len(own) <= _MOST_SETS else range(0):
            start, end = set_starts[links[link]], set_starts[links[link] + 1]
            for site in members[start:end]:
                marked[site] = link
            for other in own:
                entry, last = set_starts[links[other]], set_starts[links[other] + 1]
                if last - entry < end - start:
                    while entry < last and marked[members[entry]] == link:
                        entry += 1
                    implied[link] |= entry == last
    return implied
