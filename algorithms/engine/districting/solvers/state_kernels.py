"""A plan under annealing: its records, its energy, and moving one unit between districts."""

from __future__ import annotations

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import SmallInts, record_layout
from ...core.compiling import lean_kernel
from ..problem import BOX, DISTANCE

_EXTENT = "west south east north"
# `next` and `previous` chain a district's units. The last fields are a search's scratch space.
UNIT = record_layout(
    f"load second x y {_EXTENT} load_below second_below",
    "lock home first_arc end_arc next previous seen parent side locks_below",
)
# `slot` is the arc's place among the cut arcs, or -1. `pull` is what cutting it costs.
ARC = np.dtype([("tail", "i4"), ("head", "i4"), ("twin", "i4"), ("slot", "i4"), ("pull", "f8")])
# Each side of the inner box is where the box's would be without its outermost unit.
DISTRICT = record_layout(
    f"load second {_EXTENT} inner_west inner_south inner_east inner_north price", "first centre"
)
DIALS = record_layout(
    # The limits, and the typical unit that breaches are counted in.
    "lower upper second_lower second_upper most_moved load_unit second_unit mean "
    # The energy's weights. While polishing, `cap` is the most that the measure may be.
    "box_weight largest_weight evenness_weight distance_weight cap "
    # The schedule, and how often each kind of move is tried.
    "hot cold early_leniency swap_share recombine_share "
    # What changes as the search goes.
    "temperature softness largest moved moved_price distance border "
    "best_breach best_excess best_value",
    "measure cut_count stamp",
)
Units = Annotated[NDArray[Any], UNIT]
Arcs = Annotated[NDArray[Any], ARC]
Districts = Annotated[NDArray[Any], DISTRICT]
DialsArray = Annotated[NDArray[Any], DIALS]
Unit = Annotated[Any, UNIT]
District = Annotated[Any, DISTRICT]
Dials = Annotated[Any, DIALS]

_ALL_CENTRES = 24


class State(NamedTuple):
    units: Units
    arcs: Arcs
    districts: Districts
    dials: DialsArray
    plan: SmallInts
    best: SmallInts
    cut: SmallInts
    queue: SmallInts
    frontier: SmallInts


@lean_kernel
def outside_limits(dials: Dials, load: float, second: float) -> float:
    """How far a district is outside its bands, in typical units."""
    first = max(load - dials.upper, dials.lower - load, 0.0) / dials.load_unit
    other = max(second - dials.second_upper, dials.second_lower - second, 0.0) / dials.second_unit
    return first + other


@lean_kernel
def load_energy(dials: Dials, price: float, load: float, second: float) -> float:
    """The square term passes a surplus on through districts that are themselves too full."""
    outside = outside_limits(dials, load, second)
    return price * outside * (1 + 0.1 * outside) + dials.evenness_weight * (load - dials.mean) ** 2


@lean_kernel
def box_energy(dials: Dials, box: float) -> float:
    """A soft maximum: only boxes near the largest feel `largest_weight`."""
    if dials.measure == BOX and box > dials.cap:
        return math.inf
    energy = dials.box_weight * box
    if dials.largest_weight:
        above = (box - dials.largest) / dials.softness
        energy += (
            dials.largest_weight * dials.softness * (math.exp(above) if above < 0 else 1 + above)
        )
    return energy


@lean_kernel
def moved_energy(dials: Dials, moved: float) -> float:
    return dials.moved_price * max(moved - dials.most_moved, 0.0) / dials.load_unit


@lean_kernel
def reach_of(units: Units, unit: int, centre: int) -> float:
    one, other = units[unit], units[centre]
    return one.load * math.sqrt((one.x - other.x) ** 2 + (one.y - other.y) ** 2)


@lean_kernel
def _stretch(district: District, unit: Unit) -> None:
    """Widen a district's box, and its inner box, to take in a unit."""
    district.inner_west = min(district.inner_west, max(district.west, unit.west))
    district.inner_south = min(district.inner_south, max(district.south, unit.south))
    district.inner_east = max(district.inner_east, min(district.east, unit.east))
    district.inner_north = max(district.inner_north, min(district.north, unit.north))
    district.west, district.east = min(district.west, unit.west), max(district.east, unit.east)
    district.south = min(district.south, unit.south)
    district.north = max(district.north, unit.north)


@lean_kernel
def _shrink(units: Units, district: District, gone: Unit) -> None:
    """Find a district's boxes again, if the unit that has gone had a part in them."""
    is_inside = gone.west > district.inner_west and gone.east < district.inner_east
    if is_inside and gone.south > district.inner_south and gone.north < district.inner_north:
        return
    district.west = district.south = district.inner_west = district.inner_south = math.inf
    district.east = district.north = district.inner_east = district.inner_north = -math.inf
    unit = district.first
    while unit >= 0:
        _stretch(district, units[unit])
        unit = units[unit].next


