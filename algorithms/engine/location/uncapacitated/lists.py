"""The sparse form in which the kernels take a siting problem."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, SmallInts, offsets

# What kernels take in place of a count of None: any number of sites may open.
ANY_COUNT = -1


class Lists(NamedTuple):
    """For each point, the sites that beat its `fallback`, cheapest first. Costs are weighted.

    A point's entries of `sites` and `costs` run from `starts[point]` to `starts[point + 1]`. The
    fallback is what the point costs if none of those sites opens: the cost to an existing site, to
    the nearest site that is not listed, or a penalty for going unserved.
    """

    starts: Ints
    sites: SmallInts
    costs: Floats
    fallback: Floats

    @staticmethod
    def stack(parts: list[Lists]) -> Lists:
        """Join the points of several lists that share their sites."""
        return Lists(
            starts=offsets(np.concatenate([np.diff(part.starts) for part in parts])),
            sites=np.concatenate([part.sites for part in parts]),
            costs=np.concatenate([part.costs for part in parts]),
            fallback=np.concatenate([part.fallback for part in parts]),
        )

    def dearest(self) -> Floats:
        """Return each point's last listed cost, or zero if its list is empty."""
        return np.append(0.0, self.costs)[self.starts[1:]] * (np.diff(self.starts) > 0)


class Columns(NamedTuple):
    """The entries of some lists grouped by site, and what each site costs to open."""

    starts: Ints
    points: SmallInts
    costs: Floats
    opening: Floats


@dataclass(frozen=True)
class Model:
    """Open `count` sites, or any number if it is None, to minimise the worst scenario's total.

    A scenario's points run from one of `group_starts` to the next. Its total is their costs, the
    `opening` costs of the sites, and its entry of `constants`.
    """

    lists: Lists
    opening: Floats
    count: int | None
    group_starts: Ints
    constants: Floats

    @classmethod
    def single(
        cls, lists: Lists, opening: Floats, count: int | None, constant: float = 0.0
    ) -> Model:
        """Make a model with one scenario."""
        return cls(
            lists=lists,
            opening=opening,
            count=count,
            group_starts=np.array([0, len(lists.fallback)]),
            constants=np.full(1, constant),
        )

    def has_whole_values(self) -> bool:
        """Say whether every plan's value is a whole number, so that bounds can be rounded up."""
        parts = (self.lists.fallback, self.opening, self.constants, self.lists.costs)
        return all(np.array_equal(part, np.floor(part)) for part in parts)
