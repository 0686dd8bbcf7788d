"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) on plans within the capacities.

One neighbourhood shifts a point to another site, and the other relocates a site. A move is made if
it raises the cost by no more than a random threshold, which is the Metropolis rule.
"""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats
from ...core.compiling import kernel
from ..uncapacitated.lists import Columns, Lists
from .assignment_kernels import cheapest_with_room, move_point
from .layout import Layout, Packing

# A shift goes to one of this many nearest other open sites.
_SHIFT_CHOICES = 4
# A uniform draw is raised to these powers, which favours the near end of a point's list.
_SHIFT_BIAS = 3
_RELOCATION_BIAS = 4
# How many random points are looked at to find one to eject from a full site.
_EJECTION_TRIES = 16
# A relocation scans whole columns. So it comes once in this many moves at the most, and one move
# later for each so many entries in the mean column.
_RELOCATION_INTERVAL = 4
_ENTRIES_A_MOVE = 8


@kernel
def _try_shift(
    lists: Lists,
    columns: Columns,
    loads: Floats,
    layout: Layout,
    threshold: float,
    zero_duals: Floats,
) -> None:
    """Move a random point to a nearby open site, ejecting another point if that site is full."""
    point = np.random.randint(len(loads))
    to_skip = int(_SHIFT_CHOICES * np.random.random() ** _SHIFT_BIAS)
    entry = -1
    for option in range(lists.starts[point], lists.starts[point + 1]):
        if layout.is_open[lists.sites[option]] and lists.sites[option] != layout.site[point]:
            entry = option
            to_skip -= 1
            if to_skip < 0:
                break
    if entry < 0:
        return
    old, new = layout.site[point], lists.sites[entry]
    load = loads[point]
    change = lists.costs[entry] - layout.cost[point]
    if layout.room[new] >= load:
        if change <= threshold:
            move_point(lists, layout, point, load=load, entry=entry)
        return
    for _ in range(_EJECTION_TRIES):
        other = columns.points[np.random.randint(columns.starts[new], columns.starts[new + 1])]
        if layout.site[other] != new or layout.room[new] + loads[other] < load:
            continue
        # Just for this search, the point has left its old site, and its new one has no room.
        rooms = layout.room[new], layout.room[old]
        layout.room[old] += load * (old >= 0)
        layout.room[new] = -1.0
        other_entry = cheapest_with_room(lists, layout, other, load=loads[other], duals=zero_duals)
        layout.room[new], layout.room[old] = rooms
        other_cost = lists.costs[other_entry] if other_entry >= 0 else lists.fallback[other]
        change += other_cost - layout.cost[other]
        if change <= threshold:
            move_point(lists, layout, other, load=loads[other], entry=other_entry)
            move_point(lists, layout, point, load=load, entry=entry)
        return


@kernel
def _try_relocation(
    lists: Lists, columns: Columns, packing: Packing, layout: Layout, threshold: float
) -> None:
    """Close a random point's site, and open a closed one near that point.

    The new site takes what it can of the old one's points, and then of the unserved.
    """
    point = np.random.randint(len(packing.loads))
    old = layout.site[point]
    if old < 0 or packing.is_fixed[old]:
        return
    start, end = lists.starts[point], lists.starts[point + 1]
    new = lists.sites[start + int((end - start) * np.random.random() ** _RELOCATION_BIAS)]
    if layout.is_open[new]:
        return

    change = columns.opening[new] - columns.opening[old]
    for member in columns.points[columns.starts[old] : columns.starts[old + 1]]:
        if layout.site[member] == old:
            change += lists.fallback[member] - layout.cost[member]
    taken = np.empty(columns.starts[new + 1] - columns.starts[new], np.int64)
    taken_count = 0
    room = packing.capacity[new]
    for source in (old, -1):
        for entry in range(columns.starts[new], columns.starts[new + 1]):
            member = columns.points[entry]
            if layout.site[member] == source and packing.loads[member] <= room:
                change += columns.costs[entry] - lists.fallback[member]
                taken[taken_count] = entry
                taken_count += 1
                room -= packing.loads[member]
    if change > threshold:
        return

    for member in columns.points[columns.starts[old] : columns.starts[old + 1]]:
        if layout.site[member] == old:
            layout.site[member] = -1
            layout.cost[member] = lists.fallback[member]
    for entry in taken[:taken_count]:
        layout.site[columns.points[entry]] = new
        layout.cost[columns.points[entry]] = columns.costs[entry]
    layout.is_open[old], layout.is_open[new] = False, True
    layout.room[old], layout.room[new] = packing.capacity[old], room


@kernel
def anneal(
    lists: Lists,
    columns: Columns,
    packing: Packing,
    layout: Layout,
    temperature: float,
    moves: int,
    seed: int,
) -> None:
    """Try random moves at one temperature, in weighted cost. No move ever breaks a capacity."""
    np.random.seed(seed)
    sites = len(packing.capacity)
    zero_duals = np.zeros(sites)
    interval = _RELOCATION_INTERVAL + len(columns.points) // (_ENTRIES_A_MOVE * sites)
    for move in range(moves):
        threshold = -temperature * np.log(1 - np.random.random())
        if move % interval:
            _try_shift(
                lists, columns, packing.loads, layout, threshold=threshold, zero_duals=zero_duals
            )
        else:
            _try_relocation(lists, columns, packing, layout, threshold=threshold)