@lean_kernel
def box_change(dials: Dials, unit: Unit, old: District, new: District) -> float:
    """What moving a unit from one district to another adds to their boxes' energy."""
    lost = (old.inner_west - old.west) * (unit.west == old.west)
    lost += (old.inner_south - old.south) * (unit.south == old.south)
    lost += (old.east - old.inner_east) * (unit.east == old.east)
    lost += (old.north - old.inner_north) * (unit.north == old.north)
    gained = max(new.west - unit.west, 0.0) + max(new.south - unit.south, 0.0)
    gained += max(unit.east - new.east, 0.0) + max(unit.north - new.north, 0.0)
    change = 0.0
    for district, growth in ((old, -lost), (new, gained)):
        if growth:
            box = district.east - district.west + district.north - district.south
            change += box_energy(dials, box + growth) - box_energy(dials, box)
    return change


@lean_kernel
def best_centre(units: Units, members: SmallInts, hint: int) -> tuple[int, float]:
    """A good centre and its total: the best of a few members, or else one step from `hint`."""
    x = y = weight = 0.0
    if len(members) > _ALL_CENTRES:
        for member in members:
            unit = units[member]
            away = 1.0 if hint < 0 else math.hypot(unit.x - units[hint].x, unit.y - units[hint].y)
            share = unit.load / away if away > 0 else 0.0
            x, y, weight = x + share * unit.x, y + share * unit.y, weight + share
    nearest, gap = members[0], math.inf
    for member in members:
        away = (units[member].x - x / weight) ** 2 + (units[member].y - y / weight) ** 2
        if away < gap and member != hint:
            nearest, gap = member, away
    centre, least = -1, math.inf
    for candidate in members:
        if len(members) <= _ALL_CENTRES or candidate in (np.int64(nearest), hint):
            total = 0.0
            for member in members:
                total += reach_of(units, member, candidate)
            if total < least:
                centre, least = candidate, total
    return centre, least


@lean_kernel
def gather_members(units: Units, first: int, into: SmallInts) -> int:
    size = 0
    while first >= 0:
        into[size], first = first, units[first].next
        size += 1
    return size


@lean_kernel
def _mark_cut(arcs: Arcs, cut: SmallInts, dials: Dials, arc: int, is_cut: bool) -> None:
    slot = arcs[arc].slot
    if is_cut and slot < 0:
        arcs[arc].slot, cut[dials.cut_count] = dials.cut_count, arc
        dials.cut_count += 1
        dials.border += arcs[arc].pull / 2
    elif not is_cut and slot >= 0:
        dials.cut_count -= 1
        cut[slot] = cut[dials.cut_count]
        arcs[cut[slot]].slot = slot
        arcs[arc].slot = -1
        dials.border -= arcs[arc].pull / 2


@lean_kernel
def _leave(units: Units, districts: Districts, dials: Dials, unit: int, source: int) -> None:
    own, old = units[unit], districts[source]
    if own.previous >= 0:
        units[own.previous].next = own.next
    else:
        old.first = own.next
    if own.next >= 0:
        units[own.next].previous = own.previous
    if dials.box_weight:
        _shrink(units, old, own)
    old.load, old.second = old.load - own.load, old.second - own.second
    if own.home >= 0 and own.home != source:
        dials.moved -= own.load
    if dials.measure == DISTANCE:
        dials.distance -= reach_of(units, unit, old.centre)


@lean_kernel
def move_unit(state: State, unit: int, target: int) -> None:
    """Put a unit in a district, keeping every total and list true."""
    units, arcs, plan, dials = state.units, state.arcs, state.plan, state.dials[0]
    if plan[unit] >= 0:
        _leave(units, state.districts, dials, unit, plan[unit])
    own, new = units[unit], state.districts[target]
    plan[unit] = target
    own.previous, own.next = -1, new.first
    if new.first >= 0:
        units[new.first].previous = unit
    new.first = unit
    new.load, new.second = new.load + own.load, new.second + own.second
    _stretch(new, own)
    if own.home >= 0 and own.home != target:
        dials.moved += own.load
    if dials.measure == DISTANCE:
        dials.distance += reach_of(units, unit, new.centre)
    for arc in range(own.first_arc, own.end_arc):
        is_cut = plan[arcs[arc].head] != target
        _mark_cut(arcs, state.cut, dials, arc, is_cut)
        _mark_cut(arcs, state.cut, dials, arcs[arc].twin, is_cut)


@lean_kernel
def load_change(
    districts: Districts, dials: Dials, source: int, target: int, load: float, second: float
) -> float:
    old, new = districts[source], districts[target]
    return (
        load_energy(dials, old.price, old.load - load, old.second - second)
        + load_energy(dials, new.price, new.load + load, new.second + second)
        - load_energy(dials, old.price, old.load, old.second)
        - load_energy(dials, new.price, new.load, new.second)
    )
