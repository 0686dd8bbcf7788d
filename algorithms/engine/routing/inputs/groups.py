"""Splitting the jobs into days, districts or crews that are planned on their own."""

from __future__ import annotations

import contextlib
import datetime
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....errors import AllocusError
from ....requests.routing import RoutesRequest
from ....tables import Table
from ...core.arrays import Ints
from ...core.run import Run
from ...core.words import count
from ...inputs.dates import read_dates
from ...inputs.ids import id_text, natural_order, spelt_alike
from .teams import Team

_BLANK = "(blank)"


@dataclass(frozen=True)
class Group:
    """Jobs that are planned together, by their rows, and the teams that may do them."""

    name: str
    day: datetime.date | None
    name_without_day: str
    rows: Ints
    teams: list[Team]


def read_groups(
    run: Run, request: RoutesRequest, teams: list[Team], window_days: list[datetime.date]
) -> list[Group]:
    """Split the jobs by the group fields, and by the dates of their windows if those differ.

    A field that the teams table has too says which teams a group may use. Blank means any.
    """
    jobs = request.jobs
    columns = [_keys(jobs, field) for field in request.group_fields]
    _warn_of_blanks(run, request, columns)
    for field, column in zip(request.group_fields, columns):
        if request.has_days and _day_in(tuple(column)):
            raise AllocusError(
                f"Layer '{jobs.name}', field '{field}': its dates would fix the jobs' days, which "
                "are to be chosen. Do not plan separately for each (GROUP_FIELDS), or give it as "
                "both the first day (FIRST_DAY_FIELD) and the due day (DUE_FIELD)."
            )
    keys = _by_row(columns, len(jobs))
    if len(set(zip(keys, window_days))) > len(set(keys)):
        keys = _by_row([*columns, window_days], len(jobs))
    members = defaultdict(list)
    for row, key in enumerate(keys):
        members[key].append(row)
    team_keys = _team_keys(run, request, len(members))
    groups = []
    for key in sorted(members, key=lambda key: [natural_order(str(part)) for part in key]):
        day = _day_in(key)
        allowed = [
            team
            for team in teams
            if all(_suits(column[team.row], key[at]) for at, column in team_keys.items())
        ]
        groups.append(
            Group(
                name=_name(key),
                day=day,
                name_without_day=_name([part for part in key if part is not day]),
                rows=np.array(members[key]),
                teams=allowed,
            )
        )
    return groups


def group_days(request: RoutesRequest) -> list[datetime.date | None]:
    """Find each job's date in the group fields, if it has one."""
    columns = [_keys(request.jobs, field) for field in request.group_fields]
    return [_day_in(key) for key in _by_row(columns, len(request.jobs))]


def _warn_of_blanks(run: Run, request: RoutesRequest, columns: list[list[Any]]) -> None:
    jobs = request.jobs
    for field, column in zip(request.group_fields, columns):
        blank = [row for row, key in enumerate(column) if key == ""]
        if blank:
            run.warn(
                f"Layer '{jobs.name}', field '{field}': {count(len(blank), 'job')} with no value "
                f"({jobs.features(blank)}) will be planned as one more group."
            )


def _team_keys(run: Run, request: RoutesRequest, group_count: int) -> dict[int, list[Any]]:
    """Read the group fields that the teams table has, by their position among the group fields."""
    table = request.team_table
    fields = request.group_fields
    if table is None:
        return {}
    keys = {at: _keys(table, field) for at, field in enumerate(fields) if field in table.columns}
    if group_count > 1:
        limits = "".join(f" whose '{fields[at]}' is its own or blank" for at in keys)
        run.note(f"Every group may use each team of '{table.name}'{limits}.")
    return keys


def _by_row(columns: list[list[Any]], row_count: int) -> list[tuple[Any, ...]]:
    return list(zip(*columns)) or [()] * row_count


def _day_in(key: tuple[Any, ...]) -> datetime.date | None:
    return next((part for part in key if isinstance(part, datetime.date)), None)


def _suits(team_key: Any, group_key: Any) -> bool:
    return str(team_key).casefold() in ("", str(group_key).casefold())


def _name(key: Any) -> str:
    return ", ".join(str(part) or _BLANK for part in key)


def _keys(table: Table, field: str) -> list[Any]:
    """Read a field as dates if it holds nothing else, and otherwise as text. Blanks are empty."""
    texts = [id_text(value) for value in table.columns[field]]
    # A plain number is a code here, though elsewhere it could be a spreadsheet's date.
    if not any(text.replace(".", "", 1).isdigit() for text in texts):
        with contextlib.suppress(AllocusError):
            return [day or "" for day in read_dates(table, field).tolist()]
    return spelt_alike(texts)
