"""The sparse form in which the kernels take a siting problem."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, SmallInts, offsets


class Lists(NamedTuple):
    """For each point, the sites that beat its `fallback`, cheapest first. Costs are weighted.

    The fallback is what the point costs if none of them opens: the cost to an existing site, to
    the nearest site that is not listed, or a penalty for going unserved.
    """

    starts: Ints
    sites: SmallInts
    costs: Floats
    fallback: Floats

    @staticmethod
    def stack(parts: list[Lists]) -> Lists:
        starts = offsets(np.concatenate([np.diff(part.starts) for part in parts]))
        sites, costs, fallback = (np.concatenate(arrays) for arrays in list(zip(*parts))[1:])
        return Lists(starts, sites, costs, fallback)

    def dearest(self) -> Floats:
        """Each point's last listed cost, or zero."""
        return np.append(0.0, self.costs)[self.starts[1:]] * (np.diff(self.starts) > 0)


class Columns(NamedTuple):
    """The same entries grouped by site, and what each site costs to open."""

    starts: Ints
    points: SmallInts
    costs: Floats
    opening: Floats


@dataclass(frozen=True)
class Model:
    """Minimise the worst scenario's total plus its constant. Points are grouped by scenario."""

    lists: Lists
    opening: Floats
    count: int | None
    group_starts: Ints
    constants: Floats

    @classmethod
    def single(
        cls, lists: Lists, opening: Floats, count: int | None, constant: float = 0.0
    ) -> Model:
        return cls(lists, opening, count, np.array([0, len(lists.fallback)]), np.full(1, constant))

    def has_whole_values(self) -> bool:
        parts = (self.lists.fallback, self.opening, self.constants, self.lists.costs)
        return all(np.array_equal(part, np.floor(part)) for part in parts)
