"""The records that a hierarchy's searches work on."""

from __future__ import annotations

from typing import NamedTuple

from ..core.arrays import Floats, Ints, SmallInts

# How many searches one sweep carries, side by side in the processor's vector registers.
LANES = 32


class Upward(NamedTuple):
    """Each vertex's arcs to higher ranks, cheapest first. In the core they lead to any rank."""

    starts: SmallInts
    heads: SmallInts
    costs: Floats


class Seeds(NamedTuple):
    """For each place, the vertices at which its search begins, and the cost to each."""

    starts: Ints
    vertices: SmallInts
    costs: Floats

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def part(self, first: int, last: int) -> Seeds:
        """The seeds of a range of places."""
        own = slice(self.starts[first], self.starts[last])
        starts = self.starts[first : last + 1] - self.starts[first]
        return Seeds(starts, self.vertices[own], self.costs[own])
