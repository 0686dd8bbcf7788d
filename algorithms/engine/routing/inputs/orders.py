"""What each job asks for, read from the jobs layer."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....requests.routing import LoadKind, RoutesRequest
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count, number
from ...inputs.numbers import read_weights
from ...inputs.times import read_durations
from ..problem import NO_JOB
from .calendar import Calendar, read_calendar
from .pairs import read_deliveries, read_loads
from .teams import Team, read_skills
from .windows import Hours, read_ready, read_windows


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
    ready: Floats
    # The row of each pickup's delivery.
    deliveries: Ints
    calendar: Calendar

    @cached_property
    def partners(self) -> dict[int, int]:
        """The other job of each job that is in a pair."""
        pairs = [pair for pair in enumerate(self.deliveries.tolist()) if pair[1] != NO_JOB]
        return dict(pairs) | {delivery: pickup for pickup, delivery in pairs}


def read_orders(run: Run, request: RoutesRequest, teams: list[Team]) -> Orders:
    """Read the jobs' fields. The teams' hours decide how times of day are understood."""
    jobs = request.jobs
    hours = Hours(min(team.start for team in teams), max(team.end for team in teams))
    windows = read_windows(run, request, hours)
    priorities = _read_priorities(run, request)
    deliveries = read_deliveries(run, jobs, request.delivery_field)
    ready = read_ready(run, request, hours, windows)
    # Goods that are picked up or collected wait at the job, and not at the depot.
    is_at_job = (deliveries != NO_JOB) | np.isin(np.arange(len(jobs)), deliveries)
    is_at_job |= request.load_kind is LoadKind.COLLECTED
    return Orders(
        service=_read_service(run, request),
        opens=np.maximum(windows.opens, ready * is_at_job),
        closes=windows.closes,
        loads=read_loads(run, jobs, request.load_field, deliveries),
        priorities=priorities,
        skills=read_skills(jobs, request.skill_field),
        days=[] if request.has_days else windows.days,
        ready=ready * ~is_at_job,
        deliveries=deliveries,
        calendar=read_calendar(run, request, deliveries, windows.own_days),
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
