"""The Lagrangian bound for siting, raised by the volume algorithm (Barahona and Anbil, 2000).

The rows that assign each point once are relaxed (Cornuéjols, Fisher and Nemhauser, 1977), so each
point has a multiplier. A site's reduced cost is its opening cost, less all that its costs undercut
the multipliers by. The sum of the multipliers and of the least reduced costs is a lower bound,
whatever the multipliers are.

With several scenarios the worst one is at least any weighted mean of them, so the weights of that
mean are tuned along with the multipliers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, SmallInts
from ...core.branch_and_bound import FREE, OPEN
from ...core.compiling import kernel
from .lists import ANY_COUNT, Lists

# Slots of Dual.state: the best bound, the step size, the work done, and the failed steps in a row.
BOUND, STEP_SIZE, WORK, FAILURES = range(4)

_STEP_GROWTH = 1.2
_STEP_DECAY = 0.6
_LARGEST_STEP = 2.0
# A direction whose squared norm is below this share of the gap counts as zero.
_LEAST_NORM = 1e-12
# A step changes the logarithm of a scenario's weight by at most this, and no weight dies out.
_LARGEST_LOG_CHANGE = 1.0
_LEAST_SCENARIO_WEIGHT = 1e-4
# A point whose averaged subgradient is above this is hardly ever served.
_UNSERVED_SUBGRADIENT = 0.9
_SCALE_GROWTH = 1.1
_SCALE_DECAY = 0.97
# A point's scale stays within this many times its multiplier, or a site's saving if that is more.
_LARGEST_SCALE = 4
# The work of visiting a point or a site, in list entries.
_VISIT_WORK = 8


class Relaxation(NamedTuple):
    """What is left to decide at a node: choose `to_open` of the `free` sites, or ANY_COUNT.

    `opening`, `group_starts` and `constants` are as in the Model. A step moves each multiplier in
    proportion to its entry of `scales`, which adapts but never falls below `least_scales`, and the
    scenario weights in proportion to `scenario_scale`. `site_saving` is about what one site saves.
    """

    free: Ints
    to_open: int
    opening: Floats
    group_starts: Ints
    constants: Floats
    scales: Floats
    least_scales: Floats
    site_saving: float
    scenario_scale: float


class Dual(NamedTuple):
    """A dual solution, with each site's reduced cost at it.

    In a trial, the two subgradients are those at this solution, and `primal` is 1 for the sites
    that it opens. In the best solution so far, all three are running averages over the trials, and
    `primal` approaches the solution of the linear relaxation.
    """

    multipliers: Floats
    scenario_weights: Floats
    reduced_costs: Floats
    subgradient: Floats
    scenario_subgradient: Floats
    primal: Floats
    state: Floats


@kernel
def restrict(lists: Lists, status: SmallInts) -> Lists:
    """Drop the closed sites, and make each point's nearest open site its fallback."""
    starts = np.zeros_like(lists.starts)
    sites, costs = np.empty_like(lists.sites), np.empty_like(lists.costs)
    fallback = lists.fallback.copy()
    size = 0
    for point in range(len(fallback)):
        for entry in range(lists.starts[point], lists.starts[point + 1]):
            site = lists.sites[entry]
            if status[site] == OPEN:
                fallback[point] = lists.costs[entry]
                break
            # Writing every entry, and keeping only the free ones, avoids a branch.
            sites[size], costs[size] = site, lists.costs[entry]
            size += status[site] == FREE
        while size > starts[point] and costs[size - 1] >= fallback[point]:
            size -= 1
        starts[point + 1] = size
    return Lists(starts, sites[:size], costs[:size], fallback)


