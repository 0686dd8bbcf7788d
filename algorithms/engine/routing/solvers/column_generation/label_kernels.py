"""The ng-routes of least reduced cost, by label setting in order of the resource.

A label is a path from the depot. Its memory is the set of its last job's neighbours that it may not
visit next: those that it has visited and has stayed near ever since. A label dominates another at
the same job if it has no higher level or cost, and a subset of its memory.
"""

from __future__ import annotations

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....core.arrays import FloatGrid, Floats, Indexes, Ints, SmallInts, record_layout
from ....core.compiling import inlined_kernel, kernel

# The neighbours that a job remembers, not counting itself.
MEMORY = 7
_MEMORIES = 2**MEMORY
# Waiting labels with empty memories bar dearer ones, in this many bands of levels.
_BANDS = 256

LABEL = record_layout(floats="cost", integers="", indexes="job memory parent next")
Labels = Annotated[NDArray[Any], LABEL]
# Label 0 is never used, and so can end a list.
_NONE = 0


class Arcs(NamedTuple):
    """The arcs out of each node, end to end.

    First come those between overlapping neighbourhoods, up to `near_ends`. Over any other arc every
    memory empties, so only the cheapest label need cross it.
    """

    starts: Ints
    near_ends: Ints
    heads: Indexes
    uses: SmallInts
    reduced_costs: Floats


class Nodes(NamedTuple):
    """What the labels need of each node. The depot is last."""

    opens: Ints
    closes: Ints
    # Of the arc to the depot.
    home_uses: Ints
    home_costs: Floats
    # Flattened: each job's neighbours, and for two nodes the second's bit in the first's memory.
    neighbours: SmallInts
    bits: SmallInts


@inlined_kernel
def _carry_memory(nodes: Nodes, tail: int, head: int, memory: int) -> int:
    """Find the memory at the head of an arc, or give -1 if the memory at its tail forbids it."""
    width = len(nodes.opens)
    if memory & nodes.bits[tail * width + head]:
        return -1
    carried = nodes.bits[head * width + tail]
    for bit in range(MEMORY):
        neighbour = nodes.neighbours[tail * MEMORY + bit]
        carried |= nodes.bits[head * width + neighbour] * (memory >> bit & 1)
    return int(carried)


@inlined_kernel
def _settle(labels: Labels, least: FloatGrid, first: int) -> None:
    """Enter a level's labels in `least`, the cheapest for each job with a subset of each memory.

    A label that is dominated at its turn gets an infinite cost.
    """
    at = first
    while at != _NONE:
        label = labels[at]
        if label.cost < least[label.job, label.memory]:
            superset = np.int64(label.memory)
            while superset < _MEMORIES:
                least[label.job, superset] = min(least[label.job, superset], label.cost)
                superset = (superset + 1) | label.memory
        else:
            label.cost = math.inf
        at = label.next


@inlined_kernel
def _bar(bars: FloatGrid, job: int, first_band: int, cost: float) -> None:
    """Bar the labels at a job that cost as much, from a band of levels on."""
    for band in range(first_band, _BANDS + 1):
        if bars[job, band] <= cost:
            return
        bars[job, band] = cost


@kernel
def cheapest_routes(arcs: Arcs, nodes: Nodes, labels: Labels) -> tuple[Floats, Ints, float]:
    """Find, for each job, the least reduced cost of a route that ends with it, and that label.

    Also give the least reduced cost for each level used, over all routes. That is minus infinity if
    the labels ran out, in which case cheaper routes may exist.
    """
    depot = len(nodes.opens) - 1
    top = nodes.closes.max()
    shift = int(math.log2(top // _BANDS * 2 + 1))
    firsts = np.zeros(top + 1, dtype=np.int64)
    least = np.full((depot + 1, _MEMORIES), math.inf)
    bars = np.full((depot + 1, _BANDS + 1), math.inf)
    route_costs, route_ends = np.full(depot, math.inf), np.zeros(depot, dtype=np.int64)
    least_rate = 0.0

    labels[1].cost, labels[1].job, labels[1].memory = 0.0, depot, 0
    labels[1].parent = labels[1].next = _NONE
    firsts[0], unused, free = 1, 2, _NONE
    for level in range(top + 1):
        _settle(labels, least, firsts[level])
        following = firsts[level]
        while following != _NONE:
            at, following = following, int(labels[following].next)
            tail, memory, cost = labels[at].job, labels[at].memory, labels[at].cost
            if cost > least[tail, memory]:
                labels[at].next, free = free, at
                continue

            last_level = level + nodes.home_uses[tail]
            if tail != depot and last_level <= nodes.closes[depot]:
                route_cost = cost + nodes.home_costs[tail]
                least_rate = min(least_rate, route_cost / last_level)
                if route_cost < route_costs[tail]:
                    route_costs[tail], route_ends[tail] = route_cost, at

            near_end = arcs.near_ends[tail]
            is_cheapest = cost <= least[tail, _MEMORIES - 1]
            for arc in range(arcs.starts[tail], arcs.starts[tail + 1] if is_cheapest else near_end):
                head = arcs.heads[arc]
                new_level = max(level + arcs.uses[arc], nodes.opens[head])
                new_cost = cost + arcs.reduced_costs[arc]
                if new_level > nodes.closes[head] or new_cost >= bars[head, new_level >> shift]:
                    continue
                new_memory = _carry_memory(nodes, tail, head, memory) if arc < near_end else 0
                if new_memory < 0 or new_cost >= least[head, new_memory]:
                    continue
                if not new_memory:
                    _bar(bars, head, -(-new_level >> shift), new_cost)

                if free != _NONE:
                    made, free = free, int(labels[free].next)
                elif unused < len(labels):
                    made, unused = unused, unused + 1
                else:
                    return route_costs, route_ends, -math.inf
                label = labels[made]
                label.cost, label.job, label.memory, label.parent = new_cost, head, new_memory, at
                label.next, firsts[new_level] = firsts[new_level], made
    return route_costs, route_ends, least_rate


@kernel
def trace_routes(labels: Labels, ends: Ints) -> tuple[Ints, Ints]:
    """Give the sizes of the routes that end at these labels, and their jobs end to end."""
    sizes = np.zeros(len(ends), dtype=np.int64)
    for route, end in enumerate(ends):
        at = end
        while labels[at].parent != _NONE:
            sizes[route] += 1
            at = labels[at].parent
    jobs = np.empty(sizes.sum(), dtype=np.int64)
    stop = 0
    for route, end in enumerate(ends):
        stop += sizes[route]
        at = end
        for entry in range(stop - 1, stop - 1 - sizes[route], -1):
            jobs[entry] = labels[at].job
            at = labels[at].parent
    return sizes, jobs
