"""Greedy assignment of points to open sites, guided by estimated duals of the capacities."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Flags, Floats, Ints
from ...core.compiling import kernel
from ..uncapacitated.lists import Lists
from .layout import TINY, Layout, Packing

# While the duals are estimated, a point chooses among this many of its nearest open sites.
_CHOICES = 8
_SUBGRADIENT_STEPS = 200
# The first step size, as a share of the mean cost for each unit of load, and its decay a step.
_FIRST_STEP = 0.5
_STEP_DECAY = 0.99


@kernel
def _nearest_open_entries(lists: Lists, is_open: Flags) -> tuple[Ints, Ints]:
    """List the entries of each point's nearest open sites, and where each point's begin."""
    points = len(lists.fallback)
    entries = np.empty(_CHOICES * points, np.int64)
    starts = np.zeros(points + 1, np.int64)
    for point in range(points):
        end = starts[point]
        for entry in range(lists.starts[point], lists.starts[point + 1]):
            if is_open[lists.sites[entry]] and end < starts[point] + _CHOICES:
                entries[end] = entry
                end += 1
        starts[point + 1] = end
    return entries[: starts[-1]], starts


@kernel
def estimate_duals(lists: Lists, packing: Packing, is_open: Flags, total_cost: float) -> Floats:
    """Find a charge on each unit of load at each open site, at which the demand about fits.

    This is the subgradient method on the capacity rows: a site's charge rises while it is overfull
    and falls while it is not. `total_cost` is roughly what a plan costs, and sets the step size.
    """
    loads, capacity = packing.loads, packing.capacity
    entries, starts = _nearest_open_entries(lists, is_open)
    sites, costs = lists.sites[entries], lists.costs[entries]
    duals = np.zeros(len(capacity))
    step_size = _FIRST_STEP * total_cost / max(loads.sum(), TINY)
    for _ in range(_SUBGRADIENT_STEPS):
        used = np.zeros(len(capacity))
        for point, load in enumerate(loads):
            best, least = -1, np.inf
            for slot in range(starts[point], starts[point + 1]):
                charged = costs[slot] + load * duals[sites[slot]]
                if charged < least:
                    best, least = sites[slot], charged
            if best >= 0:
                used[best] += load
        for site in range(len(duals)):
            overload = min(used[site] / max(capacity[site], TINY) - 1, 1.0)
            duals[site] = max(duals[site] + step_size * overload, 0.0)
        step_size *= _STEP_DECAY
    return duals


@kernel
def cheapest_with_room(lists: Lists, layout: Layout, point: int, load: float, duals: Floats) -> int:
    """Find the point's entry for the open site with room that is cheapest with its dual, or -1."""
    best, least = -1, np.inf
    for entry in range(lists.starts[point], lists.starts[point + 1]):
        site = lists.sites[entry]
        # The list is sorted and no dual is negative, so no later entry can be cheaper.
        if lists.costs[entry] >= least:
            break
        charged = lists.costs[entry] + load * duals[site]
        if layout.is_open[site] and layout.room[site] >= load and charged < least:
            best, least = entry, charged
    return best


@kernel
def move_point(lists: Lists, layout: Layout, point: int, load: float, entry: int) -> None:
    """Move a point to the site of one of its list entries, or with -1 out of service."""
    if layout.site[point] >= 0:
        layout.room[layout.site[point]] += load
    layout.site[point] = -1
    layout.cost[point] = lists.fallback[point]
    if entry >= 0:
        layout.site[point] = lists.sites[entry]
        layout.cost[point] = lists.costs[entry]
        layout.room[lists.sites[entry]] -= load


@kernel
def assign_in_order(
    lists: Lists, loads: Floats, layout: Layout, order: Ints, duals: Floats
) -> None:
    """Take each point out in turn, and send it to the cheapest site that then has room."""
    for point in order:
        move_point(lists, layout, point, load=loads[point], entry=-1)
        entry = cheapest_with_room(lists, layout, point, load=loads[point], duals=duals)
        move_point(lists, layout, point, load=loads[point], entry=entry)
