"""The annealer's steps: score a changed plan, accept or reject it, and record its routes."""

from __future__ import annotations

import math

from ....core.arrays import SmallInts
from ....core.compiling import inlined_kernel, lean_kernel
from ...problem import ROUNDING
from .layout import SeenRoutes, State
from .random_kernels import below, scramble, uniform
from .recreate_kernels import recreate
from .ruin_kernels import ruin
from .timing_kernels import excess_cost, retime, touch

# The most jobs, absent before a step, that it tries to insert.
_MOST_RETRIED = 12
# An odd multiplier that spreads small numbers over all 64 bits.
_SPREAD = 0x2545F4914F6CDD1D


@inlined_kernel
def _choose_retries(state: State) -> int:
    """Bring a random few of the absent jobs to the end of their list, and say where they begin."""
    absent = state.absent
    scalars = state.scalars[0]
    count = scalars.absent_count
    if count <= _MOST_RETRIED:
        return 0
    first = count - _MOST_RETRIED
    for at in range(count - 1, first - 1, -1):
        other = below(scalars, at + 1)
        absent[at], absent[other] = absent[other], absent[at]
    return first


@inlined_kernel
def _score(state: State) -> float:
    """Give the penalised cost. Make the plan the best one if its rank, with no penalties, is."""
    scalars = state.scalars[0]
    cost = scalars.team_cost * scalars.used_teams
    lost = longest = travel = overload = 0.0
    for fleet in range(len(state.fleets)):
        for slot in range(state.fleets[fleet].first_slot, state.fleets[fleet].used_end):
            team = state.teams[slot]
            travel += team.travel
            overload += max(-team.room, 0.0)
            if scalars.is_even_days:
                longest = max(longest, team.day_length)
                cost += excess_cost(scalars, team.day_length)
    for at in range(scalars.absent_count):
        job = state.jobs[state.absent[at]]
        cost += job.penalty
        lost += job.priority
    scalars.is_overloaded = overload > ROUNDING
    if scalars.is_overloaded:
        return float(cost + travel + scalars.overload_price * overload)

    busiest = 0
    for day in range(len(state.days) if scalars.team_sign > 0 else 0):
        busiest = max(busiest, state.days[day].used_teams)

    teams = scalars.used_teams * scalars.team_sign
    changes = (
        lost - scalars.best_lost,
        longest - scalars.best_longest,
        busiest - scalars.best_busiest,
        teams - scalars.best_teams,
        travel - scalars.best_travel,
    )
    for change in changes:
        if change > ROUNDING:
            break
        if change < -ROUNDING:
            scalars.best_lost = lost
            scalars.best_longest = longest
            scalars.best_busiest = busiest
            scalars.best_teams = teams
            scalars.best_travel = travel
            for at in range(len(state.links)):
                state.stops[at].best_next = state.links[at].next
                state.stops[at].best_reloads = state.links[at].reloads
            break
    return float(cost + travel)


@inlined_kernel
def _accept(state: State) -> None:
    """Make the changed plan the accepted one."""
    links = state.links
    scalars = state.scalars[0]
    for entry in range(scalars.touched_count):
        slot = state.touched[entry]
        at = state.teams[slot].node
        for _ in range(state.teams[slot].size + 1):
            link = links[at]
            link.accepted_next, link.accepted_reloads = link.next, link.reloads
            at = link.next
        state.teams[slot].is_touched = 0
    scalars.touched_count = 0
    scalars.accepted_absent_count = scalars.absent_count
    for at in range(scalars.absent_count):
        state.accepted_absent[at] = state.absent[at]


