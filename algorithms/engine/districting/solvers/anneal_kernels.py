"""The inner loop of the simulated annealing. Districts are always connected and never empty.

The other limits may be violated on the way, under adaptive penalties: each district's rises while
it violates them, and falls while it does not. Moves and swaps of single units smooth the borders,
and recombination makes the large changes. A move is accepted if it adds less to the energy than a
random threshold, which is the Metropolis rule.
"""

from __future__ import annotations

import math

import numpy as np

from ...core.compiling import lean_kernel
from ..problem import Measure
from .recombine_kernels import try_recombining
from .state_kernels import (
    State,
    band_violation,
    box_change,
    box_size,
    load_change,
    move_unit,
    moved_energy,
    recentre,
    weighted_distance,
)

# A move is not made if a search of this many units cannot show that its district stays connected.
_MOST_SEARCHED = 120
# How many partners a swap chooses from.
_SWAP_CHOICES = 8
# The step size of a penalty's logarithm in one sweep, and the penalty's range.
_PENALTY_STEP = 0.06
_LEAST_PENALTY = 1e-2
_MOST_PENALTY = 1e7
# The number of districts that should violate their limits at any moment, as the schedule ends.
_LAST_VIOLATIONS = 0.5
# What each sweep past the end of the schedule leaves of these weights.
_LARGEST_WEIGHT_DECAY = 0.95
_DISTANCE_WEIGHT_DECAY = 0.98
# The soft maximum's width at first, as a share of the largest box, and what is left of it at last.
_FIRST_SMOOTHING = 0.1
_SMOOTHING_DECAY = 0.05
_LEAST_SMOOTHING = 1e-300
# Small enough that the tie-breaker decides only between plans whose largest boxes are equal.
_TIE_BREAK_WEIGHT = 1e-9
# The steps that take a centre from an arbitrary unit to about the best one.
_FIRST_CENTRE_STEPS = 8


@lean_kernel
def _shape_change(state: State, unit: int, target: int) -> float:
    """Give what a move adds to the energy, apart from the loads. Infinite if it is not allowed."""
    units, arcs = state.units, state.arcs
    plan = state.plan
    scalars = state.scalars[0]
    own = units[unit]
    source = plan[unit]
    old, new = state.districts[source], state.districts[target]
    change = 0.0
    old_neighbours = new_neighbours = 0
    for arc in range(own.first_arc, own.end_arc):
        other = plan[arcs[arc].head]
        old_neighbours += other == source
        new_neighbours += other == target
        change += arcs[arc].cost * ((other == source) - (other == target))
    if own.lock >= 0 or not old_neighbours or not new_neighbours:
        return math.inf
    cut_edges = scalars.cut_count // 2 + old_neighbours - new_neighbours
    if scalars.measure == Measure.CUT_EDGES and cut_edges > scalars.cap:
        return math.inf
    if scalars.measure == Measure.DISTANCE:
        further = weighted_distance(units, unit, new.centre)
        further -= weighted_distance(units, unit, old.centre)
        if unit == old.centre or scalars.distance + further > scalars.cap:
            return math.inf
        change += scalars.distance_weight * further
    if scalars.measure == Measure.TRAVEL:
        change += scalars.distance_weight * (
            state.travel[unit, target] - state.travel[unit, source]
        )
    if scalars.box_weight:
        change += box_change(scalars, own, old, new)
    if own.home >= 0:
        moved = scalars.moved + own.load * ((own.home == source) - (own.home == target))
        change += moved_energy(scalars, moved) - moved_energy(scalars, scalars.moved)
    return change


