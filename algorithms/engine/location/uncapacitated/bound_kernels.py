"""The Lagrangian bound for siting.

Give each point a price, at most its fallback. A site is then worth the sum of what it undercuts
the prices by, less its opening cost. The sum of the prices, less the worth of the best sites, is
a lower bound whatever the prices are. With several scenarios the worst one is at least any
weighted mean of them, so the weights of that mean (the mix) are tuned along with the prices.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, SmallInts
from ...core.branch_and_bound import FREE, OPEN
from ...core.compiling import kernel
from .lists import Lists

# Slots of Ascent.state.
BEST, PACE, WORK, FAILURES = range(4)


class Relaxation(NamedTuple):
    """What is left to decide at a node: `wanted` of the `free` sites, or any number if it is -1.

    Points are grouped by scenario, and each scenario's total has a constant added. `stride` is the
    scale on which each price moves, and `mix_stride` the same for the mix. `site_worth` is roughly
    what one site saves.
    """

    free: Ints
    wanted: int
    opening: Floats
    group_starts: Ints
    constants: Floats
    stride: Floats
    usual_stride: Floats
    site_worth: float
    mix_stride: float


class Ascent(NamedTuple):
    """The best multipliers so far with each site's value at them, and the running averages.

    `direction` and `drift` average the subgradients of the prices and the mix. `usage` averages
    how often a site is chosen, which approaches its value in the linear relaxation.
    """

    prices: Floats
    mix: Floats
    values: Floats
    direction: Floats
    drift: Floats
    usage: Floats
    state: Floats


@kernel
def restrict(lists: Lists, status: SmallInts) -> Lists:
    """Drop closed sites, and make each point's nearest open site its fallback."""
    starts, fallback = np.zeros_like(lists.starts), lists.fallback.copy()
    sites, costs = np.empty_like(lists.sites), np.empty_like(lists.costs)
    size = 0
    for point in range(len(fallback)):
        for entry in range(lists.starts[point], lists.starts[point + 1]):
            site = lists.sites[entry]
            if status[site] == OPEN:
                fallback[point] = lists.costs[entry]
                break
            sites[size], costs[size] = site, lists.costs[entry]
            size += status[site] == FREE
        while size > starts[point] and costs[size - 1] >= fallback[point]:
            size -= 1
        starts[point + 1] = size
    return Lists(starts, sites[:size], costs[:size], fallback)


