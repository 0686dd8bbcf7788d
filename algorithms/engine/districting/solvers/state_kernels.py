"""A plan under annealing: its records, the terms of its energy, and moving one unit.

The energy is the sum of the cut edges' costs, the districts' boxes, their unevenness and their
distances to the centre, each with a weight, and of a penalty for each limit that is violated.
"""

from __future__ import annotations

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import FloatGrid, SmallInts, record_layout
from ...core.compiling import lean_kernel
from ..problem import Measure

UNIT = record_layout(
    floats=(
        "load second_load x y west south east north "
        # Scratch space: the totals of the unit's subtree in a spanning tree.
        "subtree_load subtree_second_load"
    ),
    integers=(
        "lock home first_arc end_arc "
        # A doubly linked list of the district's units, which ends at -1.
        "next previous "
        # Scratch space: the stamp of the last walk that saw the unit, and its place in a tree.
        "seen parent side subtree_locks"
    ),
)
# `slot` is the arc's place in `State.cut`, or -1. `cost` is the energy of cutting its edge.
ARC = np.dtype([("tail", "i4"), ("head", "i4"), ("twin", "i4"), ("slot", "i4"), ("cost", "f8")])
DISTRICT = record_layout(
    floats=(
        "load second_load west south east north "
        # Where each side of the box would be without the unit that reaches furthest that way.
        "inner_west inner_south inner_east inner_north "
        # The weight of the district's violations of its bands.
        "penalty"
    ),
    # The head of the list of its units, and the unit that distances are measured to.
    integers="first centre",
)
# All that a run has only one of. It is a record so that kernels can change it in place.
SCALARS = record_layout(
    floats=(
        # The limits. While ties are broken, `cap` is the most that the measure may be.
        "lower upper second_lower second_upper most_moved cap "
        # The means of a unit, in which violations are counted, and the mean of a district.
        "load_scale second_scale mean "
        # The weights of the energy's terms.
        "box_weight largest_weight evenness_weight distance_weight moved_penalty "
        # The schedule, and the shares of the moves that are swaps and recombinations.
        "first_temperature last_temperature first_violation_rate swap_share recombine_share "
        # Set for each sweep. Boxes within about `smoothing` of the largest share its weight.
        "temperature largest_box smoothing "
        # The plan's totals: workload away from home, distance to centres, and cost of cut edges.
        "moved distance cut_cost "
        # The rank of `State.best`.
        "best_other_violation best_band_violation best_value"
    ),
    # `cut_count` counts arcs, two for an edge. Each walk over the units takes a new `stamp`.
    integers="measure cut_count stamp",
)
Units = Annotated[NDArray[Any], UNIT]
Arcs = Annotated[NDArray[Any], ARC]
Districts = Annotated[NDArray[Any], DISTRICT]
ScalarsArray = Annotated[NDArray[Any], SCALARS]
Unit = Annotated[Any, UNIT]
District = Annotated[Any, DISTRICT]
Scalars = Annotated[Any, SCALARS]

# The weight of a violation's square beside the violation itself.
_QUADRATIC_PENALTY = 0.1
# In a district of up to this many units, every one is tried as the centre.
_MOST_CENTRES_TRIED = 24


class State(NamedTuple):
    """One run of the annealing: the current plan with its totals, and the best plan so far."""

    units: Units
    arcs: Arcs
    districts: Districts
    scalars: ScalarsArray
    plan: SmallInts
    best: SmallInts
    # The arcs between districts, in the first `cut_count` places.
    cut: SmallInts
    # Scratch space for walks over the units.
    queue: SmallInts
    frontier: SmallInts
    # As in `Problem`.
    travel: FloatGrid


@lean_kernel
def band_violation(scalars: Scalars, load: float, second_load: float) -> float:
    """Measure how far a district with these totals is outside its two bands, in mean units."""
    first = max(load - scalars.upper, scalars.lower - load, 0.0)
    second = max(second_load - scalars.second_upper, scalars.second_lower - second_load, 0.0)
    return first / scalars.load_scale + second / scalars.second_scale


@lean_kernel
def _load_energy(scalars: Scalars, penalty: float, load: float, second_load: float) -> float:
    """Give the energy of one district's violations and unevenness."""
    violation = band_violation(scalars, load, second_load)
    # The square term passes a surplus on through districts that are themselves too full.
    charge = penalty * violation * (1 + _QUADRATIC_PENALTY * violation)
    return charge + scalars.evenness_weight * (load - scalars.mean) ** 2