@inlined_kernel
def _reject(state: State) -> None:
    """Go back to the accepted plan."""
    links = state.links
    scalars = state.scalars[0]
    # Some nodes that are on a route now may be on none in the accepted plan.
    may_drop_nodes = scalars.accepted_absent_count or scalars.most_visits > 1
    for entry in range(scalars.touched_count if may_drop_nodes else 0):
        at = links[state.teams[state.touched[entry]].node].next
        while at < scalars.first_team:
            links[at].team = -1
            at = links[at].next
    for entry in range(scalars.touched_count):
        slot = state.touched[entry]
        depot = at = state.teams[slot].node
        while True:
            link = links[at]
            link.next, link.reloads = link.accepted_next, link.accepted_reloads
            at = link.accepted_next
            if at == depot:
                break
        state.teams[slot].is_touched = 0
        retime(state, slot)
    scalars.touched_count = 0
    for at in range(scalars.absent_count):
        state.jobs[state.absent[at]].is_absent = 0
    scalars.absent_count = scalars.accepted_absent_count
    for at in range(scalars.absent_count):
        state.absent[at] = state.accepted_absent[at]
        state.jobs[state.absent[at]].is_absent = 1


@inlined_kernel
def _record(state: State, seen: SeenRoutes, seen_stops: SmallInts, slot: int, cost: float) -> None:
    """Keep a route in a hash table, unless one as short with the same jobs and fleet is there.

    A job that follows a reload is stored as its complement.
    """
    links = state.links
    scalars = state.scalars[0]
    team = state.teams[slot]
    if not team.size or team.room < -ROUNDING:
        return
    key = scramble(~team.fleet * _SPREAD)
    at = links[state.teams[slot].node].next
    while at < scalars.first_team:
        key += scramble((links[at].place + 1) * _SPREAD) * _SPREAD
        at = links[at].next
    index = (key >> 32) & (len(seen) - 1)
    while seen[index].size and (seen[index].key != key or seen[index].size != team.size):
        index = (index + 1) & (len(seen) - 1)
    route = seen[index]
    if not route.size:
        is_full = 2 * scalars.seen_count >= len(seen)
        if is_full or scalars.seen_stop_count + team.size > len(seen_stops):
            return
        route.key, route.fleet, route.size = key, team.fleet, team.size
        route.first = scalars.seen_stop_count
        route.travel = route.plan_cost = math.inf
        scalars.seen_count += 1
        scalars.seen_stop_count += team.size
    route.plan_cost = min(route.plan_cost, cost)
    if team.travel < route.travel - ROUNDING:
        route.travel = team.travel
        at = state.teams[slot].node
        for entry in range(route.first, route.first + route.size):
            at = links[at].next
            seen_stops[entry] = -1 - links[at].place if links[at].reloads else links[at].place


@lean_kernel
def begin(state: State, insert_absent: bool) -> bool:
    """Accept the plan in the `next` links, if asked with the absent jobs that fit.

    Give False if that plan breaks a limit on times, or on the load of a trip.
    """
    for slot in range(len(state.teams)):
        if not retime(state, slot):
            return False
        touch(state, slot)
    if insert_absent:
        recreate(state, 0)
    _score(state)
    _accept(state)
    return True


@lean_kernel
def record_plan(state: State, seen: SeenRoutes, seen_stops: SmallInts) -> None:
    """Record every route of the accepted plan."""
    cost = _score(state)
    for slot in range(len(state.teams)):
        _record(state, seen, seen_stops, slot, cost)


@lean_kernel
def anneal(state: State, seen: SeenRoutes, seen_stops: SmallInts, steps: int) -> None:
    """Take some steps at one temperature. A job's penalty rises for as long as it is absent."""
    scalars = state.scalars[0]
    cost = _score(state)
    is_overloaded = scalars.is_overloaded
    scalars.overloaded_steps = 0
    for _ in range(steps):
        scalars.overloaded_steps += is_overloaded
        first = _choose_retries(state)
        new_cost = math.inf
        if ruin(state):
            recreate(state, first)
            new_cost = _score(state)
        if new_cost < cost - scalars.temperature * math.log(1 - uniform(scalars)):
            is_new = scalars.is_recording and abs(new_cost - cost) > ROUNDING
            for entry in range(scalars.touched_count if is_new else 0):
                _record(state, seen, seen_stops, state.touched[entry], new_cost)
            cost, is_overloaded = new_cost, scalars.is_overloaded
            _accept(state)
        else:
            _reject(state)
        for at in range(scalars.absent_count if scalars.penalty_step else 0):
            state.jobs[state.absent[at]].penalty += scalars.penalty_step
            cost += scalars.penalty_step