@lean_kernel
def _stays_connected(state: State, unit: int) -> bool:
    """Say whether a unit's neighbours in its district can reach each other without it.

    The search is breadth first, from one of those neighbours.
    """
    units, arcs = state.units, state.arcs
    plan = state.plan
    queue = state.queue
    scalars = state.scalars[0]
    scalars.stamp += 2
    wanted, reached = scalars.stamp - 1, scalars.stamp
    # The neighbour that the search starts from is not missing.
    missing = -1
    for arc in range(units[unit].first_arc, units[unit].end_arc):
        other = arcs[arc].head
        if plan[other] == plan[unit]:
            queue[0] = other
            units[other].seen = wanted
            missing += 1
    units[unit].seen = units[queue[0]].seen = reached
    done, size = 0, 1
    while missing > 0 and done < min(size, _MOST_SEARCHED):
        for arc in range(units[queue[done]].first_arc, units[queue[done]].end_arc):
            other = arcs[arc].head
            if plan[other] == plan[unit] and units[other].seen != reached:
                missing -= units[other].seen == wanted
                units[other].seen = reached
                queue[size] = other
                size += 1
        done += 1
    return missing == 0


@lean_kernel
def _try_move(state: State, unit: int, target: int, threshold: float) -> bool:
    """Move a unit to a district if that adds less than `threshold`, and say whether it did."""
    own = state.units[unit]
    old, new = state.districts[state.plan[unit]], state.districts[target]
    change = load_change(state.scalars[0], old, new, load=own.load, second_load=own.second_load)
    if change + _shape_change(state, unit, target) < threshold and _stays_connected(state, unit):
        move_unit(state, unit, target)
        return True
    return False


@lean_kernel
def _try_swap(state: State, unit: int, target: int, threshold: float) -> bool:
    """Move a unit, and bring back whichever of a few others restores the balance best."""
    units, arcs = state.units, state.arcs
    plan = state.plan
    scalars = state.scalars[0]
    source = plan[unit]
    old, new = state.districts[source], state.districts[target]
    partner, change = -1, math.inf
    tried = 0
    slot = int(np.random.random() * scalars.cut_count)
    for _ in range(scalars.cut_count):
        slot = slot + 1 if slot + 1 < scalars.cut_count else 0
        arc = arcs[state.cut[slot]]
        if plan[arc.tail] == target and plan[arc.head] == source and arc.head != unit:
            load = units[unit].load - units[arc.tail].load
            second_load = units[unit].second_load - units[arc.tail].second_load
            its_change = load_change(scalars, old, new, load=load, second_load=second_load)
            if its_change < change:
                partner, change = arc.tail, its_change
            tried += 1
            if tried == _SWAP_CHOICES:
                break
    if partner < 0:
        return False
    change += _shape_change(state, unit, target)
    # The two moves rarely touch, so this is nearly always the whole change.
    estimate = change + _shape_change(state, partner, source)
    if not estimate < threshold or not _stays_connected(state, unit):
        return False
    move_unit(state, unit, target)
    change += _shape_change(state, partner, source)
    if change < threshold and _stays_connected(state, partner):
        move_unit(state, partner, source)
        return True
    move_unit(state, unit, source)
    return False


@lean_kernel
def _keep_if_best(state: State) -> None:
    """Copy the plan to `best` if it is the best so far, in the order of `Rank`."""
    scalars = state.scalars[0]
    other_violation = max(scalars.moved - scalars.most_moved, 0.0) / scalars.load_scale
    violation = largest_box = 0.0
    tie_breaker = scalars.cut_cost
    for district in state.districts:
        violation = max(violation, district.load - scalars.upper, scalars.lower - district.load)
        second_load = district.second_load
        outside = max(second_load - scalars.second_upper, scalars.second_lower - second_load)
        other_violation += max(outside, 0.0) / scalars.second_scale
        if violation > scalars.best_band_violation and not scalars.best_other_violation:
            return
        if scalars.box_weight:
            box = box_size(district)
            largest_box = max(largest_box, box)
            tie_breaker += scalars.box_weight * box
        tie_breaker += scalars.evenness_weight * (district.load - scalars.mean) ** 2
    # Balance is sought through a band that is too tight, so its measure is in `violation`.
    if scalars.cap < math.inf or scalars.measure == Measure.BALANCE:
        value = tie_breaker
    elif scalars.measure == Measure.BOX:
        value = largest_box + _TIE_BREAK_WEIGHT * scalars.smoothing * tie_breaker
    elif scalars.measure == Measure.DISTANCE or scalars.measure == Measure.TRAVEL:
        value = scalars.distance
    else:
        value = float(scalars.cut_count)
    best = (scalars.best_other_violation, scalars.best_band_violation, scalars.best_value)
    if (other_violation, violation, value) < best:
        scalars.best_other_violation = other_violation
        scalars.best_band_violation = violation
        scalars.best_value = value
        for unit in range(len(state.plan)):
            state.best[unit] = state.plan[unit]


