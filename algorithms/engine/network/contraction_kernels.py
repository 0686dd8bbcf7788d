"""Shrinking a graph without changing the costs between the nodes that matter."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..compiling import kernel

_MOST_NEIGHBOURS = 5
_PASSES = 8


class Links(NamedTuple):
    """Linked lists of neighbours. Links 2k and 2k + 1 are the two directions of one pair."""

    first: Ints
    following: Ints
    head: Ints
    cost: Floats
    used: Ints


@kernel
def _find(links: Links, tail: int, head: int) -> int:
    link = links.first[tail]
    while link >= 0 and links.head[link] != head:
        link = links.following[link]
    return int(link)


@kernel
def _offer(links: Links, tail: int, head: int, cost: float) -> None:
    """Lower the cost from `tail` to `head`, linking them first if need be."""
    link = _find(links, tail, head)
    if link < 0:
        link = links.used[0]
        links.used[0] += 2
        for slot, here, there in ((link, tail, head), (link + 1, head, tail)):
            links.head[slot], links.following[slot] = there, links.first[here]
            links.first[here] = slot
    links.cost[link] = min(links.cost[link], cost)


@kernel
def _unlink(links: Links, tail: int, link: int) -> None:
    if links.first[tail] == link:
        links.first[tail] = links.following[link]
        return
    before = links.first[tail]
    while links.following[before] != link:
        before = links.following[before]
    links.following[before] = links.following[link]


@kernel
def _needs_shortcut(links: Links, inward: int, outward: int) -> bool:
    """Whether no way of one or two arcs round a node is as cheap as the way through it."""
    through = links.cost[inward ^ 1] + links.cost[outward]
    start, node, goal = links.head[inward], links.head[inward ^ 1], links.head[outward]
    link = links.first[start]
    while link >= 0 and through < np.inf:
        middle = links.head[link]
        if middle == goal and links.cost[link] <= through:
            return False
        if middle != node and middle != goal and links.cost[link] <= through:
            onward = _find(links, middle, goal)
            if onward >= 0 and links.cost[link] + links.cost[onward] <= through:
                return False
        link = links.following[link]
    return bool(through < np.inf)


@kernel
def _try_removing(links: Links, node: int, around: Ints, needed: Flags) -> None:
    """Replace a node by shortcuts between its neighbours, unless that adds arcs overall."""
    size, arcs, link = 0, 0, links.first[node]
    while link >= 0:
        if size == len(around):
            return
        around[size] = link
        size += 1
        arcs += int(links.cost[link] < np.inf) + int(links.cost[link ^ 1] < np.inf)
        link = links.following[link]
    for pair in range(size * size):
        inward, outward = around[pair // size], around[pair % size]
        needed[pair] = inward != outward and _needs_shortcut(links, inward, outward)
    shortcuts = needed[: size * size].sum()
    if shortcuts > arcs + 2 or links.used[0] + 2 * shortcuts > len(links.head):
        return
    for pair in range(size * size):
        inward, outward = around[pair // size], around[pair % size]
        if needed[pair]:
            through = links.cost[inward ^ 1] + links.cost[outward]
            _offer(links, links.head[inward], links.head[outward], through)
    for link in around[:size]:
        _unlink(links, links.head[link], link ^ 1)
    links.first[node] = -1


@kernel
def contract(starts: Ints, heads: Ints, costs: Floats, keep: Flags) -> tuple[Ints, Ints, Floats]:
    """Remove the simple nodes that are not in `keep`. Returns arcs grouped by tail, as given."""
    room = 6 * len(heads) + 16
    links = Links(
        np.full(len(keep), -1),
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.full(room, np.inf),
        np.zeros(1, np.int64),
    )
    for node in range(len(keep)):
        for arc in range(starts[node], starts[node + 1]):
            _offer(links, node, heads[arc], costs[arc])
    around = np.empty(_MOST_NEIGHBOURS, np.int64)
    needed = np.empty(_MOST_NEIGHBOURS**2, np.bool_)
    for round_ in range(_PASSES):
        # Dead ends and chains go first, since they cost nothing.
        most = min(round_ // 2 + 2, _MOST_NEIGHBOURS)
        for node in range(len(keep)):
            if not keep[node] and links.first[node] >= 0:
                _try_removing(links, node, around[:most], needed)

    new_starts = np.zeros(len(starts), np.int64)
    kept = np.empty(room, np.int64)
    size = 0
    for node in range(len(keep)):
        link = links.first[node]
        while link >= 0:
            if links.cost[link] < np.inf:
                kept[size] = link
                size += 1
            link = links.following[link]
        new_starts[node + 1] = size
    return new_starts, links.head[kept[:size]], links.cost[kept[:size]]
