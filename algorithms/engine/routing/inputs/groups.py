"""Splitting the jobs into days, districts or crews that are planned on their own."""

from __future__ import annotations

import contextlib
import datetime
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....errors import AllocusError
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
    """`rest` names the group apart from its day."""

    name: str
    day: datetime.date | None
    rest: str
    rows: Ints
    teams: list[Team]


def read_groups(
    run: Run,
    jobs: Table,
    fields: tuple[str, ...],
    teams: list[Team],
    team_table: Table | None,
    days: list[datetime.date],
) -> list[Group]:
    """A field that the teams table has too says which teams a group may use. Blank means any.

    Jobs whose windows are on different `days` are never in one group.
    """
    columns = [_keys(jobs, field) for field in fields]
    keys = list(zip(*columns)) or [()] * len(jobs)
    if len(set(zip(keys, days))) > len(set(keys)):
        columns.append(list(days))
    members = defaultdict(list)
    for row in range(len(jobs)):
        members[tuple(column[row] for column in columns)].append(row)
    for field, column in zip(fields, columns):
        blank = [row for row, key in enumerate(column) if key == ""]
        if blank:
            run.warn(
                f"Layer '{jobs.name}', field '{field}': {count(len(blank), 'job')} with no value "
                f"({jobs.features(blank)}) will be planned as one more group."
            )
    shared = {}
    if team_table is not None:
        shared = {
            at: _keys(team_table, f) for at, f in enumerate(fields) if f in team_table.columns
        }
    if team_table is not None and len(members) > 1:
        run.note(
            f"Every group may use each team of '{team_table.name}'"
            + "".join(f" whose '{fields[at]}' is its own or blank" for at in shared)
            + "."
        )
    groups = []
    for key in sorted(members, key=lambda key: [natural_order(str(part)) for part in key]):
        day = next((part for part in key if isinstance(part, datetime.date)), None)
        own = [t for t in teams if all(_suits(keys[t.row], key[at]) for at, keys in shared.items())]
        rest = _name([part for part in key if part is not day])
        groups.append(Group(_name(key), day, rest, np.array(members[key]), own))
    return groups


def group_days(jobs: Table, fields: tuple[str, ...]) -> list[datetime.date | None]:
    """Each job's date in the fields that part the groups, if it has one."""
    rows = list(zip(*(_keys(jobs, field) for field in fields))) or [()] * len(jobs)
    return [next((key for key in row if isinstance(key, datetime.date)), None) for row in rows]


def _suits(team_key: Any, group_key: Any) -> bool:
    return str(team_key).casefold() in ("", str(group_key).casefold())


def _name(key: Any) -> str:
    return ", ".join(str(part) or _BLANK for part in key)


def _keys(table: Table, field: str) -> list[Any]:
    """Dates if the field holds nothing else, and otherwise its text. Blanks are empty."""
    texts = [id_text(value) for value in table.columns[field]]
    # A plain number is a code here, though elsewhere it could be a spreadsheet's date.
    if not any(text.replace(".", "", 1).isdigit() for text in texts):
        with contextlib.suppress(AllocusError):
            return [day or "" for day in read_dates(table, field).tolist()]
    return spelt_alike(texts)
