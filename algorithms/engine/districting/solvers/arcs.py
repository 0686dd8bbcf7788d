"""The map's edges as the adjacency lists that kernels read."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Ints, offsets
from ..problem import Problem


class Adjacency(NamedTuple):
    """Each edge as two opposite arcs. Those from a unit are `starts[unit]:starts[unit + 1]`."""

    starts: Ints
    tails: Ints
    heads: Ints
    # For each arc, the problem's edge that it runs along, and the arc that runs the other way.
    edges: Ints
    twins: Ints


def adjacency(problem: Problem) -> Adjacency:
    """List the arcs that leave each unit."""
    edge_count = len(problem.edges)
    tails, heads = np.vstack([problem.edges, problem.edges[:, ::-1]]).T
    order = np.argsort(tails, kind="stable")
    return Adjacency(
        starts=offsets(np.bincount(tails, minlength=problem.size)),
        tails=tails[order],
        heads=heads[order],
        edges=np.tile(np.arange(edge_count), 2)[order],
        twins=np.roll(np.argsort(order), edge_count)[order],
    )
