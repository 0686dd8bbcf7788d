"""The teams: a table of them, or as many as are needed at each depot."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....clock import DAY
from ....errors import AllocusError
from ....requests.routing import RoutesRequest
from ....tables import Table
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...inputs.ids import id_text, match_ids
from ...inputs.numbers import read_amounts
from ...inputs.times import read_times
from ..problem import Kind


@dataclass(frozen=True)
class Team:
    """A row of the teams table or, with `row` -1, any number of teams at one depot."""

    row: int
    depot: int
    start: float
    end: float
    capacity: float
    skills: frozenset[str]


@dataclass(frozen=True)
class Crew:
    """Teams that are alike, in the table's order."""

    kind: Kind
    skills: frozenset[str]
    rows: list[int]


def skills_in(value: Any) -> frozenset[str]:
    """Names between commas, semicolons or bars, in any case."""
    names = (name.strip().casefold() for name in re.split(r"[,;|]", id_text(value)))
    return frozenset(filter(None, names))


def read_teams(
    run: Run, table: Table | None, depots: Table, unusable: dict[int, str], request: RoutesRequest
) -> list[Team]:
    """`unusable` gives the reason for each depot that no team can leave from."""
    capacity = math.inf if request.capacity is None else request.capacity
    if table is None:
        for row, reason in unusable.items():
            run.warn(f"Layer '{depots.name}': left out the depot {depots.feature(row)}: {reason}.")
        end = request.start_time + request.shift
        usable = (row for row in range(len(depots)) if row not in unusable)
        return [Team(-1, row, request.start_time, end, capacity, frozenset()) for row in usable]

    def times(field: str) -> Floats:
        return (
            read_times(run, table, field, request.start_time)
            if field
            else np.full(len(table), np.nan)
        )

    starts = np.nan_to_num(times(request.team_start_field), nan=request.start_time)
    ends = times(request.team_end_field)
    ends = np.where(np.isnan(ends), starts + request.shift, ends + DAY * (ends < starts))
    capacities = np.full(len(table), capacity)
    if request.team_capacity_field:
        given = read_amounts(table, request.team_capacity_field, "capacity")
        capacities = np.where(np.isnan(given), capacity, given)
    skills = map(skills_in, table.columns.get(request.team_skills_field, [None] * len(table)))
    homes = _depots_of(table, request.team_depot_field, depots, unusable)
    fields = zip(homes.tolist(), starts.tolist(), ends.tolist(), capacities.tolist(), skills)
    return [Team(row, *each) for row, each in enumerate(fields)]


def crews_of(teams: list[Team], job_count: int) -> list[Crew]:
    alike: dict[tuple[int, float, float, float, frozenset[str]], list[int]] = {}
    for team in teams:
        key = team.depot, team.start, team.end, team.capacity, team.skills
        alike.setdefault(key, []).extend([team.row] * (job_count if team.row < 0 else 1))
    return [Crew(Kind(*key[:4], len(rows)), key[4], rows) for key, rows in alike.items()]


def _depots_of(table: Table, field: str, depots: Table, unusable: dict[int, str]) -> Ints:
    if not field and len(depots) > 1:
        raise AllocusError(
            f"Layer '{depots.name}' has {len(depots):,} depots, and nothing says which each team "
            f"of '{table.name}' leaves from. Choose the teams' depot field (TEAM_DEPOT_FIELD)."
        )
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
