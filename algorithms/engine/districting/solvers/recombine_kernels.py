"""Redrawing two districts from a random spanning tree. It balances few large units best."""

from __future__ import annotations

import math

import numpy as np

from ...core.arrays import SmallInts
from ...core.compiling import lean_kernel
from ..problem import BOX, CUT_EDGES, DISTANCE
from .state_kernels import (
    State,
    best_centre,
    box_energy,
    gather_members,
    load_change,
    move_unit,
    moved_energy,
)


@lean_kernel
def _grow_tree(state: State, root: int, first: int, second: int) -> int:
    """A random spanning tree of two districts. `queue` lists its units, parents first."""
    units, arcs, plan, frontier = state.units, state.arcs, state.plan, state.frontier
    dials = state.dials[0]
    dials.stamp += 1
    unit, parent, size, waiting = root, -1, 0, 0
    while unit >= 0:
        own = units[unit]
        own.seen, own.parent, state.queue[size] = dials.stamp, parent, unit
        own.load_below, own.second_below = own.load, own.second
        # Locks to the first district count in the low bits, those to the second in the high.
        own.locks_below = (own.lock == first) + ((own.lock == second) << 32)
        size += 1
        for arc in range(own.first_arc, own.end_arc):
            other = arcs[arc].head
            if (plan[other] == first or plan[other] == second) and units[other].seen != dials.stamp:
                frontier[waiting] = arc
                waiting += 1
        unit = -1
        while waiting and unit < 0:
            slot = int(np.random.random() * waiting)
            arc, waiting = frontier[slot], waiting - 1
            frontier[slot] = frontier[waiting]
            if units[arcs[arc].head].seen != dials.stamp:
                unit, parent = arcs[arc].head, arcs[arc].tail
    return size


@lean_kernel
def _choose_branch(state: State, size: int, first: int, second: int) -> tuple[int, float]:
    """The branch of the tree that best suits the second district, and the change in load energy."""
    units, dials = state.units, state.dials[0]
    locked = 0
    for unit in state.queue[:size]:
        locked += units[unit].lock == second
    branch, least, score = -1, math.inf, math.inf
    for slot in range(size - 1, 0, -1):
        own = units[state.queue[slot]]
        parent = units[own.parent]
        parent.load_below += own.load_below
        parent.second_below += own.second_below
        parent.locks_below += own.locks_below
        if own.locks_below == locked << 32:
            load = own.load_below - state.districts[second].load
            other = own.second_below - state.districts[second].second
            change = load_change(state.districts, dials, first, second, load, other)
            # Noise lets every nearly fitting branch have its turn.
            noisy = change + 2 * dials.temperature * np.random.random() if change < score else score
            if noisy < score:
                branch, least, score = state.queue[slot], change, noisy
    return branch, least


@lean_kernel
def _side_energy(
    state: State, members: SmallInts, side: int
) -> tuple[float, int, float, float, int]:
    """For the members marked with this side: box and border energy, twice the edges cut between
    the members, moved load, distance and centre."""
    units, arcs, dials = state.units, state.arcs, state.dials[0]
    west = south = math.inf
    east = north = -math.inf
    energy, cuts, moved, size = 0.0, 0, 0.0, 0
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
            if other.seen == dials.stamp and other.side != side:
                energy, cuts = energy + arcs[arc].pull / 2, cuts + 1
    if dials.box_weight:
        energy += box_energy(dials, (east - west) + (north - south))
    centre, distance = -1, 0.0
    if dials.measure == DISTANCE:
        centre, distance = best_centre(units, state.frontier[:size], -1)
    return energy + dials.distance_weight * distance, cuts, moved, distance, centre


@lean_kernel
def recentre(state: State) -> None:
    units, dials = state.units, state.dials[0]
    dials.distance = 0.0
    for district in state.districts:
        size = gather_members(units, district.first, state.queue)
        district.centre, total = best_centre(units, state.queue[:size], district.centre)
        dials.distance += total


@lean_kernel
def try_recombining(state: State, root: int, second: int, allowance: float) -> bool:
    units, plan, dials, first = state.units, state.plan, state.dials[0], state.plan[root]
    members = state.queue[: _grow_tree(state, root, first, second)]
    branch, change = _choose_branch(state, len(members), first, second)
    if branch < 0 or change > allowance + len(members):
        return False
    cuts, moved, distance = 0, dials.moved, dials.distance
    for sign in (-1, 1):
        for member in members:
            own = units[member]
            inherited = first if own.parent < 0 else units[own.parent].side
            own.side = plan[member] if sign < 0 else second if member == branch else inherited
        one, other = _side_energy(state, members, first), _side_energy(state, members, second)
        change += sign * (one[0] + other[0])
        cuts += sign * one[1]
        moved += sign * (one[2] + other[2])
        distance += sign * (one[3] + other[3])
    change += moved_energy(dials, moved) - moved_energy(dials, dials.moved)
    measured = dials.cut_count // 2 + cuts if dials.measure == CUT_EDGES else distance
    if not change < allowance or (dials.measure != BOX and measured > dials.cap):
        return False
    for member in members:
        if plan[member] != units[member].side:
            move_unit(state, member, units[member].side)
    if dials.measure == DISTANCE:
        state.districts[first].centre, state.districts[second].centre = one[4], other[4]
        recentre(state)
    return True