@kernel
def _put_least_first(order: Ints, values: Floats, count: int) -> None:
    """Quickselect: move the `count` sites of least value to the front."""
    low, high = 0, len(order) - 1
    while low < high:
        pivot, left, right = values[order[(low + high) // 2]], low, high
        while left <= right:
            while values[order[left]] < pivot:
                left += 1
            while values[order[right]] > pivot:
                right -= 1
            if left <= right:
                order[left], order[right] = order[right], order[left]
                left, right = left + 1, right - 1
        if count <= right:
            high = right
        elif count >= left:
            low = left
        else:
            return


@kernel
def _evaluate(lists: Lists, node: Relaxation, at: Ascent, ends: Ints) -> float:
    """The bound at some multipliers. Fills in their values, subgradients and chosen sites."""
    # Indexes are unsigned in the inner loops, which spares numba a test for negative ones.
    starts, sites, costs, _ = lists
    prices, values, chosen = at.prices, at.values, at.usage
    for site in node.free:
        values[site], chosen[site] = node.opening[site], 0.0
    bound, scanned = 0.0, 0
    for group, share in enumerate(at.mix):
        total = node.constants[group]
        for point in range(node.group_starts[group], node.group_starts[group + 1]):
            price, entry, end = (
                prices[point],
                np.uint64(starts[point]),
                np.uint64(starts[point + 1]),
            )
            while entry < end and costs[entry] < price:
                values[np.uint32(sites[entry])] += share * (costs[entry] - price)
                entry += np.uint64(1)
            ends[point] = entry
            scanned += ends[point] - starts[point]
            total += price
        at.drift[group] = total
        bound += share * total
    at.state[WORK] += scanned + 8 * (len(prices) + len(node.free))

    if node.wanted >= 0:
        _put_least_first(node.free, values, node.wanted)
    for rank, site in enumerate(node.free):
        if rank < node.wanted or (node.wanted < 0 and values[site] < 0):
            chosen[site] = 1.0
            bound += values[site]

    for group in range(len(at.mix)):
        for point in range(node.group_starts[group], node.group_starts[group + 1]):
            served, paid = 0.0, 0.0
            for slot in range(np.uint64(starts[point]), np.uint64(ends[point])):
                served += chosen[np.uint32(sites[slot])]
                paid += chosen[np.uint32(sites[slot])] * costs[slot]
            at.direction[point] = 1 - served
            at.drift[group] += paid - served * prices[point]
    return bound


@kernel
def _step(lists: Lists, node: Relaxation, best: Ascent, trial: Ascent, shortfall: float) -> bool:
    """Set the trial multipliers along the averaged direction. False if there is none."""
    norm, mean = 0.0, 0.0
    for group, share in enumerate(best.mix):
        mean += share * best.drift[group]
    for group, share in enumerate(best.mix):
        norm += node.mix_stride * share * (best.drift[group] - mean) ** 2
        for point in range(node.group_starts[group], node.group_starts[group + 1]):
            heading = best.direction[point]
            if heading < 0 or best.prices[point] < lists.fallback[point]:
                norm += share * node.stride[point] * heading * heading
    if norm <= 1e-12 * shortfall:
        return False
    length = best.state[PACE] * shortfall / norm
    for point, price in enumerate(best.prices):
        start, ceiling = lists.starts[point], lists.fallback[point]
        floor = lists.costs[start] if start < lists.starts[point + 1] else ceiling
        moved = price + length * node.stride[point] * best.direction[point]
        trial.prices[point] = min(max(moved, floor), ceiling)
    total = 0.0
    for group, share in enumerate(best.mix):
        growth = length * node.mix_stride * (best.drift[group] - mean)
        trial.mix[group] = max(share * np.exp(min(max(growth, -1.0), 1.0)), 1e-4)
        total += trial.mix[group]
    for group in range(len(trial.mix)):
        trial.mix[group] /= total
    return True


@kernel
def _blend(into: Floats, new: Floats, share: float) -> None:
    for index in range(len(into)):
        into[index] = share * new[index] + (1 - share) * into[index]


@kernel
def _lengthen_strides(lists: Lists, node: Relaxation, best: Ascent) -> None:
    """A point that stays unserved, as on an island, needs a price as high as a whole site's."""
    for point, heading in enumerate(best.direction):
        if heading > 0.9 and best.prices[point] < lists.fallback[point]:
            longest = 4 * max(best.prices[point], node.site_worth)
            node.stride[point] = min(1.1 * node.stride[point], longest)
        else:
            node.stride[point] = max(0.97 * node.stride[point], node.usual_stride[point])


@kernel
def ascend(
    lists: Lists,
    node: Relaxation,
    best: Ascent,
    target: float,
    enough: float,
    steps: int,
    memory: float,
) -> None:
    """Raise the bound by the volume algorithm, for `steps` steps or until it is `enough`.

    Each trial starts from the best multipliers and aims at `target`. The pace grows after a
    success and shrinks after a run of failures. `memory` is how many subgradients are averaged.
    """
    ends = np.empty(len(best.prices), np.int64)
    state = best.state
    if state[BEST] == -np.inf:
        for point, price in enumerate(best.prices):
            start, ceiling = lists.starts[point], lists.fallback[point]
            floor = lists.costs[start] if start < lists.starts[point + 1] else ceiling
            best.prices[point] = min(max(price, floor), ceiling)
        state[BEST] = _evaluate(lists, node, best, ends)
    trial = Ascent(
        best.prices.copy(),
        best.mix.copy(),
        best.values.copy(),
        best.direction.copy(),
        best.drift.copy(),
        best.usage.copy(),
        state,
    )
    for _ in range(steps):
        if state[BEST] >= enough or not _step(lists, node, best, trial, target - state[BEST]):
            return
        bound = _evaluate(lists, node, trial, ends)
        agreement = 0.0
        for point, heading in enumerate(best.direction):
            if trial.prices[point] < lists.fallback[point]:
                agreement += node.stride[point] * heading * trial.direction[point]
        _blend(best.direction, trial.direction, 1 / memory)
        _blend(best.drift, trial.drift, 1 / memory)
        _lengthen_strides(lists, node, best)
        _blend(best.usage, trial.usage, 1 / memory)
        if bound > state[BEST]:
            state[BEST], state[FAILURES] = bound, 0
            _blend(best.prices, trial.prices, 1.0)
            _blend(best.mix, trial.mix, 1.0)
            _blend(best.values, trial.values, 1.0)
            if agreement >= 0:
                state[PACE] = min(state[PACE] * 1.2, 2.0)
        else:
            state[FAILURES] += 1
            if state[FAILURES] >= memory:
                state[PACE], state[FAILURES] = state[PACE] * 0.6, 0
