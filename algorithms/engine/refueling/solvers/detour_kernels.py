"""Whether a trip can be made with detours, and which stations it cannot do without.

A round trip is made if each leg can begin and end with half a tank. It is not if a leg fails even
on the fullest tank that it could have. Only between these is the slower search for a loop needed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Ints
from ...core.compiling import kernel, lean_kernel
from ..problem import BACK, OUT, Detours, Fleet
from .itinerary_kernels import Tariff, cheapest_stops, course_with_detours, is_on_the_way

# The search for any way favours the stops nearer to the end by this factor.
_HASTE = 1.5
_NO_LIMIT = 2**62


class Leg(NamedTuple):
    """A way between two places, with its longest hop: any, the `first` and the `last`."""

    start: int
    end: int
    limit: float
    direct: float
    reach: float
    first: float
    last: float


@lean_kernel
def leg_of(detours: Detours, fleet: Fleet, trip: int, leg: int) -> Leg:
    """Give one leg of a trip, on terms that any way of making the trip meets.

    A loop has a station within half the range of each end, on one leg or the other. If the two
    directions are alike, either leg can be driven in reverse, so each may be asked to begin so.
    """
    start, end = detours.origins[trip], detours.destinations[trip]
    if leg == BACK:
        start, end = end, start
    reach = first = last = fleet.ranges[trip]
    if not fleet.is_round:
        first, last = fleet.start * reach, (1 - fleet.reserve) * reach
    elif detours.is_symmetric:
        first = reach / 2
    return Leg(start, end, detours.limits[trip, leg], detours.direct[trip, leg], reach, first, last)


@lean_kernel
def needs_no_stop(leg: Leg) -> bool:
    """Say whether the charge at the start is enough."""
    return leg.direct <= leg.first + leg.last - leg.reach


@lean_kernel
def is_near_start(detours: Detours, trip: int, leg: int, site: int, reach: float) -> bool:
    """Say whether a loop could stop at a site within half the range of where a leg starts."""
    start, end = detours.origins[trip], detours.destinations[trip]
    if leg == BACK:
        start, end = end, start
    own, other = detours.direct[trip, leg], detours.direct[trip, 1 - leg]
    on_own = min(detours.leaving[start, site], detours.arriving[end, site] + other)
    if 2 * on_own <= reach and is_on_the_way(detours, trip, leg, site):
        return True
    on_other = min(detours.arriving[start, site], own + detours.leaving[end, site])
    return bool(2 * on_other <= reach) and is_on_the_way(detours, trip, 1 - leg, site)


@kernel
def sites_on_the_way(detours: Detours, fleet: Fleet, trip: int, sites: Ints) -> Ints:
    """Keep the sites that either leg of a trip could use."""
    kept, size = np.empty_like(sites), 0
    has_other_leg = fleet.is_round and not detours.is_symmetric
    for site in sites:
        kept[size] = site
        size += is_on_the_way(detours, trip, OUT, site) or (
            has_other_leg and is_on_the_way(detours, trip, BACK, site)
        )
    return kept[:size]


@kernel
def _can_drive(detours: Detours, leg: Leg, sites: Ints, is_used: Flags) -> bool:
    """Search for any way along a leg, and flag its stops by their place in `sites`."""
    if needs_no_stop(leg):
        return True
    size = len(sites)
    lengths, to_go = np.full(size, np.inf), np.empty(size)
    before, is_waiting = np.full(size, -1), np.zeros(size, np.bool_)
    for stop, site in enumerate(sites):
        to_go[stop], first = detours.least_arriving[leg.end, site], detours.leaving[leg.start, site]
        if first <= leg.first and first + to_go[stop] <= leg.limit:
            lengths[stop], is_waiting[stop] = first, True
    while True:
        stop, least = -1, np.inf
        for other in range(size):
            if is_waiting[other] and lengths[other] + _HASTE * to_go[other] < least:
                stop, least = other, lengths[other] + _HASTE * to_go[other]
        if stop < 0:
            return False
        is_waiting[stop] = False
        last = detours.arriving[leg.end, sites[stop]]
        if last <= leg.last and lengths[stop] + last <= leg.limit:
            while stop >= 0:
                is_used[stop], stop = True, before[stop]
            return True
        hops = detours.between[sites[stop]]
        for onward, site in enumerate(sites):
            length = lengths[stop] + hops[site]
            is_better = hops[site] <= leg.reach and length < lengths[onward]
            if is_better and length + to_go[onward] <= leg.limit:
                lengths[onward], before[onward], is_waiting[onward] = length, stop, True


@kernel
def can_make(detours: Detours, fleet: Fleet, trip: int, sites: Ints, is_used: Flags) -> bool:
    """Say whether a trip can be made by some sites, and flag among them at least one way's."""
    out = leg_of(detours, fleet, trip, OUT)
    if not fleet.is_round:
        return _can_drive(detours, out, sites, is_used)
    back, half = leg_of(detours, fleet, trip, BACK), out.reach / 2
    on_half_tanks = True
    for leg in (out, back):
        on_half = Leg(leg.start, leg.end, leg.limit, leg.direct, leg.reach, half, half)
        on_half_tanks = on_half_tanks and _can_drive(detours, on_half, sites, is_used)
        if detours.is_symmetric:
            break
    if on_half_tanks:
        return True
    for number, leg in enumerate((out, back)):
        has_one_near = False
        for site in sites:
            has_one_near = has_one_near or is_near_start(detours, trip, number, site, leg.reach)
        if not (has_one_near and _can_drive(detours, leg, sites, is_used)):
            return False
    course = course_with_detours(detours, fleet, trip, sites)
    tariff = Tariff(np.zeros(len(detours.between)), 1.0, _NO_LIMIT, np.inf)
    is_found, _, stops, _ = cheapest_stops(course, fleet, trip, tariff)
    for stop in stops:
        for place, site in enumerate(sites):
            is_used[place] |= site == course.site[stop]
    return is_found


@kernel
def make_trips(
    detours: Detours, fleet: Fleet, trips: Ints, open_sites: Ints, try_closures: bool
) -> tuple[Flags, Ints, Ints]:
    """Flag the trips that can be made. With `try_closures`, list each one's vital sites too."""
    is_made = np.zeros(len(trips), np.bool_)
    # numba takes each type from a first entry, which is a dummy.
    vital_to, vital_sites = [0], [0]
    for index, trip in enumerate(trips):
        sites = sites_on_the_way(detours, fleet, trip, open_sites)
        is_used = np.zeros(len(sites), np.bool_)
        is_made[index] = can_make(detours, fleet, trip, sites, is_used)
        if try_closures and is_made[index]:
            for place in np.flatnonzero(is_used):
                sites[0], sites[place] = sites[place], sites[0]
                if not can_make(detours, fleet, trip, sites[1:], is_used):
                    vital_to.append(trip)
                    vital_sites.append(sites[0])
                sites[0], sites[place] = sites[place], sites[0]
    return is_made, np.array(vital_to)[1:], np.array(vital_sites)[1:]
