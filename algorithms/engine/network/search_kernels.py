"""Shortest-path loops."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints, SmallInts
from ..core.compiling import kernel, lean_kernel


class Graph(NamedTuple):
    """Arcs grouped by tail."""

    starts: SmallInts
    heads: SmallInts
    costs: Floats


@lean_kernel
def push(keys: Floats, nodes: SmallInts, size: int, key: float, node: int) -> None:
    """Add to a binary heap that holds `size` entries."""
    while size > 0 and keys[(size - 1) >> 1] > key:
        parent = (size - 1) >> 1
        keys[size], nodes[size] = keys[parent], nodes[parent]
        size = parent
    keys[size], nodes[size] = key, node


@lean_kernel
def drop_least(keys: Floats, nodes: SmallInts, size: int) -> None:
    """Remove the top of a binary heap, leaving `size` entries."""
    key, node = keys[size], nodes[size]
    keys[size] = np.inf
    hole, child = 0, 1
    while child < size:
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[hole], nodes[hole] = keys[child], nodes[child]
        hole, child = child, 2 * child + 1
    keys[hole], nodes[hole] = key, node


@kernel
def shortest_paths(
    graph: Graph, sources: Ints, goal_starts: Ints, goals: Ints
) -> tuple[Floats, Ints, Ints]:
    """Dijkstra from each source until it has settled its own goals, which `goal_starts` groups.

    Returns each goal's cost and number of arcs, and then those arcs from the goal back.
    """
    starts, heads, arc_costs = graph.starts, graph.heads, graph.costs
    best = np.full(len(starts), np.inf)
    previous, by_arc, touched = np.empty((3, len(starts)), np.int32)
    is_goal = np.zeros(len(starts), np.bool_)
    keys = np.empty(len(heads) + 2)
    nodes = np.empty(len(heads) + 2, np.int32)
    costs, sizes = np.empty(len(goals)), np.zeros(len(goals), np.int64)
    arcs = [0][:0]
    for index, source in enumerate(sources):
        own = goals[goal_starts[index] : goal_starts[index + 1]]
        is_goal[own] = True
        waiting = len(np.unique(own))
        best[source], keys[0], nodes[0], touched[0] = 0.0, 0.0, source, source
        size, reached = 1, 1
        while size > 0 and waiting > 0:
            cost, node = keys[0], nodes[0]
            size -= 1
            drop_least(keys, nodes, size)
            if cost > best[node]:
                continue
            waiting -= is_goal[node]
            for arc in range(starts[node], starts[node + 1]):
                head, reach = heads[arc], cost + arc_costs[arc]
                if reach < best[head]:
                    touched[reached] = head
                    reached += best[head] == np.inf
                    best[head], previous[head], by_arc[head] = reach, node, arc
                    push(keys, nodes, size, reach, head)
                    size += 1
        for slot in range(goal_starts[index], goal_starts[index + 1]):
            goal = goals[slot]
            costs[slot] = best[goal]
            while goal != source and costs[slot] < np.inf:
                arcs.append(by_arc[goal])
                sizes[slot] += 1
                goal = previous[goal]
        is_goal[own] = False
        best[touched[:reached]] = np.inf
    return costs, sizes, np.array(arcs)


@kernel
def cost_of_runs(graph: Graph, edge: Ints, sources: Ints, run_starts: Ints, runs: Ints) -> Floats:
    """The cost of following each run of edges from its source: infinite if a move is banned."""
    costs = np.zeros(len(sources))
    for index, source in enumerate(sources):
        node = source
        for wanted in runs[run_starts[index] : run_starts[index + 1]]:
            arc = graph.starts[node]
            while arc < graph.starts[node + 1] and edge[arc] != wanted:
                arc += 1
            if arc == graph.starts[node + 1]:
                costs[index] = np.inf
                break
            costs[index] += graph.costs[arc]
            node = graph.heads[arc]
    return costs


@kernel
def walk_back(previous: SmallInts, ends: Ints) -> tuple[Ints, Ints]:
    """Follow a shortest-path tree from each end to its root. Returns the sizes and the nodes."""
    sizes = np.zeros(len(ends), np.int64)
    nodes = []
    for index, end in enumerate(ends):
        node = end
        while node >= 0:
            nodes.append(node)
            sizes[index] += 1
            node = previous[node]
    return sizes, np.array(nodes)
