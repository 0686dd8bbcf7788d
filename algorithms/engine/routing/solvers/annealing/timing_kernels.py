"""What follows from a route's links: its totals, loads and times."""

from __future__ import annotations

import math

from ....core.compiling import inlined_kernel, lean_kernel
from ...problem import ROUNDING
from .layout import Job, Scalars, State, Team


@lean_kernel
def arrive(scalars: Scalars, pending: float, taken: float, leg: float) -> tuple[float, float]:
    """Drive a leg. Give the earliest arrivals with the break pending, and taken before or on it."""
    if pending > scalars.lunch_until + ROUNDING:
        return pending + leg, taken + leg
    return pending + leg, min(taken + leg, max(pending + leg, scalars.lunch_from) + scalars.lunch)


@lean_kernel
def work(job: Job, pending: float, taken: float) -> tuple[float, float]:
    """Do a job after these arrivals. Give the departures, infinite if its window has closed."""
    pending, taken = max(pending, job.opens), max(taken, job.opens)
    last = job.closes + ROUNDING
    return (
        pending + job.service if pending <= last else math.inf,
        taken + job.service if taken <= last else math.inf,
    )


@inlined_kernel
def leave_depot(
    state: State, place: int, pending: float, taken: float, depot: int, ready: float
) -> tuple[float, float]:
    """Go from a place to the depot, or be there at the start, and load goods that are so ready."""
    scalars = state.scalars[0]
    is_start = place >= scalars.job_count
    leg = 0.0 if is_start else state.homeward[place, depot - scalars.job_count]
    loading = 0.0 if is_start else scalars.reload_time
    pending, taken = arrive(scalars, pending, taken, leg)
    return max(pending + loading, ready), max(taken + loading, ready)


@inlined_kernel
def via_depot(state: State, tail: int, head: int, depot: int) -> float:
    """Find the travel between two places by way of the depot, which may be the first of them."""
    job_count = state.scalars[0].job_count
    homeward = 0.0 if tail >= job_count else state.homeward[tail, depot - job_count]
    return float(homeward + state.times[depot, head])


@lean_kernel
def _latest_before(
    scalars: Scalars,
    pending: float,
    taken: float,
    leg: float,
    service: float,
    opens: float,
    closes: float,
) -> tuple[float, float]:
    """From the latest arrivals at the end of a leg, find those at the stop where it begins."""
    pending -= leg
    if taken >= scalars.lunch_from + scalars.lunch:
        # The break fits on this leg.
        pending = max(pending, min(scalars.lunch_until + ROUNDING, taken - scalars.lunch - leg))
    pending = min(pending - service, closes + ROUNDING)
    taken = min(taken - leg - service, closes + ROUNDING)
    return pending if pending >= opens else -math.inf, taken if taken >= opens else -math.inf


@inlined_kernel
def _total(state: State, slot: int) -> None:
    """Set a route's backward links, legs and sums."""
    links = state.links
    team = state.teams[slot]
    scalars = state.scalars[0]
    depot = at = state.teams[slot].node
    links[links[depot].next].reloads = 0
    size = 0
    load = travel = service = 0.0
    while True:
        link = links[at]
        following = links[link.next]
        following.previous = at
        link.leg = state.times[link.place, following.place]
        if following.reloads:
            link.leg = via_depot(state, link.place, following.place, team.depot)
            service += scalars.reload_time
        travel += link.leg
        at = link.next
        if at == depot:
            break
        following.team = slot
        job = state.jobs[following.place]
        size += 1
        load += job.outbound + job.inbound
        service += job.service
    change = (size > 0) - (team.size > 0)
    scalars.used_teams += change
    state.days[team.day].used_teams += change
    team.size = size
    team.room = team.capacity + ROUNDING - (0.0 if scalars.may_reload else load)
    team.travel = travel
    team.busy = team.day_length = travel + service


@inlined_kernel
def _load(state: State, slot: int) -> bool:
    """Work out the loads of a route's trips, and say whether they fit."""
    links, stops = state.links, state.stops
    depot = state.teams[slot].node

    outbound = ready = 0.0
    at = links[depot].previous
    while at != depot:
        job = state.jobs[links[at].place]
        outbound += job.outbound
        ready = max(ready, job.ready)
        stops[at].outbound, stops[at].ready_after = outbound, ready
        if links[at].reloads:
            outbound = ready = 0.0
        at = links[at].previous

    aboard = peak = inbound = most = 0.0
    trip_start = open_pairs = 0
    at = links[depot].next
    while at != depot:
        stop = stops[at]
        job = state.jobs[links[at].place]
        if links[at].reloads or links[at].previous == depot:
            trip_start = at
            aboard = peak = stop.outbound
            inbound = 0.0
        stop.peak_after = aboard
        aboard += job.inbound - job.outbound + job.lifted
        inbound += job.inbound
        peak = max(peak, aboard)
        most = max(most, peak)
        open_pairs += (job.delivery >= 0) - (job.lead != links[at].place)
        stop.aboard, stop.peak_before, stop.inbound = aboard, peak, inbound
        stop.trip_start, stop.open_pairs = trip_start, open_pairs
        at = links[at].next

    peak = stops[depot].peak_after = aboard
    at = links[depot].previous
    while at != depot:
        peak = stops[at].peak_after = max(peak, stops[at].aboard, stops[at].peak_after)
        if links[at].reloads:
            peak = 0.0
        at = links[at].previous
    return bool(most <= state.teams[slot].capacity + 2 * ROUNDING)


