"""Listing the cover sets, by sliding a window of one vehicle range round each loop."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Flags, Floats, Ints
from ...core.compiling import kernel
from .graph import CoverGraph

# Comparing a trip's sets takes quadratic time, so a trip with more than these is left as it is.
_MOST_SETS_COMPARED = 200


@kernel
def _slide_window(
    site: Ints, at: Floats, length: float, vehicle_range: float, site_hashes: Ints, copies: Ints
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
            entering = site[end % size]
            copies[entering] += 1
            if copies[entering] == 1:
                key += site_hashes[entering]
                gained_site = True
            end += 1
        lost_site = False
        while (
            first < visit
            or at[visit] + length - at[first % size] - length * (first >= size) > vehicle_range
        ):
            leaving = site[first % size]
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
    copies[site] = 0
    return firsts, keys, keep


@kernel
def list_cover_sets(
    starts: Ints,
    site: Ints,
    at: Floats,
    lengths: Floats,
    trips: Ints,
    vehicle_range: float,
    site_hashes: Ints,
    most_members: int,
) -> tuple[Ints, Ints, Ints, Ints]:
    """List the distinct cover sets of some servable trips, given the four arrays of `Visits`.

    A set is recognised by the sum of its sites' random hashes. Returns how many sets each trip
    has and which, then the sets' sizes and members. It stops short once the members pass
    `most_members`.
    """
    copies = np.zeros(len(site_hashes), np.int64)
    sets_per_trip = np.zeros(len(trips), np.int64)
    # numba takes each type from a first entry, which is a dummy: set n is at position n + 1.
    set_of_key = {np.int64(0): -1}
    links = [0]
    set_sizes = [0]
    members = [0]
    last_trip_of_set = [-1]
    for index, trip in enumerate(trips):
        passed = site[starts[trip] : starts[trip + 1]]
        firsts, keys, keep = _slide_window(
            site=passed,
            at=at[starts[trip] : starts[trip + 1]],
            length=lengths[trip],
            vehicle_range=vehicle_range,
            site_hashes=site_hashes,
            copies=copies,
        )
        for visit in np.flatnonzero(keep):
            if keys[visit] not in set_of_key:
                set_of_key[keys[visit]] = len(set_sizes) - 1
                members_before = len(members)
                for earlier in range(firsts[visit], visit + len(passed)):
                    member = passed[earlier % len(passed)]
                    if not copies[member]:
                        members.append(member)
                        copies[member] = 1
                copies[passed] = 0
                set_sizes.append(len(members) - members_before)
                last_trip_of_set.append(-1)
            cover_set = set_of_key[keys[visit]]
            if last_trip_of_set[cover_set + 1] != trip:
                last_trip_of_set[cover_set + 1] = trip
                links.append(cover_set)
                sets_per_trip[index] += 1
        if len(members) > most_members:
            break
    return sets_per_trip, np.array(links)[1:], np.array(set_sizes)[1:], np.array(members)[1:]


@kernel
def mark_implied(graph: CoverGraph) -> Flags:
    """Flag the links whose set holds a smaller set of the same trip."""
    sets = graph.trip_sets
    set_starts, set_sites = graph.set_starts, graph.set_sites
    is_implied = np.zeros(len(sets), np.bool_)
    # For each site, the last link whose set held it.
    marked_by = np.full(len(graph.costs), -1)
    for trip in range(len(graph.flows)):
        links = range(graph.trip_starts[trip], graph.trip_starts[trip + 1])
        if len(links) > _MOST_SETS_COMPARED:
            continue
        for link in links:
            start, end = set_starts[sets[link]], set_starts[sets[link] + 1]
            for site in set_sites[start:end]:
                marked_by[site] = link
            for other in links:
                entry, other_end = set_starts[sets[other]], set_starts[sets[other] + 1]
                if other_end - entry < end - start:
                    while entry < other_end and marked_by[set_sites[entry]] == link:
                        entry += 1
                    is_implied[link] |= entry == other_end
    return is_implied