@lean_kernel
def load_change(
    scalars: Scalars, old: District, new: District, load: float, second_load: float
) -> float:
    """Give the energy that is added by passing these amounts from one district to another."""
    return (
        _load_energy(scalars, old.penalty, old.load - load, old.second_load - second_load)
        + _load_energy(scalars, new.penalty, new.load + load, new.second_load + second_load)
        - _load_energy(scalars, old.penalty, old.load, old.second_load)
        - _load_energy(scalars, new.penalty, new.load, new.second_load)
    )


@lean_kernel
def moved_energy(scalars: Scalars, moved: float) -> float:
    """Give the penalty for having this much workload away from home."""
    return scalars.moved_penalty * max(moved - scalars.most_moved, 0.0) / scalars.load_scale


@lean_kernel
def box_size(district: District) -> float:
    """Measure a district's height plus width."""
    return district.east - district.west + district.north - district.south


@lean_kernel
def box_energy(scalars: Scalars, box: float) -> float:
    """Give the energy of a box of this height plus width, which is infinite over the cap.

    `largest_weight` acts as a soft maximum: only boxes near the largest feel it.
    """
    if scalars.measure == Measure.BOX and box > scalars.cap:
        return math.inf
    energy = scalars.box_weight * box
    if scalars.largest_weight:
        above = (box - scalars.largest_box) / scalars.smoothing
        ramp = math.exp(above) if above < 0 else 1 + above
        energy += scalars.largest_weight * scalars.smoothing * ramp
    return energy


@lean_kernel
def box_change(scalars: Scalars, unit: Unit, old: District, new: District) -> float:
    """Give what moving a unit from one district to another adds to their boxes' energy."""
    lost = (old.inner_west - old.west) * (unit.west == old.west)
    lost += (old.inner_south - old.south) * (unit.south == old.south)
    lost += (old.east - old.inner_east) * (unit.east == old.east)
    lost += (old.north - old.inner_north) * (unit.north == old.north)
    gained = max(new.west - unit.west, 0.0) + max(new.south - unit.south, 0.0)
    gained += max(unit.east - new.east, 0.0) + max(unit.north - new.north, 0.0)
    change = 0.0
    for district, growth in ((old, -lost), (new, gained)):
        if growth:
            box = box_size(district)
            change += box_energy(scalars, box + growth) - box_energy(scalars, box)
    return change


@lean_kernel
def _stretch_box(district: District, unit: Unit) -> None:
    """Widen a district's box, and its inner box, to take in a unit."""
    district.inner_west = min(district.inner_west, max(district.west, unit.west))
    district.inner_south = min(district.inner_south, max(district.south, unit.south))
    district.inner_east = max(district.inner_east, min(district.east, unit.east))
    district.inner_north = max(district.inner_north, min(district.north, unit.north))
    district.west = min(district.west, unit.west)
    district.south = min(district.south, unit.south)
    district.east = max(district.east, unit.east)
    district.north = max(district.north, unit.north)


@lean_kernel
def _shrink_box(units: Units, district: District, gone: Unit) -> None:
    """Find a district's boxes again, if the unit that has gone had a part in them."""
    is_inside = gone.west > district.inner_west and gone.east < district.inner_east
    if is_inside and gone.south > district.inner_south and gone.north < district.inner_north:
        return
    district.west = district.south = district.inner_west = district.inner_south = math.inf
    district.east = district.north = district.inner_east = district.inner_north = -math.inf
    unit = district.first
    while unit >= 0:
        _stretch_box(district, units[unit])
        unit = units[unit].next


@lean_kernel
def weighted_distance(units: Units, unit: int, centre: int) -> float:
    """Multiply a unit's workload by its distance from another unit."""
    one, other = units[unit], units[centre]
    return one.load * math.sqrt((one.x - other.x) ** 2 + (one.y - other.y) ** 2)


