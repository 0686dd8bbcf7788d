"""The ruin step: remove strings of jobs from routes that pass near one another."""

from __future__ import annotations

from ....core.compiling import inlined_kernel, lean_kernel
from .crossing_kernels import cross_routes, swap_trips
from .layout import State
from .random_kernels import below, uniform
from .timing_kernels import retime, touch

# The chance that a string is split.
_SPLIT_RATE = 0.5
# The chance that a step ruins the neighbourhood of an absent job, if there is one.
_ABSENT_SEED_RATE = 0.3
# The chance that two trips of a ruined route are joined, where that is feasible.
_JOIN_RATE = 0.3
# The chance that it swaps its later trips with another team, which makes room in time.
_SWAP_RATE = 0.3


@inlined_kernel
def _choose_string(state: State, node: int, longest: float) -> int:
    """List as absent the jobs of a string round a node, at times sparing a stretch in its middle.

    Give the node before the string.
    """
    links = state.links
    scalars = state.scalars[0]
    size = state.teams[links[node].team].size
    length = min(int(1 + uniform(scalars) * min(size, longest)), size)
    spared = 0
    if 1 < length < size and uniform(scalars) < _SPLIT_RATE:
        spared = 1
        while length + spared < size and uniform(scalars) > scalars.split_stop_rate:
            spared += 1

    # Choose how far before the node the string begins, so that it stays within the route.
    reach = length + spared - 1
    after, at = 0, links[node].next
    while after < reach and at < scalars.first_team:
        after, at = after + 1, links[at].next
    before, at = 0, links[node].previous
    while before < reach and at < scalars.first_team:
        before, at = before + 1, links[at].previous
    at = node
    for _ in range(before - below(scalars, before + after - reach + 1)):
        at = links[at].previous

    gap = links[at].previous
    split_after = 1 + below(scalars, length - 1)
    for removed_count in range(length):
        for _ in range(spared if removed_count == split_after else 0):
            at = links[at].next
        lead = state.jobs[links[at].place].lead
        if not state.jobs[lead].is_absent:
            state.jobs[lead].is_absent = 1
            state.absent[scalars.absent_count] = lead
            scalars.absent_count += 1
        at = links[at].next
    return int(gap)


@inlined_kernel
def _unlink(state: State, job: int) -> None:
    """Take every visit to a job off its route. A reload before one passes to the next stop."""
    links = state.links
    scalars = state.scalars[0]
    for visit in range(scalars.most_visits):
        link = links[visit * scalars.job_count + job]
        if link.team < 0:
            return
        touch(state, link.team)
        links[link.previous].next = link.next
        links[link.next].previous = link.previous
        if link.reloads and link.next < scalars.first_team:
            links[link.next].reloads = 1
        link.team = -1


@lean_kernel
def _join_trips(state: State, slot: int) -> None:
    """Do without some of a route's reloads."""
    links = state.links
    scalars = state.scalars[0]
    at = links[state.teams[slot].node].next
    while at < scalars.first_team:
        if links[at].reloads and uniform(scalars) < _JOIN_RATE:
            first_trip = state.stops[links[at].previous]
            loads = state.stops[first_trip.trip_start].outbound + state.stops[at].outbound
            if loads <= state.teams[slot].room:
                links[at].reloads = 0
                if not retime(state, slot):
                    links[at].reloads = 1
                    retime(state, slot)
        at = links[at].next


@inlined_kernel
def _choose_strings(state: State) -> tuple[int, int]:
    """Choose a string on each of the routes nearest to a random job.

    Give the nodes before the first two strings, or -1.
    """
    scalars = state.scalars[0]
    routed = scalars.job_count * scalars.most_visits - scalars.absent_count
    longest = min(scalars.longest_string, routed / max(scalars.used_teams, 1))
    most_strings = max(4 * scalars.mean_removed / (1 + longest) - 1, 1)
    strings = int(1 + uniform(scalars) * most_strings)
    seed_job = below(scalars, scalars.job_count)
    if scalars.absent_count and uniform(scalars) < _ABSENT_SEED_RATE:
        seed_job = state.absent[below(scalars, scalars.absent_count)]
    first_gap = second_gap = -1
    first = seed_job * scalars.neighbour_count
    for entry in range(first, first + scalars.neighbour_count):
        node = job = state.neighbours[entry]
        if scalars.most_visits > 1:
            node += below(scalars, scalars.most_visits) * scalars.job_count
            node = node if state.links[node].team >= 0 else job
        slot = state.links[node].team
        if slot >= 0 and not state.teams[slot].is_touched:
            touch(state, slot)
            gap = _choose_string(state, node, longest)
            second_gap = gap if scalars.touched_count == 2 else second_gap
            first_gap = gap if scalars.touched_count == 1 else first_gap
            if scalars.touched_count >= strings:
                break
    return first_gap, second_gap


@lean_kernel
def ruin(state: State) -> bool:
    """Remove some strings, each job with all its visits and with its pair.

    Give False if that makes a route late, as it can without the triangle inequality.
    """
    scalars = state.scalars[0]
    first_removed = scalars.absent_count
    first_gap, second_gap = _choose_strings(state)
    for entry in range(first_removed, scalars.absent_count):
        job = state.absent[entry]
        _unlink(state, job)
        if state.jobs[job].delivery >= 0:
            _unlink(state, state.jobs[job].delivery)
    for entry in range(scalars.touched_count):
        if not retime(state, state.touched[entry]):
            return False
        if scalars.may_reload:
            _join_trips(state, state.touched[entry])
    if scalars.may_reload and scalars.touched_count and uniform(scalars) < _SWAP_RATE:
        return swap_trips(state, state.touched[0])
    if second_gap >= 0 and uniform(scalars) < scalars.crossing_rate:
        return cross_routes(state, first_gap, second_gap)
    return True
