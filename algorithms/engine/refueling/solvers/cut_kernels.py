"""Cover sets for trips with detours: sites without which no way is short enough.

These are the length-bounded node cuts of Arslan, Karasan, Mahjoub and Yaman (2019). Finding the one
that a fractional plan covers least is NP-hard. So the plan's sites are opened one by one, and those
that would complete a way are the cut. One search then adds the other sites that it must hold.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, FloatGrid, Floats, Ints
from ...core.compiling import kernel, lean_kernel
from ..problem import Detours, Fleet
from .detour_kernels import Leg, can_make, is_near_start, leg_of, needs_no_stop, sites_on_the_way
from .reach_kernels import Hops
from .window_kernels import Listing

# A set with more sites than this is not made minimal by trying each.
_MOST_SITES_TRIED = 150
_ROUNDING = 1e-9


class Support(NamedTuple):
    """The sites that a fractional plan uses, largest share first, and the distances among them."""

    sites: Ints
    shares: Floats
    detours: Detours


class _Onward(NamedTuple):
    """The opened sites from which the end can be reached by opened sites, and how far it is."""

    sites: Ints
    after: Floats


@kernel
def _one_set_each(trips: Ints, sizes: Ints, members: Ints) -> Listing:
    return Listing(trips, np.arange(len(trips)), sizes, members.astype(np.int32))


@lean_kernel
def _spread(
    hops: FloatGrid, lengths: Floats, most: Floats, is_open: Flags, site: int, queue: Ints
) -> None:
    """Shorten the ways that can now stop at `site`. A way is dropped if it is over `most`."""
    size = len(lengths)
    queue[0], taken, added = site, 0, 1
    while taken < added:
        stop = queue[taken % size]
        taken += 1
        queue[size + stop] = 0
        if lengths[stop] <= most[stop]:
            for onward in range(size):
                if lengths[stop] + hops[stop, onward] < lengths[onward]:
                    lengths[onward] = lengths[stop] + hops[stop, onward]
                    # The queue's second half says which sites are in its first.
                    if is_open[onward] and not queue[size + onward]:
                        queue[added % size], queue[size + onward] = onward, 1
                        added += 1


@kernel
def _thinnest_ring_last(distances: Floats, shares: Floats, leg: Leg) -> Ints:
    """Order sites so that those come last which are in the least covered ring round the start."""
    inner, least = 0.0, np.inf
    for edge in np.append(distances, leg.first - leg.reach):
        if leg.first - leg.reach <= edge <= max(leg.direct - leg.last, leg.first - leg.reach):
            total = 0.0
            for site, distance in enumerate(distances):
                total += shares[site] * (edge < distance <= edge + leg.reach)
            if total < least:
                inner, least = edge, total
    order, size = np.empty(len(shares), np.int64), 0
    for in_ring in (False, True):
        for site, distance in enumerate(distances):
            if (inner < distance <= inner + leg.reach) == in_ring:
                order[size] = site
                size += 1
    return order


@kernel
def _open_all_but_a_cut(support: Support, leg: Leg, below: float) -> tuple[bool, Ints, Floats]:
    """Seek a cut whose shares add up to less than `below`.

    Returns whether there is one, the sites outside it, and their distances to the end by them.
    """
    table, kept, size = support.detours, np.empty(len(support.sites), np.int64), 0
    for site in range(len(kept)):
        kept[size] = site
        size += (
            table.least_leaving[leg.start, site] + table.least_arriving[leg.end, site] <= leg.limit
        )
    ahead, behind = np.empty((size, size)), np.empty((size, size))
    shares, from_start = np.empty(size), np.empty(size)
    most_before, most_after = np.empty(size), np.empty(size)
    for one in range(size):
        shares[one] = support.shares[kept[one]]
        from_start[one] = table.least_leaving[leg.start, kept[one]]
        most_before[one] = leg.limit - table.least_arriving[leg.end, kept[one]]
        most_after[one] = leg.limit - from_start[one]
        for other in range(size):
            hop = table.between[kept[one], kept[other]]
            ahead[one, other] = behind[other, one] = hop if hop <= leg.reach else np.inf
    is_found, best_sites, best_after = False, kept[:0], shares[:0]
    for order in (_thinnest_ring_last(from_start, shares, leg), np.arange(size)):
        before, after, is_open = np.empty(size), np.empty(size), np.zeros(size, np.bool_)
        for one in range(size):
            first, last = table.leaving[leg.start, kept[one]], table.arriving[leg.end, kept[one]]
            before[one] = first if first <= leg.first else np.inf
            after[one] = last if last <= leg.last else np.inf
        total, queue = 0.0, np.zeros(2 * size, np.int64)
        for one in order:
            if before[one] + after[one] <= leg.limit:
                total += shares[one]
                if total >= below:
                    break
            else:
                is_open[one] = True
                _spread(ahead, before, most_before, is_open, one, queue)
                _spread(behind, after, most_after, is_open, one, queue)
        if total < below:
            opened = np.flatnonzero(is_open)
            is_found, below = True, total
            best_sites, best_after = support.sites[kept[opened]], after[opened]
    return is_found, best_sites, best_after


@lean_kernel
def _completes(detours: Detours, leg: Leg, site: int, length: float, onward: _Onward) -> bool:
    """Say whether a way of this length to a site can be finished by the opened sites alone."""
    last = detours.arriving[leg.end, site]
    if last <= leg.last and length + last <= leg.limit:
        return True
    for other, after in enumerate(onward.after):
        if length + after <= leg.limit:
            hop = detours.between[site, onward.sites[other]]
            if hop <= leg.reach and length + hop + after <= leg.limit:
                return True
    return False


@kernel
def _nearest_completing(detours: Detours, leg: Leg, most: Floats, onward: _Onward) -> float:
    """Bound how far from the start a site must be to complete a way."""
    least = detours.least_leaving[leg.start]
    # A site that completes a way is one hop from the end or from an opened site.
    floor, nearest = np.inf, np.inf
    for site in onward.sites:
        floor = min(floor, least[site] - leg.reach)
    floor -= _ROUNDING * leg.limit
    for site, length in enumerate(least):
        is_in_reach = floor <= length or detours.arriving[leg.end, site] <= leg.last
        if (
            is_in_reach
            and length < min(nearest, most[site])
            and _completes(detours, leg, site, length, onward)
        ):
            nearest = length
    return float(nearest)


@kernel
def _whole_cut(
    detours: Detours, hops: Hops, leg: Leg, is_usable: Flags, opened: Ints, after: Floats
) -> Ints:
    """Search from the start, and list the sites that would complete a way by the `opened` ones.

    Any other way has a last site that is not opened, and the search has found it too far. Nearer
    than any site that can complete a way, the least distances stand for the search.
    """
    to_go, size = detours.least_arriving[leg.end], len(is_usable)
    onward = _Onward(opened[after < np.inf], after[after < np.inf])
    # A site is reached only by a way that is shorter than this.
    lengths, is_opened = np.empty(size), np.zeros(size, np.bool_)
    for site in range(size):
        lengths[site] = leg.limit - to_go[site] if is_usable[site] else -np.inf
    for site in opened:
        is_opened[site] = True
    nearest = _nearest_completing(detours, leg, lengths, onward)
    waiting, cut = [(0.0, np.int64(0))], [np.int64(0)]
    waiting.pop()
    for site, least in enumerate(detours.least_leaving[leg.start]):
        first = detours.leaving[leg.start, site]
        length = least if leg.first < nearest > least else first if first <= leg.first else np.inf
        if length < lengths[site]:
            lengths[site] = length
            if length + leg.reach >= nearest:
                heapq.heappush(waiting, (length, np.int64(site)))
    while waiting:
        length, stop = heapq.heappop(waiting)
        if length > lengths[stop]:
            continue
        if (
            length >= nearest
            and not is_opened[stop]
            and _completes(detours, leg, int(stop), length, onward)
        ):
            cut.append(stop)
            continue
        # The longest hops come first, and only they can pass the sites that are done.
        for entry in range(hops.starts[stop + 1] - 1, hops.starts[stop] - 1, -1):
            hop, other = hops.lengths[np.uint64(entry)], np.uint32(hops.sites[np.uint64(entry)])
            if length + hop < nearest and leg.first < nearest:
                break
            if length + hop < lengths[other] and hop <= leg.reach:
                lengths[other] = length + hop
                heapq.heappush(waiting, (length + hop, np.int64(other)))
    return np.array(cut)[1:]


@kernel
def leg_cuts(
    detours: Detours,
    hops: Hops,
    support: Support,
    is_usable: Flags,
    fleet: Fleet,
    trips: Ints,
    below: Floats,
    number: int,
    is_mirrored: bool,
) -> Listing:
    """List a cut of the leg of this `number`, for each trip that has one with less than `below`.

    If the tables are `is_mirrored`, the search begins from the leg's end.
    """
    # numba takes each type from a first entry, which is a dummy.
    found, sizes, members = [0], [0], [0]
    for index, trip in enumerate(trips):
        leg = leg_of(detours, fleet, trip, number)
        if is_mirrored:
            leg = Leg(leg.end, leg.start, leg.limit, leg.direct, leg.reach, leg.last, leg.first)
        if needs_no_stop(leg):
            continue
        is_found, opened, after = _open_all_but_a_cut(support, leg, below[index])
        if is_found:
            cut = _whole_cut(detours, hops, leg, is_usable, opened, after)
            found.append(trip)
            sizes.append(len(cut))
            members.extend(cut)
    return _one_set_each(np.array(found)[1:], np.array(sizes)[1:], np.array(members)[1:])


@kernel
def end_cuts(
    detours: Detours, support: Support, is_usable: Flags, fleet: Fleet, trips: Ints, below: Floats
) -> Listing:
    """List the sites within half the range of each end of a loop, if they have under `below`."""
    found, sizes, members = [0], [0], [0]
    for index, trip in enumerate(trips):
        reach = fleet.ranges[trip]
        for leg in range(2):
            total = 0.0
            for site, share in enumerate(support.shares):
                total += share * is_near_start(support.detours, trip, leg, site, reach)
            if total < below[index]:
                size = len(members)
                for site in range(len(is_usable)):
                    if is_usable[site] and is_near_start(detours, trip, leg, site, reach):
                        members.append(site)
                found.append(trip)
                sizes.append(len(members) - size)
    return _one_set_each(np.array(found)[1:], np.array(sizes)[1:], np.array(members)[1:])


@kernel
def cuts_by_trial(
    detours: Detours, is_open: Flags, is_usable: Flags, fleet: Fleet, trips: Ints
) -> Listing:
    """List a cut with no open site for each of some trips, none of which can be made."""
    sizes, members, usable = np.zeros(len(trips), np.int64), [0], np.flatnonzero(is_usable)
    for index, trip in enumerate(trips):
        sites = sites_on_the_way(detours, fleet, trip, usable)
        opened, size, is_used = np.empty_like(sites), 0, np.zeros(len(sites), np.bool_)
        for site in sites:
            opened[size] = site
            size += is_open[site]
        for site in sites:
            if not is_open[site]:
                opened[size] = site
                is_cut = len(sites) > _MOST_SITES_TRIED
                if is_cut or can_make(detours, fleet, trip, opened[: size + 1], is_used):
                    members.append(site)
                    sizes[index] += 1
                else:
                    size += 1
    return _one_set_each(trips, sizes, np.array(members)[1:])
