"""Contracting a graph on all cores."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..core.arrays import Floats, Ints, offsets, owners
from ..core.machine import core_count, on_all_cores
from .contraction_kernels import contract
from .graph import Arcs

# A part has at least this many vertices, so that few of them lie on its border.
_LEAST_PART = 30_000


@dataclass(frozen=True)
class Core:
    """What is left of a graph. `numbering` gives each vertex's new number, or -1."""

    numbering: Ints
    tails: Ints
    heads: Ints
    costs: Floats


def contract_graph(arcs: Arcs, kept: Ints, searches: float) -> Core:
    """A smaller graph with the same costs between the `kept` vertices.

    The more `searches` it is for, the further it is contracted.
    """
    # Neighbours get close numbers. That keeps a search in the processor's cache, and makes each
    # range of numbers a region, which can be contracted apart if its border stays.
    order = reverse_cuthill_mckee(arcs.as_matrix().astype(bool))
    number = np.argsort(order)
    tails, heads = number[owners(arcs.starts)], number[arcs.heads]
    parts = max(min(core_count(), arcs.size // _LEAST_PART), 1)
    part = np.arange(arcs.size) * parts // arcs.size
    keep = np.zeros(arcs.size, dtype=bool)
    keep[number[kept]] = True
    crosses = part[tails] != part[heads]
    keep[tails[crosses]] = keep[heads[crosses]] = True

    def shrink(which: int) -> tuple[Ints, Ints, Floats]:
        own = np.flatnonzero(part[tails] == which)
        own = own[np.argsort(tails[own], kind="stable")]
        starts = offsets(np.bincount(tails[own], minlength=arcs.size))
        stays = keep | (part != which)
        starts, new_heads, costs = contract(starts, heads[own], arcs.costs[own], stays, searches)
        return owners(starts), new_heads, costs

    new_tails, new_heads, costs = map(np.concatenate, zip(*on_all_cores(shrink, range(parts))))
    keep[new_tails] = keep[new_heads] = True
    renumbered = np.where(keep, np.cumsum(keep) - 1, -1)
    return Core(renumbered[number], renumbered[new_tails], renumbered[new_heads], costs)
