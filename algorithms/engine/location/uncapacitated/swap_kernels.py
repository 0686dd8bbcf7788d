"""Local search that opens, closes and swaps sites.

This is the fast interchange of Whitaker (1983), with the loss and extra terms of Resende and
Werneck (2007). Every point keeps its nearest and second-nearest open site. With those, one scan of
a closed site's column evaluates its swap against every open site at once.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, FloatGrid, Floats, Ints, SmallInts
from ...core.compiling import kernel
from .lists import ANY_COUNT, Columns, Lists

# Slots of Plan.counters: how much of `opened`, `active` and `log` is in use, and the work done.
OPEN_COUNT, ACTIVE_COUNT, LOG_COUNT, WORK = range(4)
_NO_SITE = -1

# Work beyond the list entries scanned: for each point that is reassigned, and for each shake.
_POINT_WORK = 10
_SHAKE_WORK = 1000
# How far the descent after a shake may run past the work limit.
_OVERRUN_WORK = 300_000_000
_MOST_SHAKE_MOVES = 4
# A shake draws from a point's list by a uniform number to this power, which favours near sites.
_NEARNESS_POWER = 3
# The chance that a shake begins by closing a site anywhere, in place of the point's nearest.
_RELOCATION_CHANCE = 0.4
# Where any number of sites may open, the chance that such a move closes none.
_ADDITION_CHANCE = 0.5


class Plan(NamedTuple):
    """The open sites, and all that is kept up to date so that a move is quick to evaluate."""

    is_open: Flags
    opened: Ints
    # Each point's two nearest open sites and their costs. Site -1 is the point's fallback.
    first: SmallInts
    second: SmallInts
    first_cost: Floats
    second_cost: Floats
    # What closing each site would add, and how much of that the site being tried would win back.
    loss: Floats
    extra: Floats
    # The sites whose moves may have become improving since they were last tried.
    is_active: Flags
    active: Ints
    # The sites opened or closed since the last accepted plan, in a ring.
    log: Ints
    counters: Ints


@kernel
def by_site(lists: Lists, opening: Floats) -> Columns:
    """Regroup the entries by site, with a counting sort."""
    # Counted two places late, `starts[site + 1]` is the site's next free slot, and then its end.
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
    """Open the site that saves most, `count` times or, with ANY_COUNT, while one saves anything.

    Savings only shrink as sites open, so a site is evaluated again only when it tops the heap
    (the lazy greedy method of Minoux, 1978).
    """
    point_costs = lists.fallback.copy()
    # Each item is the change in cost, the site, and how many sites were open when it was evaluated.
    heap = [(-np.inf, site, -1) for site in range(len(columns.opening))]
    order = np.empty(len(columns.opening), np.int64)
    size = 0
    while size != count and heap:
        change, site, evaluated_at = heapq.heappop(heap)
        is_best = evaluated_at == size
        if is_best and count == ANY_COUNT and change >= 0:
            break
        change = columns.opening[site]
        for entry in range(columns.starts[site], columns.starts[site + 1]):
            point = columns.points[entry]
            if columns.costs[entry] < point_costs[point]:
                change += columns.costs[entry] - point_costs[point]
                if is_best:
                    point_costs[point] = columns.costs[entry]
        if is_best:
            order[size] = site
            size += 1
        else:
            heapq.heappush(heap, (change, site, size))
    return order[:size]


@kernel
def costs_under(lists: Lists, is_open: Flags) -> Floats:
    """Find each point's weighted cost: that of its first open site, or else its fallback."""
    point_costs = lists.fallback.copy()
    for point in range(len(point_costs)):
        for entry in range(lists.starts[point], lists.starts[point + 1]):
            if is_open[lists.sites[entry]]:
                point_costs[point] = lists.costs[entry]
                break
    return point_costs


@kernel
def _reassign(lists: Lists, plan: Plan, points: SmallInts, activate: bool) -> float:
    """Find these points' two nearest open sites anew, and return the change in their cost.

    With `activate`, each point's sites up to its nearest open one become active.
    """
    starts, sites, costs, fallback = lists
    is_open = plan.is_open
    is_active, active = plan.is_active, plan.active
    loss = plan.loss
    active_count = plan.counters[ACTIVE_COUNT]
    change = 0.0
    work = 0
    for point in points:
        if plan.first[point] >= 0:
            loss[plan.first[point]] -= plan.second_cost[point] - plan.first_cost[point]
        first, first_cost = _NO_SITE, fallback[point]
        second, second_cost = _NO_SITE, fallback[point]
        for entry in range(starts[point], starts[point + 1]):
            site = sites[entry]
            work += 1
            if activate and first < 0 and not is_active[site]:
                is_active[site] = True
                active[active_count] = site
                active_count += 1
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
    plan.counters[ACTIVE_COUNT] = active_count
    plan.counters[WORK] += work + _POINT_WORK * len(points)
    return change


