"""Access roads: service roads and the like, which lead to places and are no short cuts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ..core.arrays import Flags, Floats, Ints, least_of_each, sums
from .components import connect, is_real_part
from .graph import Arcs, Network
from .paths import tree_paths

# In looking for the least access road that joins two parts, beside 1 for an access road's length.
_THROUGH_ROAD_WEIGHT, _FERRY_WEIGHT = 1e-6, 1e6


def settle_access_roads(network: Network, marked: Flags) -> Network:
    """Close the `marked` edges to through traffic, except where there is no other way.

    A few streets behind an access road are for access too. A larger part, a ferry or a one-way
    street that only access roads connect gets the shortest such connection as a through road.
    """
    if not marked.any():
        return network
    for_access = np.repeat((marked | _is_behind(network, marked))[:, None], 2, axis=1)
    needed = _connections(network, for_access[:, 0])
    for_access[network.undirected(needed), (needed < 0).astype(np.int64)] = False
    return replace(network, for_access=for_access)


def _is_behind(network: Network, marked: Flags) -> Flags:
    """The edges of the small parts that only marked edges join to the rest."""
    usable, through = ~network.closed, ~network.closed & ~marked
    whole, part = (
        connect(network.node_count, network.tail[each], network.head[each])[network.tail]
        for each in (usable, through)
    )
    lengths = sums(part, network.length * through)[part]
    longest = np.zeros(whole.max() + 1)
    np.maximum.at(longest, whole, lengths)
    has_ferry = np.isin(part, part[through & network.is_ferry])
    return ~is_real_part(network, lengths, longest[whole]) & ~has_ferry


def _connections(network: Network, for_access: Flags) -> Ints:
    """The edges on the ways between the main through roads and all other through roads."""
    edges = network.open_edges()
    plain, size = network.undirected(edges), network.node_count
    tails, heads = network.start_of(edges), network.start_of(~edges)
    by_land = ~for_access[plain] & ~network.is_ferry[plain]
    links = coo_array((by_land[by_land], (tails[by_land], heads[by_land])), shape=(size, size))
    strong = connected_components(links, connection="strong")[1]
    nodes = np.union1d(tails[~for_access[plain]], heads[~for_access[plain]])
    whole = connect(size, tails, heads)
    largest = nodes[least_of_each(whole[nodes], -np.bincount(strong)[strong[nodes]])]
    is_main = np.isin(strong, strong[largest])
    others = nodes[~is_main[nodes]]
    others = others[np.unique(strong[others], return_index=True)[1]]
    if not len(others):
        return others
    weights = np.select(
        [network.is_ferry[plain], for_access[plain]], [_FERRY_WEIGHT, 1], _THROUGH_ROAD_WEIGHT
    )
    weights = weights * network.length[plain]
    # The main roads of every island stand as one node, the root.
    number = np.where(is_main, size, np.arange(size))
    ends = number[tails], number[heads]
    return np.append(
        _tree_edges(size, ends, weights, edges, others),
        _tree_edges(size, ends[::-1], weights, edges, others),
    )


def _tree_edges(
    root: int, ends: tuple[Ints, ...], weights: Floats, edges: Ints, goals: Ints
) -> Ints:
    """The edges of the shortest paths from the root, the last node, to the goals."""
    arcs = Arcs.between_nodes(root + 1, *ends, costs=weights, edges=edges)
    previous = dijkstra(arcs.as_matrix(), indices=root, return_predecessors=True)[1]
    return tree_paths(arcs, previous, goals)[1]
