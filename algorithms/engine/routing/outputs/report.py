"""The routes report: totals by day and month, a timeline, and a sheet for each team."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ....requests.routing import RoutingGoal
from ....tables import ResultTable
from ...inputs.dates import MONTHS
from ...inputs.ids import id_text
from ...report.charts import Series, bar_chart
from ...report.maps import Map
from ...report.page import Report, Section
from ...report.timeline import BREAK, TRAVEL, WAITING, WORK, Span, timeline
from ..problem import Day
from .roster import Duty, Roster
from .sheets import make_sheets
from .wording import answer, day_name, verdict

# The most groups that get a column each in the totals, and the most teams in the timeline.
_MOST_COLUMNS = 6
_MOST_TIMELINES = 120
_NO_DAY = "No day"


def make_report(roster: Roster, routes: ResultTable, sheet_maps: list[Map | None]) -> Report:
    """Lay out the report. `routes` is the output layer."""
    request = roster.inputs.request
    rounded = [
        replace(each, values=np.round(each.values, 1)) if each.kind == "float" else each
        for each in routes.columns
        if each.kind != "date" and (each.name != "depot_id" or len(request.depots) > 1)
    ]
    sections = [
        *_totals(roster),
        _timeline(roster.duties),
        Section.of_table("The routes", replace(routes, columns=rounded)),
    ]
    if roster.reasons:
        rows = [(id_text(request.jobs.ids[row]), why) for row, why in roster.reasons.items()]
        sections.append(Section("Jobs left out", headings=("Job", "Reason"), rows=rows))
    return Report(
        title="Team routes",
        answer=answer(roster),
        grade=roster.grade,
        objective_name=_measures(roster)[request.goal],
        figures=_figures(roster),
        sections=sections,
        facts=_facts(roster),
        certainty=verdict(roster),
        sheets=[replace(sheet, map=own) for sheet, own in zip(make_sheets(roster), sheet_maps)],
    )


def _measures(roster: Roster) -> dict[RoutingGoal, str]:
    teams = "Teams" if roster.teams == len(roster.duties) else "Teams on the busiest day"
    return {
        RoutingGoal.FEWEST_TEAMS: teams,
        RoutingGoal.LEAST_TRAVEL: "Travel (min)",
        RoutingGoal.EVEN_DAYS: "Longest day (min)",
    }


def _figures(roster: Roster) -> list[tuple[str, float]]:
    """List the figures that stand beside the goal's own."""
    measures = _measures(roster)
    figures = {
        measures[RoutingGoal.FEWEST_TEAMS]: roster.teams,
        **({"Team-days": len(roster.duties)} if roster.teams < len(roster.duties) else {}),
        measures[RoutingGoal.LEAST_TRAVEL]: roster.travel.objective,
        measures[RoutingGoal.EVEN_DAYS]: roster.longest,
        "Mean day (min)": float(np.mean([duty.day.duration for duty in roster.duties])),
        "Jobs left out": len(roster.reasons),
    }
    del figures[measures[roster.inputs.request.goal]]
    return list(figures.items())


def _facts(roster: Roster) -> list[tuple[str, str]]:
    inputs = roster.inputs
    request = inputs.request
    groups = ", ".join(request.group_fields) or "date" * (len(inputs.subproblems) > 1)
    return [
        ("Jobs", f"{len(request.jobs):,} from '{request.jobs.name}'"),
        *[("Planned separately for each", groups)] * bool(groups),
        ("Travel times", f"From {inputs.travel.source}"),
        ("Method", request.method.label),
    ]


def _totals(roster: Roster) -> list[Section]:
    """Total the teams by month and by day or, where there are no days, by group."""
    if not any(map(day_name, roster.duties)):
        if len(roster.inputs.subproblems) == 1:
            return []
        return [_tally("Teams by group", "Group", roster.duties, lambda duty: duty.group.name)]
    groups = sorted({duty.group.name_without_day for duty in roster.duties})
    columns = groups if 1 < len(groups) <= _MOST_COLUMNS else []
    duties = sorted(
        roster.duties, key=lambda duty: (duty.date or datetime.date.max, duty.day_number)
    )
    days = _tally(
        "Teams by day", "Day", duties, lambda duty: day_name(duty) or _NO_DAY, columns=columns
    )
    teams = np.array([row[1 + len(columns)] for row in days.rows], dtype=float)
    day_numbers = [row[0].split()[1] for row in days.rows]
    series = Series("Teams", np.arange(len(teams), dtype=float), teams)
    days = replace(
        days, chart=bar_chart(day_numbers, [series], "Teams", "Day"), most=len(days.rows)
    )
    if not duties[0].date:
        return [days]
    months = _tally("Team-days by month", "Month", duties, _month_name, columns=columns)
    headings = ["Team-days" if each == "Teams" else each for each in months.headings]
    return [replace(months, headings=headings), days]


def _tally(
    title: str,
    heading: str,
    duties: list[Duty],
    key: Callable[[Duty], str],
    *,
    columns: Sequence[str] = (),
) -> Section:
    """Make a row for each `key`: the teams of each group in `columns`, and then the totals."""
    by_key: dict[str, list[Duty]] = {}
    for duty in duties:
        by_key.setdefault(key(duty), []).append(duty)
    rows = []
    for name, own in by_key.items():
        teams = Counter(duty.group.name_without_day for duty in own)
        jobs = sum(len(duty.day.route.jobs) for duty in own)
        travel = sum(duty.day.travel for duty in own)
        rows.append([name, *(teams[group] for group in columns), len(own), jobs, round(travel)])
    return Section(title, headings=(heading, *columns, "Teams", "Jobs", "Travel (min)"), rows=rows)


def _month_name(duty: Duty) -> str:
    return f"{MONTHS[duty.date.month - 1]} {duty.date.year}" if duty.date else _NO_DAY


def _timeline(duties: list[Duty]) -> Section:
    shown = duties[:_MOST_TIMELINES]
    rows = [(_short_name(duty), _spans(duty.day)) for duty in shown]
    text = f"The first {len(shown)} of {len(duties):,} routes." if len(duties) > len(shown) else ""
    return Section("Timeline", text, timeline=timeline(rows))


def _short_name(duty: Duty) -> str:
    day = f"day {duty.day_number}" if duty.day_number else ""
    return ", ".join(filter(None, [f"Team {duty.team}", day, duty.group.name]))


def _spans(day: Day) -> list[Span]:
    """List what a team does when. Later spans are drawn over earlier ones."""
    clock = day.start
    spans = []
    for visit in day.visits:
        spans.append(Span(WAITING, clock, visit.begin))
        if visit.lunch is None:
            spans.append(Span(TRAVEL, clock, visit.arrival))
        else:
            # The break follows the leg, or else falls within it.
            leg_end = clock + visit.travel
            spans.append(Span(TRAVEL, clock, leg_end if leg_end < visit.lunch else visit.arrival))
            spans.append(Span(BREAK, visit.lunch, visit.lunch + day.lunch_length))
        spans.append(Span(WORK, visit.begin, visit.departure))
        clock = visit.departure
    return spans
