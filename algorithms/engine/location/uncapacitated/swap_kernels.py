"""Local search that opens, closes and swaps sites.

Every point remembers its nearest and second-nearest open site. With those, one scan of a closed
site's column prices its swap against every open site at once.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, FloatGrid, Floats, Ints, SmallInts
from ...core.compiling import kernel
from .lists import Columns, Lists

# Slots of Plan.counters.
OPEN, WAITING, LOGGED, WORK = range(4)


class Plan(NamedTuple):
    """Open sites, with what is needed to price a change. Site -1 is a point's fallback.

    `loss` is what closing a site would add. `waiting` is a bag of sites whose moves may have
    become worthwhile; `log` lists the flips since the last accepted plan.
    """

    is_open: Flags
    opened: Ints
    first: SmallInts
    second: SmallInts
    first_cost: Floats
    second_cost: Floats
    loss: Floats
    relief: Floats
    is_waiting: Flags
    waiting: Ints
    log: Ints
    counters: Ints


@kernel
def by_site(lists: Lists, opening: Floats) -> Columns:
    """Regroup the entries by site."""
    starts = np.zeros(len(opening) + 2, np.int64)
    for site in lists.sites:
        starts[site + 2] += 1
    starts = np.cumsum(starts)
    points, costs = np.empty_like(lists.sites), np.empty_like(lists.costs)
    for point in range(len(lists.fallback)):
        for entry in range(lists.starts[point], lists.starts[point + 1]):
            slot = starts[lists.sites[entry] + 1]
            points[slot], costs[slot] = point, lists.costs[entry]
            starts[lists.sites[entry] + 1] += 1
    return Columns(starts[:-1].copy(), points, costs, opening)


@kernel
def add_greedily(lists: Lists, columns: Columns, count: int) -> Ints:
    """Open the site that saves most, `count` times or, if that is negative, while one saves.

    Savings only shrink as sites open, so a site is re-priced only when it tops the heap.
    """
    paying = lists.fallback.copy()
    heap = [(-np.inf, site, -1) for site in range(len(columns.opening))]
    order = np.empty(len(columns.opening), np.int64)
    size = 0
    while size != count and heap:
        change, site, priced_at = heapq.heappop(heap)
        if priced_at == size and count < 0 and change >= 0:
            break
        change = columns.opening[site]
        for entry in range(columns.starts[site], columns.starts[site + 1]):
            point = columns.points[entry]
            if columns.costs[entry] < paying[point]:
                change += columns.costs[entry] - paying[point]
                if priced_at == size:
                    paying[point] = columns.costs[entry]
        if priced_at == size:
            order[size] = site
            size += 1
        else:
            heapq.heappush(heap, (change, site, size))
    return order[:size]


@kernel
def costs_under(lists: Lists, is_open: Flags) -> Floats:
    """What each point pays."""
    paying = lists.fallback.copy()
    for point in range(len(paying)):
        for entry in range(lists.starts[point], lists.starts[point + 1]):
            if is_open[lists.sites[entry]]:
                paying[point] = lists.costs[entry]
                break
    return paying


@kernel
def _reassign(lists: Lists, plan: Plan, points: SmallInts, wake: bool) -> float:
    """Find these points' two nearest open sites anew. Returns the change in their cost."""
    starts, sites, costs, fallback = lists
    is_open, is_waiting, waiting, loss = plan.is_open, plan.is_waiting, plan.waiting, plan.loss
    change, bagged, work = 0.0, plan.counters[WAITING], 0
    for point in points:
        if plan.first[point] >= 0:
            loss[plan.first[point]] -= plan.second_cost[point] - plan.first_cost[point]
        first, second, first_cost, second_cost = -1, -1, fallback[point], fallback[point]
        for entry in range(starts[point], starts[point + 1]):
            site = sites[entry]
            work += 1
            if wake and first < 0 and not is_waiting[site]:
                is_waiting[site], waiting[bagged] = True, site
                bagged += 1
            if is_open[site]:
                if first >= 0:
                    second, second_cost = site, costs[entry]
                    break
                first, first_cost = site, costs[entry]
        change += first_cost - plan.first_cost[point]
        plan.first[point], plan.first_cost[point] = first, first_cost
        plan.second[point], plan.second_cost[point] = second, second_cost
        if first >= 0:
            loss[first] += second_cost - first_cost
    plan.counters[WAITING] = bagged
    plan.counters[WORK] += work + 10 * len(points)
    return change


