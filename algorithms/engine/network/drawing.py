"""The shortest ways between places, as lines on the map."""

from __future__ import annotations

import numpy as np
import shapely

from ..core.arrays import Flags, Floats, Ints, offsets, owners, spans
from ..core.machine import core_count, on_all_cores
from .graph import NO_EDGE, Arcs, Network, positions_between
from .paths import Paths, find_paths, kernel_graph
from .places import NOWHERE, Places, Ports

# Ways are found for at most the first number of pairs at a time, and drawn for the second.
_PAIRS_A_SEARCH, _PAIRS_A_DRAWING = 20_000, 1000


def draw_ways(
    network: Network,
    arcs: Arcs,
    ports: Ports,
    *,
    hubs: Places,
    hub_of: Ints,
    others: Places,
    outward: bool,
) -> list[bytes]:
    """A WKB line between each of the other places and its hub, in the direction of travel.

    Travel is `outward` from the hubs, or else towards them, and then `arcs` must be reversed.
    """

    def draw(pairs: Ints) -> list[bytes]:
        used, hub = np.unique(hub_of[pairs], return_inverse=True)
        ends = hubs.take(used), others.take(pairs)
        graph = _with_places(arcs, ports, *ends, outward=outward)
        goals = arcs.size + len(used) + np.arange(len(pairs))
        found = find_paths(kernel_graph(graph), arcs.size + hub, goals)
        lines: list[bytes] = []
        for part in np.array_split(np.arange(len(pairs)), -(-len(pairs) // _PAIRS_A_DRAWING)):
            both = ends[0].take(hub[part]), ends[1].take(part)
            origins, destinations = both if outward else both[::-1]
            is_direct = ports.direct_costs(origins, destinations) <= found.costs[part]
            way, edges = _edges_of(graph, found, part, is_direct=is_direct, outward=outward)
            lines += _draw(network, origins, destinations, way, edges, is_direct=is_direct)
        return lines

    order = np.argsort(hub_of, kind="stable")
    parts = max(-(-len(order) // _PAIRS_A_SEARCH), min(core_count(), len(order) // 32))
    blocks = np.array_split(order, max(parts, 1)) if len(order) else []
    lines = [line for block in on_all_cores(draw, blocks) for line in block]
    return [lines[at] for at in np.argsort(order).tolist()]


def _with_places(arcs: Arcs, ports: Ports, hubs: Places, others: Places, *, outward: bool) -> Arcs:
    """The graph with one more vertex for each hub to begin at, then for each other to end at."""
    first, last = ports.seeds(hubs, leaving=outward), ports.seeds(others, leaving=not outward)
    goals = arcs.size + hubs.size + owners(last.starts)
    tails = np.concatenate([owners(arcs.starts), arcs.size + owners(first.starts), last.vertices])
    edges = ports.seed_edges(hubs, leaving=outward), ports.seed_edges(others, leaving=not outward)
    order = np.argsort(tails, kind="stable")
    return Arcs(
        starts=offsets(np.bincount(tails, minlength=arcs.size + hubs.size + others.size)),
        heads=np.concatenate([arcs.heads, first.vertices, goals])[order],
        costs=np.concatenate([arcs.costs, first.costs, last.costs])[order],
        edge=np.concatenate([arcs.edge, *edges])[order],
        departure=arcs.departure,
        arrival=arcs.arrival,
    )


def _edges_of(
    graph: Arcs, found: Paths, pairs: Ints, *, is_direct: Flags, outward: bool
) -> tuple[Ints, Ints]:
    """The edges of the ways that are not direct, in travel order: whose each is, and the edge."""
    sizes = (found.starts[pairs + 1] - found.starts[pairs]) * ~is_direct
    way, steps = owners(offsets(sizes)), spans(found.starts[pairs], sizes)
    if outward:
        # Paths are listed from the goal back.
        steps = (2 * found.starts[pairs] + sizes - 1)[way] - steps
    edges = graph.edge[found.arcs[steps]]
    return way[edges != NO_EDGE], edges[edges != NO_EDGE]


def _draw(
    network: Network,
    origins: Places,
    destinations: Places,
    way: Ints,
    edges: Ints,
    *,
    is_direct: Flags,
) -> list[bytes]:
    """Draw each way along its edges. One that has none is direct, or else stays at its origin."""
    plain = network.undirected(edges)
    leave, reach = (
        np.where(forward, network.begin[plain], network.end[plain])
        for forward in (edges >= 0, edges < 0)
    )
    for ends, places, is_end in (
        (leave, origins, np.diff(way, prepend=-1) != 0),
        (reach, destinations, np.diff(way, append=-1) != 0),
    ):
        cut = np.flatnonzero(is_end & (places.edge[way] != NOWHERE))
        ends[cut] = places.position[way[cut]]
    bare = np.flatnonzero(np.bincount(way, minlength=origins.size) == 0)
    on_one_edge = is_direct & (origins.edge == destinations.edge) & (origins.edge != NOWHERE)
    slots = np.searchsorted(way, bare)
    last = np.where(on_one_edge, destinations.position, origins.position)
    return _as_wkb(
        network,
        np.insert(way, slots, bare),
        np.insert(leave, slots, origins.position[bare]),
        np.insert(reach, slots, last[bare]),
    )


def _as_wkb(network: Network, way: Ints, leave: Floats, reach: Floats) -> list[bytes]:
    """Join each way's stretches, which go from one position to another."""
    ends = np.minimum(leave, reach), np.maximum(leave, reach)
    positions, sizes = positions_between(*ends, reach < leave)
    # A stretch begins where the one before it ended.
    is_later = np.diff(way, prepend=-1) == 0
    positions = np.delete(positions, offsets(sizes)[:-1][is_later])
    lines = shapely.linestrings(network.xy_at(positions), indices=np.repeat(way, sizes - is_later))
    return list(shapely.to_wkb(lines))
