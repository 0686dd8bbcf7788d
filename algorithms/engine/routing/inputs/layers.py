"""From the user's layers to a problem for each group."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....clock import clock_text
from ....errors import AllocusError
from ....memory import require_memory
from ....requests.routing import LoadKind, RouteEnd, RoutesRequest
from ...core.arrays import Ints
from ...core.machine import core_count
from ...core.run import Run
from ...core.words import count
from ...costs.travel import Travel, read_travel_among
from ..problem import NO_JOB, Lunch, Problem
from .groups import Group, read_groups
from .orders import Orders, read_orders
from .reasons import impossible_jobs, nothing_planned, orphans, parted_pairs
from .teams import AlikeTeams, Team, gather_alike, read_teams

# What a pair of jobs takes while it waits, and while its group is being solved on a core.
_BYTES_KEPT = 8
_BYTES_A_CORE = 40


@dataclass(frozen=True)
class Subproblem:
    """One group's problem, with what leads back to the user's layers."""

    group: Group
    # The row in the jobs layer of each of the problem's jobs.
    rows: Ints
    # The teams of each of the problem's kinds.
    teams: list[AlikeTeams]
    # The day of the calendar that each of the problem's days is.
    days: list[int]
    problem: Problem


@dataclass(frozen=True)
class Inputs:
    """The user's data, ready to be solved."""

    request: RoutesRequest
    # Among the jobs and then the depots.
    travel: Travel
    orders: Orders
    subproblems: list[Subproblem]
    # Why a job is in no subproblem, by its row.
    reasons: dict[int, str]


def read_inputs(run: Run, request: RoutesRequest) -> Inputs:
    """Make a problem for each group, and set aside the jobs that no team could do."""
    job_count = len(request.jobs)
    if request.gpx:
        _require_on_earth(request)
    travel = read_travel_among(run, request.travel, [request.jobs, request.depots])
    unplaced = travel.column_reasons
    reasons = {at: why for at, why in unplaced.items() if at < job_count}
    unusable_depots = {at - job_count: why for at, why in unplaced.items() if at >= job_count}
    teams = read_teams(run, request, unusable_depots)
    _warn_of_unused_lunch(run, _lunch(request), teams)
    orders = read_orders(run, request, teams)
    groups = read_groups(run, request, teams, orders.days)
    _require_room(groups, orders, len(request.depots))
    reasons = orders.calendar.reasons | reasons
    reasons = parted_pairs(request.jobs, orders, groups) | reasons
    reasons |= orphans(request.jobs, orders, reasons)

    run.phase("Computing travel times", 15, 30)
    subproblems = []
    for done, group in enumerate(groups):
        run.progress(done / len(groups))
        rows = np.array([row for row in group.rows.tolist() if row not in reasons], dtype=int)
        if not group.teams or not len(rows):
            reasons |= dict.fromkeys(rows.tolist(), f"no team works in its group: {group.name}")
            continue
        alike = gather_alike(group.teams, len(rows))
        patterns = {orders.calendar.patterns[row] for row in rows.tolist()}
        days = sorted({day for own in patterns for pattern in own for day in pattern})
        problem = _make_problem(request, travel, orders, rows=rows, teams=alike, days=days)
        impossible = impossible_jobs(problem, [orders.skills[row] for row in rows])
        reasons |= {int(rows[job]): why for job, why in impossible.items()}
        reasons |= orphans(request.jobs, orders, reasons)
        kept = np.flatnonzero([row not in reasons for row in rows.tolist()])
        if len(kept):
            subproblems.append(Subproblem(group, rows[kept], alike, days, problem.only(kept)))
    if not subproblems:
        raise nothing_planned(request.jobs, reasons)
    return Inputs(request, travel, orders, subproblems, reasons)


def _require_on_earth(request: RoutesRequest) -> None:
    """Refuse a GPX file where a cost table could route places that have no position."""
    for layer in (request.jobs, request.depots):
        unplaced = np.flatnonzero(np.isnan(layer.positions).any(axis=1))
        if layer.planar or (request.travel.matrix is not None and len(unplaced)):
            fault = "has no CRS" if layer.planar else f"has no point for {layer.features(unplaced)}"
            raise AllocusError(
                f"Layer '{layer.name}' {fault}, and a GPX file needs longitude and latitude. Give "
                "it that, or skip the GPX output."
            )


def _lunch(request: RoutesRequest) -> Lunch:
    return Lunch(request.break_, request.break_from, request.break_until)


def _warn_of_unused_lunch(run: Run, lunch: Lunch, teams: list[Team]) -> None:
    if lunch.length and not any(lunch.is_due(team.start) for team in teams):
        run.warn(
            f"No team takes the break, since all set out after {clock_text(lunch.earliest)}. Set "
            "the times between which it begins."
        )


def _require_room(groups: list[Group], orders: Orders, depot_count: int) -> None:
    visits = np.array([min(map(len, own), default=0) for own in orders.calendar.patterns])
    pairs = [int(visits[group.rows].sum() + depot_count) ** 2 for group in groups]
    require_memory(
        _BYTES_KEPT * sum(pairs) + _BYTES_A_CORE * max(core_count(), 2) * max(pairs),
        f"Routing {count(max(len(group.rows) for group in groups), 'job')} together",
        "Plan separately for each day or district (GROUP_FIELDS).",
    )


def _make_problem(
    request: RoutesRequest,
    travel: Travel,
    orders: Orders,
    *,
    rows: Ints,
    teams: list[AlikeTeams],
    days: list[int],
) -> Problem:
    places = np.append(rows, len(request.jobs) + np.arange(len(request.depots)))
    times = travel.costs.select(places, places).grid()
    np.fill_diagonal(times, 0)
    available = sum(each.kind.available for each in teams)
    own_days = {day: at for at, day in enumerate(days)}
    patterns = [
        tuple(tuple(own_days[day] for day in pattern) for pattern in orders.calendar.patterns[row])
        for row in rows.tolist()
    ]
    deliveries = orders.deliveries[rows]
    return Problem(
        times=times,
        service=orders.service[rows],
        opens=orders.opens[rows],
        closes=orders.closes[rows],
        loads=orders.loads[rows],
        priorities=orders.priorities[rows],
        kinds=[each.kind for each in teams],
        has_skills=np.array(
            [[orders.skills[row] <= each.skills for row in rows] for each in teams]
        ),
        most_teams=min(request.teams or available, available, len(rows)),
        goal=request.goal,
        lunch=_lunch(request),
        is_metric=travel.costs.is_metric,
        slack=request.slack / 100,
        days=len(days),
        patterns=patterns,
        deliveries=np.where(deliveries == NO_JOB, NO_JOB, np.searchsorted(rows, deliveries)),
        ready=orders.ready[rows],
        reload_time=request.reload_time if request.reload else None,
        is_open=request.end is RouteEnd.LAST_JOB,
        is_collecting=request.load_kind is LoadKind.COLLECTED,
    )