@kernel
def _put_least_first(order: Ints, values: Floats, count: int) -> None:
    """Move the `count` sites of least value to the front of `order`, by quickselect."""
    low, high = 0, len(order) - 1
    while low < high:
        pivot = values[order[(low + high) // 2]]
        left, right = low, high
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
def _evaluate(lists: Lists, node: Relaxation, dual: Dual, ends: Ints) -> float:
    """Return the bound at the dual's multipliers and weights, and fill in the rest of the dual.

    `ends` is scratch space, for where each point's costs stop undercutting its multiplier.
    """
    # Indexes are unsigned in the inner loops, which spares numba a test for negative ones.
    starts, sites, costs, _ = lists
    multipliers = dual.multipliers
    reduced_costs = dual.reduced_costs
    chosen = dual.primal
    bound = 0.0
    scanned = 0

    # Sum the multipliers, and find the reduced costs.
    for site in node.free:
        reduced_costs[site] = node.opening[site]
        chosen[site] = 0.0
    for scenario, weight in enumerate(dual.scenario_weights):
        total = node.constants[scenario]
        for point in range(node.group_starts[scenario], node.group_starts[scenario + 1]):
            multiplier = multipliers[point]
            entry, end = np.uint64(starts[point]), np.uint64(starts[point + 1])
            while entry < end and costs[entry] < multiplier:
                reduced_costs[np.uint32(sites[entry])] += weight * (costs[entry] - multiplier)
                entry += np.uint64(1)
            ends[point] = entry
            scanned += ends[point] - starts[point]
            total += multiplier
        dual.scenario_subgradient[scenario] = total
        bound += weight * total
    dual.state[WORK] += scanned + _VISIT_WORK * (len(multipliers) + len(node.free))

    # Open the sites of least reduced cost.
    if node.to_open != ANY_COUNT:
        _put_least_first(node.free, reduced_costs, node.to_open)
    for rank, site in enumerate(node.free):
        if rank < node.to_open or (node.to_open == ANY_COUNT and reduced_costs[site] < 0):
            chosen[site] = 1.0
            bound += reduced_costs[site]

    # A point's subgradient is one less the times that it is served. A scenario's is its total.
    for scenario in range(len(dual.scenario_weights)):
        for point in range(node.group_starts[scenario], node.group_starts[scenario + 1]):
            served, paid = 0.0, 0.0
            for slot in range(np.uint64(starts[point]), np.uint64(ends[point])):
                served += chosen[np.uint32(sites[slot])]
                paid += chosen[np.uint32(sites[slot])] * costs[slot]
            dual.subgradient[point] = 1 - served
            dual.scenario_subgradient[scenario] += paid - served * multipliers[point]
    return bound


@kernel
def _project(lists: Lists, multipliers: Floats) -> None:
    """Bring each multiplier between its point's least cost and its fallback."""
    for point, multiplier in enumerate(multipliers):
        start = lists.starts[point]
        ceiling = lists.fallback[point]
        floor = lists.costs[start] if start < lists.starts[point + 1] else ceiling
        multipliers[point] = min(max(multiplier, floor), ceiling)


@kernel
def _step(lists: Lists, node: Relaxation, best: Dual, trial: Dual, gap: float) -> bool:
    """Set the trial one step from `best`, along its averaged subgradient. False if that is zero.

    The length is Polyak's: the step size, times the `gap` to the target, over the squared norm.
    """
    mean = 0.0
    for scenario, weight in enumerate(best.scenario_weights):
        mean += weight * best.scenario_subgradient[scenario]
    norm = 0.0
    for scenario, weight in enumerate(best.scenario_weights):
        norm += node.scenario_scale * weight * (best.scenario_subgradient[scenario] - mean) ** 2
        for point in range(node.group_starts[scenario], node.group_starts[scenario + 1]):
            slope = best.subgradient[point]
            # A multiplier that is at its fallback cannot rise.
            if slope < 0 or best.multipliers[point] < lists.fallback[point]:
                norm += weight * node.scales[point] * slope * slope
    if norm <= _LEAST_NORM * gap:
        return False
    length = best.state[STEP_SIZE] * gap / norm

    for point, old in enumerate(best.multipliers):
        trial.multipliers[point] = old + length * node.scales[point] * best.subgradient[point]
    _project(lists, trial.multipliers)

    # The weights move by factors, which keeps them above zero, and then sum to one again.
    total = 0.0
    for scenario, weight in enumerate(best.scenario_weights):
        change = length * node.scenario_scale * (best.scenario_subgradient[scenario] - mean)
        factor = np.exp(min(max(change, -_LARGEST_LOG_CHANGE), _LARGEST_LOG_CHANGE))
        trial.scenario_weights[scenario] = max(weight * factor, _LEAST_SCENARIO_WEIGHT)
        total += trial.scenario_weights[scenario]
    for scenario in range(len(trial.scenario_weights)):
        trial.scenario_weights[scenario] /= total
    return True


@kernel
def _blend(into: Floats, new: Floats, share: float) -> None:
    """Move `into` this share of the way to `new`. A share of one copies it."""
    for index in range(len(into)):
        into[index] = share * new[index] + (1 - share) * into[index]


@kernel
def _adapt_scales(lists: Lists, node: Relaxation, best: Dual) -> None:
    """Lengthen the steps of the points that stay unserved, and shorten the others again.

    Such a point, as on an island, is served only once its multiplier pays for a whole site.
    """
    for point, slope in enumerate(best.subgradient):
        if slope > _UNSERVED_SUBGRADIENT and best.multipliers[point] < lists.fallback[point]:
            largest = _LARGEST_SCALE * max(best.multipliers[point], node.site_saving)
            node.scales[point] = min(_SCALE_GROWTH * node.scales[point], largest)
        else:
            node.scales[point] = max(_SCALE_DECAY * node.scales[point], node.least_scales[point])


@kernel
def raise_bound(
    lists: Lists,
    node: Relaxation,
    best: Dual,
    target: float,
    enough: float,
    steps: int,
    memory: float,
) -> None:
    """Improve `best` by the volume algorithm, for `steps` steps or until its bound is `enough`.

    Each trial starts from the best multipliers and aims at the bound `target`. The step size grows
    after a success and shrinks after a run of failures. `memory` is about how many trials the
    averages span, and also the length of such a run.
    """
    ends = np.empty(len(best.multipliers), np.int64)
    state = best.state
    if state[BOUND] == -np.inf:
        _project(lists, best.multipliers)
        state[BOUND] = _evaluate(lists, node, best, ends)
    trial = Dual(
        multipliers=best.multipliers.copy(),
        scenario_weights=best.scenario_weights.copy(),
        reduced_costs=best.reduced_costs.copy(),
        subgradient=best.subgradient.copy(),
        scenario_subgradient=best.scenario_subgradient.copy(),
        primal=best.primal.copy(),
        state=state,
    )
    for _ in range(steps):
        if state[BOUND] >= enough or not _step(lists, node, best, trial, gap=target - state[BOUND]):
            return
        bound = _evaluate(lists, node, trial, ends)
        # If the new subgradient still points the way of the step, a longer one would have paid.
        agreement = 0.0
        for point, slope in enumerate(best.subgradient):
            if trial.multipliers[point] < lists.fallback[point]:
                agreement += node.scales[point] * slope * trial.subgradient[point]
        _blend(best.subgradient, trial.subgradient, 1 / memory)
        _blend(best.scenario_subgradient, trial.scenario_subgradient, 1 / memory)
        _blend(best.primal, trial.primal, 1 / memory)
        _adapt_scales(lists, node, best)
        if bound > state[BOUND]:
            state[BOUND] = bound
            state[FAILURES] = 0
            _blend(best.multipliers, trial.multipliers, 1.0)
            _blend(best.scenario_weights, trial.scenario_weights, 1.0)
            _blend(best.reduced_costs, trial.reduced_costs, 1.0)
            if agreement >= 0:
                state[STEP_SIZE] = min(state[STEP_SIZE] * _STEP_GROWTH, _LARGEST_STEP)
        else:
            state[FAILURES] += 1
            if state[FAILURES] >= memory:
                state[STEP_SIZE] *= _STEP_DECAY
                state[FAILURES] = 0
