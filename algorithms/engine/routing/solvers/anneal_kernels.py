"""Simulated annealing by ruin and recreate, after Christiaens and Vanden Berghe (2020).

Each step removes strings of neighbouring jobs from a few routes, and inserts every job again where
it costs least. Routes always keep every rule. A job that fits nowhere is absent, at a penalty.

A route is a ring of nodes through its team's own node, which stands for the depot. Jobs are the
first nodes, and the team in slot `s` has node `job_count + s`. Every time on a route is kept twice:
with the lunch break still pending, and with it taken. An impossible time is infinite.
"""

from __future__ import annotations

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Flags, FloatGrid, SmallInts, record_layout
from ...core.compiling import lean_kernel
from ..problem import ROUNDING

NODE = record_layout(
    floats=(
        "leg "  # the travel to `next`
        "leave_pending leave_taken "  # the earliest departure
        "latest_pending latest_taken "  # the latest arrival that makes no later stop late
        "service opens closes load priority "
        "penalty "  # for being absent
        "sort_key"
    ),
    integers=(
        "next previous "
        "place "  # in the matrix of times
        "team position "  # the slot, or -1 if absent, and the number of jobs before it
        "accepted_next best_next"  # `next` in the accepted plan, and in the best one
    ),
)
TEAM = record_layout(
    floats=(
        "start end capacity load travel "
        "busy "  # travel and work
        "day"  # the same with waiting and the break
    ),
    integers=(
        "kind kind_end "  # `kind_end` is the slot after the last of this kind
        "is_lunch_due size "
        "is_touched "  # changed since the accepted plan
        "is_never_used"
    ),
)
SCALARS = record_layout(
    floats=(
        "lunch lunch_from lunch_until temperature "
        "blink_rate "  # the chance that an insertion overlooks a position
        "team_cost "  # for each team in use
        "penalty_step "  # added to an absent job's penalty at each step
        "target_day excess_linear excess_quadratic "  # the cost of a day's minutes over the target
        "best_lost best_longest best_teams best_travel"  # the best plan's `Rank`
    ),
    integers=(
        "is_even_days team_sign job_count most_teams used_teams "
        "touched_count absent_count accepted_absent_count neighbour_count"
    ),
)
Node = Annotated[Any, NODE]
Nodes = Annotated[NDArray[Any], NODE]
Teams = Annotated[NDArray[Any], TEAM]
Scalars = Annotated[Any, SCALARS]
ScalarsArray = Annotated[NDArray[Any], SCALARS]

# The jobs that a step removes on average, and the most in one string.
_MEAN_REMOVED = 10
_LONGEST_STRING = 10
# The chance that a string is split, and then that the stretch which it spares stops growing.
_SPLIT_RATE = 0.5
_SPLIT_STOP_RATE = 0.1
# The chance that a step ruins the neighbourhood of an absent job, if there is one.
_ABSENT_SEED_RATE = 0.3
# The most jobs, absent before a step, that it tries to insert.
_MOST_RETRIED = 12
# The keys of `_sort_absent`, each repeated in proportion to its chance.
_SORT_RULES = (0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 4, 5, 5)


class State(NamedTuple):
    """All that one run reads and changes. `scalars` has one record, which counts the lists."""

    nodes: Nodes
    teams: Teams
    scalars: ScalarsArray
    times: FloatGrid
    # The transpose, so that both legs of a detour are read along a row.
    reversed_times: FloatGrid
    # Flattened: kinds by jobs, and jobs by their neighbours, nearest first.
    has_skills: Flags
    neighbours: SmallInts
    touched: SmallInts
    absent: SmallInts
    accepted_absent: SmallInts


@lean_kernel
def _random_below(limit: int) -> int:
    return int(np.random.random() * limit)


@lean_kernel
def _arrival_after_lunch(scalars: Scalars, pending: float, taken: float, leg: float) -> float:
    """Find the earliest arrival with the break taken, before this leg or on it."""
    if pending > scalars.lunch_until + ROUNDING:
        return taken + leg
    return min(taken + leg, max(pending + leg, scalars.lunch_from) + scalars.lunch)


@lean_kernel
def _departure(node: Node, arrival: float) -> float:
    """Find when a job is finished, or infinity if its window has closed."""
    begin = max(arrival, node.opens)
    return begin + node.service if begin <= node.closes + ROUNDING else math.inf