@kernel
def load(lists: Lists, plan: Plan, sites: Ints) -> None:
    """Make the plan open exactly these sites."""
    plan.is_open[:] = False
    for slot, site in enumerate(sites):
        plan.is_open[site], plan.opened[slot] = True, site
    plan.counters[OPEN] = len(sites)
    plan.first[:] = -1
    plan.loss[:] = 0
    _reassign(lists, plan, np.arange(len(plan.first), dtype=np.int32), False)


@kernel
def _flip(lists: Lists, columns: Columns, plan: Plan, site: int, wake: bool) -> float:
    """Open a closed site or close an open one. Returns the change in total cost."""
    opening = not plan.is_open[site]
    plan.is_open[site] = opening
    if opening:
        plan.opened[plan.counters[OPEN]] = site
        plan.counters[OPEN] += 1
    else:
        plan.counters[OPEN] -= 1
        for slot in range(plan.counters[OPEN]):
            if plan.opened[slot] == site:
                plan.opened[slot] = plan.opened[plan.counters[OPEN]]
    affected = np.empty(columns.starts[site + 1] - columns.starts[site], np.int32)
    size = 0
    for entry in range(columns.starts[site], columns.starts[site + 1]):
        affected[size] = columns.points[entry]
        size += columns.costs[entry] <= plan.second_cost[affected[size]]
    change = _reassign(lists, plan, affected[:size], wake)
    return float(change + columns.opening[site] * (1 if opening else -1))


@kernel
def _move(lists: Lists, columns: Columns, plan: Plan, add: int, drop: int) -> float:
    """Open one site and close another, either of which may be -1, and log both."""
    change = 0.0
    for site in (add, drop):
        if site >= 0:
            change += _flip(lists, columns, plan, site, True)
            plan.log[plan.counters[LOGGED] % len(plan.log)] = site
            plan.counters[LOGGED] += 1
    return change


@kernel
def _undo(lists: Lists, columns: Columns, plan: Plan, logged: int) -> None:
    while plan.counters[LOGGED] > logged:
        plan.counters[LOGGED] -= 1
        _flip(lists, columns, plan, plan.log[plan.counters[LOGGED] % len(plan.log)], False)


@kernel
def _price(columns: Columns, plan: Plan, site: int) -> float:
    """The change from opening a site. Adds to `relief` what that takes off each site's loss."""
    first, first_cost, second_cost = plan.first, plan.first_cost, plan.second_cost
    points, costs, relief = columns.points, columns.costs, plan.relief
    change = columns.opening[site]
    for entry in range(columns.starts[site], columns.starts[site + 1]):
        point, cost = points[entry], costs[entry]
        if cost < second_cost[point]:
            change += min(cost - first_cost[point], 0.0)
            # The fallback, site -1, has a spare slot at the end.
            relief[first[point]] += second_cost[point] - max(cost, first_cost[point])
    plan.counters[WORK] += columns.starts[site + 1] - columns.starts[site] + plan.counters[OPEN]
    return float(change)


@kernel
def _best_drop(columns: Columns, plan: Plan) -> tuple[int, float]:
    """The open site that is cheapest to close, after `_price`. Clears `relief`."""
    best, least = -1, np.inf
    for site in plan.opened[: plan.counters[OPEN]]:
        change = plan.loss[site] - plan.relief[site] - columns.opening[site]
        plan.relief[site] = 0.0
        if change < least:
            best, least = site, change
    return best, least


