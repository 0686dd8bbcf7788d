"""Building a contraction hierarchy (Geisberger, Sanders, Schultes and Delling, 2008).

Vertices are removed one by one, the least important first. Shortcuts between a vertex's neighbours
take its place, except where a witness search finds another way that is no dearer. A removed vertex
keeps its arcs, which then all lead to or from more important ones.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.arrays import Flags, Floats, Ints, SmallInts
from ..core.compiling import kernel, lean_kernel
from .search_kernels import drop_least, push

# A witness search gives up after settling this many vertices, or queueing this many.
_MOST_SETTLED, _MOST_QUEUED = 250, 4000
# A vertex with more pairs of neighbours than this stays. Road networks have none.
_MOST_PAIRS = 40_000
# A vertex's priority is its level, plus this times the arcs that it adds for each that it removes.
_GROWTH_WEIGHT = 16.0
# A vertex goes at once if its fresh priority is at most this much above the next in the queue.
_PRIORITY_SLACK = 3.0
_SPARE_SLOTS, _SLOTS_AN_ARC = 2, 8


class Lists(NamedTuple):
    """Adjacency lists in one pool. List 2v holds the arcs out of vertex v, and 2v + 1 those in.

    `counts` holds the pool's used slots, and the arcs that the witness searches have relaxed.
    """

    first: Ints
    size: SmallInts
    room: SmallInts
    other: SmallInts
    cost: Floats
    counts: Ints


class Scratch(NamedTuple):
    """A witness search's labels, goals, touched vertices and heap; and the shortcuts found."""

    best: Floats
    to_beat: Floats
    touched: SmallInts
    keys: Floats
    queued: SmallInts
    pairs: SmallInts
    through: Floats


_USED, _WORK = 0, 1


@lean_kernel
def _offer(lists: Lists, which: int, other: int, cost: float) -> None:
    """Lower the cost of an entry of a list, or add the entry."""
    first, size = lists.first[which], lists.size[which]
    for slot in range(first, first + size):
        if lists.other[slot] == other:
            lists.cost[slot] = min(lists.cost[slot], cost)
            return
    if size == lists.room[which]:
        moved = lists.counts[_USED]
        for step in range(size):
            lists.other[moved + step] = lists.other[first + step]
            lists.cost[moved + step] = lists.cost[first + step]
        first = lists.first[which] = moved
        lists.room[which] = 2 * size + _SPARE_SLOTS
        lists.counts[_USED] += lists.room[which]
    lists.other[first + size], lists.cost[first + size] = other, cost
    lists.size[which] += 1


@lean_kernel
def _drop(lists: Lists, which: int, other: int) -> None:
    slot = lists.first[which]
    while lists.other[slot] != other:
        slot += 1
    lists.size[which] -= 1
    last = lists.first[which] + lists.size[which]
    lists.other[slot], lists.cost[slot] = lists.other[last], lists.cost[last]


@lean_kernel
def _search_witnesses(
    lists: Lists, scratch: Scratch, source: int, avoided: int, limit: float, goals: int
) -> None:
    """Run a short Dijkstra search round a vertex, clearing `to_beat` at each goal that it beats."""
    best, to_beat, keys, queued = scratch.best, scratch.to_beat, scratch.keys, scratch.queued
    best[source], keys[0], queued[0], scratch.touched[0] = 0.0, 0.0, source, source
    best[avoided] = -1.0
    size, reached, settled, work = 1, 1, 0, 0
    while size > 0 and goals > 0 and settled < _MOST_SETTLED and keys[0] <= limit:
        cost, vertex = keys[0], queued[0]
        size -= 1
        drop_least(keys, queued, size)
        if cost > best[vertex]:
            continue
        settled += 1
        first, degree = np.uint64(lists.first[2 * vertex]), np.uint64(lists.size[2 * vertex])
        work += lists.size[2 * vertex]
        for slot in range(first, first + degree):
            head, reach = np.uint32(lists.other[slot]), cost + lists.cost[slot]
            if reach < best[head]:
                if reach <= to_beat[head]:
                    to_beat[head] = -1.0
                    goals -= 1
                if reach <= limit and reached < _MOST_QUEUED:
                    best[head], scratch.touched[reached] = reach, head
                    push(keys, queued, size, reach, lists.other[slot])
                    size += 1
                    reached += 1
    lists.counts[_WORK] += work
    best[avoided] = np.inf
    for index in range(reached):
        best[scratch.touched[index]] = np.inf


@lean_kernel
def _least_other_arc(lists: Lists, head: int, avoided: int) -> float:
    """The cost of the cheapest arc into a vertex that does not come from `avoided`."""
    least, first = np.inf, lists.first[2 * head + 1]
    for slot in range(first, first + lists.size[2 * head + 1]):
        if lists.other[slot] != avoided:
            least = min(least, lists.cost[slot])
    return least


