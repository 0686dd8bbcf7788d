"""Simulated annealing by ruin and recreate, after Christiaens and Vanden Berghe (2020).

Each step cuts strings of neighbouring jobs out of a few routes, and puts every job back where it
costs least. Routes always keep every rule; a job that fits nowhere waits outside, at a price.
A route is a ring of nodes through its team's own node, which stands for the depot.
"""

from __future__ import annotations

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Flags, FloatGrid, SmallInts, record_layout
from ...core.compiling import lean_kernel
from ..problem import EVEN_DAYS, FEWEST_TEAMS, ROUNDING

# `leave_*` is the earliest departure and `reach_*` the latest arrival, with the lunch break still
# owed and with it done. `leg` is the time to `next`. `kept` is `next` in the accepted plan.
NODE = record_layout(
    "leg leave_owed leave_done reach_owed reach_done service opens closes load priority price key",
    "next previous place team position kept best",
)
TEAM = record_layout(
    "start end capacity load travel busy day", "kind kind_end is_owed size is_touched is_fresh"
)
DIALS = record_layout(
    "lunch lunch_from lunch_until temperature blinking team_price price_step "
    # A day longer than `even_day` is charged by the minute, and by the square of the minutes.
    "even_day even_slope even_curve best_lost best_longest best_teams best_travel",
    "goal job_count most_teams used touched_count waiting_count kept_count neighbour_count",
)
Nodes = Annotated[NDArray[Any], NODE]
Teams = Annotated[NDArray[Any], TEAM]
DialsArray = Annotated[NDArray[Any], DIALS]
Dials = Annotated[Any, DIALS]

_MEAN_REMOVED, _LONGEST_STRING = 10, 10
_MOST_RETRIED = 12


class State(NamedTuple):
    """`reversed_times` is the transpose, so that both legs of a detour are read along a row."""

    nodes: Nodes
    teams: Teams
    dials: DialsArray
    times: FloatGrid
    reversed_times: FloatGrid
    able: Flags
    neighbours: SmallInts
    touched: SmallInts
    waiting: SmallInts
    kept_waiting: SmallInts


@lean_kernel
def _below(limit: int) -> int:
    return int(np.random.random() * limit)


@lean_kernel
def _rested(dials: Dials, owed: float, done: float, leg: float) -> float:
    """The earliest arrival with the break behind it, taken earlier or on this leg."""
    if owed > dials.lunch_until + ROUNDING:
        return done + leg
    return min(done + leg, max(owed + leg, dials.lunch_from) + dials.lunch)


@lean_kernel
def _retime(state: State, slot: int) -> bool:
    """Work out all that follows from a route's `next` links. Says whether it keeps the rules."""
    nodes, team, dials = state.nodes, state.teams[slot], state.dials[0]
    head = at = dials.job_count + slot
    owed, done = (team.start, math.inf) if team.is_owed else (math.inf, team.start)
    dials.used -= team.size > 0
    team.size, team.load, team.travel, team.busy = 0, 0.0, 0.0, 0.0
    while True:
        node = nodes[at]
        following = nodes[node.next]
        node.leave_owed, node.leave_done = owed, done
        node.leg = state.times[node.place, following.place]
        following.previous = at
        team.travel += node.leg
        owed, done = owed + node.leg, _rested(dials, owed, done, node.leg)
        at = node.next
        if at == head:
            break
        following.team, following.position = slot, team.size
        team.size += 1
        team.load += following.load
        team.busy += following.service
        owed, done = max(owed, following.opens), max(done, following.opens)
        owed = owed + following.service if owed <= following.closes + ROUNDING else math.inf
        done = done + following.service if done <= following.closes + ROUNDING else math.inf
    team.busy += team.travel
    dials.used += team.size > 0
    finish = owed if owed <= dials.lunch_until + ROUNDING else done
    team.day = finish - team.start if team.size else 0.0

    owed, done = min(team.end, dials.lunch_until) + ROUNDING, team.end + ROUNDING
    while True:
        nodes[at].reach_owed, nodes[at].reach_done = owed, done
        at = nodes[at].previous
        if at == head:
            break
        node = nodes[at]
        owed -= node.leg
        if done >= dials.lunch_from + dials.lunch:
            owed = max(owed, min(dials.lunch_until + ROUNDING, done - dials.lunch - node.leg))
        owed = min(owed - node.service, node.closes + ROUNDING)
        done = min(done - node.leg - node.service, node.closes + ROUNDING)
        owed = owed if owed >= node.opens else -math.inf
        done = done if done >= node.opens else -math.inf
    return finish <= team.end + 2 * ROUNDING or not team.size


