"""The minimum spanning tree of the jobs, by Prim's method."""

from __future__ import annotations

import math

import numpy as np

from ...core.arrays import FloatGrid, Floats, Ints
from ...core.compiling import kernel


@kernel
def spanning_tree(costs: FloatGrid, multipliers: Floats) -> tuple[Ints, Floats]:
    """Find each node's parent and the cost of its edge, which includes both ends' multipliers.

    Node 0 is the root, and its edge is infinite, as is that of a node that nothing reaches.
    """
    size = len(multipliers)
    parents = np.zeros(size, dtype=np.int64)
    edges = np.full(size, math.inf)
    # The first `outside_count` of these are not yet in the tree.
    outside = np.arange(1, size)
    newest = 0
    for outside_count in range(size - 1, 0, -1):
        nearest = 0
        for slot in range(outside_count):
            node = outside[slot]
            edge = costs[newest, node] + multipliers[newest] + multipliers[node]
            if edge < edges[node]:
                parents[node], edges[node] = newest, edge
            if edges[node] < edges[outside[nearest]]:
                nearest = slot
        newest = outside[nearest]
        outside[nearest] = outside[outside_count - 1]
    return parents, edges
