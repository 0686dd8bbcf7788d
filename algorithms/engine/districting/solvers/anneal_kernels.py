"""Simulated annealing over plans whose districts are always connected and never empty.

Limits may be broken on the way, at a price for each district that rises while it breaks them.
Single moves and swaps smooth the borders, and recombination makes the large changes.
"""

from __future__ import annotations

import math

import numpy as np

from ...core.compiling import lean_kernel
from ..problem import BALANCE, BOX, CUT_EDGES, DISTANCE
from .recombine_kernels import recentre, try_recombining
from .state_kernels import (
    State,
    box_change,
    load_change,
    move_unit,
    moved_energy,
    outside_limits,
    reach_of,
)

# A move that a search of this many units cannot show to keep its district whole is not made.
_MOST_SEARCHED = 120
_SWAP_CHOICES = 8
_PRICE_STEP = 0.06


@lean_kernel
def _shape_change(state: State, unit: int, target: int) -> float:
    """What a move adds to the energy, apart from the loads. Infinite if it is not allowed."""
    units, arcs, plan, dials = state.units, state.arcs, state.plan, state.dials[0]
    own, source = units[unit], plan[unit]
    old, new = state.districts[source], state.districts[target]
    change, kept, gained = 0.0, 0, 0
    for arc in range(own.first_arc, own.end_arc):
        other = plan[arcs[arc].head]
        kept, gained = kept + (other == source), gained + (other == target)
        change += arcs[arc].pull * ((other == source) - (other == target))
    if own.lock >= 0 or not kept or not gained:
        return math.inf
    if dials.measure == CUT_EDGES and dials.cut_count // 2 + kept - gained > dials.cap:
        return math.inf
    if dials.measure == DISTANCE:
        further = reach_of(units, unit, new.centre) - reach_of(units, unit, old.centre)
        if unit == old.centre or dials.distance + further > dials.cap:
            return math.inf
        change += dials.distance_weight * further
    if dials.box_weight:
        change += box_change(dials, own, old, new)
    if own.home >= 0:
        moved = dials.moved + own.load * ((own.home == source) - (own.home == target))
        change += moved_energy(dials, moved) - moved_energy(dials, dials.moved)
    return change


@lean_kernel
def _stays_whole(state: State, unit: int) -> bool:
    """Whether a unit's neighbours in its district can reach each other without it."""
    units, arcs, plan, queue, dials = (
        state.units,
        state.arcs,
        state.plan,
        state.queue,
        state.dials[0],
    )
    dials.stamp += 2
    wanted, reached, missing = dials.stamp - 1, dials.stamp, -1
    for arc in range(units[unit].first_arc, units[unit].end_arc):
        if plan[arcs[arc].head] == plan[unit]:
            queue[0], units[arcs[arc].head].seen = arcs[arc].head, wanted
            missing += 1
    units[unit].seen = units[queue[0]].seen = reached
    done, size = 0, 1
    while missing > 0 and done < min(size, _MOST_SEARCHED):
        for arc in range(units[queue[done]].first_arc, units[queue[done]].end_arc):
            other = arcs[arc].head
            if plan[other] == plan[unit] and units[other].seen != reached:
                missing -= units[other].seen == wanted
                units[other].seen, queue[size] = reached, other
                size += 1
        done += 1
    return missing == 0


@lean_kernel
def _try_move(state: State, unit: int, target: int, allowance: float) -> bool:
    own = state.units[unit]
    change = load_change(
        state.districts, state.dials[0], state.plan[unit], target, own.load, own.second
    )
    if change + _shape_change(state, unit, target) < allowance and _stays_whole(state, unit):
        move_unit(state, unit, target)
        return True
    return False


@lean_kernel
def _try_swap(state: State, unit: int, target: int, allowance: float) -> bool:
    """Move a unit, and bring back whichever of a few others restores the balance best."""
    units, arcs, plan, dials = state.units, state.arcs, state.plan, state.dials[0]
    source, partner, least, tried = plan[unit], -1, math.inf, 0
    slot = int(np.random.random() * dials.cut_count)
    for _ in range(dials.cut_count):
        slot = slot + 1 if slot + 1 < dials.cut_count else 0
        arc = arcs[state.cut[slot]]
        if plan[arc.tail] == target and plan[arc.head] == source and arc.head != unit:
            load = units[unit].load - units[arc.tail].load
            second = units[unit].second - units[arc.tail].second
            change = load_change(state.districts, dials, source, target, load, second)
            if change < least:
                partner, least = arc.tail, change
            tried += 1
            if tried == _SWAP_CHOICES:
                break
    if partner < 0:
        return False
    least += _shape_change(state, unit, target)
    # The two moves rarely touch, so this is nearly always the whole change.
    if not least + _shape_change(state, partner, source) < allowance or not _stays_whole(
        state, unit
    ):
        return False
    move_unit(state, unit, target)
    if least + _shape_change(state, partner, source) < allowance and _stays_whole(state, partner):
        move_unit(state, partner, source)
        return True
    move_unit(state, unit, source)
    return False


