"""The routing behind the bound on cut edges."""

from __future__ import annotations

import heapq

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.compiling import kernel

# Each source sends to at most this many districts' worth of workload.
_REACH = 3.0
_LENGTHENING = 0.3


@kernel
def route_traffic(
    starts: Ints,
    heads: Ints,
    edges: Ints,
    loads: Floats,
    most: float,
    sources: Ints,
    lengths: Floats,
    traffic: Floats,
) -> int:
    """From each source, send each of the nearest units its workload along shortest ways.

    A district holds at most `most`, so the rest must cross a border, and the traffic is scaled to
    make that rest 1. Used edges grow longer, which spreads later traffic. A source whose ways are
    longer than usual is passed over. Returns the number of sources that sent.
    """
    sent, usual = 0, np.inf
    distances, below = np.full(len(loads), np.inf), np.zeros(len(loads))
    arrivals, parents = np.zeros(len(loads), np.int64), np.zeros(len(loads), np.int64)
    for source in sources:
        distances[:], distances[source] = np.inf, 0.0
        waiting, order = [(0.0, source)], [source][:0]
        total = gathered = 0.0
        price, size, crossing = np.inf, 0, 0.0
        while waiting and gathered < _REACH * most:
            distance, unit = heapq.heappop(waiting)
            if distance > distances[unit]:
                continue
            order.append(unit)
            below[unit] = loads[unit]
            total, gathered = total + distance * loads[unit], gathered + loads[unit]
            if gathered > most and total / (gathered - most) < price:
                price, size, crossing = total / (gathered - most), len(order), gathered - most
            for arc in range(starts[unit], starts[unit + 1]):
                other, reach = heads[arc], distance + lengths[edges[arc]]
                if reach < distances[other]:
                    distances[other], arrivals[other], parents[other] = reach, edges[arc], unit
                    heapq.heappush(waiting, (reach, other))
        if not size or price > usual:
            usual *= 1.02
            continue
        sent, usual = sent + 1, price if usual == np.inf else (usual + price) / 2
        for unit in order[size - 1 : 0 : -1]:
            below[parents[unit]] += below[unit]
            traffic[arrivals[unit]] += below[unit] / crossing
            lengths[arrivals[unit]] *= 1 + _LENGTHENING * below[unit] / crossing
    lengths /= lengths.mean()
    return sent
