"""A vehicle routing problem over one day or several, and its solution.

Durations are in minutes, and times of day in minutes after midnight. Days count from zero.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...requests.routing import RoutingGoal
from ..core.arrays import Flags, FloatGrid, Floats, Ints

# Sums of decimal fractions miss a limit that they should meet by far less than this.
ROUNDING = 1e-7
# The typical leg is measured from about this many jobs, each to this many of its nearest places.
_SAMPLED_JOBS = 200
_SAMPLED_LEGS = 12
# Among a route's stops, a return to the depot between two trips.
RELOAD = -1
# In `Problem.deliveries`, a job that is no pickup.
NO_JOB = -1

# The days of a job's visits, in rising order.
Pattern = tuple[int, ...]


class Kind(NamedTuple):
    """Teams that are alike: a vehicle type. `depot` counts from the first depot."""

    depot: int
    start: float
    end: float
    capacity: float
    available: int


class Lunch(NamedTuple):
    """A break between jobs, begun from `earliest` to `latest`.

    A team takes it if it sets out by `earliest` and is still out after `latest`.
    """

    length: float = 0.0
    earliest: float = 0.0
    latest: float = 0.0

    def is_due(self, start: float) -> bool:
        """Say whether the break applies to a team that sets out at this time."""
        return self.length > 0 and start <= self.earliest


class Route(NamedTuple):
    """One team's stops on one day, each a job or `RELOAD`. `kind` is an index into the kinds."""

    kind: int
    stops: tuple[int, ...]
    day: int = 0

    @property
    def jobs(self) -> tuple[int, ...]:
        """The stops without the reloads."""
        return tuple(stop for stop in self.stops if stop != RELOAD)


Plan = list[Route]


class Fleet(NamedTuple):
    """A number of teams on the busiest day, and of routes on all days together."""

    teams: int
    routes: int


class Rank(NamedTuple):
    """A plan's lexicographic objective. Lower is better."""

    # The total priority of the jobs that are left out.
    lost: float
    # The longest working day, or zero unless the goal is even days.
    longest: float
    # The teams on the busiest day, or zero unless the goal is the fewest teams.
    busiest: int
    # The number of routes, times the problem's `team_sign`.
    teams: int
    travel: float


