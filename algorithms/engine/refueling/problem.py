"""The flow-refueling location problem (Kuby and Lim, 2005), and its answers.

A round trip is a loop: there and back. It is served if it passes an open station, and no stretch
between consecutive open stations round the loop is longer than the vehicle's range. A one-way trip
sets out with a charge and must arrive with a reserve. A trip keeps to its usual way, or with
detours takes any way through open stations that is within a limit of length.

Distances are in km, or in the unit of the network's cost field.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Flags, FloatGrid, Floats, Ints, SmallInts, offsets, owners, spans, sums
from ..core.grade import Grade
from ..network.graph import Arcs

OUT, BACK = 0, 1
_TRIPS_A_BLOCK = 5000


class Fleet(NamedTuple):
    """Each trip's range. On one-way trips, the charges at the ends as shares of it."""

    ranges: Floats
    is_round: bool
    start: float
    reserve: float


class Visits(NamedTuple):
    """The sites that each trip's usual way passes, in order.

    Trip t has the visits from `starts[t]` to `starts[t + 1]`. Each has its `site`, and is `at` a
    distance from the trip's origin. `lengths` are the whole trips', and infinite with no way.
    """

    starts: Ints
    site: SmallInts
    at: Floats
    lengths: Floats

    def of_trip(self, trip: int) -> tuple[SmallInts, Floats]:
        """Return the sites that one trip passes, and how far along its way each is."""
        own = slice(self.starts[trip], self.starts[trip + 1])
        return self.site[own], self.at[own]

    def only(self, keep: Flags) -> Visits:
        """Keep the visits to the sites that are flagged."""
        kept = np.flatnonzero(keep[self.site])
        starts = np.searchsorted(kept, self.starts)
        return Visits(starts, self.site[kept], self.at[kept], self.lengths)

    def stretches(self) -> tuple[Floats, Floats, Floats]:
        """Measure each trip's way to its first visit, longest between two, and from its last.

        With no visit, the first and the last are infinite.
        """
        first, last = np.full((2, len(self.lengths)), np.inf)
        longest, passing = np.zeros(len(self.lengths)), np.flatnonzero(np.diff(self.starts))
        for block in range(0, len(passing), _TRIPS_A_BLOCK):
            trips = passing[block : block + _TRIPS_A_BLOCK]
            begins, ends = self.starts[trips], self.starts[trips + 1]
            first[trips], last[trips] = self.at[begins], self.lengths[trips] - self.at[ends - 1]
            steps = np.diff(self.at[begins[0] : ends[-1]], prepend=0)
            steps[begins - begins[0]] = 0
            longest[trips] = np.maximum.reduceat(steps, begins - begins[0])
        return first, longest, last

    def longest_gaps(self, fleet: Fleet) -> Floats:
        """Measure each trip's longest stretch with no visit. For a loop with none, infinite."""
        first, longest, last = self.stretches()
        if fleet.is_round:
            return np.maximum(longest, first + last)
        return np.asarray(np.minimum(np.maximum.reduce([first, longest, last]), self.lengths))


class Detours(NamedTuple):
    """Shortest distances among the trips' ends, which are called places, and the sites."""

    # For each trip: its two places, and each direction's shortest distance and limit.
    origins: Ints
    destinations: Ints
    direct: FloatGrid
    limits: FloatGrid
    # A row for each place and a column for each site.
    leaving: FloatGrid
    arriving: FloatGrid
    # The same by way of any sites, which no plan can beat.
    least_leaving: FloatGrid
    least_arriving: FloatGrid
    # From each site to each other.
    between: FloatGrid
    # Whether every distance and limit is the same in both directions.
    is_symmetric: bool

    def only(self, sites: Ints) -> Detours:
        """Keep these sites, numbered in this order."""
        by_site = ("leaving", "arriving", "least_leaving", "least_arriving")
        tables = {name: getattr(self, name).take(sites, axis=1) for name in by_site}
        return self._replace(**tables, between=self.between[np.ix_(sites, sites)])


@dataclass(frozen=True)
class RoadGraph:
    """The roads by distance, with the node of each place and site of some `Detours`."""

    arcs: Arcs
    place_nodes: Ints
    site_nodes: Ints