@lean_kernel
def _retime(state: State, slot: int) -> bool:
    """Work out all that follows from a route's `next` links, and say whether it is on time."""
    nodes = state.nodes
    team = state.teams[slot]
    scalars = state.scalars[0]
    depot = at = scalars.job_count + slot
    scalars.used_teams -= team.size > 0
    team.size = 0
    team.load = team.travel = team.busy = 0.0

    # Forwards: the totals, and the earliest departures.
    pending, taken = (team.start, math.inf) if team.is_lunch_due else (math.inf, team.start)
    while True:
        node = nodes[at]
        following = nodes[node.next]
        node.leave_pending, node.leave_taken = pending, taken
        node.leg = state.times[node.place, following.place]
        following.previous = at
        team.travel += node.leg
        taken = _arrival_after_lunch(scalars, pending, taken, node.leg)
        pending += node.leg
        at = node.next
        if at == depot:
            break
        following.team, following.position = slot, team.size
        team.size += 1
        team.load += following.load
        team.busy += following.service
        pending, taken = _departure(following, pending), _departure(following, taken)
    team.busy += team.travel
    scalars.used_teams += team.size > 0
    finish = pending if pending <= scalars.lunch_until + ROUNDING else taken
    team.day = finish - team.start if team.size else 0.0

    # Backwards: the latest arrivals, with which an insertion is tested in constant time.
    pending, taken = min(team.end, scalars.lunch_until) + ROUNDING, team.end + ROUNDING
    while True:
        nodes[at].latest_pending, nodes[at].latest_taken = pending, taken
        at = nodes[at].previous
        if at == depot:
            break
        node = nodes[at]
        pending -= node.leg
        if taken >= scalars.lunch_from + scalars.lunch:
            # The break fits on this leg.
            last_start = min(scalars.lunch_until + ROUNDING, taken - scalars.lunch - node.leg)
            pending = max(pending, last_start)
        pending = min(pending - node.service, node.closes + ROUNDING)
        taken = min(taken - node.leg - node.service, node.closes + ROUNDING)
        pending = pending if pending >= node.opens else -math.inf
        taken = taken if taken >= node.opens else -math.inf
    return finish <= team.end + 2 * ROUNDING or not team.size


@lean_kernel
def _touch(state: State, slot: int) -> None:
    """List a route among those that differ from the accepted plan."""
    team = state.teams[slot]
    scalars = state.scalars[0]
    if not team.is_touched:
        team.is_touched = 1
        state.touched[scalars.touched_count] = slot
        scalars.touched_count += 1


@lean_kernel
def _remove_string(state: State, job: int, longest: float) -> bool:
    """Remove a string of jobs round this one, at times sparing a stretch in its middle.

    Say whether the route is still on time.
    """
    nodes = state.nodes
    scalars = state.scalars[0]
    slot = nodes[job].team
    size = state.teams[slot].size
    length = min(int(1 + np.random.random() * min(size, longest)), size)
    spared = 0
    if 1 < length < size and np.random.random() < _SPLIT_RATE:
        spared = 1
        while length + spared < size and np.random.random() > _SPLIT_STOP_RATE:
            spared += 1

    # Choose among the first positions at which the string covers the job, and stand before it.
    position = nodes[job].position
    lowest = max(position - length - spared + 1, 0)
    highest = min(position, size - length - spared)
    first = lowest + _random_below(highest - lowest + 1)
    at = job
    for _ in range(position - first + 1):
        at = nodes[at].previous

    split_after = 1 + _random_below(length - 1)
    for removed_count in range(length):
        for _ in range(spared if removed_count == split_after else 0):
            at = nodes[at].next
        removed = nodes[at].next
        nodes[at].next = nodes[removed].next
        nodes[removed].team = -1
        state.absent[scalars.absent_count] = removed
        scalars.absent_count += 1
    _touch(state, slot)
    return _retime(state, slot)


@lean_kernel
def _ruin(state: State) -> bool:
    """Remove a string from each of the routes nearest to a random job.

    Give False if that makes a route late, as it can without the triangle inequality.
    """
    scalars = state.scalars[0]
    routed = scalars.job_count - scalars.absent_count
    longest = min(_LONGEST_STRING, routed / max(scalars.used_teams, 1))
    most_strings = max(4 * _MEAN_REMOVED / (1 + longest) - 1, 1)
    strings = int(1 + np.random.random() * most_strings)
    seed_job = _random_below(scalars.job_count)
    if scalars.absent_count and np.random.random() < _ABSENT_SEED_RATE:
        seed_job = state.absent[_random_below(scalars.absent_count)]
    first = seed_job * scalars.neighbour_count
    for entry in range(first, first + scalars.neighbour_count):
        job = state.neighbours[entry]
        slot = state.nodes[job].team
        if slot >= 0 and not state.teams[slot].is_touched:
            if not _remove_string(state, job, longest):
                return False
            if scalars.touched_count >= strings:
                break
    return True


@lean_kernel
def _excess_cost(scalars: Scalars, day: float) -> float:
    """Charge a working day for its minutes over the target."""
    excess = max(day - scalars.target_day, 0.0)
    return excess * (scalars.excess_linear + scalars.excess_quadratic * excess)


