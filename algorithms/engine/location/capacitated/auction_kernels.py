"""Assigning many small loads to open sites by prices, and moving each site amid its points.

Each site charges a price for a unit of load, and a point goes where cost plus charge is least. The
prices are the duals of a transportation problem. They are first found roughly, and an auction
(Bertsekas, 1988) then raises them until every load fits.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.compiling import kernel
from ..uncapacitated.lists import Lists
from .assignment_kernels import move_point
from .layout import Layout, Packing

_PRICING_STEPS = 80
# A site's first step is this share of the mean cost of a unit of load. It grows while the site
# stays too full or too empty, and shrinks when that changes (Riedmiller and Braun, 1993).
_FIRST_STEP, _STEP_GROWTH, _STEP_DECAY = 0.1, 1.2, 0.6
# A bid raises a price by at least this share of that mean. The share grows with each round.
_LEAST_RISE, _RISE_GROWTH = 1e-4, 1.04
_MOST_ROUNDS = 200


@kernel
def _cheapest(lists: Lists, point: int, load: float, prices: Floats, avoided: int) -> int:
    """Find the point's entry that is cheapest with its charge, at another site than `avoided`."""
    best, least = -1, np.inf
    for entry in range(lists.starts[point], lists.starts[point + 1]):
        if lists.costs[entry] >= least:
            break
        charged = lists.costs[entry] + load * prices[lists.sites[entry]]
        if charged < least and lists.sites[entry] != avoided:
            best, least = entry, charged
    return best


@kernel
def find_prices(lists: Lists, packing: Packing, prices: Floats, unit: float) -> None:
    """Move the prices towards those at which the loads just fit. `lists` has only open sites.

    `unit` is about what a unit of load costs.
    """
    steps, signs = np.full(len(prices), _FIRST_STEP * unit), np.zeros(len(prices))
    for _ in range(_PRICING_STEPS):
        excess = -packing.capacity
        for point, load in enumerate(packing.loads):
            entry = _cheapest(lists, point, load, prices, -1)
            if entry >= 0:
                excess[lists.sites[entry]] += load
        for site, over in enumerate(excess):
            if over > 0 or prices[site] > 0:
                sign = 1.0 if over > 0 else -1.0
                steps[site] *= _STEP_DECAY if sign * signs[site] < 0 else _STEP_GROWTH
                steps[site] = min(steps[site], unit)
                prices[site] = max(prices[site] + sign * steps[site], 0.0)
                signs[site] = sign


@kernel
def _shed(
    lists: Lists, loads: Floats, layout: Layout, prices: Floats, members: Ints, rise: float
) -> None:
    """Raise a site's price until enough of its members go elsewhere. Those that cannot go last."""
    site = layout.site[members[0]]
    entries, margins = np.empty(len(members), np.int64), np.full(len(members), np.inf)
    for slot, point in enumerate(members):
        entry = entries[slot] = _cheapest(lists, point, loads[point], prices, site)
        if entry >= 0:
            extra = (lists.costs[entry] - layout.cost[point]) / loads[point]
            margins[slot] = extra + prices[lists.sites[entry]]
    while layout.room[site] < 0 and len(members):
        slot = int(np.argmin(margins))
        if margins[slot] == np.inf:
            slot = int(np.argmax(layout.site[members] == site))
        else:
            prices[site] = max(prices[site], margins[slot]) + rise
        move_point(lists, layout, members[slot], loads[members[slot]], entries[slot])
        margins[slot] = np.inf


@kernel
def hold_auction(lists: Lists, loads: Floats, layout: Layout, prices: Floats, unit: float) -> None:
    """Assign every point at these prices, and raise them until no site is too full.

    `lists` has only open sites. What still does not fit after many rounds is left unserved.
    """
    for point, load in enumerate(loads):
        move_point(lists, layout, point, load, _cheapest(lists, point, load, prices, -1))
    rise = _LEAST_RISE * unit
    for _ in range(_MOST_ROUNDS):
        crowded = np.flatnonzero((layout.site >= 0) & (layout.room[layout.site] < 0) & (loads > 0))
        if not len(crowded):
            return
        crowded = crowded[np.argsort(layout.site[crowded], kind="mergesort")]
        sites, first = layout.site[crowded], 0
        for last in range(1, len(crowded) + 1):
            if last == len(crowded) or sites[last] != sites[first]:
                # A site whose newcomers of this round overfill it alone waits for the next.
                members = crowded[first:last]
                if layout.room[sites[first]] + loads[members].sum() > 0:
                    _shed(lists, loads, layout, prices, members, rise)
                first = last
        rise *= _RISE_GROWTH
    for point in np.argsort(loads):
        if layout.site[point] >= 0 and layout.room[layout.site[point]] < 0 and loads[point] > 0:
            move_point(lists, layout, point, loads[point], -1)


@kernel
def best_relocations(lists: Lists, opening: Floats, packing: Packing, layout: Layout) -> Ints:
    """Find for each open site the place, itself or a closed one, that serves its points cheapest.

    This is the location step of Cooper (1964). No two sites are sent to one place.
    """
    moved = np.arange(len(opening))
    is_taken = layout.is_open.copy()
    for site in np.flatnonzero(layout.is_open & ~packing.is_fixed):
        members = np.flatnonzero(layout.site == site)
        totals, listed = opening.copy(), np.zeros(len(opening), np.int64)
        for point in members:
            for entry in range(lists.starts[point], lists.starts[point + 1]):
                totals[lists.sites[entry]] += lists.costs[entry]
                listed[lists.sites[entry]] += 1
        used = packing.capacity[site] - layout.room[site]
        for other, total in enumerate(totals):
            fits = listed[other] == len(members) and packing.capacity[other] >= used
            if fits and not is_taken[other] and total < totals[moved[site]]:
                moved[site] = other
        is_taken[moved[site]] = True
    return moved
