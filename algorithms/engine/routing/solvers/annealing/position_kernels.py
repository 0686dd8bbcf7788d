"""The cheapest position for a job in one route.

Each function puts a position in `move` if it is feasible and costs less than the one there. Now and
then it blinks: it overlooks a position, so that the same greedy choice is not repeated.
"""

from __future__ import annotations

import math

from ....core.compiling import inlined_kernel, lean_kernel
from ...problem import ROUNDING
from .layout import Move, Scalars, State, Team
from .random_kernels import uniform
from .timing_kernels import arrive, leave_depot, unevenness, via_depot, work


@lean_kernel
def _is_seen(scalars: Scalars, team: Team) -> bool:
    """An idle team is never overlooked, except for even days, where it always looks best."""
    return not (team.size or scalars.is_even_days) or uniform(scalars) >= scalars.blink_rate


@inlined_kernel
def _is_in_time(state: State, node: int, pending: float, taken: float, leg: float) -> bool:
    """Say whether a leg from these departures reaches a node early enough for all that follows."""
    pending, taken = arrive(state.scalars[0], pending, taken, leg)
    stop = state.stops[node]
    return bool(pending <= stop.latest_pending or taken <= stop.latest_taken)


@inlined_kernel
def _serve(state: State, job: int, pending: float, taken: float, leg: float) -> tuple[float, float]:
    """Drive a leg from these departures and do the job at its end. Give the departures from it."""
    pending, taken = arrive(state.scalars[0], pending, taken, leg)
    return work(state.jobs[job], pending, taken)


@inlined_kernel
def place_on_route(state: State, job: int, slot: int, penalty: float, move: Move) -> None:
    """Try a job on each leg at a penalty, in a problem with no pairs, reloads or late goods."""
    links = state.links
    team = state.teams[slot]
    scalars = state.scalars[0]
    service = state.jobs[job].service
    fixed_cost = penalty + (0.0 if team.size else scalars.team_cost)
    spare_time = team.shift - team.busy - service
    least = move.cost - fixed_cost
    at = state.teams[slot].node
    place = team.depot
    for _ in range(team.size + 1):
        link = links[at]
        following = links[link.next].place
        there, onward = state.reversed_times[job, place], state.times[job, following]
        detour = there + onward - link.leg
        if detour < least and detour <= spare_time:
            cost = detour + unevenness(scalars, team, detour + service)
            is_better = cost < least
            if is_better and scalars.is_timed:
                stop = state.stops[at]
                pending, taken = _serve(state, job, stop.leave_pending, stop.leave_taken, there)
                is_better = _is_in_time(state, link.next, pending, taken, onward)
            if is_better and _is_seen(scalars, team):
                least = cost
                move.cost, move.after = cost + fixed_cost, at
        at, place = link.next, following


@inlined_kernel
def _load_fits(state: State, job: int, at: int, starts_trip: bool, ends_trip: bool) -> bool:
    """Say whether there is room for a job after node `at`, with the depot before or after it."""
    own = state.jobs[job]
    link = state.links[at]
    before, after = state.stops[at], state.stops[link.next]
    capacity = state.teams[link.team].capacity + ROUNDING
    is_last = link.next >= state.scalars[0].first_team
    outbound = 0.0 if is_last else after.outbound
    # Where a trip is split, each part sheds the other's loads.
    is_within = link.place < state.scalars[0].job_count and not state.links[link.next].reloads
    if starts_trip:
        arriving = own.outbound + (0.0 if ends_trip else outbound)
    else:
        arriving = own.outbound + before.peak_before - (outbound if ends_trip and is_within else 0)
    if ends_trip:
        leaving = own.inbound + (0.0 if starts_trip else before.inbound)
    else:
        leaving = own.inbound + after.peak_after
        leaving -= before.inbound if starts_trip and is_within else 0.0
    return bool(max(arriving, leaving) <= capacity)