@dataclass(frozen=True)
class Problem:
    """Serve the most flow within `budget` or, if that is None, every servable trip at least cost.

    A number of stations is a budget with costs of one.
    """

    # With detours there are no visits, but their lengths hold.
    visits: Visits
    fleet: Fleet
    # For each trip: what serving it counts for, and how many vehicles make it.
    flows: Floats
    vehicles: Floats
    # The trips that would be served if every site were open.
    servable_trips: Ints
    # For each site. One that could not be put on the network is no candidate, and has no visits.
    costs: Floats
    is_existing: Flags
    is_candidate: Flags
    budget: float | None
    detours: Detours | None = None
    roads: RoadGraph | None = None
    # The most stops that each site takes. With these, part of a trip's flow may be served.
    capacities: Floats | None = None
    # Whether a trip counts only if it can be made with any one station closed.
    must_survive: bool = False

    @property
    def need(self) -> int:
        """How many stations must be open in a set of sites that a trip cannot do without."""
        return 2 if self.must_survive else 1

    @property
    def is_usable(self) -> Flags:
        """Flag the sites that are open or may open."""
        return self.is_existing | self.is_candidate

    @property
    def candidate_count(self) -> int:
        """Count the sites where a new station may open."""
        return int(self.is_candidate.sum())

    def open_with(self, new_sites: Ints) -> Flags:
        """Flag the existing stations and these new ones."""
        is_open = self.is_existing.copy()
        is_open[new_sites] = True
        return is_open


class Itineraries(NamedTuple):
    """Where vehicles stop. Each itinerary takes a `share` of a `trip`'s flow.

    Itinerary i has the stops from `starts[i]` to `starts[i + 1]`, in order. Each is at a `site`,
    on a `leg`, OUT or BACK, and `at` a distance from the origin. The legs tell only with detours.
    """

    trip: Ints
    share: Floats
    starts: Ints
    site: Ints
    leg: Ints
    at: Floats

    def take(self, which: Ints) -> Itineraries:
        """Keep these itineraries, in this order."""
        sizes = np.diff(self.starts)[which]
        stops = spans(self.starts[which], sizes)
        own = self.trip[which], self.share[which], offsets(sizes)
        return Itineraries(*own, self.site[stops], self.leg[stops], self.at[stops])

    @staticmethod
    def joined(parts: list[Itineraries]) -> Itineraries:
        """Put some lists of itineraries end to end."""
        whole = Itineraries(*map(np.concatenate, zip(*parts)))
        sizes = np.concatenate([np.diff(part.starts) for part in parts])
        return whole._replace(starts=offsets(sizes))

    def stops_by_site(self, vehicles: Floats, site_count: int, *, once: bool = False) -> Floats:
        """Count each site's stops, given each trip's vehicles. With `once`, no vehicle twice."""
        row, site = owners(self.starts), self.site
        if once:
            row, site = np.divmod(np.unique(row * site_count + site), site_count)
        return sums(site, (vehicles[self.trip] * self.share)[row], site_count)


@dataclass(frozen=True)
class Solution:
    """A solver's new stations. Its numbers are the flow served or, with no budget, the cost."""

    sites: Ints
    # None if the method proves nothing.
    bound: float | None
    # The solver's own score, for the check to confirm. None if sites were added to its choice.
    claimed: float | None
    # With detours or capacities, how the trips are made.
    itineraries: Itineraries | None = None


@dataclass(frozen=True)
class Plan:
    """New stations in ascending order, and the flow that the check found them to serve."""

    sites: Ints
    flow: float
    grade: Grade
    itineraries: Itineraries | None = None


@dataclass(frozen=True)
class Phases:
    """A plan for each phase, each within the next, beside the plan for that phase alone."""

    nested: list[Plan]
    alone: list[Plan]
    # Of the flow served, added up over the phases.
    grade: Grade

    @property
    def loss(self) -> float:
        """How much less flow the nested plans serve over all phases, in percent."""
        alone = sum(each.flow for each in self.alone)
        return 100 * (1 - self.grade.objective / alone) if alone else 0.0
