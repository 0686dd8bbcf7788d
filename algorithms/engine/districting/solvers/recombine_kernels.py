"""Recombination (DeFord, Duchin and Solomon, 2021): redrawing two districts from a spanning tree.

The two are merged, a random tree is grown over them, and one of its edges is cut. That finds a
tight balance among few large units, where moves of single units get stuck.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import SmallInts
from ...core.compiling import lean_kernel
from ..problem import Measure
from .state_kernels import (
    State,
    box_energy,
    choose_centre,
    load_change,
    move_unit,
    moved_energy,
    recentre,
)

# `subtree_locks` counts locks to the first district in its low bits, and to the second from here.
_SECOND_LOCKS_BIT = 32
# The most noise, in temperatures, that is added to a subtree's score so that near ties take turns.
_NOISE = 2


class _Side(NamedTuple):
    """The figures of one of the two districts. `energy` leaves out loads and moved workload."""

    energy: float
    # The edges to the other district.
    cut_edges: int
    moved: float
    distance: float
    centre: int


@lean_kernel
def _grow_tree(state: State, root: int, first: int, second: int) -> int:
    """Grow a random spanning tree of two districts, and return its size.

    Afterwards `queue` lists its units, parents first, and they alone bear the latest stamp.
    """
    units, arcs = state.units, state.arcs
    plan = state.plan
    frontier = state.frontier
    scalars = state.scalars[0]
    scalars.stamp += 1
    unit, parent = root, -1
    size = waiting = 0
    while unit >= 0:
        own = units[unit]
        own.seen = scalars.stamp
        own.parent = parent
        own.subtree_load = own.load
        own.subtree_second_load = own.second_load
        own.subtree_locks = (own.lock == first) + ((own.lock == second) << _SECOND_LOCKS_BIT)
        state.queue[size] = unit
        size += 1
        for arc in range(own.first_arc, own.end_arc):
            other = arcs[arc].head
            is_member = plan[other] == first or plan[other] == second
            if is_member and units[other].seen != scalars.stamp:
                frontier[waiting] = arc
                waiting += 1
        unit = -1
        while waiting and unit < 0:
            slot = int(np.random.random() * waiting)
            arc = frontier[slot]
            waiting -= 1
            frontier[slot] = frontier[waiting]
            if units[arcs[arc].head].seen != scalars.stamp:
                unit, parent = arcs[arc].head, arcs[arc].tail
    return size


@lean_kernel
def _choose_subtree(state: State, size: int, first: int, second: int) -> tuple[int, float]:
    """Choose the subtree whose loads best suit the second district.

    Returns its root, or -1 if none keeps the locks, and the change in the loads' energy.
    """
    units = state.units
    scalars = state.scalars[0]
    old, new = state.districts[first], state.districts[second]
    second_locks = 0
    for unit in state.queue[:size]:
        second_locks += units[unit].lock == second
    chosen = -1
    chosen_change = best_score = math.inf
    for slot in range(size - 1, 0, -1):
        own = units[state.queue[slot]]
        parent = units[own.parent]
        parent.subtree_load += own.subtree_load
        parent.subtree_second_load += own.subtree_second_load
        parent.subtree_locks += own.subtree_locks
        if own.subtree_locks != second_locks << _SECOND_LOCKS_BIT:
            continue
        load = own.subtree_load - new.load
        second_load = own.subtree_second_load - new.second_load
        change = load_change(scalars, old, new, load=load, second_load=second_load)
        if change < best_score:
            score = change + _NOISE * scalars.temperature * np.random.random()
            if score < best_score:
                chosen = state.queue[slot]
                chosen_change = change
                best_score = score
    return chosen, chosen_change


@lean_kernel
def _measure_side(state: State, members: SmallInts, side: int) -> _Side:
    """Measure the district that the tree's members with this `side` would make."""
    units, arcs = state.units, state.arcs
    scalars = state.scalars[0]
    west = south = math.inf
    east = north = -math.inf
    energy = moved = 0.0
    cut_edges = size = 0
    for member in members:
        own = units[member]
        if own.side != side:
            continue
        state.frontier[size] = member
        size += 1
        west, east = min(west, own.west), max(east, own.east)
        south, north = min(south, own.south), max(north, own.north)
        moved += own.load * (own.home >= 0 and own.home != side)
        for arc in range(own.first_arc, own.end_arc):
            other = units[arcs[arc].head]
            if other.seen == scalars.stamp and other.side != side:
                energy += arcs[arc].cost / 2
                cut_edges += 1
    if scalars.box_weight:
        energy += box_energy(scalars, (east - west) + (north - south))
    centre, distance = -1, 0.0
    if scalars.measure == Measure.DISTANCE:
        centre, distance = choose_centre(units, state.frontier[:size], -1)
    if scalars.measure == Measure.TRAVEL:
        for member in state.frontier[:size]:
            distance += state.travel[member, side]
    energy += scalars.distance_weight * distance
    return _Side(energy=energy, cut_edges=cut_edges, moved=moved, distance=distance, centre=centre)


@lean_kernel
def try_recombining(state: State, root: int, second: int, threshold: float) -> bool:
    """Redraw the district of the unit `root` and district `second`, and say whether that was done.

    It is done if it adds less than `threshold` to the energy.
    """
    units = state.units
    plan = state.plan
    scalars = state.scalars[0]
    first = plan[root]
    members = state.queue[: _grow_tree(state, root, first, second)]
    subtree, change = _choose_subtree(state, len(members), first, second)
    # Better shapes seldom save more than a cut edge for each unit, and measuring them is slow.
    if subtree < 0 or change > threshold + len(members):
        return False

    for member in members:
        units[member].side = plan[member]
    old_first = _measure_side(state, members, first)
    old_second = _measure_side(state, members, second)
    for member in members:
        own = units[member]
        inherited = first if own.parent < 0 else units[own.parent].side
        own.side = second if member == subtree else inherited
    new_first = _measure_side(state, members, first)
    new_second = _measure_side(state, members, second)

    change -= old_first.energy + old_second.energy
    change += new_first.energy + new_second.energy
    moved = scalars.moved - (old_first.moved + old_second.moved)
    moved += new_first.moved + new_second.moved
    change += moved_energy(scalars, moved) - moved_energy(scalars, scalars.moved)
    if scalars.measure == Measure.CUT_EDGES:
        value = scalars.cut_count // 2 - old_first.cut_edges + new_first.cut_edges
    else:
        value = scalars.distance - (old_first.distance + old_second.distance)
        value += new_first.distance + new_second.distance
    # A box over the cap has already made the change infinite.
    if not change < threshold or (scalars.measure != Measure.BOX and value > scalars.cap):
        return False

    for member in members:
        if plan[member] != units[member].side:
            move_unit(state, member, units[member].side)
    if scalars.measure == Measure.DISTANCE:
        state.districts[first].centre = new_first.centre
        state.districts[second].centre = new_second.centre
        recentre(state)
    return True