@inlined_kernel
def _departure_if_ready(state: State, at: int, ready: float) -> tuple[float, float]:
    """Find the departures from node `at` if its trip waited for goods that are so ready."""
    links = state.links
    node = state.stops[at].trip_start
    before = links[node].previous
    stop = state.stops[before]
    place = depot = state.teams[links[at].team].depot
    pending, taken = leave_depot(
        state, links[before].place, stop.leave_pending, stop.leave_taken, depot, ready
    )
    while True:
        job = links[node].place
        pending, taken = _serve(state, job, pending, taken, state.times[place, job])
        if node == at:
            return pending, taken
        node, place = links[node].next, job


@inlined_kernel
def _times_fit(
    state: State,
    job: int,
    at: int,
    pending: float,
    taken: float,
    starts_trip: bool,
    ends_trip: bool,
) -> bool:
    """Say whether a job can follow these departures from node `at`, on the trip that is given."""
    link = state.links[at]
    depot = state.teams[link.team].depot
    later_ready = state.stops[link.next].ready_after
    place = link.place
    if starts_trip:
        ready = max(state.jobs[job].ready, 0.0 if ends_trip else later_ready)
        pending, taken = leave_depot(state, place, pending, taken, depot, ready)
        place = depot
    pending, taken = _serve(state, job, pending, taken, state.times[place, job])
    place = job
    if ends_trip:
        pending, taken = leave_depot(state, job, pending, taken, depot, later_ready)
        place = depot
    onward = state.times[place, state.links[link.next].place]
    return _is_in_time(state, link.next, pending, taken, onward)


@inlined_kernel
def _trip_fits(state: State, job: int, at: int, starts_trip: bool, ends_trip: bool) -> bool:
    """Say whether a job fits after node `at` in both load and time."""
    stop = state.stops[at]
    if not _load_fits(state, job, at, starts_trip, ends_trip):
        return False
    if not _times_fit(state, job, at, stop.leave_pending, stop.leave_taken, starts_trip, ends_trip):
        return False
    ready = state.jobs[job].ready
    if starts_trip or ready <= state.stops[stop.trip_start].ready_after:
        return True
    pending, taken = _departure_if_ready(state, at, ready)
    return _times_fit(state, job, at, pending, taken, starts_trip, ends_trip)


@inlined_kernel
def _first_in_time(state: State, job: int, slot: int) -> int:
    """Find the first node of a route after which a job's window could leave time for the rest."""
    own = state.jobs[job]
    at = state.teams[slot].node
    while True:
        following = state.links[at].next
        stop = state.stops[following]
        is_last = following >= state.scalars[0].first_team
        if is_last or own.opens + own.service <= max(stop.latest_pending, stop.latest_taken):
            return int(at)
        at = following


@inlined_kernel
def _is_too_late(state: State, job: int, at: int) -> bool:
    stop = state.stops[at]
    return bool(min(stop.leave_pending, stop.leave_taken) > state.jobs[job].closes + ROUNDING)


@inlined_kernel
def _place_after(state: State, job: int, at: int, is_alone: bool, move: Move) -> None:
    """Try a job after one node, also with a reload before it, after it, or both."""
    scalars = state.scalars[0]
    link = state.links[at]
    following = state.links[link.next]
    team = state.teams[link.team]
    fixed_cost = (0.0 if team.size else scalars.team_cost) - link.leg
    is_first, is_last = at == team.node, link.next == team.node
    may_split = scalars.may_reload == 1 and not state.stops[at].open_pairs
    # The legs to the job and from it, directly and by the depot. One that is barred is infinite.
    theres = (
        math.inf if is_first or (is_alone and may_split) else state.reversed_times[job, link.place],
        via_depot(state, link.place, job, team.depot) if is_first or may_split else math.inf,
    )
    onwards = (
        math.inf if is_alone and may_split and not is_last else state.times[job, following.place],
        via_depot(state, job, following.place, team.depot)
        if may_split and not is_last
        else math.inf,
    )
    if min(theres) + min(onwards) + fixed_cost >= move.cost:
        return
    # A reload that is there already stays, on one side of the job or the other.
    for variant in range(following.reloads, 4):
        starts_trip, ends_trip = variant & 1 > 0, variant & 2 > 0
        legs = (theres[1] if starts_trip else theres[0]) + (onwards[1] if ends_trip else onwards[0])
        cost = legs + fixed_cost
        if cost < move.cost:
            cost += unevenness(scalars, team, legs - link.leg + state.jobs[job].service)
        is_better = cost < move.cost and _trip_fits(state, job, at, starts_trip, ends_trip)
        if is_better and _is_seen(scalars, team):
            move.cost, move.after = cost, at
            move.starts_trip, move.ends_trip = starts_trip, ends_trip


