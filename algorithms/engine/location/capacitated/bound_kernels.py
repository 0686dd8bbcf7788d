"""The Lagrangian subproblem with capacities: a fractional knapsack for each site.

A point's gain at a site is its multiplier less its cost there. The site takes the points with the
most gain for their load, until it is full.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.compiling import kernel
from ..uncapacitated.lists import Columns
from .layout import Packing

# Gains for each unit of load that differ by less than this share are tied.
_TIE = 1e-9


@kernel
def solve_knapsacks(
    columns: Columns, packing: Packing, multipliers: Floats
) -> tuple[Floats, Floats]:
    """Give each site's reduced cost, which is its opening cost less its knapsack, and its dual.

    The dual of a capacity is the gain for each unit of load at which the site fills, or else zero.
    """
    reduced_costs = columns.opening.copy()
    duals = np.zeros(len(columns.opening))
    ratios = np.empty(len(multipliers))
    sizes = np.empty(len(multipliers))
    for site in range(len(reduced_costs)):
        items = 0
        total_load = 0.0
        for entry in range(columns.starts[site], columns.starts[site + 1]):
            point = columns.points[entry]
            gain = multipliers[point] - columns.costs[entry]
            load = packing.loads[point]
            if gain > 0:
                reduced_costs[site] -= gain
                if load > 0:
                    ratios[items] = gain / load
                    sizes[items] = load
                    items += 1
                    total_load += load
        # Every point with a gain was taken. Give back the least rewarding until the rest fit.
        excess = total_load - packing.capacity[site]
        if excess > 0:
            for item in np.argsort(ratios[:items]):
                reduced_costs[site] += ratios[item] * min(sizes[item], excess)
                excess -= sizes[item]
                duals[site] = ratios[item]
                if excess <= 0:
                    break
    return reduced_costs, duals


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
