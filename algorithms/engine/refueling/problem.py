"""A refueling problem, as the solvers see it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Flags, Floats, Ints
from .inputs.visits import Visits
from .solvers.cover_sets import Needs


@dataclass(frozen=True)
class Problem:
    """Loops past sites, some of which are open already. `reach` is the range."""

    visits: Visits
    flows: Floats
    costs: Floats
    is_existing: Flags
    reach: float

    @cached_property
    def trips(self) -> Ints:
        """The trips that some choice of sites serves."""
        return np.flatnonzero(self.visits.longest_gaps() <= self.reach)

    @cached_property
    def needs(self) -> Needs:
        """The sets of every trip, less those that an existing station meets."""
        every = Needs.of(self.visits, self.trips, self.reach, self.flows, self.costs)
        return every.restricted(~self.is_existing, self.is_existing)

    @cached_property
    def core(self) -> Needs:
        """The same, without the sites that cannot matter."""
        return self.needs.without_outdone_sites().without_implied_sets()

    def is_mirrored(self, trip: int) -> bool:
        """Whether the way back passes the same sites at the same distances as the way out."""
        own = slice(self.visits.starts[trip], self.visits.starts[trip + 1])
        site, at, length = self.visits.site[own], self.visits.at[own], self.visits.lengths[trip]
        half = len(site) // 2
        out = np.lexsort((site[:half], at[:half].round(6)))
        back = np.lexsort((site[half:], (length - at[half:]).round(6)))
        same_sites = np.array_equal(site[:half][out], site[half:][back])
        return same_sites and bool(
            np.allclose(at[:half][out], length - at[half:][back], 0, 1e-10 * self.reach)
        )
