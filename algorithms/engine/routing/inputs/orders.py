"""What each job asks for, read from the jobs layer."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

import numpy as np

from ....requests.routing import RoutesRequest
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import count, number
from ...inputs.numbers import read_weights
from ...inputs.times import read_durations
from .teams import Team, read_skills
from .windows import Hours, read_windows


@dataclass(frozen=True)
class Orders:
    """A value for every row of the jobs layer. Times are in minutes, as in `Problem`."""

    service: Floats
    opens: Floats
    closes: Floats
    loads: Floats
    priorities: Floats
    skills: list[frozenset[str]]
    # The date of each job's window, or none at all.
    days: list[datetime.date]


def read_orders(run: Run, request: RoutesRequest, teams: list[Team]) -> Orders:
    """Read the jobs' fields. The teams' hours decide how times of day are understood."""
    jobs = request.jobs
    hours = Hours(min(team.start for team in teams), max(team.end for team in teams))
    windows = read_windows(run, request, hours)
    priorities = _read_priorities(run, request)
    return Orders(
        service=_read_service(run, request),
        opens=windows.opens,
        closes=windows.closes,
        loads=read_weights(run, jobs, request.load_field, "load"),
        priorities=priorities,
        skills=read_skills(jobs, request.skill_field),
        days=windows.days,
    )


def _read_priorities(run: Run, request: RoutesRequest) -> Floats:
    """Give jobs with no priority a little, so that all together count for less than any other."""
    priorities = read_weights(run, request.jobs, request.priority_field, "priority")
    least = priorities[priorities > 0].min() if priorities.any() else 1.0
    return np.where(priorities > 0, priorities, least / ((priorities == 0).sum() + 1))


def _read_service(run: Run, request: RoutesRequest) -> Floats:
    jobs = request.jobs
    field = request.service_field
    if not field:
        return np.full(len(jobs), request.service_time)
    minutes = read_durations(run, jobs, field, request.service_unit.key, "SERVICE_UNIT")
    blank = np.flatnonzero(np.isnan(minutes))
    if len(blank):
        run.warn(
            f"Layer '{jobs.name}', field '{field}': NULL counts as "
            f"{number(request.service_time)} minutes for {count(len(blank), 'job')} "
            f"({jobs.features(blank)})."
        )
    return np.where(np.isnan(minutes), request.service_time, minutes)
