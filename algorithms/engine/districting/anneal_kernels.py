"""Simulated annealing over plans whose districts are always connected and never empty.

Limits may be broken on the way, at a price for each district that rises while it breaks them.
Single moves and swaps smooth the borders. Recombination redraws two districts from a random
spanning tree, which is what finds a tight balance among few large units.
"""

from __future__ import annotations

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import SmallInts, record_layout
from ..compiling import lean_kernel
from .problem import BALANCE, BOX, CUT_EDGES, DISTANCE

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

# A move that a search of this many units cannot show to keep its district whole is not made.
_MOST_SEARCHED = 120
_SWAP_CHOICES = 8
_ALL_CENTRES = 24
_PRICE_STEP = 0.06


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
def _outside(dials: Dials, load: float, second: float) -> float:
    """How far a district is outside its bands, in typical units."""
    first = max(load - dials.upper, dials.lower - load, 0.0) / dials.load_unit
    other = max(second - dials.second_upper, dials.second_lower - second, 0.0) / dials.second_unit
    return first + other


@lean_kernel
def _load_energy(dials: Dials, price: float, load: float, second: float) -> float:
    """The square term passes a surplus on through districts that are themselves too full."""
    outside = _outside(dials, load, second)
    return price * outside * (1 + 0.1 * outside) + dials.evenness_weight * (load - dials.mean) ** 2


@lean_kernel
def _box_energy(dials: Dials, box: float) -> float:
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
def _moved_energy(dials: Dials, moved: float) -> float:
    return dials.moved_price * max(moved - dials.most_moved, 0.0) / dials.load_unit


@lean_kernel
def _reach(units: Units, unit: int, centre: int) -> float:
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
def _box_change(dials: Dials, unit: Unit, old: District, new: District) -> float:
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
            change += _box_energy(dials, box + growth) - _box_energy(dials, box)
    return change


@lean_kernel
def _best_centre(units: Units, members: SmallInts, hint: int) -> tuple[int, float]:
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
                total += _reach(units, member, candidate)
            if total < least:
                centre, least = candidate, total
    return centre, least


@lean_kernel
def _gather(units: Units, first: int, into: SmallInts) -> int:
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
        dials.distance -= _reach(units, unit, old.centre)


@lean_kernel
def _move(state: State, unit: int, target: int) -> None:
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
        dials.distance += _reach(units, unit, new.centre)
    for arc in range(own.first_arc, own.end_arc):
        is_cut = plan[arcs[arc].head] != target
        _mark_cut(arcs, state.cut, dials, arc, is_cut)
        _mark_cut(arcs, state.cut, dials, arcs[arc].twin, is_cut)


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
        further = _reach(units, unit, new.centre) - _reach(units, unit, old.centre)
        if unit == old.centre or dials.distance + further > dials.cap:
            return math.inf
        change += dials.distance_weight * further
    if dials.box_weight:
        change += _box_change(dials, own, old, new)
    if own.home >= 0:
        moved = dials.moved + own.load * ((own.home == source) - (own.home == target))
        change += _moved_energy(dials, moved) - _moved_energy(dials, dials.moved)
    return change


@lean_kernel
def _load_change(
    districts: Districts, dials: Dials, source: int, target: int, load: float, second: float
) -> float:
    old, new = districts[source], districts[target]
    return (
        _load_energy(dials, old.price, old.load - load, old.second - second)
        + _load_energy(dials, new.price, new.load + load, new.second + second)
        - _load_energy(dials, old.price, old.load, old.second)
        - _load_energy(dials, new.price, new.load, new.second)
    )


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
    change = _load_change(
        state.districts, state.dials[0], state.plan[unit], target, own.load, own.second
    )
    if change + _shape_change(state, unit, target) < allowance and _stays_whole(state, unit):
        _move(state, unit, target)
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
            change = _load_change(state.districts, dials, source, target, load, second)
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
    _move(state, unit, target)
    if least + _shape_change(state, partner, source) < allowance and _stays_whole(state, partner):
        _move(state, partner, source)
        return True
    _move(state, unit, source)
    return False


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
            change = _load_change(state.districts, dials, first, second, load, other)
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
        energy += _box_energy(dials, (east - west) + (north - south))
    centre, distance = -1, 0.0
    if dials.measure == DISTANCE:
        centre, distance = _best_centre(units, state.frontier[:size], -1)
    return energy + dials.distance_weight * distance, cuts, moved, distance, centre


@lean_kernel
def _recentre(state: State) -> None:
    units, dials = state.units, state.dials[0]
    dials.distance = 0.0
    for district in state.districts:
        size = _gather(units, district.first, state.queue)
        district.centre, total = _best_centre(units, state.queue[:size], district.centre)
        dials.distance += total


@lean_kernel
def _try_recombining(state: State, root: int, second: int, allowance: float) -> bool:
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
    change += _moved_energy(dials, moved) - _moved_energy(dials, dials.moved)
    measured = dials.cut_count // 2 + cuts if dials.measure == CUT_EDGES else distance
    if not change < allowance or (dials.measure != BOX and measured > dials.cap):
        return False
    for member in members:
        if plan[member] != units[member].side:
            _move(state, member, units[member].side)
    if dials.measure == DISTANCE:
        state.districts[first].centre, state.districts[second].centre = one[4], other[4]
        _recentre(state)
    return True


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
        is_broken = _outside(dials, district.load, district.second) > 0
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
        _recentre(state)


@lean_kernel
def begin(state: State) -> None:
    """Fill an empty state from the plan in `best`."""
    for unit in range(len(state.plan)):
        state.districts[state.best[unit]].centre = unit
    for unit in range(len(state.plan)):
        _move(state, unit, state.best[unit])
    for _ in range(8 if state.dials[0].measure == DISTANCE else 0):
        _recentre(state)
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
                is_changed = _try_recombining(state, unit, target, allowance)
            elif kind < dials.recombine_share + dials.swap_share:
                is_changed = _try_swap(state, unit, target, allowance)
            else:
                is_changed = _try_move(state, unit, target, allowance)
            if is_changed:
                _remember(state)