@lean_kernel
def _fits(state: State, job: int, at: int, there: float, onward: float) -> bool:
    """Say whether the job can follow node `at` on time, with legs of `there` and `onward`."""
    scalars = state.scalars[0]
    node = state.nodes[job]
    before = state.nodes[at]
    after = state.nodes[before.next]
    pending = _departure(node, before.leave_pending + there)
    taken = _departure(
        node, _arrival_after_lunch(scalars, before.leave_pending, before.leave_taken, there)
    )
    return (
        pending + onward <= after.latest_pending
        or _arrival_after_lunch(scalars, pending, taken, onward) <= after.latest_taken
    )


@lean_kernel
def _cheapest_position(state: State, job: int, slot: int, least: float) -> tuple[int, float]:
    """Find the node of a route to put the job after, and the cost. Give -1 unless under `least`.

    Now and then it blinks: it overlooks a position, so that the same greedy choice is not repeated.
    """
    nodes = state.nodes
    team = state.teams[slot]
    scalars = state.scalars[0]
    fixed_cost = 0.0 if team.size else scalars.team_cost
    depot = at = scalars.job_count + slot
    best = -1
    for _ in range(team.size + 1):
        node = nodes[at]
        there = state.reversed_times[job, node.place]
        onward = state.times[job, nodes[node.next].place]
        cost = there + onward - node.leg
        if cost + fixed_cost < least and scalars.is_even_days:
            # An estimate of the new day, which supposes that the job fills any waiting.
            day = team.busy + cost + nodes[job].service
            if team.is_lunch_due and team.start + max(team.day, day) > scalars.lunch_until:
                day += scalars.lunch
            cost += _excess_cost(scalars, max(team.day, day)) - _excess_cost(scalars, team.day)
        is_better = cost + fixed_cost < least and _fits(state, job, at, there, onward)
        # An idle team is never overlooked, except for even days, where it always looks best.
        is_sure = at == depot == node.next and not scalars.is_even_days
        if is_better and (is_sure or np.random.random() >= scalars.blink_rate):
            best, least = at, cost + fixed_cost
        at = node.next
    return best, least


@lean_kernel
def _insert(state: State, job: int) -> bool:
    """Insert a job where it costs least, and say whether it fitted anywhere."""
    nodes, teams = state.nodes, state.teams
    scalars = state.scalars[0]
    node = nodes[job]
    best, least = -1, math.inf
    # Idle teams of one kind are alike, so only the first is tried.
    idle_kind_tried = -1
    slot = 0
    while slot < len(teams):
        team = teams[slot]
        if not state.has_skills[team.kind * scalars.job_count + job]:
            slot = team.kind_end
            continue
        has_room = (
            team.load + node.load <= team.capacity + ROUNDING
            and team.busy + node.service <= team.end - team.start + ROUNDING
        )
        if has_room and not team.size:
            has_room = team.kind != idle_kind_tried and scalars.used_teams < scalars.most_teams
            idle_kind_tried = team.kind
        if has_room:
            at, least = _cheapest_position(state, job, slot, least)
            best = at if at >= 0 else best
        # A kind's teams are taken in order, so none after one that was never used is in use.
        slot = team.kind_end if team.is_never_used else slot + 1
    if best < 0:
        return False
    slot = nodes[best].team
    teams[slot].is_never_used = 0
    node.next = nodes[best].next
    nodes[best].next = job
    _touch(state, slot)
    _retime(state, slot)
    return True


@lean_kernel
def _sort_absent(state: State, first: int) -> None:
    """Sort the absent jobs from `first` on, by a rule that is drawn at random."""
    nodes, absent = state.nodes, state.absent
    scalars = state.scalars[0]
    rule = _SORT_RULES[_random_below(len(_SORT_RULES))]
    depot = nodes[scalars.job_count + _random_below(len(state.teams))].place
    for entry in range(first, scalars.absent_count):
        job = absent[entry]
        node = nodes[job]
        from_depot = state.times[depot, job]
        keys = (
            np.random.random(),
            -node.load - node.service,  # largest first
            -from_depot,  # furthest first
            from_depot,  # nearest first
            node.closes,  # most urgent first
            -node.penalty,  # dearest to leave out first
        )
        node.sort_key = keys[rule]
        # An insertion sort, since this kernel may not allocate.
        at = entry
        while at > first and nodes[absent[at - 1]].sort_key > node.sort_key:
            absent[at] = absent[at - 1]
            at -= 1
        absent[at] = job


@lean_kernel
def _recreate(state: State, first: int) -> None:
    """Try to insert the absent jobs from `first` on. Those that do not fit stay in the list."""
    absent = state.absent
    scalars = state.scalars[0]
    _sort_absent(state, first)
    count = scalars.absent_count
    scalars.absent_count = first
    for at in range(first, count):
        if not _insert(state, absent[at]):
            absent[scalars.absent_count] = absent[at]
            scalars.absent_count += 1