@kernel
def descend(
    lists: Lists, columns: Columns, plan: Plan, any_count: bool, noise: float, until: int
) -> float:
    """Make improving moves until no site is waiting or the work counter reaches `until`."""
    total = 0.0
    while plan.counters[WAITING] > 0 and plan.counters[WORK] < until:
        slot = np.random.randint(plan.counters[WAITING])
        site = plan.waiting[slot]
        plan.counters[WAITING] -= 1
        plan.waiting[slot] = plan.waiting[plan.counters[WAITING]]
        plan.is_waiting[site] = False
        if plan.is_open[site]:
            add, drop = -1, site
            change = plan.loss[site] - columns.opening[site] if any_count else 0.0
        else:
            add, change = site, _price(columns, plan, site)
            drop, closing = _best_drop(columns, plan)
            if any_count and closing >= 0:
                drop, closing = -1, 0.0
            change += closing
        if change < -noise:
            logged, waiting = plan.counters[LOGGED], plan.counters[WAITING]
            change = _move(lists, columns, plan, add, drop)
            # Running sums drift when penalties pass through them; the move itself is exact.
            if change < -noise:
                total += change
                continue
            _undo(lists, columns, plan, logged)
            for slot in range(waiting, plan.counters[WAITING]):
                plan.is_waiting[plan.waiting[slot]] = False
            plan.counters[WAITING] = waiting
    return total


@kernel
def _shake(lists: Lists, columns: Columns, plan: Plan, any_count: bool) -> float:
    """Move a few neighbouring sites at random, or bring one here from elsewhere."""
    change, point = 0.0, np.random.randint(len(plan.first))
    for step in range(1 + np.random.randint(4)):
        start, end = lists.starts[point], lists.starts[point + 1]
        if start == end:
            break
        add = lists.sites[start + int((end - start) * np.random.random() ** 3)]
        if not plan.is_open[add]:
            drop = int(plan.first[point])
            if drop < 0 or (step == 0 and np.random.random() < 0.4):
                drop = -1
                if plan.counters[OPEN] and not (any_count and np.random.random() < 0.5):
                    drop = plan.opened[np.random.randint(plan.counters[OPEN])]
                    other = plan.opened[np.random.randint(plan.counters[OPEN])]
                    drop = drop if plan.loss[drop] < plan.loss[other] else other
            change += _move(lists, columns, plan, add, drop)
        point = columns.points[np.random.randint(columns.starts[add], columns.starts[add + 1])]
    return change


@kernel
def wander(
    lists: Lists, columns: Columns, plan: Plan, any_count: bool, noise: float, until: int
) -> int:
    """Shake and descend, keeping each result that is no worse. Returns the number of tries."""
    tries = 0
    while plan.counters[WORK] < until:
        plan.counters[LOGGED] = 0
        plan.counters[WORK] += 1000
        change = _shake(lists, columns, plan, any_count)
        change += descend(lists, columns, plan, any_count, noise, until + 300_000_000)
        if change > 0 and plan.counters[LOGGED] <= len(plan.log):
            _undo(lists, columns, plan, 0)
        tries += 1
    return tries


@kernel
def price_all_swaps(columns: Columns, plan: Plan) -> FloatGrid:
    """The change from opening each site (a row) in place of each of `plan.opened` (a column)."""
    opened = plan.opened[: plan.counters[OPEN]]
    changes = np.full((len(plan.is_open), len(opened)), np.inf)
    for add in range(len(plan.is_open)):
        if not plan.is_open[add]:
            change = _price(columns, plan, add)
            for slot, drop in enumerate(opened):
                changes[add, slot] = change + plan.loss[drop] - plan.relief[drop]
                plan.relief[drop] = 0.0
    return changes


@kernel
def seed_thread(seed: int) -> None:
    """Seed the generator that kernels on this thread draw from."""
    np.random.seed(seed)
