"""The shortest tree through all jobs, from which travel is bounded."""

from __future__ import annotations

import math

import numpy as np

from ...core.arrays import FloatGrid, Floats, Ints
from ...core.compiling import kernel


@kernel
def spanning_tree(gaps: FloatGrid, tolls: Floats) -> tuple[Ints, Floats]:
    """Prim's method, where an edge also costs the tolls at its ends: each node's parent and edge.

    Node 0 is the root, and its edge is infinite, as is that of a node that nothing reaches.
    """
    size = len(tolls)
    parents, edges = np.zeros(size, dtype=np.int64), np.full(size, math.inf)
    outside, newest = np.arange(1, size), 0
    for left in range(size - 1, 0, -1):
        nearest = 0
        for slot in range(left):
            node = outside[slot]
            edge = gaps[newest, node] + tolls[newest] + tolls[node]
            if edge < edges[node]:
                parents[node], edges[node] = newest, edge
            if edges[node] < edges[outside[nearest]]:
                nearest = slot
        newest = outside[nearest]
        outside[nearest] = outside[left - 1]
    return parents, edges
