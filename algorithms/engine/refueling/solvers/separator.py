"""What the solvers ask of trips whose cover sets are too many to list."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ...core.arrays import Flags, Floats, Ints, offsets
from ...core.machine import on_all_cores
from ...location.flow.greedy import Score
from .window_kernels import Listing

_TRIPS_A_BLOCK = 1000


class Separator(Protocol):
    """Scores plans, and finds cover sets that they leave uncovered."""

    def served(self, is_open: Flags, trips: Ints) -> Flags:
        """Flag which of some trips these stations serve."""

    def cuts(self, shares: Floats, trips: Ints, below: Floats) -> Listing:
        """Seek sets of some servable trips in which the sites' shares add up to under `below`."""

    def cuts_of_plan(self, is_open: Flags, trips: Ints) -> Listing:
        """Find a set with too few stations for each of some servable trips that are not served."""

    def score_on(self, sites: Ints, trips: Ints) -> Score | None:
        """Give a quick score of some trips for local search among these candidates, in order."""


def blocks_of(size: int) -> list[slice]:
    """Split some trips for the cores to share. There is always at least one block."""
    return [slice(first, first + _TRIPS_A_BLOCK) for first in range(0, size or 1, _TRIPS_A_BLOCK)]


def in_blocks(find: Callable[[slice], Listing], size: int) -> Listing:
    """Find the sets of `size` trips on all cores."""
    blocks = blocks_of(size)
    return joined(list(on_all_cores(find, blocks) if len(blocks) > 1 else map(find, blocks)))


def joined(parts: list[Listing]) -> Listing:
    """Put some listings together. A set may then appear more than once."""
    firsts = offsets(np.array([len(part.set_sizes) for part in parts]))
    shifted = (
        part._replace(link_sets=part.link_sets + first) for part, first in zip(parts, firsts)
    )
    return Listing(*map(np.concatenate, zip(*shifted)))
