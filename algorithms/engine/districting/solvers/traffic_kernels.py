"""The multicommodity flow behind the bound on cut edges, routed by multiplicative weights."""

from __future__ import annotations

import heapq

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.compiling import kernel

# A source sends to no more workload than this many full districts hold.
_MOST_DISTRICTS_REACHED = 3.0
# The share by which an edge grows longer for each unit of traffic on it.
_STEP_SIZE = 0.3
# Each source that is passed over raises the cost that is accepted by this factor.
_COST_RELAXATION = 1.02


@kernel
def route_traffic(
    starts: Ints,
    heads: Ints,
    edges: Ints,
    loads: Floats,
    capacity: float,
    sources: Ints,
    lengths: Floats,
    traffic: Floats,
) -> int:
    """From each source, send each of the nearest units its workload along shortest paths.

    A district holds at most `capacity`, so the surplus must cross a border, and the traffic is
    scaled to make that surplus 1. It is added to each edge's `traffic`, and used edges' `lengths`
    grow, which spreads later traffic. A source whose paths are longer than usual is passed over.
    Returns the number of sources that sent.
    """
    sent = 0
    usual_cost = np.inf
    distances = np.full(len(loads), np.inf)
    subtree_loads = np.zeros(len(loads))
    parents = np.zeros(len(loads), np.int64)
    parent_edges = np.zeros(len(loads), np.int64)
    for source in sources:
        # Dijkstra's search, which notes how many units make a unit of surplus cheapest to send.
        distances[:] = np.inf
        distances[source] = 0.0
        heap = [(0.0, source)]
        settled = [source][:0]  # an empty list whose type numba can tell
        cost = gathered = best_surplus = 0.0
        best_cost = np.inf
        best_size = 0
        while heap and gathered < _MOST_DISTRICTS_REACHED * capacity:
            distance, unit = heapq.heappop(heap)
            if distance > distances[unit]:
                continue
            settled.append(unit)
            subtree_loads[unit] = loads[unit]
            cost += distance * loads[unit]
            gathered += loads[unit]
            if gathered > capacity and cost / (gathered - capacity) < best_cost:
                best_surplus = gathered - capacity
                best_cost = cost / best_surplus
                best_size = len(settled)
            for arc in range(starts[unit], starts[unit + 1]):
                other = heads[arc]
                further = distance + lengths[edges[arc]]
                if further < distances[other]:
                    distances[other] = further
                    parents[other] = unit
                    parent_edges[other] = edges[arc]
                    heapq.heappush(heap, (further, other))
        if not best_size or best_cost > usual_cost:
            usual_cost *= _COST_RELAXATION
            continue
        sent += 1
        usual_cost = best_cost if usual_cost == np.inf else (usual_cost + best_cost) / 2
        for unit in settled[best_size - 1 : 0 : -1]:
            subtree_loads[parents[unit]] += subtree_loads[unit]
            traffic[parent_edges[unit]] += subtree_loads[unit] / best_surplus
            lengths[parent_edges[unit]] *= 1 + _STEP_SIZE * subtree_loads[unit] / best_surplus
    lengths /= lengths.mean()
    return sent
