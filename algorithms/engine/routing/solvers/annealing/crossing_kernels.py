"""Swapping the ends of two routes (2-opt*), which no removal of short strings could do."""

from __future__ import annotations

import math

from ....core.compiling import inlined_kernel, lean_kernel
from .layout import State
from .random_kernels import below, uniform
from .timing_kernels import retime, touch


@inlined_kernel
def _load_until(state: State, last: int) -> float:
    """Sum the loads of a route up to a node."""
    load, at = 0.0, last
    while at < state.scalars[0].first_team:
        job = state.jobs[state.links[at].place]
        load += job.outbound + job.inbound
        at = state.links[at].previous
    return load


@inlined_kernel
def _append(state: State, last: int, first: int, is_forwards: bool) -> int:
    """Link after `last` the rest of a route from node `first` on, and give the new last node."""
    links = state.links
    at = first
    while at < state.scalars[0].first_team:
        following = links[at].next if is_forwards else links[at].previous
        links[last].next = at
        last, at = at, following
    return last


@inlined_kernel
def _loads_fit(state: State, one: int, other: int, is_forwards: bool) -> bool:
    """Say whether two routes of one trip each could be crossed after these nodes."""
    team, other_team = state.teams[state.links[one].team], state.teams[state.links[other].team]
    if team.capacity == math.inf:
        return True
    head, other_head = _load_until(state, one), _load_until(state, other)
    tail = team.capacity - team.room - head
    other_tail = team.capacity - other_team.room - other_head
    gained = other_tail if is_forwards else other_head
    return bool(max(head + gained, tail + other_head + other_tail - gained) <= team.capacity)


@lean_kernel
def cross_routes(state: State, one: int, other: int) -> bool:
    """Cut two routes of one fleet after these nodes, and join them crosswise if the loads fit.

    Where only sums matter, half of the time the heads are joined to each other, and so are the
    tails. Give False if a route then breaks a rule.
    """
    links = state.links
    scalars = state.scalars[0]
    slot, other_slot = links[one].team, links[other].team
    if min(slot, other_slot) < 0 or state.teams[slot].fleet != state.teams[other_slot].fleet:
        return True
    is_forwards = scalars.is_timed == 1 or uniform(scalars) < 1 / 2
    if state.stops[one].open_pairs or state.stops[other].open_pairs:
        return True
    if not (scalars.may_reload or _loads_fit(state, one, other, is_forwards)):
        return True

    depot, other_depot = state.teams[slot].node, state.teams[other_slot].node
    tail, other_tail = links[one].next, links[other].next
    if is_forwards:
        links[_append(state, one, other_tail, True)].next = depot
        links[_append(state, other, tail, True)].next = other_depot
    else:
        # The tail is walked back from its end, and must stop at the cut.
        links[tail].previous = depot
        tail_end = links[depot].previous
        links[_append(state, one, other, False)].next = depot
        last = _append(state, other_depot, tail_end, False)
        links[_append(state, last, other_tail, True)].next = other_depot
    return retime(state, slot) & retime(state, other_slot)


@inlined_kernel
def _trip_end_near(state: State, slot: int, time: float) -> int:
    """Find the last node of the trip that ends nearest to a time, or else the route's start."""
    links = state.links
    best = at = state.teams[slot].node
    least = math.inf
    for _ in range(state.teams[slot].size + 1):
        following = links[at].next
        if max(at, following) >= state.scalars[0].first_team or links[following].reloads:
            stop = state.stops[at]
            apart = abs(min(stop.leave_pending, stop.leave_taken) - time)
            if apart < least:
                best, least = at, apart
        at = following
    return int(best)


@lean_kernel
def swap_trips(state: State, slot: int) -> bool:
    """Swap a route's later trips for those of a random team like it, which costs no travel.

    Give False if a route is then late.
    """
    scalars = state.scalars[0]
    team = state.teams[slot]
    fleet = state.fleets[team.fleet]
    slots = min(fleet.used_end + 1, fleet.slot_end) - fleet.first_slot
    other_slot = fleet.first_slot + below(scalars, slots)
    is_full = state.days[team.day].used_teams >= scalars.most_teams
    is_full |= scalars.used_teams >= scalars.most_routes
    if other_slot == slot or (is_full and not (team.size and state.teams[other_slot].size)):
        return True
    time = team.start + uniform(scalars) * team.day_length
    one, other = _trip_end_near(state, slot, time), _trip_end_near(state, other_slot, time)
    for node in (one, other):
        following = state.links[node].next
        state.links[following].reloads = following < scalars.first_team
    fleet.used_end = max(fleet.used_end, other_slot + 1)
    touch(state, other_slot)
    return cross_routes(state, one, other)