@lean_kernel
def _touch(state: State, slot: int) -> None:
    team, dials = state.teams[slot], state.dials[0]
    if not team.is_touched:
        team.is_touched = 1
        state.touched[dials.touched_count] = slot
        dials.touched_count += 1


@lean_kernel
def _cut_string(state: State, job: int, longest: float) -> bool:
    """Take out a string of jobs round this one, at times sparing a stretch in its middle."""
    nodes, dials = state.nodes, state.dials[0]
    slot = nodes[job].team
    size = state.teams[slot].size
    length = min(int(1 + np.random.random() * min(size, longest)), size)
    spared = 0
    if 1 < length < size and np.random.random() < 0.5:
        spared = 1
        while length + spared < size and np.random.random() > 0.1:
            spared += 1
    position = nodes[job].position
    lowest = max(position - length - spared + 1, 0)
    first = lowest + _below(min(position, size - length - spared) - lowest + 1)
    at = job
    for _ in range(position - first + 1):
        at = nodes[at].previous
    gap = 1 + _below(length - 1)
    for done in range(length):
        for _ in range(spared if done == gap else 0):
            at = nodes[at].next
        gone = nodes[at].next
        nodes[at].next, nodes[gone].team = nodes[gone].next, -1
        state.waiting[dials.waiting_count] = gone
        dials.waiting_count += 1
    _touch(state, slot)
    return _retime(state, slot)


@lean_kernel
def _ruin(state: State) -> bool:
    """False if a route that lost a job now breaks a rule, as a table of costs can bring about."""
    dials = state.dials[0]
    routed = dials.job_count - dials.waiting_count
    longest = min(_LONGEST_STRING, routed / max(dials.used, 1))
    strings = int(1 + np.random.random() * max(4 * _MEAN_REMOVED / (1 + longest) - 1, 1))
    first = _below(dials.job_count) * dials.neighbour_count
    if dials.waiting_count and np.random.random() < 0.3:
        first = state.waiting[_below(dials.waiting_count)] * dials.neighbour_count
    for entry in range(first, first + dials.neighbour_count):
        job = state.neighbours[entry]
        slot = state.nodes[job].team
        if slot >= 0 and not state.teams[slot].is_touched:
            if not _cut_string(state, job, longest):
                return False
            if dials.touched_count >= strings:
                break
    return True


@lean_kernel
def _unevenness(dials: Dials, day: float) -> float:
    over = max(day - dials.even_day, 0.0)
    return over * (dials.even_slope + dials.even_curve * over)


@lean_kernel
def _fits(state: State, job: int, at: int, there: float, onward: float) -> bool:
    """Whether the job can follow this node with every time limit kept."""
    node, before, dials = state.nodes[job], state.nodes[at], state.dials[0]
    after = state.nodes[before.next]
    owed = max(before.leave_owed + there, node.opens)
    done = max(_rested(dials, before.leave_owed, before.leave_done, there), node.opens)
    owed = owed + node.service if owed <= node.closes + ROUNDING else math.inf
    done = done + node.service if done <= node.closes + ROUNDING else math.inf
    return (
        owed + onward <= after.reach_owed or _rested(dials, owed, done, onward) <= after.reach_done
    )


