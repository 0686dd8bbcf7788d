"""The flow-refueling location problem (Kuby and Lim, 2005), and its answers.

Each trip is a loop: there and back. It is served if it passes an open station, and no stretch
between consecutive open stations round the loop is longer than the vehicle's range.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Flags, Floats, Ints, offsets, owners
from ..core.grade import Grade


@dataclass(frozen=True)
class Visits:
    """The sites that each trip's loop passes, in order.

    Trip t has the visits from `starts[t]` to `starts[t + 1]`. Each has its `site`, and is `at` a
    distance from the trip's origin. `lengths` are those of the loops. Distances are in km, or in
    the unit of the network's cost field.
    """

    starts: Ints
    site: Ints
    at: Floats
    lengths: Floats

    def of_trip(self, trip: int) -> tuple[Ints, Floats]:
        """Return the sites that one trip passes, and how far round its loop each is."""
        own = slice(self.starts[trip], self.starts[trip + 1])
        return self.site[own], self.at[own]

    def only(self, keep: Flags) -> Visits:
        """Keep the visits to the sites that are flagged."""
        kept = keep[self.site]
        starts = offsets(np.bincount(owners(self.starts)[kept], minlength=len(self.lengths)))
        return Visits(starts, self.site[kept], self.at[kept], self.lengths)

    def longest_gaps(self) -> Floats:
        """Measure each loop's longest stretch between visits, which is infinite with no visit."""
        trip = owners(self.starts)
        following = np.arange(len(self.at)) + 1
        wraps = following == self.starts[trip + 1]
        following[wraps] = self.starts[trip[wraps]]
        longest = np.where(np.diff(self.starts) > 0, 0.0, np.inf)
        np.maximum.at(longest, trip, self.at[following] - self.at + wraps * self.lengths[trip])
        return longest


@dataclass(frozen=True)
class Problem:
    """Serve the most flow within `budget` or, if that is None, every servable trip at least cost.

    A number of stations is a budget with costs of one.
    """

    visits: Visits
    # For each trip.
    flows: Floats
    # The trips that would be served if every site were open.
    servable_trips: Ints
    # For each site. One that could not be put on the network is no candidate, and has no visits.
    costs: Floats
    is_existing: Flags
    is_candidate: Flags
    # In the unit of the visits' distances.
    vehicle_range: float
    budget: float | None

    @property
    def candidate_count(self) -> int:
        """Count the sites where a new station may open."""
        return int(self.is_candidate.sum())

    def open_with(self, new_sites: Ints) -> Flags:
        """Flag the existing stations and these new ones."""
        is_open = self.is_existing.copy()
        is_open[new_sites] = True
        return is_open


@dataclass(frozen=True)
class Solution:
    """A solver's new stations. Its numbers are the flow served or, with no budget, the cost."""

    sites: Ints
    # None if the method proves nothing.
    bound: float | None
    # The solver's own score, for the check to confirm. None if sites were added to its choice.
    claimed: float | None


@dataclass(frozen=True)
class Plan:
    """New stations in ascending order, and the flow that the check found them to serve."""

    sites: Ints
    flow: float
    grade: Grade