@lean_kernel
def _remember(state: State) -> None:
    """Keep the plan if it is the best so far, in the order of `Rank`."""
    dials = state.dials[0]
    breach, excess = max(dials.moved - dials.most_moved, 0.0) / dials.load_unit, 0.0
    largest, tidiness = 0.0, dials.border
    for district in state.districts:
        excess = max(excess, district.load - dials.upper, dials.lower - district.load)
        second = max(district.second - dials.second_upper, dials.second_lower - district.second)
        breach += max(second, 0.0) / dials.second_unit
        if excess > dials.best_excess and not dials.best_breach:
            return
        if dials.box_weight:
            box = district.east - district.west + district.north - district.south
            largest = max(largest, box)
            tidiness += dials.box_weight * box
        tidiness += dials.evenness_weight * (district.load - dials.mean) ** 2
    if dials.cap < math.inf or dials.measure == BALANCE:
        value = tidiness
    elif dials.measure == BOX:
        value = largest + 1e-9 * dials.softness * tidiness
    else:
        value = dials.distance if dials.measure == DISTANCE else float(dials.cut_count)
    if (breach, excess, value) < (dials.best_breach, dials.best_excess, dials.best_value):
        dials.best_breach, dials.best_excess, dials.best_value = breach, excess, value
        for unit in range(len(state.plan)):
            state.best[unit] = state.plan[unit]


@lean_kernel
def _repriced(price: float, is_broken: bool, leniency: float) -> float:
    """Settles where the limit is broken for a share `leniency` of the time."""
    return min(max(price * math.exp(_PRICE_STEP * (is_broken - leniency)), 1e-2), 1e7)


@lean_kernel
def _turn_dials(state: State, progress: float) -> None:
    dials = state.dials[0]
    dials.temperature = dials.hot * (dials.cold / dials.hot) ** progress
    # In the end all districts must keep their limits at once.
    late = 0.5 / len(state.districts)
    leniency = dials.early_leniency + (late - dials.early_leniency) * progress**2
    dials.largest = 0.0
    for district in state.districts:
        is_broken = outside_limits(dials, district.load, district.second) > 0
        district.price = _repriced(district.price, is_broken, leniency)
        box = district.east - district.west + district.north - district.south
        dials.largest = max(dials.largest, box)
    dials.moved_price = _repriced(dials.moved_price, dials.moved > dials.most_moved, leniency)
    if progress >= 1:
        # Past the end of the schedule, only the limits still matter.
        dials.largest_weight *= 0.95
        dials.distance_weight *= 0.98
    dials.softness = max(dials.largest * 0.1 * 0.05**progress, 1e-300)
    if dials.measure == DISTANCE:
        recentre(state)


@lean_kernel
def begin(state: State) -> None:
    """Fill an empty state from the plan in `best`."""
    for unit in range(len(state.plan)):
        state.districts[state.best[unit]].centre = unit
    for unit in range(len(state.plan)):
        move_unit(state, unit, state.best[unit])
    for _ in range(8 if state.dials[0].measure == DISTANCE else 0):
        recentre(state)
    _turn_dials(state, 0.0)
    _remember(state)


@lean_kernel
def anneal(state: State, seed: int, sweeps: int, start: float, end: float) -> None:
    """Run the schedule from `start` to `end`. A sweep tries one move for each cut arc."""
    np.random.seed(seed)
    dials, plan = state.dials[0], state.plan
    for sweep in range(sweeps):
        _turn_dials(state, start + (end - start) * sweep / sweeps)
        for _ in range(dials.cut_count):
            arc = state.arcs[state.cut[int(np.random.random() * dials.cut_count)]]
            unit, target, kind = arc.tail, plan[arc.head], np.random.random()
            allowance = -dials.temperature * math.log(1 - np.random.random())
            if kind < dials.recombine_share:
                is_changed = try_recombining(state, unit, target, allowance)
            elif kind < dials.recombine_share + dials.swap_share:
                is_changed = _try_swap(state, unit, target, allowance)
            else:
                is_changed = _try_move(state, unit, target, allowance)
            if is_changed:
                _remember(state)