@inlined_kernel
def place_among_trips(state: State, job: int, slot: int, is_alone: bool, move: Move) -> None:
    """Try a job on each leg. With `is_alone`, a team that may reload gives it a trip of its own."""
    at = _first_in_time(state, job, slot)
    while not _is_too_late(state, job, at):
        _place_after(state, job, at, is_alone, move)
        at = state.links[at].next
        if at == state.teams[slot].node:
            return


@inlined_kernel
def _place_delivery(state: State, job: int, at: int, starts_trip: bool, move: Move) -> None:
    """Put a pickup after node `at`, and try its delivery on each later leg of that trip."""
    links, stops = state.links, state.stops
    scalars = state.scalars[0]
    link = links[at]
    team = state.teams[link.team]
    delivery = state.jobs[job].delivery
    room = team.capacity + ROUNDING - state.jobs[job].lifted
    service = state.jobs[job].service + state.jobs[delivery].service
    fixed_cost = 0.0 if team.size else scalars.team_cost

    pending, taken = stops[at].leave_pending, stops[at].leave_taken
    aboard, place = stops[at].aboard, link.place
    there = state.times[place, job]
    if starts_trip:
        there = via_depot(state, place, job, team.depot)
        first = stops[link.next]
        pending, taken = leave_depot(state, place, pending, taken, team.depot, first.ready_after)
        aboard, place = first.outbound, team.depot
    pending, taken = _serve(state, job, pending, taken, state.times[place, job])

    # The travel that is added so far, with the old leg to `node` taken out.
    added, place, last, node = there - link.leg, job, -1, link.next
    while aboard <= room and min(pending, taken) < math.inf:
        following = links[node]
        ends_trip = following.reloads == 1 and not (starts_trip and last < 0)
        leg = state.reversed_times[delivery, place]
        onward = state.times[delivery, following.place]
        if ends_trip:
            onward = via_depot(state, delivery, following.place, team.depot)
        detour = added + leg + onward
        cost = detour + fixed_cost
        if cost < move.cost:
            cost += unevenness(scalars, team, detour + service)
        if cost < move.cost:
            done_pending, done_taken = _serve(state, delivery, pending, taken, leg)
            if ends_trip:
                done_pending, done_taken = leave_depot(
                    state, delivery, done_pending, done_taken, team.depot, stops[node].ready_after
                )
                onward = state.times[team.depot, following.place]
            is_in_time = _is_in_time(state, node, done_pending, done_taken, onward)
            if is_in_time and _is_seen(scalars, team):
                move.cost, move.after, move.delivery_after = cost, at, last
                move.starts_trip, move.ends_trip = starts_trip, ends_trip and last < 0
        if ends_trip or node >= scalars.first_team:
            return
        leg = state.times[place, following.place]
        if not _is_in_time(state, node, pending, taken, leg):
            return
        pending, taken = _serve(state, following.place, pending, taken, leg)
        added += leg - following.leg
        if added + following.leg + fixed_cost >= move.cost:
            return
        aboard, place, last, node = stops[node].aboard, following.place, node, following.next


@inlined_kernel
def place_pair(state: State, job: int, slot: int, move: Move) -> None:
    """Try a pickup on each leg, on either side of a reload, and its delivery after it."""
    links = state.links
    depot = state.teams[slot].node
    at = _first_in_time(state, job, slot)
    while not _is_too_late(state, job, at):
        for side in range(int(at == depot), 1 + int(at == depot or links[links[at].next].reloads)):
            _place_delivery(state, job, at, side == 1, move)
        at = links[at].next
        if at == depot:
            return
