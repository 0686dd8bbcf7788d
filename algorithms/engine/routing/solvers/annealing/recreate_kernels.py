"""The recreate step: insert absent jobs one by one, each on its cheapest pattern of days."""

from __future__ import annotations

import math

from ....core.compiling import inlined_kernel, lean_kernel
from .layout import Move, State
from .position_kernels import place_among_trips, place_on_route, place_pair
from .random_kernels import below, uniform
from .timing_kernels import retime, touch

# Added to a pattern's cost: at most the first always, and the second to make it the last choice.
_TIE_BREAK = 1e-9
_OVERLOOKED = 1e12
_AT_RANDOM, _LARGEST, _FURTHEST, _NEAREST, _MOST_URGENT, _DEAREST, _LAST_READY = range(7)
# The orders of insertion, each repeated in proportion to its chance.
_SORT_RULES = (
    *[_AT_RANDOM] * 4,
    *[_LARGEST] * 4,
    *[_FURTHEST] * 2,
    _NEAREST,
    _MOST_URGENT,
    _LAST_READY,
    *[_DEAREST] * 2,
)


@inlined_kernel
def _price_overloads(state: State, job: int, day: int) -> None:
    """Try a job, at a penalty, on the routes that this step has changed and that lack the room."""
    scalars = state.scalars[0]
    move = state.days[day]
    load = state.jobs[job].outbound + state.jobs[job].inbound
    for entry in range(scalars.touched_count):
        slot = state.touched[entry]
        team = state.teams[slot]
        penalty = scalars.overload_price * min(load - team.room, load)
        kind = team.fleet - day * scalars.kind_count
        is_open = team.size and team.day == day and load > team.room and penalty < move.cost
        if is_open and state.has_skills[kind * scalars.job_count + job]:
            place_on_route(state, job, slot, penalty, move)


@inlined_kernel
def _price_day(state: State, job: int, day: int, opens_route: bool) -> None:
    """Find the job's cheapest move on a day. Its cost is infinite if there is none."""
    scalars = state.scalars[0]
    own = state.jobs[job]
    move = state.days[day]
    move.cost, move.is_priced = math.inf, 1
    load, service = own.outbound + own.inbound, own.service
    may_add_team = move.used_teams < scalars.most_teams and scalars.used_teams < scalars.most_routes
    skips_busy = opens_route and may_add_team and not scalars.may_reload
    for kind in range(scalars.kind_count):
        if not state.has_skills[kind * scalars.job_count + job]:
            continue
        fleet = state.fleets[day * scalars.kind_count + kind]
        # Idle teams of one kind are alike, so only the first is tried.
        tries_idle = may_add_team
        for slot in range(fleet.first_slot, min(fleet.used_end + 1, fleet.slot_end)):
            team = state.teams[slot]
            if load > team.room or team.busy + service > team.shift:
                continue
            if skips_busy if team.size else not tries_idle:
                continue
            tries_idle &= team.size > 0
            if own.delivery >= 0:
                place_pair(state, job, slot, move)
            elif scalars.has_trips:
                place_among_trips(state, job, slot, opens_route, move)
            else:
                place_on_route(state, job, slot, 0.0, move)
    if scalars.overload_price < math.inf and not opens_route:
        _price_overloads(state, job, day)


@inlined_kernel
def _link_after(state: State, at: int, node: int) -> None:
    links = state.links
    links[node].next, links[node].previous = links[at].next, at
    links[links[at].next].previous = node
    links[at].next = node


