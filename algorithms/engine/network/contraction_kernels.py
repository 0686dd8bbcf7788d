"""Shrinking a graph without changing the costs between the vertices that matter.

This is the node contraction of contraction hierarchies (Geisberger, Sanders, Schultes and Delling,
2008). A vertex is replaced by shortcuts between its neighbours, except where a witness search finds
another way that is no dearer. It goes in rounds, and stops when a round no longer repays its work.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.arrays import Flags, Floats, Ints, SmallInts
from ..core.compiling import kernel, lean_kernel
from .search_kernels import drop_least, push

# A witness search gives up after settling this many vertices, or queueing this many.
_MOST_SETTLED, _MOST_QUEUED = 24, 1000
# A vertex with more pairs of neighbours than this is not tried.
_MOST_PAIRS = 150
# How many more arcs than it removes a contraction may add, at most, in the last rounds.
_MOST_GROWTH = 14
# What settling a vertex costs a search, counted in arcs relaxed.
_ARCS_A_VERTEX = 8
_SPARE_SLOTS, _SLOTS_AN_ARC = 2, 10
_UNKNOWN = -(2**30)


class Lists(NamedTuple):
    """Adjacency lists in one pool. List 2v holds the arcs out of vertex v, and 2v + 1 those in.

    `counts` holds the pool's used slots, the live arcs, and the work of the witness searches.
    """

    first: Ints
    size: SmallInts
    room: SmallInts
    other: SmallInts
    cost: Floats
    counts: Ints


class Scratch(NamedTuple):
    """A witness search's labels, the vertices that it touched and its heap; and shortcuts found."""

    best: Floats
    touched: SmallInts
    keys: Floats
    queued: SmallInts
    pairs: SmallInts
    through: Floats


_USED, _ARCS, _WORK = 0, 1, 2


@lean_kernel
def _offer(lists: Lists, which: int, other: int, cost: float) -> bool:
    """Lower the cost of an entry of a list, or add the entry. Says whether it is new."""
    first, size = lists.first[which], lists.size[which]
    for slot in range(first, first + size):
        if lists.other[slot] == other:
            lists.cost[slot] = min(lists.cost[slot], cost)
            return False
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
    return True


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
    lists: Lists, scratch: Scratch, source: int, avoided: int, limit: float
) -> int:
    """A short Dijkstra search round a vertex. Returns how many labels it has set."""
    best, keys, queued = scratch.best, scratch.keys, scratch.queued
    best[source], keys[0], queued[0], scratch.touched[0] = 0.0, 0.0, source, source
    size, reached, settled = 1, 1, 0
    while size > 0 and settled < _MOST_SETTLED:
        cost, vertex = keys[0], queued[0]
        size -= 1
        drop_least(keys, queued, size)
        if cost > best[vertex]:
            continue
        settled += 1
        first = lists.first[2 * vertex]
        lists.counts[_WORK] += lists.size[2 * vertex] + _ARCS_A_VERTEX
        for slot in range(first, first + lists.size[2 * vertex]):
            head, reach = lists.other[slot], cost + lists.cost[slot]
            if reach <= limit and reach < best[head] and head != avoided and reached < _MOST_QUEUED:
                best[head], scratch.touched[reached] = reach, head
                push(keys, queued, size, reach, head)
                size += 1
                reached += 1
    return reached


@lean_kernel
def _find_shortcuts(lists: Lists, scratch: Scratch, vertex: int) -> int:
    """List the shortcuts that would stand in for a vertex, and count them."""
    outs = range(lists.first[2 * vertex], lists.first[2 * vertex] + lists.size[2 * vertex])
    ins = lists.first[2 * vertex + 1]
    found = 0
    for inward in range(ins, ins + lists.size[2 * vertex + 1]):
        tail, furthest = lists.other[inward], -1.0
        for outward in outs:
            if lists.other[outward] != tail:
                furthest = max(furthest, lists.cost[outward])
        if furthest < 0:
            continue
        reached = _search_witnesses(lists, scratch, tail, vertex, lists.cost[inward] + furthest)
        for outward in outs:
            head, through = lists.other[outward], lists.cost[inward] + lists.cost[outward]
            if through < scratch.best[head]:
                scratch.pairs[2 * found], scratch.pairs[2 * found + 1] = tail, head
                scratch.through[found] = through
                found += 1
        for index in range(reached):
            scratch.best[scratch.touched[index]] = np.inf
    return found


