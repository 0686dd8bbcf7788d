"""The page that a team takes along: its stops, with their times, loads and days."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from ....clock import clock_text
from ...core.words import count, number
from ...inputs.ids import id_text
from ...report.page import Section
from ..inputs.reasons import window_text
from ..problem import NO_JOB, Visit
from .roster import Duty, Roster
from .wording import depot_name, duty_name, task_at


def make_sheets(roster: Roster) -> list[Section]:
    """Make a sheet for each team's day."""
    days_of = defaultdict(list)
    for duty in roster.duties:
        for row in duty.rows:
            days_of[row].append(str(duty.day_number))
    repeated = {row: ", ".join(days) for row, days in days_of.items() if len(days) > 1}
    return [_sheet(roster, duty, repeated) for duty in roster.duties]


def _sheet(roster: Roster, duty: Duty, repeated: dict[int, str]) -> Section:
    """Make one sheet. `repeated` has the days of each job that is visited more than once."""
    request = roster.inputs.request
    day = duty.day
    shown = {
        "Task": bool(request.delivery_field or request.reload),
        "Window": bool(request.window_start_field or request.window_end_field),
        "Days": bool(repeated),
        "Load": request.has_loads,
        "On board": request.has_loads,
    }
    details = [name for name, is_shown in shown.items() if is_shown]
    rows: list[list[Any]] = []

    def add(stop: Any, name: str, texts: list[str], facts: dict[str, Any], *times: Any) -> None:
        texts = texts or [""] * len(request.sheet_fields)
        rows.append([stop, name, *texts, *(facts.get(each, "") for each in details), *times])

    depot = depot_name(roster, duty)
    sequence = 0
    for at, visit in enumerate(day.visits[: len(duty.places(0))]):
        if visit.lunch is not None:
            is_on_the_way = day.visits[at - 1].departure < visit.lunch < visit.arrival
            clocks = map(clock_text, (visit.lunch, visit.lunch + day.lunch_length))
            add("", "Break, on the way" if is_on_the_way else "Break", [], {}, "", *clocks)
        times = [round(visit.travel), clock_text(visit.arrival), clock_text(visit.departure)]
        if visit.job is not None:
            sequence += 1
            row = int(duty.subproblem.rows[visit.job])
            texts = [id_text(request.jobs.columns[field][row]) for field in request.sheet_fields]
            facts = {**_facts(roster, duty, visit, visit.job), "Days": repeated.get(row, "")}
            add(sequence, id_text(request.jobs.ids[row]), texts, facts, *times)
        elif at == 0:
            add("", depot, [], {"On board": visit.aboard}, "", "", times[-1])
        elif at == len(day.visits) - 1:
            add("", depot, [], {}, *times[:-1], "")
        else:
            task = task_at(roster, duty, visit)
            add("", depot, [], {"Task": task, "On board": visit.aboard}, *times)

    trips = f" in {day.trips} trips" if day.trips > 1 else ""
    load = f" The loads come to {number(day.load)}." if request.has_loads else ""
    return Section(
        title=duty_name(roster, duty),
        text=(
            f"{count(len(day.route.jobs), 'job')}{trips} from {clock_text(day.start)} to "
            f"{clock_text(day.finish)}: {day.service:,.0f} min of work and {day.travel:,.0f} min "
            f"of travel.{load}"
        ),
        headings=["Stop", "Job", *request.sheet_fields, *details, "Drive (min)", "Arrive", "Leave"],
        rows=rows,
        most=len(rows),
        repeats_title=True,
    )


def _facts(roster: Roster, duty: Duty, visit: Visit, job: int) -> dict[str, Any]:
    problem = duty.subproblem.problem
    pickup = int(problem.pickups[job])
    return {
        "Task": task_at(roster, duty, visit),
        "Window": window_text(problem, job),
        "Load": float(problem.loads[job if pickup == NO_JOB else pickup]),
        "On board": visit.aboard,
    }