@kernel
def load(lists: Lists, plan: Plan, sites: Ints) -> None:
    """Make the plan open exactly these sites."""
    plan.is_open[:] = False
    for slot, site in enumerate(sites):
        plan.is_open[site] = True
        plan.opened[slot] = site
    plan.counters[OPEN_COUNT] = len(sites)
    plan.first[:] = _NO_SITE
    plan.loss[:] = 0
    _reassign(lists, plan, np.arange(len(plan.first), dtype=np.int32), activate=False)


@kernel
def _flip(lists: Lists, columns: Columns, plan: Plan, site: int, activate: bool) -> float:
    """Open a closed site or close an open one, and return the change in total cost."""
    opens = not plan.is_open[site]
    plan.is_open[site] = opens
    if opens:
        plan.opened[plan.counters[OPEN_COUNT]] = site
        plan.counters[OPEN_COUNT] += 1
    else:
        plan.counters[OPEN_COUNT] -= 1
        for slot in range(plan.counters[OPEN_COUNT]):
            if plan.opened[slot] == site:
                plan.opened[slot] = plan.opened[plan.counters[OPEN_COUNT]]
    # Only the points that have, or will have, the site among their two nearest are affected.
    affected = np.empty(columns.starts[site + 1] - columns.starts[site], np.int32)
    size = 0
    for entry in range(columns.starts[site], columns.starts[site + 1]):
        affected[size] = columns.points[entry]
        size += columns.costs[entry] <= plan.second_cost[affected[size]]
    change = _reassign(lists, plan, affected[:size], activate)
    return float(change + columns.opening[site] * (1 if opens else -1))


@kernel
def _move(lists: Lists, columns: Columns, plan: Plan, add: int, drop: int) -> float:
    """Open `add` and close `drop`, log both, and return the change. Either may be _NO_SITE."""
    change = 0.0
    for site in (add, drop):
        if site >= 0:
            change += _flip(lists, columns, plan, site, activate=True)
            plan.log[plan.counters[LOG_COUNT] % len(plan.log)] = site
            plan.counters[LOG_COUNT] += 1
    return change


@kernel
def _undo(lists: Lists, columns: Columns, plan: Plan, log_count: int) -> None:
    """Take back the latest flips, until the log holds only `log_count` of them."""
    while plan.counters[LOG_COUNT] > log_count:
        plan.counters[LOG_COUNT] -= 1
        site = plan.log[plan.counters[LOG_COUNT] % len(plan.log)]
        _flip(lists, columns, plan, site, activate=False)


@kernel
def _evaluate_add(columns: Columns, plan: Plan, site: int) -> float:
    """Return the change in cost from opening a site, and fill in `plan.extra` for it."""
    first, first_cost = plan.first, plan.first_cost
    second_cost = plan.second_cost
    extra = plan.extra
    points, costs = columns.points, columns.costs
    start, end = columns.starts[site], columns.starts[site + 1]
    change = columns.opening[site]
    for entry in range(start, end):
        point, cost = points[entry], costs[entry]
        if cost < second_cost[point]:
            change += min(cost - first_cost[point], 0.0)
            # The fallback, site -1, has a spare slot at the end.
            extra[first[point]] += second_cost[point] - max(cost, first_cost[point])
    plan.counters[WORK] += end - start + plan.counters[OPEN_COUNT]
    return float(change)


@kernel
def _best_drop(columns: Columns, plan: Plan) -> tuple[int, float]:
    """Find the site to close after `_evaluate_add`, and what that adds. Clears `plan.extra`."""
    best, least = _NO_SITE, np.inf
    for site in plan.opened[: plan.counters[OPEN_COUNT]]:
        change = plan.loss[site] - plan.extra[site] - columns.opening[site]
        plan.extra[site] = 0.0
        if change < least:
            best, least = site, change
    return best, least