@inlined_kernel
def _make_move(state: State, job: int, visit: int, move: Move) -> None:
    """Put a visit to the job, and to its delivery, where the move says."""
    links = state.links
    scalars = state.scalars[0]
    own = state.jobs[job]
    node = visit * scalars.job_count + job
    before = links[move.after]
    following = links[before.next]
    slot = before.team
    team = state.teams[slot]
    fleet = state.fleets[team.fleet]
    fleet.used_end = max(fleet.used_end, slot + 1)
    touch(state, slot)
    _link_after(state, move.after, node)
    if scalars.has_trips:
        links[node].reloads, following.reloads = move.starts_trip, move.ends_trip
    if own.delivery >= 0:
        dropped = node - job + own.delivery
        _link_after(state, node if move.delivery_after < 0 else move.delivery_after, dropped)
        links[dropped].reloads = 0
    if scalars.is_timed or not team.size:
        retime(state, slot)
        return

    # Only sums matter, and they can be updated.
    there, onward = state.reversed_times[job, before.place], state.times[job, following.place]
    detour = there + onward - before.leg
    before.leg, links[node].leg, links[node].team = there, onward, slot
    team.size += 1
    team.room -= own.outbound + own.inbound
    team.travel += detour
    team.busy = team.day_length = team.busy + detour + own.service


@inlined_kernel
def _insert(state: State, job: int, opens_route: bool) -> bool:
    """Insert a job on its cheapest pattern, and say whether any had room.

    With `opens_route`, the job gets a trip of its own on the days that allow one.
    """
    patterns = state.patterns
    scalars = state.scalars[0]
    own = state.jobs[job]
    for day in range(len(state.days)):
        state.days[day].is_priced = 0
    best, least = -1, math.inf
    at = own.first_pattern
    while at < own.pattern_end:
        cost, routes = 0.0, scalars.used_teams
        for entry in range(at + 1, at + 1 + patterns[at]):
            move = state.days[patterns[entry]]
            if not move.is_priced:
                _price_day(state, job, patterns[entry], opens_route)
            cost += move.cost
            if cost == math.inf:
                break
            routes += not state.teams[state.links[move.after].team].size
        if cost < math.inf and routes <= scalars.most_routes:
            # Ties are broken at random, and now and then a pattern is overlooked.
            if own.pattern_end - own.first_pattern > 1 + patterns[at]:
                cost += _TIE_BREAK * uniform(scalars)
                cost += _OVERLOOKED if uniform(scalars) < scalars.blink_rate else 0.0
            if cost < least:
                best, least = at, cost
        at += 1 + patterns[at]
    if best < 0:
        return False
    for visit in range(patterns[best]):
        _make_move(state, job, visit, state.days[patterns[best + 1 + visit]])
    own.is_absent = 0
    return True


@inlined_kernel
def _sort_absent(state: State, first: int) -> None:
    """Sort the absent jobs from `first` on, by a rule that is drawn at random."""
    jobs, absent = state.jobs, state.absent
    scalars = state.scalars[0]
    rule = _SORT_RULES[below(scalars, len(_SORT_RULES))]
    depot = state.teams[below(scalars, len(state.teams))].depot
    for entry in range(first, scalars.absent_count):
        job = absent[entry]
        own = jobs[job]
        from_depot = state.times[depot, job]
        keys = (
            uniform(scalars),
            -own.outbound - own.inbound - own.lifted - own.service,
            -from_depot,
            from_depot,
            own.closes,
            -own.penalty,
            -max(own.ready, own.opens) + _TIE_BREAK * from_depot,
        )
        own.sort_key = keys[rule]
        # An insertion sort, since this kernel may not allocate.
        at = entry
        while at > first and jobs[absent[at - 1]].sort_key > own.sort_key:
            absent[at] = absent[at - 1]
            at -= 1
        absent[at] = job


@lean_kernel
def recreate(state: State, first: int) -> None:
    """Try to insert the absent jobs from `first` on. Those that do not fit stay in the list."""
    absent = state.absent
    scalars = state.scalars[0]
    _sort_absent(state, first)
    count = scalars.absent_count
    scalars.absent_count = first
    opens_route = uniform(scalars) < scalars.opening_rate
    for at in range(first, count):
        if not _insert(state, absent[at], opens_route and at == first):
            absent[scalars.absent_count] = absent[at]
            scalars.absent_count += 1
