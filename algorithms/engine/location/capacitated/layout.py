"""The capacities and a plan that keeps to them, in the form that the kernels take."""

from __future__ import annotations

from typing import NamedTuple

from ...core.arrays import Flags, Floats, Ints

# Stands in for a load or a capacity of zero as a divisor.
TINY = 1e-300


class Packing(NamedTuple):
    """What each point takes up, what each site holds, and which sites must stay open."""

    loads: Floats
    capacity: Floats
    is_fixed: Flags


class Layout(NamedTuple):
    """A plan within the capacities, which the kernels change in place."""

    is_open: Flags
    # Each point's site and weighted cost. An unserved point has site -1 and costs its fallback.
    site: Ints
    cost: Floats
    # Each site's unused capacity.
    room: Floats
