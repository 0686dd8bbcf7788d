"""A trip's cheapest choice of stops, as a shortest path with resource constraints.

A label is a way from the origin to a stop. It has a price, the length of its leg so far, and the
fuel that must be left at the end: the reserve, or on a loop the distance to the first stop. A label
is dropped if an earlier one at its stop is as good in all three (Irnich and Desaulniers, 2005).
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, FloatGrid, Floats, Ints
from ...core.compiling import kernel, lean_kernel
from ..problem import BACK, OUT, Detours, Fleet, Itineraries, Visits

# A label's stop before the first, and after the last.
_ORIGIN, _FINISH = -1, -2


class Course(NamedTuple):
    """The stops that one trip may make."""

    # For each stop: its distance from the start of its leg and to its end, and the least such
    # distance by way of other stops.
    site: Ints
    leg: Ints
    entry: Floats
    exit: Floats
    to_go: Floats
    # For each leg. A usual way is one leg with no limit.
    limits: Floats
    direct: Floats
    # Between sites. It is empty on a usual way, where the stops come in order.
    between: FloatGrid


class Tariff(NamedTuple):
    """An itinerary's price: that of each site for a stop, and `of_length` for its length."""

    of_site: Floats
    of_length: float
    # The search gives up after this many labels, or at this price.
    most_labels: int
    most_price: float


class Priced(NamedTuple):
    """The itineraries that were found, and for each trip asked about a price that none beats."""

    itineraries: Itineraries
    least_prices: Floats


@lean_kernel
def is_on_the_way(detours: Detours, trip: int, leg: int, site: int) -> bool:
    """Say whether any way through a site could be within a leg's limit."""
    start, end = detours.origins[trip], detours.destinations[trip]
    if leg == BACK:
        start, end = end, start
    least = detours.least_leaving[start, site] + detours.least_arriving[end, site]
    return bool(least <= detours.limits[trip, leg])


@kernel
def course_with_detours(detours: Detours, fleet: Fleet, trip: int, sites: Ints) -> Course:
    """List the stops that a trip could make at some sites."""
    most = 2 * len(sites)
    site, legs = np.empty(most, np.int64), np.empty(most, np.int64)
    entry, exits, to_go = np.empty(most), np.empty(most), np.empty(most)
    size, start, end = 0, detours.origins[trip], detours.destinations[trip]
    for leg in range(1 + fleet.is_round):
        for each in sites:
            if is_on_the_way(detours, trip, leg, each):
                site[size], legs[size] = each, leg
                entry[size], exits[size] = detours.leaving[start, each], detours.arriving[end, each]
                to_go[size] = detours.least_arriving[end, each]
                size += 1
        start, end = end, start
    direct = detours.direct[trip].copy()
    direct[BACK] = direct[BACK] if fleet.is_round else 0.0
    return Course(
        site[:size],
        legs[:size],
        entry[:size],
        exits[:size],
        to_go[:size],
        detours.limits[trip],
        direct,
        detours.between,
    )


@kernel
def _usual_course(visits: Visits, trip: int) -> Course:
    size = visits.starts[trip + 1] - visits.starts[trip]
    site, entry, exits = np.empty(size, np.int64), np.empty(size), np.empty(size)
    for stop in range(size):
        site[stop] = visits.site[visits.starts[trip] + stop]
        entry[stop] = visits.at[visits.starts[trip] + stop]
        exits[stop] = visits.lengths[trip] - entry[stop]
    direct = np.array([visits.lengths[trip], 0.0])
    legs, limits = np.zeros(size, np.int64), np.full(2, np.inf)
    return Course(site, legs, entry, exits, exits, limits, direct, np.empty((0, 0)))


@lean_kernel
def _hop(course: Course, stop: int, onward: int, length: float) -> tuple[float, float]:
    """Measure the hop to a later stop, and its leg's length by then. Infinite if there is none."""
    if course.leg[stop] == course.leg[onward]:
        if len(course.between):
            hop = course.between[course.site[stop], course.site[onward]]
        else:
            hop = course.entry[onward] - course.entry[stop] if onward > stop else np.inf
        return hop, length + hop
    if course.leg[stop] == OUT and length + course.exit[stop] <= course.limits[OUT]:
        return course.exit[stop] + course.entry[onward], course.entry[onward]
    return np.inf, np.inf