@lean_kernel
def _next_centre(units: Units, members: SmallInts, centre: int) -> int:
    """Find the other member nearest to where one step of Weiszfeld's method leads from `centre`.

    With a centre of -1 the step leads to the centre of gravity.
    """
    x = y = total_weight = 0.0
    for member in members:
        unit = units[member]
        away = 1.0 if centre < 0 else math.hypot(unit.x - units[centre].x, unit.y - units[centre].y)
        weight = unit.load / away if away > 0 else 0.0
        x += weight * unit.x
        y += weight * unit.y
        total_weight += weight
    x, y = x / total_weight, y / total_weight
    nearest, least = members[0], math.inf
    for member in members:
        squared = (units[member].x - x) ** 2 + (units[member].y - y) ** 2
        if squared < least and member != centre:
            nearest, least = member, squared
    return nearest


@lean_kernel
def choose_centre(units: Units, members: SmallInts, current: int) -> tuple[int, float]:
    """Choose a centre for some units, and sum their weighted distances to it.

    Among few units it is the best. Among many it is `current`, which may be -1, or one step on.
    """
    tries_all = len(members) <= _MOST_CENTRES_TRIED
    proposed = -1 if tries_all else _next_centre(units, members, current)
    centre, least = -1, math.inf
    for candidate in members:
        if tries_all or candidate in (proposed, current):
            total = 0.0
            for member in members:
                total += weighted_distance(units, member, candidate)
            if total < least:
                centre, least = candidate, total
    return centre, least


@lean_kernel
def recentre(state: State) -> None:
    """Improve every district's centre, and sum the distances afresh."""
    units = state.units
    scalars = state.scalars[0]
    scalars.distance = 0.0
    for district in state.districts:
        size = 0
        unit = district.first
        while unit >= 0:
            state.queue[size] = unit
            size += 1
            unit = units[unit].next
        district.centre, total = choose_centre(units, state.queue[:size], district.centre)
        scalars.distance += total


@lean_kernel
def _mark_cut(arcs: Arcs, cut: SmallInts, scalars: Scalars, arc: int, is_cut: bool) -> None:
    """Add an arc to the list of cut arcs, or remove it and put the last in its place."""
    slot = arcs[arc].slot
    if is_cut and slot < 0:
        arcs[arc].slot = scalars.cut_count
        cut[scalars.cut_count] = arc
        scalars.cut_count += 1
        scalars.cut_cost += arcs[arc].cost / 2
    elif not is_cut and slot >= 0:
        scalars.cut_count -= 1
        cut[slot] = cut[scalars.cut_count]
        arcs[cut[slot]].slot = slot
        arcs[arc].slot = -1
        scalars.cut_cost -= arcs[arc].cost / 2


@lean_kernel
def _leave(units: Units, districts: Districts, scalars: Scalars, unit: int, source: int) -> None:
    """Take a unit out of its district's list, box and totals."""
    own = units[unit]
    old = districts[source]
    if own.previous >= 0:
        units[own.previous].next = own.next
    else:
        old.first = own.next
    if own.next >= 0:
        units[own.next].previous = own.previous
    if scalars.box_weight:
        _shrink_box(units, old, own)
    old.load -= own.load
    old.second_load -= own.second_load
    if own.home >= 0 and own.home != source:
        scalars.moved -= own.load
    if scalars.measure == Measure.DISTANCE:
        scalars.distance -= weighted_distance(units, unit, old.centre)


@lean_kernel
def move_unit(state: State, unit: int, target: int) -> None:
    """Put a unit in a district, keeping every total and list true."""
    units, arcs = state.units, state.arcs
    plan = state.plan
    scalars = state.scalars[0]
    if scalars.measure == Measure.TRAVEL:
        scalars.distance += state.travel[unit, target]
        if plan[unit] >= 0:
            scalars.distance -= state.travel[unit, plan[unit]]
    if plan[unit] >= 0:
        _leave(units, state.districts, scalars, unit=unit, source=plan[unit])
    own = units[unit]
    new = state.districts[target]
    plan[unit] = target
    own.previous, own.next = -1, new.first
    if new.first >= 0:
        units[new.first].previous = unit
    new.first = unit
    new.load += own.load
    new.second_load += own.second_load
    _stretch_box(new, own)
    if own.home >= 0 and own.home != target:
        scalars.moved += own.load
    if scalars.measure == Measure.DISTANCE:
        scalars.distance += weighted_distance(units, unit, new.centre)
    for arc in range(own.first_arc, own.end_arc):
        is_cut = plan[arcs[arc].head] != target
        _mark_cut(arcs, state.cut, scalars, arc=arc, is_cut=is_cut)
        _mark_cut(arcs, state.cut, scalars, arc=arcs[arc].twin, is_cut=is_cut)