@lean_kernel
def _remove(lists: Lists, scratch: Scratch, vertex: int, shortcuts: int, growth: SmallInts) -> None:
    """Swap a vertex for the shortcuts in `scratch`, and forget its neighbours' `growth`."""
    for side in range(2):
        first = lists.first[2 * vertex + side]
        for slot in range(first, first + lists.size[2 * vertex + side]):
            _drop(lists, 2 * lists.other[slot] + 1 - side, vertex)
            growth[lists.other[slot]] = _UNKNOWN
        lists.counts[_ARCS] -= lists.size[2 * vertex + side]
        lists.size[2 * vertex + side] = 0
    for index in range(shortcuts):
        tail, head = scratch.pairs[2 * index], scratch.pairs[2 * index + 1]
        lists.counts[_ARCS] += _offer(lists, 2 * tail, head, scratch.through[index])
        _offer(lists, 2 * head + 1, tail, scratch.through[index])


@lean_kernel
def _has_room(lists: Lists, vertex: int) -> bool:
    """Whether the pool can take it if every neighbour's list has to grow."""
    needed = 0
    for which in range(2 * vertex, 2 * vertex + 2):
        for slot in range(lists.first[which], lists.first[which] + lists.size[which]):
            needed += 4 * (lists.size[2 * lists.other[slot] + 1 - which % 2] + _MOST_PAIRS)
    return bool(lists.counts[_USED] + needed <= len(lists.other))


@kernel
def _as_lists(starts: Ints, heads: Ints, costs: Floats) -> Lists:
    room = np.full(2 * len(starts) - 2, _SPARE_SLOTS, np.int32)
    for tail in range(len(starts) - 1):
        for arc in range(starts[tail], starts[tail + 1]):
            room[2 * tail] += 1
            room[2 * heads[arc] + 1] += 1
    slots = room.sum() + _SLOTS_AN_ARC * len(heads) + 8 * _MOST_PAIRS**2
    lists = Lists(
        np.cumsum(room.astype(np.int64)) - room,
        np.zeros(len(room), np.int32),
        room,
        np.empty(slots, np.int32),
        np.empty(slots),
        np.array([room.sum(), 0, 0]),
    )
    for tail in range(len(starts) - 1):
        for arc in range(starts[tail], starts[tail + 1]):
            if heads[arc] != tail:
                lists.counts[_ARCS] += _offer(lists, 2 * tail, heads[arc], costs[arc])
                _offer(lists, 2 * heads[arc] + 1, tail, costs[arc])
    return lists


@lean_kernel
def _contract_round(
    lists: Lists, scratch: Scratch, done: Flags, growth: SmallInts, most: int
) -> int:
    """Remove the vertices that add at most `most` arcs overall, and count them.

    `growth` remembers that figure for the vertices whose neighbourhood has not changed.
    """
    removed = 0
    for vertex in range(len(done)):
        outs, ins = lists.size[2 * vertex], lists.size[2 * vertex + 1]
        if done[vertex] or growth[vertex] > most or outs * ins > min(_MOST_PAIRS, 10 * most + 16):
            continue
        shortcuts = _find_shortcuts(lists, scratch, vertex)
        growth[vertex] = shortcuts - outs - ins
        if growth[vertex] <= most and _has_room(lists, vertex):
            _remove(lists, scratch, vertex, shortcuts, growth)
            done[vertex] = True
            removed += 1
    return removed


@kernel
def contract(
    starts: Ints, heads: Ints, costs: Floats, keep: Flags, searches: float
) -> tuple[Ints, Ints, Floats]:
    """Remove vertices that are not in `keep`, while that repays so many whole `searches`.

    Returns the arcs that are left, grouped by tail as they were given.
    """
    lists = _as_lists(starts, heads, costs)
    scratch = Scratch(
        np.full(len(keep), np.inf),
        np.empty(_MOST_QUEUED, np.int32),
        np.empty(_MOST_QUEUED + 2),
        np.empty(_MOST_QUEUED + 2, np.int32),
        np.empty(2 * _MOST_PAIRS, np.int32),
        np.empty(_MOST_PAIRS),
    )
    done, growth = keep.copy(), np.full(len(keep), _UNKNOWN, np.int32)
    for most in range(-1, _MOST_GROWTH + 1):
        arcs, lists.counts[_WORK] = lists.counts[_ARCS], 0
        removed = _contract_round(lists, scratch, done, growth, most)
        saved = _ARCS_A_VERTEX * removed + arcs - lists.counts[_ARCS]
        if saved * searches < lists.counts[_WORK]:
            break
    new_starts = np.zeros(len(starts), np.int64)
    new_starts[1:] = np.cumsum(lists.size[::2].astype(np.int64))
    slots = np.empty(new_starts[-1], np.int64)
    for vertex in range(len(keep)):
        for step in range(lists.size[2 * vertex]):
            slots[new_starts[vertex] + step] = lists.first[2 * vertex] + step
    return new_starts, lists.other[slots].astype(np.int64), lists.cost[slots]