@dataclass(frozen=True)
class Problem:
    """Jobs with time windows and loads, to be served by a mixed fleet from several depots."""

    # Travel from each place to each other, infinite with no way. Jobs come first, then depots.
    times: FloatGrid
    service: Floats
    # Work on a job begins between these two times.
    opens: Floats
    closes: Floats
    # A delivery has none of its own: it drops its pickup's.
    loads: Floats
    priorities: Floats
    kinds: Sequence[Kind]
    # A row for each kind of team, and a column for each job.
    has_skills: Flags
    # On any one day. Every kind is available on every day.
    most_teams: int
    goal: RoutingGoal = RoutingGoal.FEWEST_TEAMS
    lunch: Lunch = Lunch()  # noqa: RUF009 - a tuple
    # Whether `times` obey the triangle inequality, as roads do and a cost table may not.
    is_metric: bool = False
    # How far above the mean, as a fraction, the longest of even days may be to save travel.
    slack: float = 0.0
    days: int = 1
    # The patterns of which each job takes one. A pickup and its delivery have the same.
    patterns: Sequence[tuple[Pattern, ...]] = ()
    # For each pickup, the job where its load is dropped on the same trip.
    deliveries: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    # No trip with this job on it leaves the depot sooner. It is zero for the jobs of pairs.
    ready: Floats = field(default_factory=lambda: np.zeros(0))
    # The minutes at the depot between two trips, or None if a route is one trip.
    reload_time: float | None = None
    # Whether routes end at their last job.
    is_open: bool = False
    # Whether loads that are in no pair are brought to the depot, rather than taken from it.
    is_collecting: bool = False

    def __post_init__(self) -> None:
        defaults = {
            "patterns": [tuple((day,) for day in range(self.days))] * self.size,
            "deliveries": np.full(self.size, NO_JOB),
            "ready": np.zeros(self.size),
        }
        for name, default in defaults.items():
            if not len(getattr(self, name)):
                object.__setattr__(self, name, default)

    @property
    def size(self) -> int:
        """The number of jobs."""
        return len(self.service)

    @property
    def has_lunch(self) -> bool:
        """Whether the break applies to any team."""
        return any(self.lunch.is_due(kind.start) for kind in self.kinds)

    @property
    def has_windows(self) -> bool:
        """Whether a time window could make a team wait or be late."""
        first_start = min(kind.start for kind in self.kinds)
        last_end = max(kind.end for kind in self.kinds)
        return bool((self.opens > first_start).any() or (self.closes < last_end).any())

    @property
    def has_pairs(self) -> bool:
        """Whether any job is a pickup."""
        return bool((self.deliveries != NO_JOB).any())

    @property
    def has_trips(self) -> bool:
        """Whether teams may reload, or may have to wait for goods."""
        first_start = min(kind.start for kind in self.kinds)
        return self.reload_time is not None or bool((self.ready > first_start).any())

    @property
    def is_plain(self) -> bool:
        """Whether it has one day, no pairs, and one trip a team that leaves at once."""
        return self.days == 1 and not (self.has_pairs or self.has_trips)

    @cached_property
    def pickups(self) -> Ints:
        """For each delivery its pickup, and `NO_JOB` for every other job."""
        pickups = np.full(self.size, NO_JOB)
        is_pickup = self.deliveries != NO_JOB
        pickups[self.deliveries[is_pickup]] = np.flatnonzero(is_pickup)
        return pickups

    @property
    def depot_loads(self) -> Floats:
        """The loads that travel between a job and the depot, which those of pairs do not."""
        return np.where(self.deliveries == NO_JOB, self.loads, 0.0)

    @cached_property
    def least_visits(self) -> Ints:
        """How many visits each job's shortest pattern has."""
        return np.array([min(map(len, each)) for each in self.patterns], dtype=np.int64)

    @cached_property
    def most_visits(self) -> Ints:
        """How many visits each job's longest pattern has."""
        return np.array([max(map(len, each)) for each in self.patterns], dtype=np.int64)

    @cached_property
    def possible_days(self) -> Flags:
        """Whether a job, in rows, has a pattern with a day, in columns."""
        possible = np.zeros((self.size, self.days), dtype=bool)
        for job, patterns in enumerate(self.patterns):
            possible[job, [day for pattern in patterns for day in pattern]] = True
        return possible

    @cached_property
    def legs(self) -> FloatGrid:
        """`times`, except that a depot's column is the end of a route, which may be free."""
        if not self.is_open:
            return self.times
        legs = self.times.copy()
        legs[:, self.size :] = 0
        return legs

    @cached_property
    def working_times(self) -> Floats:
        """The minutes that each team has in a day for work and travel, most first."""
        times = []
        for kind in self.kinds:
            minutes = kind.end - kind.start
            if self.lunch.is_due(kind.start):
                # The team takes the break, or is back before it must begin.
                without_break = min(self.lunch.latest, kind.end) - kind.start
                minutes = max(minutes - self.lunch.length, without_break)
            times += [minutes] * min(kind.available, self.size)
        return np.sort(times)[::-1]

    @property
    def most_routes(self) -> int:
        """The most team-days that any plan can have."""
        return min(self.most_teams * self.days, int(self.most_visits.sum()))

    @property
    def team_sign(self) -> int:
        """1 if fewer teams are better, -1 if more are (idle teams are uneven), and otherwise 0."""
        return {RoutingGoal.FEWEST_TEAMS: 1, RoutingGoal.EVEN_DAYS: -1}.get(self.goal, 0)

    @property
    def depot_places(self) -> list[int]:
        """Where each kind's depot is in `times`."""
        return [self.depot_place(kind) for kind in range(len(self.kinds))]

    @cached_property
    def typical_leg(self) -> float:
        """The minutes between near jobs: the scale of what a small change to a plan gains."""
        sample = self.times[: self.size : self.size // _SAMPLED_JOBS + 1]
        nearest = np.sort(sample, axis=1)[:, :_SAMPLED_LEGS]
        for legs in (nearest, sample):
            finite = legs[np.isfinite(legs)]
            if np.any(finite > 0):
                return float(finite.mean())
        return 1.0

    def depot_place(self, kind: int) -> int:
        """Find a kind's depot in `times`."""
        return self.size + self.kinds[kind].depot

    def only(self, jobs: Ints) -> Problem:
        """Restrict the problem to some of its jobs, given in rising order, and number them anew.

        A pickup and its delivery stay or go together.
        """
        if len(jobs) == self.size:
            return self
        deliveries = self.deliveries[jobs]
        places = np.append(jobs, np.arange(self.size, len(self.times)))
        return replace(
            self,
            times=self.times[np.ix_(places, places)],
            service=self.service[jobs],
            opens=self.opens[jobs],
            closes=self.closes[jobs],
            loads=self.loads[jobs],
            priorities=self.priorities[jobs],
            has_skills=self.has_skills[:, jobs],
            patterns=[self.patterns[job] for job in jobs.tolist()],
            deliveries=np.where(deliveries == NO_JOB, NO_JOB, np.searchsorted(jobs, deliveries)),
            ready=self.ready[jobs],
        )

    def rank(self, plan: Plan, longest: float, travel: float) -> Rank:
        """Rank a plan with this longest day and travel, rounded so that equal plans tie."""
        lost = math.fsum(np.delete(self.priorities, served_jobs(plan)).tolist())
        return Rank(
            lost=round(lost, 9),
            longest=round(longest, 7) if self.goal == RoutingGoal.EVEN_DAYS else 0.0,
            busiest=busiest_day(plan) if self.goal == RoutingGoal.FEWEST_TEAMS else 0,
            teams=len(plan) * self.team_sign,
            travel=round(travel, 7),
        )


@dataclass(frozen=True)
class Visit:
    """A stop on a route. `travel` is the leg that led here. A stop at the depot has no job."""

    job: int | None
    travel: float
    arrival: float
    begin: float
    departure: float
    # When the break began, if it was taken on that leg.
    lunch: float | None
    # The load as the team leaves.
    aboard: float


@dataclass(frozen=True)
class Day:
    """A route with its times.

    The first visit is the departure from the depot. The last is the return to it or, on a route
    that ends at its last job, a leg of no length.
    """

    route: Route
    start: float
    visits: list[Visit]
    load: float
    lunch_length: float

    @property
    def finish(self) -> float:
        """When the team is back at its depot, or has done the last job of an open route."""
        return self.visits[-1].arrival

    @property
    def duration(self) -> float:
        """The minutes from the start of the shift to the finish."""
        return self.finish - self.start

    @property
    def travel(self) -> float:
        """The minutes on the way."""
        return sum(visit.travel for visit in self.visits)

    @property
    def service(self) -> float:
        """The minutes of work, reloading included."""
        return sum(visit.departure - visit.begin for visit in self.visits)

    @property
    def trips(self) -> int:
        """How often the team leaves the depot."""
        return self.route.stops.count(RELOAD) + 1

    @property
    def waiting(self) -> float:
        """The minutes spent neither on travel, work nor the break."""
        idle = self.duration - self.travel - self.service - self.lunch_length
        return idle if idle > 1e-6 else 0.0


@dataclass(frozen=True)
class Solution:
    """A checked plan, with lower bounds.

    The bounds hold among plans that serve the same jobs or, with `is_most_served`, among all that
    serve as much priority.
    """

    days: list[Day]
    # On the goal's own measure: teams on the busiest day, or minutes of travel or the longest day.
    bound: float
    # On the routes of all days together.
    least_routes: int
    # Among plans that are as good in the goal's own measure.
    least_travel: float
    # Whether it is proven that no plan leaves out less priority.
    is_most_served: bool


def served_jobs(plan: Plan) -> Ints:
    """List the jobs of a plan, each once and in rising order."""
    return np.array(sorted({job for route in plan for job in route.jobs}), dtype=np.int64)


def busiest_day(plan: Plan) -> int:
    """Count the teams on the day that has most."""
    return max(Counter(route.day for route in plan).values(), default=0)


def renumber(plan: Plan, numbers: Ints) -> Plan:
    """Copy a plan, with `numbers[job]` in the place of each job."""
    stop_numbers = np.append(numbers, RELOAD)
    return [each._replace(stops=tuple(stop_numbers[list(each.stops)].tolist())) for each in plan]
