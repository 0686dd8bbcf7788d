"""One day's vehicle routing problem, and its solution.

Durations are in minutes, and times of day in minutes after midnight.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
    """The jobs of one team, in order. `kind` is an index into the problem's kinds."""

    kind: int
    jobs: tuple[int, ...]


Plan = list[Route]


class Rank(NamedTuple):
    """A plan's lexicographic objective. Lower is better."""

    # The total priority of the jobs that are left out.
    lost: float
    # The longest working day, or zero unless the goal is even days.
    longest: float
    # The number of teams, times the problem's `team_sign`.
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
    loads: Floats
    priorities: Floats
    kinds: Sequence[Kind]
    # A row for each kind of team, and a column for each job.
    has_skills: Flags
    most_teams: int
    goal: RoutingGoal = RoutingGoal.FEWEST_TEAMS
    lunch: Lunch = Lunch()  # noqa: RUF009 - a tuple
    # Whether `times` obey the triangle inequality, as roads do and a cost table may not.
    is_metric: bool = False
    # How far above the mean, as a fraction, the longest of even days may be to save travel.
    slack: float = 0.0

    @property
    def size(self) -> int:
        """The number of jobs."""
        return len(self.service)

    @property
    def has_lunch(self) -> bool:
        """Whether the break applies to any team."""
        return any(self.lunch.is_due(kind.start) for kind in self.kinds)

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
        """Restrict the problem to some of its jobs, given in rising order, and number them anew."""
        if len(jobs) == self.size:
            return self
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
        )

    def rank(self, plan: Plan, longest: float, travel: float) -> Rank:
        """Rank a plan with this longest day and travel, rounded so that equal plans tie."""
        lost = math.fsum(np.delete(self.priorities, served_jobs(plan)).tolist())
        return Rank(
            lost=round(lost, 9),
            longest=round(longest, 7) if self.goal == RoutingGoal.EVEN_DAYS else 0.0,
            teams=len(plan) * self.team_sign,
            travel=round(travel, 7),
        )


@dataclass(frozen=True)
class Visit:
    """A stop on a route. `travel` is the leg that led here. The return to the depot has no job."""

    job: int | None
    travel: float
    arrival: float
    begin: float
    departure: float
    # When the break began, if it was taken on that leg.
    lunch: float | None


@dataclass(frozen=True)
class Day:
    """A route with its times. The last visit is the return to the depot."""

    route: Route
    start: float
    visits: list[Visit]
    load: float
    lunch_length: float

    @property
    def finish(self) -> float:
        """When the team is back at its depot."""
        return self.visits[-1].arrival

    @property
    def duration(self) -> float:
        """The minutes from setting out to being back."""
        return self.finish - self.start

    @property
    def travel(self) -> float:
        """The minutes on the way."""
        return sum(visit.travel for visit in self.visits)

    @property
    def service(self) -> float:
        """The minutes of work."""
        return sum(visit.departure - visit.begin for visit in self.visits)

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
    # On the goal's own measure: teams, minutes of travel, or minutes of the longest day.
    bound: float
    least_teams: int
    # Among plans that are as good in the goal's own measure.
    least_travel: float
    # Whether it is proven that no plan leaves out less priority.
    is_most_served: bool


def served_jobs(plan: Plan) -> Ints:
    """List the jobs of a plan, in rising order."""
    return np.array(sorted(job for route in plan for job in route.jobs), dtype=np.int64)


def renumber(plan: Plan, numbers: Ints) -> Plan:
    """Copy a plan, with `numbers[job]` in the place of each job."""
    return [Route(route.kind, tuple(numbers[list(route.jobs)].tolist())) for route in plan]
