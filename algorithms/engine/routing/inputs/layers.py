"""From the user's layers to a problem for each group."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ....clock import clock_text
from ....errors import AllocusError
from ....memory import require_memory
from ....requests.routing import RoutesRequest
from ....tables import Table
from ...core.arrays import Ints
from ...core.machine import core_count
from ...core.run import Run
from ...core.words import count
from ...costs.travel import Travel, read_travel_among
from ..problem import Lunch, Problem
from .groups import Group, read_groups
from .orders import Orders, read_orders
from .reasons import impossible_jobs
from .teams import Crew, crews_of, read_teams

# What a pair of jobs takes while it waits, and while its group is being solved on a core.
_BYTES_KEPT, _BYTES_A_CORE = 8, 40


@dataclass(frozen=True)
class Part:
    """One group's problem. `rows` gives each of its jobs' row in the jobs layer."""

    group: Group
    rows: Ints
    crews: list[Crew]
    problem: Problem


@dataclass(frozen=True)
class Inputs:
    """`travel` runs over the jobs and then the depots. `reasons` are for the jobs left out."""

    request: RoutesRequest
    orders: Orders
    depots: Table
    team_table: Table | None
    travel: Travel
    parts: list[Part]
    reasons: dict[int, str]


def read_inputs(run: Run, request: RoutesRequest) -> Inputs:
    jobs, depots, team_table = request.jobs, request.depots, request.team_table
    travel = read_travel_among(run, request.travel, [jobs, depots])
    unplaced = travel.column_reasons
    unusable = {at - len(jobs): why for at, why in unplaced.items() if at >= len(jobs)}
    teams = read_teams(run, team_table, depots, unusable, request)
    lunch = _lunch(request)
    if lunch.length and not any(lunch.is_due(team.start) for team in teams):
        run.warn(
            f"No team takes the break, since all set out after {clock_text(lunch.earliest)}. Set "
            "the times between which it begins."
        )
    orders = read_orders(run, jobs, request, teams)
    groups = read_groups(run, jobs, request.group_fields, teams, team_table, orders.days)
    pairs = [(len(group.rows) + len(depots)) ** 2 for group in groups]
    require_memory(
        _BYTES_KEPT * sum(pairs) + _BYTES_A_CORE * max(core_count(), 2) * max(pairs),
        f"Routing {count(max(len(group.rows) for group in groups), 'job')} together",
        "Plan each day or district on its own, with GROUP_FIELDS.",
    )
    reasons = {at: why for at, why in unplaced.items() if at < len(jobs)}
    inputs = Inputs(request, orders, depots, team_table, travel, [], reasons)
    run.phase("Computing travel times", 15, 30)
    for done, group in enumerate(groups):
        run.progress(done / len(groups))
        _add_part(inputs, group)
    if not inputs.parts:
        raise nothing_planned(jobs, reasons)
    return inputs


def nothing_planned(jobs: Table, reasons: dict[int, str]) -> AllocusError:
    kinds = Counter(why.split(":")[0] for why in reasons.values())
    row = next(row for row, why in reasons.items() if why.startswith(kinds.most_common(1)[0][0]))
    return AllocusError(
        f"No job of '{jobs.name}' can be done. For {jobs.feature(row)}: {reasons[row]}. Check the "
        "shift, the depots, and that times are in minutes."
    )


def _lunch(request: RoutesRequest) -> Lunch:
    return Lunch(request.break_, request.break_from, request.break_until)


def _add_part(inputs: Inputs, group: Group) -> None:
    orders, request = inputs.orders, inputs.request
    rows = np.array([row for row in group.rows.tolist() if row not in inputs.reasons], dtype=int)
    if not group.teams:
        inputs.reasons.update(
            dict.fromkeys(rows.tolist(), f"no team works in its group: {group.name}")
        )
    if not group.teams or not len(rows):
        return
    places = np.append(rows, len(orders.table) + np.arange(len(inputs.depots)))
    times = inputs.travel.costs.select(places, places).grid()
    np.fill_diagonal(times, 0)
    crews, skills = crews_of(group.teams, len(rows)), [orders.skills[row] for row in rows]
    available = sum(crew.kind.available for crew in crews)
    problem = Problem(
        times,
        orders.service[rows],
        orders.opens[rows],
        orders.closes[rows],
        orders.loads[rows],
        orders.priorities[rows],
        [crew.kind for crew in crews],
        np.array([[needed <= crew.skills for needed in skills] for crew in crews]),
        min(request.teams or available, available, len(rows)),
        request.goal,
        _lunch(request),
        is_direct_quickest=inputs.travel.costs.is_metric,
        slack=request.slack / 100,
    )
    impossible = impossible_jobs(problem, skills)
    inputs.reasons.update({int(rows[job]): why for job, why in impossible.items()})
    kept = np.delete(np.arange(len(rows)), list(impossible))
    if len(kept):
        inputs.parts.append(Part(group, rows[kept], crews, problem.only(kept)))