@lean_kernel
def _cheapest_place(state: State, job: int, slot: int, least: float) -> tuple[int, float]:
    """The node to put the job after, if that costs under `least`. Now and then one is missed."""
    nodes, team, dials = state.nodes, state.teams[slot], state.dials[0]
    head = at = dials.job_count + slot
    best, extra = -1, 0.0 if team.size else dials.team_price
    for _ in range(team.size + 1):
        node = nodes[at]
        there = state.reversed_times[job, node.place]
        onward = state.times[job, nodes[node.next].place]
        cost = there + onward - node.leg
        if cost + extra < least and dials.goal == EVEN_DAYS:
            longer = team.busy + cost + nodes[job].service
            if team.is_owed and team.start + max(team.day, longer) > dials.lunch_until:
                longer += dials.lunch
            cost += _unevenness(dials, max(team.day, longer)) - _unevenness(dials, team.day)
        is_better = cost + extra < least and _fits(state, job, at, there, onward)
        # For even days an idle team always looks best, so it too must be missed at times.
        is_sure = at == head == node.next and dials.goal != EVEN_DAYS
        if is_better and (is_sure or np.random.random() >= dials.blinking):
            best, least = at, cost + extra
        at = node.next
    return best, least


@lean_kernel
def _insert(state: State, job: int) -> bool:
    nodes, teams, dials = state.nodes, state.teams, state.dials[0]
    node = nodes[job]
    best, least, slot, tried_kind = -1, math.inf, 0, -1
    while slot < len(teams):
        team = teams[slot]
        if not state.able[team.kind * dials.job_count + job]:
            slot = team.kind_end
            continue
        has_room = (
            team.load + node.load <= team.capacity + ROUNDING
            and team.busy + node.service <= team.end - team.start + ROUNDING
        )
        if has_room and not team.size:
            has_room = team.kind != tried_kind and dials.used < dials.most_teams
            tried_kind = team.kind
        if has_room:
            at, least = _cheapest_place(state, job, slot, least)
            best = at if at >= 0 else best
        # Teams are taken in order, so none after one that has never been used is in use.
        slot = team.kind_end if team.is_fresh else slot + 1
    if best < 0:
        return False
    slot = nodes[best].team
    teams[slot].is_fresh = 0
    node.next, nodes[best].next = nodes[best].next, job
    _touch(state, slot)
    _retime(state, slot)
    return True


@lean_kernel
def _sort_waiting(state: State, first: int) -> None:
    """By chance, size, distance from the depot, urgency or price."""
    nodes, waiting, rule = state.nodes, state.waiting, _below(14)
    home = nodes[state.dials[0].job_count + _below(len(state.teams))].place
    for done in range(first, state.dials[0].waiting_count):
        job = waiting[done]
        node, away = nodes[job], state.times[home, job]
        keys = (
            np.random.random(),
            -node.load - node.service,
            -away,
            away,
            node.closes,
            -node.price,
        )
        node.key = keys[(0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 4, 5, 5)[rule]]
        at = done
        while at > first and nodes[waiting[at - 1]].key > node.key:
            waiting[at] = waiting[at - 1]
            at -= 1
        waiting[at] = job


@lean_kernel
def _recreate(state: State, first: int) -> None:
    """Try to place the waiting jobs from `first` on."""
    waiting, dials = state.waiting, state.dials[0]
    _sort_waiting(state, first)
    count, dials.waiting_count = dials.waiting_count, first
    for at in range(first, count):
        if not _insert(state, waiting[at]):
            waiting[dials.waiting_count] = waiting[at]
            dials.waiting_count += 1