@lean_kernel
def _find_shortcuts(lists: Lists, scratch: Scratch, vertex: int) -> int:
    """List the shortcuts that would stand in for a vertex, and count them."""
    outs = range(lists.first[2 * vertex], lists.first[2 * vertex] + lists.size[2 * vertex])
    ins = lists.first[2 * vertex + 1]
    # A witness ends with another arc, so the search can stop that much short of its goal.
    furthest = -np.inf
    for outward in outs:
        last_arc = _least_other_arc(lists, lists.other[outward], vertex)
        furthest = max(furthest, lists.cost[outward] - last_arc)
    found = 0
    for inward in range(ins, ins + lists.size[2 * vertex + 1]):
        tail, cost, goals = lists.other[inward], lists.cost[inward], 0
        for outward in outs:
            if lists.other[outward] != tail:
                scratch.to_beat[lists.other[outward]] = cost + lists.cost[outward]
                goals += 1
        _search_witnesses(lists, scratch, tail, vertex, cost + furthest, goals)
        for outward in outs:
            head = lists.other[outward]
            if scratch.to_beat[head] >= 0:
                scratch.pairs[2 * found], scratch.pairs[2 * found + 1] = tail, head
                scratch.through[found] = scratch.to_beat[head]
                scratch.to_beat[head] = -1.0
                found += 1
    return found


@lean_kernel
def _remove(lists: Lists, scratch: Scratch, vertex: int, shortcuts: int, levels: Ints) -> None:
    """Swap a vertex for the shortcuts in `scratch`, and put its neighbours on higher levels."""
    for side in range(2):
        first = lists.first[2 * vertex + side]
        for slot in range(first, first + lists.size[2 * vertex + side]):
            other = lists.other[slot]
            _drop(lists, 2 * other + 1 - side, vertex)
            levels[other] = max(levels[other], levels[vertex] + 1)
    for index in range(shortcuts):
        tail, head = scratch.pairs[2 * index], scratch.pairs[2 * index + 1]
        _offer(lists, 2 * tail, head, scratch.through[index])
        _offer(lists, 2 * head + 1, tail, scratch.through[index])


@lean_kernel
def _has_room(lists: Lists, vertex: int, shortcuts: int) -> bool:
    """Whether the pool can take it if every neighbour's list has to grow."""
    needed = 8 * shortcuts
    for which in range(2 * vertex, 2 * vertex + 2):
        for slot in range(lists.first[which], lists.first[which] + lists.size[which]):
            needed += 4 * (lists.size[2 * lists.other[slot] + 1 - which % 2] + _SPARE_SLOTS)
    return bool(lists.counts[_USED] + needed <= len(lists.other))


@kernel
def as_lists(size: int, tails: Ints, heads: Ints, costs: Floats) -> Lists:
    """Put a graph of `size` vertices in a pool that has room for shortcuts."""
    room = np.full(2 * size, _SPARE_SLOTS, np.int32)
    for arc, tail in enumerate(tails):
        room[2 * tail] += 1
        room[2 * heads[arc] + 1] += 1
    slots = room.sum() + _SLOTS_AN_ARC * len(heads) + 10 * _MOST_PAIRS
    lists = Lists(
        np.cumsum(room.astype(np.int64)) - room,
        np.zeros(len(room), np.int32),
        room,
        np.empty(slots, np.int32),
        np.empty(slots),
        np.array([room.sum(), 0]),
    )
    for arc, tail in enumerate(tails):
        if heads[arc] != tail:
            _offer(lists, 2 * tail, heads[arc], costs[arc])
            _offer(lists, 2 * heads[arc] + 1, tail, costs[arc])
    return lists


@kernel
def contract(lists: Lists, stays: Flags, levels: Ints, leave: int, most_work: float) -> Flags:
    """Remove vertices until only `leave` are left beside those that must stay, and flag them.

    A vertex's level ends up above those of all its removed neighbours. Priorities are brought up
    to date only at the head of the queue. It ends early after `most_work` arcs relaxed.
    """
    scratch = Scratch(
        np.full(len(stays), np.inf),
        np.full(len(stays), -1.0),
        np.empty(_MOST_QUEUED, np.int32),
        np.empty(_MOST_QUEUED + 2),
        np.empty(_MOST_QUEUED + 2, np.int32),
        np.empty(2 * _MOST_PAIRS, np.int32),
        np.empty(_MOST_PAIRS),
    )
    is_removed, growth = np.zeros(len(stays), np.bool_), np.zeros(len(stays))
    keys, queued = np.empty(len(stays) + 2), np.empty(len(stays) + 2, np.int32)
    size = 0
    for vertex in range(len(stays)):
        if stays[vertex]:
            continue
        outs, ins = lists.size[2 * vertex], lists.size[2 * vertex + 1]
        growth[vertex] = _GROWTH_WEIGHT * min(outs * ins / max(outs + ins, 1), 1.0)
        push(keys, queued, size, levels[vertex] + growth[vertex], vertex)
        size += 1
    while size > leave and lists.counts[_WORK] < most_work:
        key, vertex = keys[0], queued[0]
        size -= 1
        drop_least(keys, queued, size)
        outs, ins = lists.size[2 * vertex], lists.size[2 * vertex + 1]
        if float(outs) * ins > _MOST_PAIRS:
            continue
        if levels[vertex] + growth[vertex] <= key + _PRIORITY_SLACK:
            shortcuts = _find_shortcuts(lists, scratch, vertex)
            growth[vertex] = _GROWTH_WEIGHT * shortcuts / max(outs + ins, 1)
            if levels[vertex] + growth[vertex] <= key + _PRIORITY_SLACK:
                if _has_room(lists, vertex, shortcuts):
                    _remove(lists, scratch, vertex, shortcuts, levels)
                    is_removed[vertex] = True
                continue
        push(keys, queued, size, levels[vertex] + growth[vertex], vertex)
        size += 1
    return is_removed