@inlined_kernel
def _time_forwards(state: State, slot: int) -> float:
    """Set the earliest departures, and give the earliest finish."""
    links, stops = state.links, state.stops
    team = state.teams[slot]
    scalars = state.scalars[0]
    depot = at = state.teams[slot].node
    pending, taken = (team.start, math.inf) if team.is_lunch_due else (math.inf, team.start)
    while True:
        link = links[at]
        following = links[link.next]
        stops[at].leave_pending, stops[at].leave_taken = pending, taken
        leg = link.leg
        if scalars.has_trips and link.next != depot and (following.reloads or at == depot):
            ready = stops[link.next].ready_after
            pending, taken = leave_depot(state, link.place, pending, taken, team.depot, ready)
            leg = state.times[team.depot, following.place]
        pending, taken = arrive(scalars, pending, taken, leg)
        at = link.next
        if at == depot:
            return pending if pending <= scalars.lunch_until + ROUNDING else taken
        pending, taken = work(state.jobs[following.place], pending, taken)


@inlined_kernel
def _time_backwards(state: State, slot: int) -> None:
    """Set the latest arrivals, with which an insertion is tested in constant time."""
    links, stops = state.links, state.stops
    team = state.teams[slot]
    scalars = state.scalars[0]
    depot = at = state.teams[slot].node
    pending, taken = min(team.end, scalars.lunch_until) + ROUNDING, team.end + ROUNDING
    while True:
        stops[at].latest_pending, stops[at].latest_taken = pending, taken
        before = links[links[at].previous]
        if links[at].previous == depot:
            return
        leg = before.leg
        if links[at].reloads:
            loading = scalars.reload_time
            opens = stops[at].ready_after - loading
            leg = state.times[team.depot, links[at].place]
            pending, taken = _latest_before(scalars, pending, taken, leg, loading, opens, math.inf)
            leg = state.homeward[before.place, team.depot - scalars.job_count]
        job = state.jobs[before.place]
        pending, taken = _latest_before(
            scalars, pending, taken, leg, job.service, job.opens, job.closes
        )
        at = links[at].previous


@lean_kernel
def _schedule(state: State, slot: int) -> bool:
    """Work out a route's loads and times, and say whether it keeps the limits on them."""
    team = state.teams[slot]
    scalars = state.scalars[0]
    fits = not scalars.has_trips or _load(state, slot)
    finish = _time_forwards(state, slot)
    _time_backwards(state, slot)
    team.day_length = finish - team.start if team.size else 0.0
    return fits and (finish <= team.end + 2 * ROUNDING or not team.size)


@inlined_kernel
def retime(state: State, slot: int) -> bool:
    """Work out all that follows from a route's `next` links, and say whether it is feasible."""
    _total(state, slot)
    if state.scalars[0].is_timed:
        return _schedule(state, slot)
    team = state.teams[slot]
    return bool(team.busy <= team.shift + ROUNDING)


@inlined_kernel
def touch(state: State, slot: int) -> None:
    """List a route among those that differ from the accepted plan."""
    team = state.teams[slot]
    scalars = state.scalars[0]
    if not team.is_touched:
        team.is_touched = 1
        state.touched[scalars.touched_count] = slot
        scalars.touched_count += 1


@lean_kernel
def excess_cost(scalars: Scalars, day_length: float) -> float:
    """Charge a working day for its minutes over the target."""
    excess = max(day_length - scalars.target_day, 0.0)
    return float(excess * (scalars.excess_linear + scalars.excess_quadratic * excess))


@lean_kernel
def unevenness(scalars: Scalars, team: Team, added: float) -> float:
    """Estimate what some more minutes cost for even days, supposing that they fill any waiting."""
    if not scalars.is_even_days:
        return 0.0
    length = team.busy + added
    if team.is_lunch_due and team.start + max(team.day_length, length) > scalars.lunch_until:
        length += scalars.lunch
    longer = max(team.day_length, length)
    return excess_cost(scalars, longer) - excess_cost(scalars, team.day_length)
