"""Tables of costs by sweeps over a contraction hierarchy.

This is RPHAST (Delling, Goldberg and Werneck, 2011). The vertices above the targets are picked out
once. Each batch of sources then climbs in order of rank, and descends over those vertices in the
opposite order. No heap is needed, and each arc is relaxed for the whole batch at once.
Arcs that cost more than a `limit` are passed over, which leaves little of the dense top levels.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatGrid, Floats, SmallInts
from ..core.compiling import kernel, lean_kernel
from .lanes import relax
from .upward import LANES, Seeds, Upward


class Descent(NamedTuple):
    """The vertices above some targets by rank. `arcs` and `targets` use places in that list."""

    vertices: SmallInts
    arcs: Upward
    targets: Seeds


@lean_kernel
def _end_of_arcs(graph: Upward, vertex: int, limit: float) -> int:
    """Where a vertex's arcs begin to cost more than the limit."""
    low, high = graph.starts[vertex], graph.starts[vertex + 1]
    if low == high or graph.costs[high - 1] <= limit:
        return int(high)
    while graph.costs[low] <= limit:
        low += 1
    return int(low)


@kernel
def _list_above(
    graph: Upward, ceiling: int, limit: float, seeds: SmallInts, slots: SmallInts
) -> SmallInts:
    """List by rank the vertices that the seeds climb to, going on from none at `ceiling` or above.

    `slots` must be zero, and is left with one more than each listed vertex's place.
    """
    found = np.empty(len(slots), np.int32)
    size = 0
    for vertex in seeds:
        if not slots[vertex]:
            slots[vertex], found[size] = 1, vertex
            size += 1
    done = 0
    while done < size:
        vertex = found[done]
        done += 1
        if vertex < ceiling:
            for arc in range(graph.starts[vertex], _end_of_arcs(graph, vertex, limit)):
                head = graph.heads[arc]
                if not slots[head]:
                    slots[head], found[size] = 1, head
                    size += 1
    vertices = np.sort(found[:size])
    for place, vertex in enumerate(vertices):
        slots[vertex] = place + 1
    return vertices


@kernel
def restrict(graph: Upward, core: int, limit: float, targets: Seeds, slots: SmallInts) -> Descent:
    """Pick out the part of the hierarchy by which the targets are reached. `slots` must be zero."""
    vertices = _list_above(graph, core, limit, targets.vertices, slots)
    starts = np.zeros(len(vertices) + 1, np.int32)
    for place, vertex in enumerate(vertices):
        degree = _end_of_arcs(graph, vertex, limit) - graph.starts[vertex] if vertex < core else 0
        starts[place + 1] = starts[place] + degree
    heads, costs = np.empty(starts[-1], np.int32), np.empty(starts[-1])
    for place, vertex in enumerate(vertices):
        for step in range(starts[place + 1] - starts[place]):
            heads[starts[place] + step] = slots[graph.heads[graph.starts[vertex] + step]] - 1
            costs[starts[place] + step] = graph.costs[graph.starts[vertex] + step]
    places = np.empty(len(targets.vertices), np.int32)
    for seed, vertex in enumerate(targets.vertices):
        places[seed] = slots[vertex] - 1
    return Descent(
        vertices, Upward(starts, heads, costs), Seeds(targets.starts, places, targets.costs)
    )


@kernel
def _climb(
    graph: Upward, core: int, limit: float, vertices: SmallInts, slots: SmallInts, labels: Floats
) -> None:
    """Relax the vertices' arcs in order of rank. In the core, go on until no label falls."""
    own = np.empty(LANES)
    first_of_core = int(np.searchsorted(vertices, core))
    relaxed = np.full((len(vertices) - first_of_core) * LANES, np.inf)
    first, is_changing = 0, True
    while is_changing:
        is_changing = False
        for place in range(first, len(vertices)):
            is_new = False
            for lane in range(LANES):
                own[lane] = labels[place * LANES + lane]
                is_new |= own[lane] <= limit
            if place >= first_of_core:
                is_new = False
                for lane in range(LANES):
                    is_new |= own[lane] < relaxed[(place - first_of_core) * LANES + lane]
                    relaxed[(place - first_of_core) * LANES + lane] = own[lane]
                is_changing |= is_new
            if is_new:
                vertex = vertices[place]
                for arc in range(graph.starts[vertex], _end_of_arcs(graph, vertex, limit)):
                    relax(labels, slots[graph.heads[arc]] - 1, own, 0, graph.costs[arc])
        first = first_of_core


@lean_kernel
def _descend(descent: Descent, climbed: SmallInts, upper: Floats, labels: Floats) -> None:
    """Label the vertices of the descent from the top down. `upper` labels the `climbed` ones."""
    starts, heads, costs = descent.arcs
    match = len(climbed) - 1
    labels[:] = np.inf
    for place in range(len(descent.vertices) - 1, -1, -1):
        while match >= 0 and climbed[match] > descent.vertices[place]:
            match -= 1
        if match >= 0 and climbed[match] == descent.vertices[place]:
            relax(labels, place, upper, match, 0.0)
        for arc in range(starts[place], starts[place + 1]):
            relax(labels, place, labels, heads[arc], costs[arc])


@kernel
def sweep(
    graph: Upward,
    core: int,
    limit: float,
    sources: Seeds,
    descent: Descent,
    slots: SmallInts,
    table: FloatGrid,
    offset: int,
    is_turned: bool,
) -> None:
    """Fill the table's rows, or if it `is_turned` its columns, from `offset` on: one a source.

    `slots` must be zero, and is left so.
    """
    targets, count = descent.targets, len(sources.starts) - 1
    labels, own = np.empty(len(descent.vertices) * LANES), np.empty(LANES)
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        seeds = sources.vertices[sources.starts[first] : sources.starts[first + lanes]]
        climbed = _list_above(graph, len(slots), limit, seeds, slots)
        upper = np.full(len(climbed) * LANES, np.inf)
        for lane in range(lanes):
            for seed in range(sources.starts[first + lane], sources.starts[first + lane + 1]):
                cell = (slots[sources.vertices[seed]] - 1) * LANES + lane
                upper[cell] = min(upper[cell], sources.costs[seed])
        _climb(graph, core, limit, climbed, slots, upper)
        for vertex in climbed:
            slots[vertex] = 0
        _descend(descent, climbed, upper, labels)
        for target in range(len(targets.starts) - 1):
            for lane in range(LANES):
                own[lane] = np.inf
            for seed in range(targets.starts[target], targets.starts[target + 1]):
                relax(own, 0, labels, targets.vertices[seed], targets.costs[seed])
            if is_turned:
                for lane in range(lanes):
                    table[target, offset + first + lane] = own[lane]
            else:
                for lane in range(lanes):
                    table[offset + first + lane, target] = own[lane]