@lean_kernel
def _choose_retries(state: State) -> int:
    """Bring a random few of the absent jobs to the end of their list, and say where they begin."""
    absent = state.absent
    count = state.scalars[0].absent_count
    if count <= _MOST_RETRIED:
        return 0
    first = count - _MOST_RETRIED
    for at in range(count - 1, first - 1, -1):
        other = _random_below(at + 1)
        absent[at], absent[other] = absent[other], absent[at]
    return first


@lean_kernel
def _score(state: State) -> tuple[float, float, float, float]:
    """Sum the penalised cost, the priority left out, the longest day and the travel."""
    scalars = state.scalars[0]
    cost = scalars.team_cost * scalars.used_teams
    lost = longest = travel = 0.0
    slot = 0
    while slot < len(state.teams):
        team = state.teams[slot]
        travel += team.travel
        if scalars.is_even_days:
            longest = max(longest, team.day)
            cost += _excess_cost(scalars, team.day)
        slot = team.kind_end if team.is_never_used else slot + 1
    for at in range(scalars.absent_count):
        node = state.nodes[state.absent[at]]
        cost += node.penalty
        lost += node.priority
    return cost + travel, lost, longest, travel


@lean_kernel
def _keep_if_best(state: State, lost: float, longest: float, travel: float) -> None:
    """Make the plan the best one if its rank, which knows no penalties, is the lowest so far."""
    scalars = state.scalars[0]
    teams = scalars.used_teams * scalars.team_sign
    changes = (
        lost - scalars.best_lost,
        longest - scalars.best_longest,
        teams - scalars.best_teams,
        travel - scalars.best_travel,
    )
    for change in changes:
        if change > ROUNDING:
            return
        if change < -ROUNDING:
            scalars.best_lost = lost
            scalars.best_longest = longest
            scalars.best_teams = teams
            scalars.best_travel = travel
            for at in range(len(state.nodes)):
                state.nodes[at].best_next = state.nodes[at].next
            return


@lean_kernel
def _accept(state: State) -> None:
    """Make the changed plan the accepted one."""
    nodes = state.nodes
    scalars = state.scalars[0]
    for entry in range(scalars.touched_count):
        slot = state.touched[entry]
        at = scalars.job_count + slot
        for _ in range(state.teams[slot].size + 1):
            nodes[at].accepted_next = nodes[at].next
            at = nodes[at].next
        state.teams[slot].is_touched = 0
    scalars.touched_count = 0
    scalars.accepted_absent_count = scalars.absent_count
    for at in range(scalars.absent_count):
        state.accepted_absent[at] = state.absent[at]


@lean_kernel
def _reject(state: State) -> None:
    """Go back to the accepted plan."""
    nodes = state.nodes
    scalars = state.scalars[0]
    for entry in range(scalars.touched_count):
        slot = state.touched[entry]
        depot = at = scalars.job_count + slot
        while True:
            nodes[at].next = nodes[at].accepted_next
            at = nodes[at].next
            if at == depot:
                break
        state.teams[slot].is_touched = 0
        _retime(state, slot)
    scalars.touched_count = 0
    scalars.absent_count = scalars.accepted_absent_count
    for at in range(scalars.absent_count):
        state.absent[at] = state.accepted_absent[at]
        nodes[state.absent[at]].team = -1


@lean_kernel
def begin(state: State, seed: int, insert_absent: bool) -> bool:
    """Accept the plan in the `next` links, if asked with the absent jobs that fit.

    Give False if that plan breaks a time limit.
    """
    np.random.seed(seed)
    for slot in range(len(state.teams)):
        if not _retime(state, slot):
            return False
        _touch(state, slot)
    if insert_absent:
        _recreate(state, 0)
    _, lost, longest, travel = _score(state)
    _keep_if_best(state, lost, longest, travel)
    _accept(state)
    return True


@lean_kernel
def anneal(state: State, seed: int, steps: int) -> None:
    """Take some steps at one temperature. A job's penalty rises for as long as it is absent."""
    np.random.seed(seed)
    scalars = state.scalars[0]
    cost = _score(state)[0]
    for _ in range(steps):
        first = _choose_retries(state)
        is_accepted = False
        if _ruin(state):
            _recreate(state, first)
            new_cost, lost, longest, travel = _score(state)
            _keep_if_best(state, lost, longest, travel)
            threshold = cost - scalars.temperature * math.log(1 - np.random.random())
            is_accepted = new_cost < threshold
            cost = new_cost if is_accepted else cost
        if is_accepted:
            _accept(state)
        else:
            _reject(state)
        for at in range(scalars.absent_count if scalars.penalty_step else 0):
            state.nodes[state.absent[at]].penalty += scalars.penalty_step
            cost += scalars.penalty_step