@lean_kernel
def _adapted(penalty: float, is_violated: bool, violation_rate: float) -> float:
    """Step a penalty towards where its limit is violated in this share of the sweeps."""
    stepped = penalty * math.exp(_PENALTY_STEP * (is_violated - violation_rate))
    return min(max(stepped, _LEAST_PENALTY), _MOST_PENALTY)


@lean_kernel
def _prepare_sweep(state: State, progress: float) -> None:
    """Set the temperature, penalties and centres for a point of the schedule, from 0 to 1."""
    scalars = state.scalars[0]
    cooling = scalars.last_temperature / scalars.first_temperature
    scalars.temperature = scalars.first_temperature * cooling**progress
    # In the end all districts must keep their limits at once.
    first_rate, last_rate = scalars.first_violation_rate, _LAST_VIOLATIONS / len(state.districts)
    rate = first_rate + (last_rate - first_rate) * progress**2
    scalars.largest_box = 0.0
    for district in state.districts:
        is_violated = band_violation(scalars, district.load, district.second_load) > 0
        district.penalty = _adapted(district.penalty, is_violated, rate)
        scalars.largest_box = max(scalars.largest_box, box_size(district))
    is_over_cap = scalars.moved > scalars.most_moved
    scalars.moved_penalty = _adapted(scalars.moved_penalty, is_over_cap, rate)
    if progress >= 1:
        # Past the end of the schedule, only the limits still matter.
        scalars.largest_weight *= _LARGEST_WEIGHT_DECAY
        scalars.distance_weight *= _DISTANCE_WEIGHT_DECAY
    smoothing = scalars.largest_box * _FIRST_SMOOTHING * _SMOOTHING_DECAY**progress
    scalars.smoothing = max(smoothing, _LEAST_SMOOTHING)
    if scalars.measure == Measure.DISTANCE:
        recentre(state)


@lean_kernel
def begin(state: State) -> None:
    """Fill an empty state from the plan in `best`."""
    for unit in range(len(state.plan)):
        state.districts[state.best[unit]].centre = unit
    for unit in range(len(state.plan)):
        move_unit(state, unit, state.best[unit])
    if state.scalars[0].measure == Measure.DISTANCE:
        for _ in range(_FIRST_CENTRE_STEPS):
            recentre(state)
    _prepare_sweep(state, 0.0)
    _keep_if_best(state)


@lean_kernel
def run_sweeps(state: State, seed: int, sweeps: int, start: float, end: float) -> None:
    """Run the schedule from `start` to `end`. A sweep tries one move for each cut arc."""
    np.random.seed(seed)
    scalars = state.scalars[0]
    for sweep in range(sweeps):
        _prepare_sweep(state, start + (end - start) * sweep / sweeps)
        for _ in range(scalars.cut_count):
            arc = state.arcs[state.cut[int(np.random.random() * scalars.cut_count)]]
            unit, target = arc.tail, state.plan[arc.head]
            kind = np.random.random()
            threshold = -scalars.temperature * math.log(1 - np.random.random())
            if kind < scalars.recombine_share:
                is_changed = try_recombining(state, unit, target, threshold)
            elif kind < scalars.recombine_share + scalars.swap_share:
                is_changed = _try_swap(state, unit, target, threshold)
            else:
                is_changed = _try_move(state, unit, target, threshold)
            if is_changed:
                _keep_if_best(state)
