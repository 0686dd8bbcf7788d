"""Line ends that stop just short of another road."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.arrays import Ints, least_of_each
from .components import connect
from .graph import Network
from .segments import Segments, Spots


def find_gaps(
    network: Network, nodes: Ints, distance: float, segments: Segments | None = None
) -> tuple[Ints, Spots]:
    """Those of the nodes that are near a road they do not touch, with the nearest such spot."""
    segments = segments or Segments(network, np.arange(len(network.tail)))
    asking, spots = segments.within(network.node_xy()[nodes], distance)
    node = nodes[asking]
    apart = (network.tail[spots.edge] != node) & (network.head[spots.edge] != node)
    # A short stub is near the road that it already joins.
    short = np.flatnonzero(network.length <= 2 * distance)
    size = network.node_count
    tails, heads = network.tail[short], network.head[short]
    stubs = np.append(tails * size + heads, heads * size + tails)
    for far_end in (network.tail[spots.edge], network.head[spots.edge]):
        apart &= ~np.isin(node * size + far_end, stubs)
    found = np.flatnonzero(apart)
    best = found[least_of_each(node[found], spots.distance[found])]
    return node[best], spots.take(best)


def close_gaps(network: Network, distance: float) -> tuple[Network, int]:
    """Join nodes to the nodes and roads within `distance`. Also counts the joins."""
    from scipy.spatial import cKDTree  # slow to import

    space = network.ground.in_space(network.node_xy())
    pairs = cKDTree(space).query_pairs(distance, output_type="ndarray")
    joined = merge_nodes(network, pairs[:, 0], pairs[:, 1])
    nodes, spots = find_gaps(joined, np.arange(joined.node_count), distance)
    cut, targets = joined.cut(spots.edge, spots.position)
    return merge_nodes(cut, nodes, targets), network.node_count - joined.node_count + len(nodes)


def merge_nodes(network: Network, first: Ints, second: Ints) -> Network:
    """Make one node of each pair."""
    labels = connect(network.node_count, first, second)
    return replace(
        network,
        node_count=int(labels.max()) + 1,
        tail=labels[network.tail],
        head=labels[network.head],
    )