@lean_kernel
def _choose_retries(state: State) -> int:
    """Bring a few of the waiting jobs to the end of the list, and say where they begin."""
    waiting, count = state.waiting, state.dials[0].waiting_count
    first = max(count - _MOST_RETRIED, 0)
    for at in range(count - 1, first - 1 if first else count, -1):
        other = _below(at + 1)
        waiting[at], waiting[other] = waiting[other], waiting[at]
    return first


@lean_kernel
def _score(state: State) -> tuple[float, float, float, float]:
    """The energy, the priority left out, the longest day and the travel."""
    dials = state.dials[0]
    energy, lost, longest, travel, slot = dials.team_price * dials.used, 0.0, 0.0, 0.0, 0
    while slot < len(state.teams):
        team = state.teams[slot]
        travel += team.travel
        if dials.goal == EVEN_DAYS:
            longest = max(longest, team.day)
            energy += _unevenness(dials, team.day)
        slot = team.kind_end if team.is_fresh else slot + 1
    for at in range(dials.waiting_count):
        energy += state.nodes[state.waiting[at]].price
        lost += state.nodes[state.waiting[at]].priority
    return energy + travel, lost, longest, travel


@lean_kernel
def _note_if_best(state: State, lost: float, longest: float, travel: float) -> None:
    dials = state.dials[0]
    teams = dials.used * (1 if dials.goal == FEWEST_TEAMS else -(dials.goal == EVEN_DAYS))
    changes = (
        lost - dials.best_lost,
        longest - dials.best_longest,
        teams - dials.best_teams,
        travel - dials.best_travel,
    )
    for change in changes:
        if change > ROUNDING:
            return
        if change < -ROUNDING:
            dials.best_lost, dials.best_longest = lost, longest
            dials.best_teams, dials.best_travel = teams, travel
            for at in range(len(state.nodes)):
                state.nodes[at].best = state.nodes[at].next
            return


@lean_kernel
def _settle(state: State, keep: bool) -> None:
    """Make the changed routes the accepted ones, or put those back."""
    nodes, dials = state.nodes, state.dials[0]
    for entry in range(dials.touched_count):
        slot = state.touched[entry]
        head = at = dials.job_count + slot
        while True:
            nodes[at].kept = nodes[at].next = nodes[at].next if keep else nodes[at].kept
            at = nodes[at].next
            if at == head:
                break
        state.teams[slot].is_touched = 0
        if not keep:
            _retime(state, slot)
    dials.touched_count = 0
    dials.kept_count = dials.waiting_count = dials.waiting_count if keep else dials.kept_count
    for at in range(dials.kept_count):
        job = state.waiting[at] if keep else state.kept_waiting[at]
        state.kept_waiting[at] = state.waiting[at] = job
        nodes[job].team = -1


@lean_kernel
def begin(state: State, seed: int, complete: bool) -> bool:
    """Take up the plan in the `next` links, and with `complete` add the jobs that fit.

    False if that plan breaks a time limit.
    """
    np.random.seed(seed)
    for slot in range(len(state.teams)):
        if not _retime(state, slot):
            return False
        _touch(state, slot)
    if complete:
        _recreate(state, 0)
    _, lost, longest, travel = _score(state)
    _note_if_best(state, lost, longest, travel)
    _settle(state, True)
    return True


@lean_kernel
def anneal(state: State, seed: int, steps: int) -> None:
    """Take some steps at one temperature. A job's price rises for as long as it waits."""
    np.random.seed(seed)
    nodes, dials = state.nodes, state.dials[0]
    energy = _score(state)[0]
    for _ in range(steps):
        first, keep = _choose_retries(state), False
        if _ruin(state):
            _recreate(state, first)
            changed, lost, longest, travel = _score(state)
            _note_if_best(state, lost, longest, travel)
            keep = changed < energy - dials.temperature * math.log(1 - np.random.random())
            energy = changed if keep else energy
        _settle(state, keep)
        for at in range(dials.waiting_count if dials.price_step else 0):
            nodes[state.waiting[at]].price += dials.price_step
            energy += dials.price_step
