"""The teams: a table of them, or as many as are needed at each depot."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace

import numpy as np

from ....clock import DAY
from ....errors import AllocusError
from ....requests.routing import RoutesRequest
from ....tables import Table
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...inputs.ids import check_join, id_text, match_ids
from ...inputs.numbers import read_amounts
from ...inputs.times import read_times
from ..problem import Kind

# The row of a team that comes from no table.
_NO_ROW = -1


@dataclass(frozen=True)
class Team:
    """A row of the teams table or, with `row` -1, any number of teams at one depot."""

    row: int
    depot: int
    # In minutes after midnight. A night shift ends over a day after that.
    start: float
    end: float
    capacity: float
    skills: frozenset[str]


@dataclass(frozen=True)
class AlikeTeams:
    """The teams that make one kind. `rows` has an entry for each, in the table's order."""

    kind: Kind
    skills: frozenset[str]
    rows: list[int]


def read_skills(table: Table, field: str) -> list[frozenset[str]]:
    """Read each row's skills: names between commas, semicolons or bars, in any case."""
    skills = []
    for value in table.columns.get(field, [None] * len(table)):
        names = (name.strip().casefold() for name in re.split(r"[,;|]", id_text(value)))
        skills.append(frozenset(filter(None, names)))
    return skills


def read_teams(run: Run, request: RoutesRequest, unusable: dict[int, str]) -> list[Team]:
    """Read the teams. `unusable` gives the reason for each depot that no team can leave from."""
    capacity = math.inf if request.capacity is None else request.capacity
    table = request.team_table
    if table is None:
        return _teams_at_every_depot(run, request, capacity, unusable)

    def read_clocks(field: str) -> Floats:
        if not field:
            return np.full(len(table), np.nan)
        return read_times(run, table, field, request.start_time)

    starts = np.nan_to_num(read_clocks(request.team_start_field), nan=request.start_time)
    ends = read_clocks(request.team_end_field)
    ends = np.where(np.isnan(ends), starts + request.shift, ends + DAY * (ends < starts))
    capacities = np.full(len(table), capacity)
    if request.team_capacity_field:
        given = read_amounts(table, request.team_capacity_field, "capacity")
        capacities = np.where(np.isnan(given), capacity, given)
    skills = read_skills(table, request.team_skills_field)
    depots = _depots_of(run, table, request.team_depot_field, request.depots, unusable)
    return [
        Team(
            row=row,
            depot=depots[row].item(),
            start=starts[row].item(),
            end=ends[row].item(),
            capacity=capacities[row].item(),
            skills=skills[row],
        )
        for row in range(len(table))
    ]


def gather_alike(teams: list[Team], job_count: int) -> list[AlikeTeams]:
    """Sort teams into kinds. Where any number may be used, there is one for each job."""
    rows_of: dict[Team, list[int]] = {}
    for team in teams:
        copies = job_count if team.row == _NO_ROW else 1
        rows_of.setdefault(replace(team, row=_NO_ROW), []).extend([team.row] * copies)
    alike = []
    for team, rows in rows_of.items():
        kind = Kind(team.depot, team.start, team.end, team.capacity, available=len(rows))
        alike.append(AlikeTeams(kind, team.skills, rows))
    return alike


def _teams_at_every_depot(
    run: Run, request: RoutesRequest, capacity: float, unusable: dict[int, str]
) -> list[Team]:
    depots = request.depots
    for row, reason in unusable.items():
        run.warn(f"Layer '{depots.name}': left out the depot {depots.feature(row)}: {reason}.")
    return [
        Team(
            row=_NO_ROW,
            depot=depot,
            start=request.start_time,
            end=request.start_time + request.shift,
            capacity=capacity,
            skills=frozenset(),
        )
        for depot in range(len(depots))
        if depot not in unusable
    ]


def _depots_of(run: Run, table: Table, field: str, depots: Table, unusable: dict[int, str]) -> Ints:
    """Find each team's row in the depots layer."""
    if not field and len(depots) > 1:
        raise AllocusError(
            f"Layer '{depots.name}' has {len(depots):,} depots, and nothing says which each team "
            f"of '{table.name}' leaves from. Choose the teams' depot field (TEAM_DEPOT_FIELD)."
        )
    if field:
        check_join(run, table, table.columns[field], depots)
    homes = match_ids(table.columns[field], depots) if field else np.zeros(len(table), dtype=int)
    for row, home in enumerate(homes.tolist()):
        if home < 0:
            raise AllocusError(
                f"{table.cell(field, row)}: '{id_text(table.columns[field][row])}' is no depot of "
                f"'{depots.name}', which has {depots.features(range(len(depots)))}. Correct it, or "
                "choose the depots' id field (DEPOT_ID)."
            )
        if home in unusable:
            raise AllocusError(
                f"Layer '{depots.name}', {depots.feature(home)}: {unusable[home]}. Teams of "
                f"'{table.name}' leave from there, so move it or give them another depot."
            )
    return homes
