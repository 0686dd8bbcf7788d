"""Loops for siting with capacities: the knapsack bound, a first assignment, and annealing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Floats, Ints
from ...core.compiling import kernel
from ..uncapacitated.lists import Columns, Lists

# How many of its nearest open sites a point weighs when rents are set.
_CHOICES = 8


class Packing(NamedTuple):
    """What each point takes up, what each site holds, and which sites must stay open."""

    loads: Floats
    capacity: Floats
    is_fixed: Flags


class Layout(NamedTuple):
    """A plan within the capacities. A point at site -1 is unserved and pays its fallback."""

    is_open: Flags
    site: Ints
    paying: Floats
    room: Floats


@kernel
def value_sites(columns: Columns, packing: Packing, prices: Floats) -> tuple[Floats, Floats]:
    """Each site's opening cost less its best fractional knapsack of undercut prices.

    Also gives the rent on a unit of each site's capacity: the gain per load at which it fills.
    """
    values, rents = columns.opening.copy(), np.zeros(len(columns.opening))
    rates, sizes = np.empty(len(prices)), np.empty(len(prices))
    for site in range(len(values)):
        found, wanted = 0, 0.0
        for entry in range(columns.starts[site], columns.starts[site + 1]):
            point = columns.points[entry]
            gain, load = prices[point] - columns.costs[entry], packing.loads[point]
            if gain > 0:
                values[site] -= gain
                if load > 0:
                    rates[found], sizes[found] = gain / load, load
                    found, wanted = found + 1, wanted + load
        excess = wanted - packing.capacity[site]
        if excess > 0:
            for item in np.argsort(rates[:found]):
                values[site] += rates[item] * min(sizes[item], excess)
                excess -= sizes[item]
                rents[site] = rates[item]
                if excess <= 0:
                    break
    return values, rents


@kernel
def shares_served(
    columns: Columns, packing: Packing, prices: Floats, rents: Floats, sites: Ints
) -> Floats:
    """How much of each point the knapsacks of these sites take, all together."""
    shares = np.zeros(len(prices))
    for site in sites:
        room, tied, share = packing.capacity[site], 0.0, 1.0
        for is_second_pass in (False, True):
            for entry in range(columns.starts[site], columns.starts[site + 1]):
                point = columns.points[entry]
                gain, load = prices[point] - columns.costs[entry], packing.loads[point]
                is_sure = gain > load * rents[site] * (1 + 1e-9)
                is_tied = gain > 0 and not is_sure and gain >= load * rents[site] * (1 - 1e-9)
                if is_second_pass:
                    shares[point] += is_sure + is_tied * share
                else:
                    room, tied = room - is_sure * load, tied + is_tied * load
            share = min(room / tied, 1.0) if tied > 0 else 0.0
    return shares


@kernel
def find_rents(lists: Lists, packing: Packing, is_open: Flags, total_cost: float) -> Floats:
    """A charge on each unit of load at each open site, at which demand about fits the capacities.

    A site's rent rises while it is overfull and falls while it is not, by ever finer steps.
    """
    loads, capacity = packing.loads, packing.capacity
    entries, ends = np.empty(_CHOICES * len(loads), np.int64), np.zeros(len(loads) + 1, np.int64)
    for point in range(len(loads)):
        end = ends[point]
        for entry in range(lists.starts[point], lists.starts[point + 1]):
            if is_open[lists.sites[entry]] and end < ends[point] + _CHOICES:
                entries[end], end = entry, end + 1
        ends[point + 1] = end
    sites, costs = lists.sites[entries[: ends[-1]]], lists.costs[entries[: ends[-1]]]
    rents, step = np.zeros(len(capacity)), 0.5 * total_cost / max(loads.sum(), 1e-300)
    for _ in range(200):
        used = np.zeros(len(capacity))
        for point, load in enumerate(loads):
            best, least = -1, np.inf
            for slot in range(ends[point], ends[point + 1]):
                if costs[slot] + load * rents[sites[slot]] < least:
                    best, least = sites[slot], costs[slot] + load * rents[sites[slot]]
            used[best] += load * (best >= 0)
        for site in range(len(rents)):
            excess = min(used[site] / max(capacity[site], 1e-300) - 1, 1.0)
            rents[site] = max(rents[site] + step * excess, 0.0)
        step *= 0.99
    return rents


@kernel
def _cheapest_with_room(
    lists: Lists, layout: Layout, point: int, load: float, rents: Floats
) -> int:
    """The entry of the open site with room that costs least with its rent, or -1."""
    best, least = -1, np.inf
    for entry in range(lists.starts[point], lists.starts[point + 1]):
        site = lists.sites[entry]
        if lists.costs[entry] >= least:
            break
        cost = lists.costs[entry] + load * rents[site]
        if layout.is_open[site] and layout.room[site] >= load and cost < least:
            best, least = entry, cost
    return best


@kernel
def _place(lists: Lists, layout: Layout, point: int, load: float, entry: int) -> None:
    """Move a point to a list entry, or with -1 out of service."""
    if layout.site[point] >= 0:
        layout.room[layout.site[point]] += load
    layout.site[point], layout.paying[point] = -1, lists.fallback[point]
    if entry >= 0:
        layout.site[point], layout.paying[point] = lists.sites[entry], lists.costs[entry]
        layout.room[lists.sites[entry]] -= load


@kernel
def assign_in_order(
    lists: Lists, loads: Floats, layout: Layout, order: Ints, rents: Floats
) -> None:
    """Send each point to the cheapest site that has room, counting the room that it leaves."""
    for point in order:
        _place(lists, layout, point, loads[point], -1)
        entry = _cheapest_with_room(lists, layout, point, loads[point], rents)
        _place(lists, layout, point, loads[point], entry)


@kernel
def _try_shift(
    lists: Lists, columns: Columns, loads: Floats, layout: Layout, allowance: float, free: Floats
) -> None:
    """Move a random point to a nearby open site, pushing another out of it if it is full."""
    point = np.random.randint(len(loads))
    entry, skip = -1, int(4 * np.random.random() ** 3)
    for option in range(lists.starts[point], lists.starts[point + 1]):
        if layout.is_open[lists.sites[option]] and lists.sites[option] != layout.site[point]:
            entry, skip = option, skip - 1
            if skip < 0:
                break
    if entry < 0:
        return
    site, home, load = lists.sites[entry], layout.site[point], loads[point]
    change = lists.costs[entry] - layout.paying[point]
    if layout.room[site] >= load:
        if change <= allowance:
            _place(lists, layout, point, load, entry)
        return
    for _ in range(16):
        other = columns.points[np.random.randint(columns.starts[site], columns.starts[site + 1])]
        if layout.site[other] != site or layout.room[site] + loads[other] < load:
            continue
        # Room is lent to the point's old site and taken from its new one, just for this look.
        rooms = layout.room[site], layout.room[home]
        layout.room[home] += load * (home >= 0)
        layout.room[site] = -1.0
        refuge = _cheapest_with_room(lists, layout, other, loads[other], free)
        layout.room[site], layout.room[home] = rooms
        change += (lists.costs[refuge] if refuge >= 0 else lists.fallback[other]) - layout.paying[
            other
        ]
        if change <= allowance:
            _place(lists, layout, other, loads[other], refuge)
            _place(lists, layout, point, load, entry)
        return


@kernel
def _try_relocation(
    lists: Lists, columns: Columns, packing: Packing, layout: Layout, allowance: float
) -> None:
    """Move a random point's site, with its demand, to a closed site near that point."""
    point = np.random.randint(len(packing.loads))
    old, start, end = layout.site[point], lists.starts[point], lists.starts[point + 1]
    if old < 0 or packing.is_fixed[old]:
        return
    new = lists.sites[start + int((end - start) * np.random.random() ** 4)]
    if layout.is_open[new]:
        return
    change = columns.opening[new] - columns.opening[old]
    for member in columns.points[columns.starts[old] : columns.starts[old + 1]]:
        if layout.site[member] == old:
            change += lists.fallback[member] - layout.paying[member]
    taken = np.empty(columns.starts[new + 1] - columns.starts[new], np.int64)
    size, room = 0, packing.capacity[new]
    for source in (old, -1):
        for entry in range(columns.starts[new], columns.starts[new + 1]):
            member = columns.points[entry]
            if layout.site[member] == source and packing.loads[member] <= room:
                change += columns.costs[entry] - lists.fallback[member]
                taken[size], size, room = entry, size + 1, room - packing.loads[member]
    if change > allowance:
        return
    for member in columns.points[columns.starts[old] : columns.starts[old + 1]]:
        if layout.site[member] == old:
            layout.site[member], layout.paying[member] = -1, lists.fallback[member]
    for entry in taken[:size]:
        layout.site[columns.points[entry]] = new
        layout.paying[columns.points[entry]] = columns.costs[entry]
    layout.is_open[old], layout.room[old] = False, packing.capacity[old]
    layout.is_open[new], layout.room[new] = True, room


@kernel
def anneal(
    lists: Lists,
    columns: Columns,
    packing: Packing,
    layout: Layout,
    heat: float,
    steps: int,
    seed: int,
) -> None:
    """Take random moves at one temperature. No move ever breaks a capacity."""
    np.random.seed(seed)
    free = np.zeros(len(packing.capacity))
    # A relocation scans whole columns, so it is tried that much less often.
    rarity = 4 + len(columns.points) // (8 * len(free))
    for step in range(steps):
        allowance = -heat * np.log(1 - np.random.random())
        if step % rarity:
            _try_shift(lists, columns, packing.loads, layout, allowance, free)
        else:
            _try_relocation(lists, columns, packing, layout, allowance)