@kernel
def cheapest_stops(  # noqa: C901 - numba inlines the two helpers only if they are nested
    course: Course, fleet: Fleet, trip: int, tariff: Tariff
) -> tuple[bool, float, Ints, Floats]:
    """Say whether an itinerary was found, with a price that none beats, its stops and where."""
    reach, no_stops = fleet.ranges[trip], np.zeros(0, np.int64)
    if not fleet.is_round and course.direct[OUT] <= (fleet.start - fleet.reserve) * reach:
        return True, 0.0, no_stops, np.zeros(0)
    # A label waits as its price with the rest of the way, stop, price, length, reserve, distance
    # and parent. numba takes the types from a first entry.
    waiting = [(0.0, 0, 0.0, 0.0, 0.0, 0.0, 0)]
    waiting.pop()
    settled = [(_ORIGIN, 0.0, 0.0, 0.0, 0, -1)]
    newest = np.full(len(course.site), -1)

    def is_dominated(stop: int, length: float, reserve: float) -> bool:
        other = newest[stop]
        while other >= 0:
            if settled[other][1] <= length and settled[other][2] <= reserve:
                return True
            other = settled[other][5]
        return False

    def add(stop: int, price: float, length: float, reserve: float, at: float, parent: int) -> None:
        leg = course.leg[stop]
        if length + course.to_go[stop] <= course.limits[leg]:
            price += tariff.of_site[course.site[stop]]
            least_length = at + course.to_go[stop] + course.direct[BACK] * (leg == OUT)
            key = price + tariff.of_length * least_length
            # On a usual way all labels at a stop are as long, but for rounding.
            length = length if len(course.between) else 0.0
            if not is_dominated(stop, length, reserve):
                heapq.heappush(waiting, (key, stop, price, length, reserve, at, parent))

    for stop, entry in enumerate(course.entry):
        at = entry + course.direct[OUT] * (course.leg[stop] == BACK)
        if at <= reach * (1.0 if fleet.is_round else fleet.start):
            add(stop, 0.0, entry, at if fleet.is_round else fleet.reserve * reach, at, 0)
    while waiting:
        key, stop, price, length, reserve, at, parent = heapq.heappop(waiting)
        if key >= tariff.most_price or len(settled) > tariff.most_labels:
            return False, key, no_stops, np.zeros(0)
        if stop == _FINISH:
            stops, distances = [], []
            while parent:
                stops.append(settled[parent][0])
                distances.append(settled[parent][3])
                parent = settled[parent][4]
            return True, key, np.array(stops[::-1]), np.array(distances[::-1])
        if is_dominated(stop, length, reserve):
            continue
        settled.append((stop, length, reserve, at, parent, newest[stop]))
        label = newest[stop] = len(settled) - 1
        home = course.exit[stop] + course.direct[BACK] * (course.leg[stop] == OUT)
        if (
            home + reserve <= reach
            and length + course.exit[stop] <= course.limits[course.leg[stop]]
        ):
            key = price + tariff.of_length * (at + home)
            heapq.heappush(waiting, (key, _FINISH, price, 0.0, 0.0, 0.0, label))
        for onward in range(len(course.site)):
            hop, longer = _hop(course, stop, onward, length)
            if hop <= reach and onward != stop:
                add(onward, price, longer, reserve, at + hop, label)
    return False, np.inf, no_stops, np.zeros(0)


@kernel
def price_trips(
    visits: Visits,
    detours: Detours,
    fleet: Fleet,
    trips: Ints,
    is_open: Flags,
    tariff: Tariff,
    most_prices: Floats,
) -> Priced:
    """Find the cheapest itinerary of each of some trips, if it is under that trip's most price.

    With no sites in `detours`, trips keep to the `visits`, which must all be to open sites.
    """
    sites, least_prices = np.flatnonzero(is_open), np.empty(len(trips))
    # numba takes each type from a first entry, which is a dummy.
    found, starts, site, leg, at = [0], [0], [0], [0], [0.0]
    for index, trip in enumerate(trips):
        if len(detours.between):
            course = course_with_detours(detours, fleet, trip, sites)
        else:
            course = _usual_course(visits, trip)
        own = Tariff(tariff.of_site, tariff.of_length, tariff.most_labels, most_prices[index])
        is_found, least_prices[index], stops, distances = cheapest_stops(course, fleet, trip, own)
        if is_found:
            for number, stop in enumerate(stops):
                site.append(course.site[stop])
                leg.append(course.leg[stop])
                at.append(distances[number])
            found.append(trip)
            starts.append(len(site) - 1)
    itineraries = Itineraries(
        np.array(found)[1:],
        np.ones(len(found) - 1),
        np.array(starts),
        np.array(site)[1:],
        np.array(leg)[1:],
        np.array(at)[1:],
    )
    return Priced(itineraries, least_prices)
