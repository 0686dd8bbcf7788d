"""The Lagrangian subproblem with capacities: a fractional knapsack for each site.

A point's gain at a site is its multiplier less its cost there. The site takes the points with the
most gain for their load, until it is full.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Flags, Floats, Ints
from ...core.compiling import kernel
from ..uncapacitated.lists import Columns, Lists
from .layout import Packing

# Gains for each unit of load that differ by less than this share are tied.
_TIE = 1e-9


@kernel
def _fill(ratios: Floats, sizes: Floats, items: int, room: float) -> tuple[float, float]:
    """Give a knapsack's gain and the ratio at which it fills, by weighted quickselect.

    The first `items` must not all fit. They are reordered.
    """
    low, high, gain = 0, items, 0.0
    while True:
        pivot = ratios[(low + high) // 2]
        above, at, below = low, low, high
        size_above = gain_above = size_at = 0.0
        while at < below:
            ratio, size = ratios[at], sizes[at]
            if ratio < pivot:
                below -= 1
                ratios[at], sizes[at] = ratios[below], sizes[below]
                ratios[below], sizes[below] = ratio, size
                continue
            if ratio > pivot:
                ratios[at], sizes[at] = ratios[above], sizes[above]
                ratios[above], sizes[above] = ratio, size
                size_above += size
                gain_above += ratio * size
                above += 1
            else:
                size_at += size
            at += 1
        if size_above > room:
            high = above
        elif size_above + size_at >= room or below == high:
            return gain + gain_above + pivot * (room - size_above), pivot
        else:
            gain += gain_above + pivot * size_at
            room -= size_above + size_at
            low = below


@kernel
def solve_knapsacks(
    columns: Columns, packing: Packing, multipliers: Floats
) -> tuple[Floats, Floats]:
    """Give each site's reduced cost, which is its opening cost less its knapsack, and its dual.

    The dual of a capacity is the gain for each unit of load at which the site fills, or else zero.
    """
    reduced_costs = columns.opening.copy()
    duals = np.zeros(len(columns.opening))
    gains, sizes = np.empty(len(multipliers) + 1), np.empty(len(multipliers) + 1)
    for site in range(len(reduced_costs)):
        items = np.uint64(0)
        for entry in range(np.uint64(columns.starts[site]), np.uint64(columns.starts[site + 1])):
            # Writing every entry, and keeping only those with a gain, avoids a branch.
            point = np.uint32(columns.points[entry])
            gain = multipliers[point] - columns.costs[entry]
            gains[items], sizes[items] = gain, packing.loads[point]
            items += np.uint64(gain > 0)
        if sizes[:items].sum() <= packing.capacity[site]:
            reduced_costs[site] -= gains[:items].sum()
            continue
        loaded = 0
        for item in range(np.int64(items)):
            if sizes[item] > 0:
                gains[loaded], sizes[loaded] = gains[item] / sizes[item], sizes[item]
                loaded += 1
            else:
                reduced_costs[site] -= gains[item]
        gain, duals[site] = _fill(gains, sizes, loaded, packing.capacity[site])
        reduced_costs[site] -= gain
    return reduced_costs, duals


@kernel
def trim(lists: Lists, allowed: Flags, ceiling: Floats) -> Lists:
    """Keep the entries of the allowed sites that cost less than their point's ceiling."""
    starts = np.zeros_like(lists.starts)
    sites, costs = np.empty(len(lists.sites) + 1, np.int32), np.empty(len(lists.sites) + 1)
    size = 0
    for point, most in enumerate(ceiling):
        for entry in range(lists.starts[point], lists.starts[point + 1]):
            if lists.costs[entry] >= most:
                break
            sites[size], costs[size] = lists.sites[entry], lists.costs[entry]
            size += allowed[lists.sites[entry]]
        starts[point + 1] = size
    return Lists(starts, sites[:size].copy(), costs[:size].copy(), lists.fallback)


@kernel
def fractions_served(
    columns: Columns, packing: Packing, multipliers: Floats, duals: Floats, sites: Ints
) -> Floats:
    """Add up how much of each point the knapsacks of these sites take.

    A site takes whole the points whose gain beats its dual. Those that tie share the room left,
    which a first pass measures.
    """
    fractions = np.zeros(len(multipliers))
    for site in sites:
        room = packing.capacity[site]
        tied_load = 0.0
        tied_fraction = 1.0
        for is_second_pass in (False, True):
            for entry in range(columns.starts[site], columns.starts[site + 1]):
                point = columns.points[entry]
                gain = multipliers[point] - columns.costs[entry]
                load = packing.loads[point]
                is_whole = gain > load * duals[site] * (1 + _TIE)
                is_tied = gain > 0 and not is_whole and gain >= load * duals[site] * (1 - _TIE)
                if is_second_pass:
                    fractions[point] += is_whole + is_tied * tied_fraction
                else:
                    room -= is_whole * load
                    tied_load += is_tied * load
            tied_fraction = min(room / tied_load, 1.0) if tied_load > 0 else 0.0
    return fractions
