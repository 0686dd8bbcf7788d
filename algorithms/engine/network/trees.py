"""Each place's nearest of some others, by scipy's Dijkstra on the whole search graph."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..core.arrays import Floats, Ints, least_of_each, offsets, owners
from .graph import Arcs
from .places import Places, Ports


def nearest_places(
    arcs: Arcs, ports: Ports, hubs: Places, others: Places, *, outward: bool
) -> tuple[Ints, Floats]:
    """The nearest hub to each of the other places, or -1, and its cost. The first hub wins a tie.

    Travel is `outward` from the hubs, or else towards them, and then `arcs` must be reversed.
    """
    hub, cost = np.full(others.size, -1), np.full(others.size, np.inf)
    if not hubs.size:
        return hub, cost

    def offer(which: Ints, hubs_offered: Ints, costs: Floats) -> None:
        is_better = (costs < cost[which]) | ((costs == cost[which]) & (hubs_offered < hub[which]))
        hub[which[is_better]], cost[which[is_better]] = hubs_offered[is_better], costs[is_better]

    labels, roots = grow_forest(arcs, ports, hubs, outward=outward)
    seeds = ports.seeds(others, leaving=not outward)
    sizes = np.diff(seeds.starts)
    for step in range(sizes.max(initial=0)):
        which = np.flatnonzero(sizes > step)
        own = seeds.starts[which] + step
        offer(which, roots[seeds.vertices[own]], labels[seeds.vertices[own]] + seeds.costs[own])

    # Complex numbers sort by edge and then by position, which gives the hubs just before and after.
    spots, first = np.unique(hubs.edge + 1j * hubs.position, return_index=True)
    after = np.searchsorted(spots, others.edge + 1j * others.position)
    for beside in (first[np.maximum(after - 1, 0)], first[np.minimum(after, len(spots) - 1)]):
        ends = hubs.take(beside), others
        offer(np.arange(others.size), beside, ports.direct_costs(*ends[:: 1 if outward else -1]))
    return hub, cost


def grow_forest(
    arcs: Arcs, ports: Ports, hubs: Places, *, outward: bool, limit: float = np.inf
) -> tuple[Floats, Ints]:
    """Each vertex's cost from the nearest hub, infinite beyond `limit`, and that hub."""
    seeds = ports.seeds(hubs, leaving=outward)
    best = np.sort(least_of_each(seeds.vertices.astype(np.int64), seeds.costs))
    sizes = np.bincount(owners(seeds.starts)[best], minlength=hubs.size)
    with_hubs = replace(
        arcs,
        starts=np.append(arcs.starts, arcs.starts[-1] + offsets(sizes)[1:]),
        heads=np.append(arcs.heads, seeds.vertices[best]),
        costs=np.append(arcs.costs, seeds.costs[best]),
    )
    sources = arcs.size + np.arange(hubs.size)
    labels, _, roots = dijkstra(
        with_hubs.as_matrix(), indices=sources, min_only=True, return_predecessors=True, limit=limit
    )
    return labels, roots.astype(np.int64) - arcs.size
