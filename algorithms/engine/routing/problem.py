"""One day's routing problem, in minutes after midnight."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.arrays import Flags, FloatGrid, Floats, Ints

FEWEST_TEAMS, LEAST_TRAVEL, EVEN_DAYS = range(3)
# Sums of decimal fractions miss a limit that they should meet by far less than this.
ROUNDING = 1e-7


class Kind(NamedTuple):
    """Teams that are alike. `depot` counts from the first depot."""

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
        return self.length > 0 and start <= self.earliest


class Route(NamedTuple):
    kind: int
    jobs: tuple[int, ...]


Plan = list[Route]


class Rank(NamedTuple):
    """Lower is better. `teams` and `longest` are zero where the goal does not count them."""

    lost: float
    longest: float
    teams: int
    travel: float


@dataclass(frozen=True)
class Problem:
    """`times` runs over the jobs and then the depots. `able` has a row for each kind of team.

    Work on a job begins between its `opens` and its `closes`.
    """

    times: FloatGrid
    service: Floats
    opens: Floats
    closes: Floats
    loads: Floats
    priorities: Floats
    kinds: Sequence[Kind]
    able: Flags
    most_teams: int
    goal: int = FEWEST_TEAMS
    lunch: Lunch = Lunch()  # noqa: RUF009 - a tuple
    # Whether no way past a third job is quicker than the direct one, as on roads but not in tables.
    is_direct_quickest: bool = False
    # How far above the mean, as a fraction, the longest of even days may be to save travel.
    slack: float = 0.0

    @property
    def size(self) -> int:
        return len(self.service)

    @property
    def has_lunch(self) -> bool:
        return any(self.lunch.is_due(kind.start) for kind in self.kinds)

    @cached_property
    def typical_leg(self) -> float:
        """The scale of the travel that a small change to a plan gains or loses."""
        sample = self.times[: self.size : self.size // 200 + 1]
        near = np.sort(sample, axis=1)[:, : min(12, sample.shape[1])]
        for legs in (near, sample):
            if np.any(legs[np.isfinite(legs)] > 0):
                return float(legs[np.isfinite(legs)].mean())
        return 1.0

    def home(self, kind: int) -> int:
        """Where a kind's depot is in `times`."""
        return self.size + self.kinds[kind].depot

    def only(self, jobs: Ints) -> Problem:
        """The problem of some of the jobs, numbered anew."""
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
            able=self.able[:, jobs],
        )

    def without_service(self) -> Problem:
        return replace(self, service=np.zeros(self.size))

    def ranked(self, plan: Plan, longest: float, travel: float) -> Rank:
        """Of two plans with the same longest day, the one that keeps more teams busy is better."""
        lost = math.fsum(np.delete(self.priorities, served(plan)).tolist())
        is_even = self.goal == EVEN_DAYS
        teams = len(plan) * (1, 0, -1)[self.goal]
        return Rank(round(lost, 9), round(longest, 7) * is_even, teams, round(travel, 7))


def served(plan: Plan) -> Ints:
    """The jobs in a plan, in order of number."""
    return np.array(sorted(job for route in plan for job in route.jobs), dtype=np.int64)


def renumbered(plan: Plan, numbers: Ints) -> Plan:
    return [Route(route.kind, tuple(numbers[list(route.jobs)].tolist())) for route in plan]