@kernel
def descend(
    lists: Lists, columns: Columns, plan: Plan, any_count: bool, tolerance: float, until: int
) -> float:
    """Try the active sites in random order, make each improving move, and return the change.

    A move must save more than `tolerance`. With `any_count` it may also just open or close a site.
    The descent ends when no site is active, or when the work counter reaches `until`.
    """
    total = 0.0
    while plan.counters[ACTIVE_COUNT] > 0 and plan.counters[WORK] < until:
        slot = np.random.randint(plan.counters[ACTIVE_COUNT])
        site = plan.active[slot]
        plan.counters[ACTIVE_COUNT] -= 1
        plan.active[slot] = plan.active[plan.counters[ACTIVE_COUNT]]
        plan.is_active[site] = False
        if plan.is_open[site]:
            add, drop = _NO_SITE, site
            change = plan.loss[site] - columns.opening[site] if any_count else 0.0
        else:
            add = site
            change = _evaluate_add(columns, plan, site)
            drop, drop_change = _best_drop(columns, plan)
            if any_count and drop_change >= 0:
                drop, drop_change = _NO_SITE, 0.0
            change += drop_change
        if change < -tolerance:
            log_count, active_count = plan.counters[LOG_COUNT], plan.counters[ACTIVE_COUNT]
            change = _move(lists, columns, plan, add=add, drop=drop)
            # Running sums drift when penalties pass through them; the move itself is exact.
            if change < -tolerance:
                total += change
                continue
            _undo(lists, columns, plan, log_count)
            for slot in range(active_count, plan.counters[ACTIVE_COUNT]):
                plan.is_active[plan.active[slot]] = False
            plan.counters[ACTIVE_COUNT] = active_count
    return total


@kernel
def _shake(lists: Lists, columns: Columns, plan: Plan, any_count: bool) -> float:
    """Make a few random swaps in one neighbourhood, and return the change in cost.

    Each opens a site near a point and closes the point's nearest, or else one from anywhere. The
    next point is one that lists the new site.
    """
    change = 0.0
    point = np.random.randint(len(plan.first))
    for step in range(1 + np.random.randint(_MOST_SHAKE_MOVES)):
        start, end = lists.starts[point], lists.starts[point + 1]
        if start == end:
            break
        add = lists.sites[start + int((end - start) * np.random.random() ** _NEARNESS_POWER)]
        if not plan.is_open[add]:
            drop = int(plan.first[point])
            if drop < 0 or (step == 0 and np.random.random() < _RELOCATION_CHANCE):
                drop = _NO_SITE
                open_count = plan.counters[OPEN_COUNT]
                if open_count and not (any_count and np.random.random() < _ADDITION_CHANCE):
                    # Of two open sites drawn at random, close the one that is missed less.
                    one = plan.opened[np.random.randint(open_count)]
                    other = plan.opened[np.random.randint(open_count)]
                    drop = one if plan.loss[one] < plan.loss[other] else other
            change += _move(lists, columns, plan, add=add, drop=drop)
        point = columns.points[np.random.randint(columns.starts[add], columns.starts[add + 1])]
    return change


@kernel
def shake_and_descend(
    lists: Lists, columns: Columns, plan: Plan, any_count: bool, tolerance: float, until: int
) -> int:
    """Run iterated local search until the work counter reaches `until`. Returns the iterations.

    A result that is worse than the plan before is undone, unless it has overrun the log.
    """
    iterations = 0
    while plan.counters[WORK] < until:
        plan.counters[LOG_COUNT] = 0
        plan.counters[WORK] += _SHAKE_WORK
        change = _shake(lists, columns, plan, any_count)
        change += descend(
            lists, columns, plan, any_count, tolerance=tolerance, until=until + _OVERRUN_WORK
        )
        if change > 0 and plan.counters[LOG_COUNT] <= len(plan.log):
            _undo(lists, columns, plan, 0)
        iterations += 1
    return iterations


@kernel
def evaluate_all_swaps(columns: Columns, plan: Plan) -> FloatGrid:
    """Find the change from opening each site (a row) in place of each open one (a column)."""
    opened = plan.opened[: plan.counters[OPEN_COUNT]]
    changes = np.full((len(plan.is_open), len(opened)), np.inf)
    for add in range(len(plan.is_open)):
        if not plan.is_open[add]:
            change = _evaluate_add(columns, plan, add)
            for slot, drop in enumerate(opened):
                changes[add, slot] = change + plan.loss[drop] - plan.extra[drop]
                plan.extra[drop] = 0.0
    return changes


@kernel
def seed_thread(seed: int) -> None:
    """Seed the generator that kernels on this thread draw from."""
    np.random.seed(seed)
