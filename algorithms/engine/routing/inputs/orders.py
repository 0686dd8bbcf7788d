"""What each job asks for, read from the jobs layer."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

import numpy as np

from ....requests.routing import RoutesRequest
from ....tables import Table
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import count, number
from ...inputs.numbers import read_weights
from ...inputs.times import read_durations
from .teams import Team, skills_in
from .windows import read_windows


@dataclass(frozen=True)
class Orders:
    """A value for every row of `table`."""

    table: Table
    service: Floats
    opens: Floats
    closes: Floats
    loads: Floats
    priorities: Floats
    skills: list[frozenset[str]]
    # The date of each job's window, or none at all.
    days: list[datetime.date]


def read_orders(run: Run, table: Table, request: RoutesRequest, teams: list[Team]) -> Orders:
    first, last = min(team.start for team in teams), max(team.end for team in teams)
    windows = read_windows(run, table, request, first, last)
    priorities = read_weights(run, table, request.priority_field, "priority")
    # Jobs with no priority are still worth doing, though all together less than any other.
    least = priorities[priorities > 0].min() if priorities.any() else 1.0
    return Orders(
        table,
        _service(run, table, request),
        windows.opens,
        windows.closes,
        read_weights(run, table, request.load_field, "load"),
        np.where(priorities > 0, priorities, least / ((priorities == 0).sum() + 1)),
        list(map(skills_in, table.columns.get(request.skill_field, [None] * len(table)))),
        windows.days,
    )


def _service(run: Run, table: Table, request: RoutesRequest) -> Floats:
    if not request.service_field:
        return np.full(len(table), request.service_time)
    minutes = read_durations(
        run, table, request.service_field, request.service_unit.key, "SERVICE_UNIT"
    )
    blank = np.flatnonzero(np.isnan(minutes))
    if len(blank):
        run.warn(
            f"Layer '{table.name}', field '{request.service_field}': NULL counts as "
            f"{number(request.service_time)} minutes for {count(len(blank), 'job')} "
            f"({table.features(blank)})."
        )
    return np.where(np.isnan(minutes), request.service_time, minutes)
