"""The routes report: totals by day and month, a timeline, and a sheet for each team."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....clock import WEEKDAYS, clock_text
from ....requests.routing import RoutingGoal
from ....tables import ResultTable
from ...core.words import count, number
from ...inputs.dates import MONTHS, date_words
from ...inputs.ids import id_text
from ...report.charts import Series, bar_chart
from ...report.page import Report, Section
from ...report.timeline import BREAK, TRAVEL, WAITING, WORK, Span, timeline
from ..inputs.reasons import window_text
from ..problem import Day
from .roster import Duty, Roster

_MEASURES = {
    RoutingGoal.FEWEST_TEAMS: "Teams",
    RoutingGoal.LEAST_TRAVEL: "Travel (min)",
    RoutingGoal.EVEN_DAYS: "Longest day (min)",
}
# The most groups that get a column each in the totals, and the most teams in the timeline.
_MOST_COLUMNS = 6
_MOST_TIMELINES = 120


def make_report(roster: Roster, answer: str, routes: ResultTable) -> Report:
    """Lay out the report. `answer` is its first sentence, and `routes` the output layer."""
    request = roster.inputs.request
    rounded = [
        replace(each, values=np.round(each.values, 1)) if each.kind == "float" else each
        for each in routes.columns
        if each.name != "day"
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
        answer=answer,
        grade=roster.grade,
        objective_name=_MEASURES[request.goal],
        figures=_figures(roster),
        sections=sections,
        facts=_facts(roster),
        certainty=roster.certainty(),
        sheets=[_sheet(roster, duty) for duty in roster.duties],
    )


def _figures(roster: Roster) -> list[tuple[str, str]]:
    """List the figures that stand beside the goal's own."""
    figures = {
        _MEASURES[RoutingGoal.FEWEST_TEAMS]: len(roster.duties),
        _MEASURES[RoutingGoal.LEAST_TRAVEL]: roster.travel.objective,
        _MEASURES[RoutingGoal.EVEN_DAYS]: roster.longest,
        "Mean day (min)": float(np.mean([duty.day.duration for duty in roster.duties])),
        "Jobs left out": len(roster.reasons),
    }
    del figures[_MEASURES[roster.inputs.request.goal]]
    return [(name, number(value)) for name, value in figures.items()]


def _facts(roster: Roster) -> list[tuple[str, str]]:
    inputs = roster.inputs
    request = inputs.request
    without_fields = "date" if len(inputs.subproblems) > 1 else "nothing"
    return [
        ("Jobs", f"{len(request.jobs):,} from '{request.jobs.name}'"),
        ("Planned apart by", ", ".join(request.group_fields) or without_fields),
        ("Travel times", f"From {inputs.travel.source}"),
        ("Method", request.method.label),
    ]


def _totals(roster: Roster) -> list[Section]:
    """Total the teams by month and by day or, where there are no dates, by group."""
    if not any(duty.group.day for duty in roster.duties):
        if len(roster.inputs.subproblems) == 1:
            return []
        return [_tally("Teams by group", "Group", roster.duties, lambda duty: duty.group.name)]
    groups = sorted({duty.group.name_without_day for duty in roster.duties})
    columns = groups if 1 < len(groups) <= _MOST_COLUMNS else []

    def by_date(words: Callable[[datetime.date], str]) -> Callable[[Duty], str]:
        return lambda duty: words(duty.group.day) if duty.group.day else "No day"

    duties = sorted(roster.duties, key=lambda duty: duty.group.day or datetime.date.max)
    months = _tally("Team-days by month", "Month", duties, by_date(_month_name), columns=columns)
    days = _tally("Teams by day", "Day", duties, by_date(_day_name), columns=columns)
    teams = np.array([row[1 + len(columns)] for row in days.rows], dtype=float)
    days_of_month = [row[0].split()[1] for row in days.rows]
    series = Series("Teams", np.arange(len(teams), dtype=float), teams)
    chart = bar_chart(days_of_month, [series], "Teams", "Day")
    return [months, replace(days, chart=chart, most=len(days.rows))]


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


def _month_name(day: datetime.date) -> str:
    return f"{MONTHS[day.month - 1]} {day.year}"


def _day_name(day: datetime.date) -> str:
    return f"{WEEKDAYS[day.weekday()][:3]} {date_words(day)}"


def _timeline(duties: list[Duty]) -> Section:
    shown = duties[:_MOST_TIMELINES]
    rows = [(f"{duty.number}  {duty.group.name}", _spans(duty.day)) for duty in shown]
    text = f"The first {len(shown)} of {len(duties):,} teams." if len(duties) > len(shown) else ""
    return Section("Timeline", text, timeline=timeline(rows))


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


def _sheet(roster: Roster, duty: Duty) -> Section:
    """Make the page that a team takes along."""
    request = roster.inputs.request
    jobs = request.jobs
    day = duty.day
    has_windows = bool(request.window_start_field or request.window_end_field)
    details = [*request.sheet_fields, *(["Window"] if has_windows else [])]

    def plain_row(name: str, drive: Any = "", arrival: str = "", departure: str = "") -> list[Any]:
        return ["", name, *[""] * len(details), drive, arrival, departure]

    depot = f"Depot {id_text(request.depots.ids[duty.depot])}"
    rows = [plain_row(depot, departure=clock_text(day.start))]
    for sequence, visit in enumerate(day.visits, 1):
        if visit.lunch is not None:
            begin, end = map(clock_text, (visit.lunch, visit.lunch + day.lunch_length))
            rows.append(plain_row("Break", arrival=begin, departure=end))
        drive = round(visit.travel)
        arrival = clock_text(visit.arrival)
        if visit.job is None:
            rows.append(plain_row(depot, drive, arrival))
            break
        row = duty.subproblem.rows[visit.job]
        texts = [id_text(jobs.columns[field][row]) for field in request.sheet_fields]
        if has_windows:
            texts.append(window_text(duty.subproblem.problem, visit.job))
        departure = clock_text(visit.departure)
        rows.append([sequence, id_text(jobs.ids[row]), *texts, drive, arrival, departure])
    return Section(
        title=_sheet_title(roster, duty),
        text=(
            f"{count(len(day.route.jobs), 'job')} from {clock_text(day.start)} to "
            f"{clock_text(day.finish)}: {day.service:,.0f} min of work and {day.travel:,.0f} min "
            "of travel."
        ),
        headings=["Stop", "Job", *details, "Drive (min)", "Arrive", "Leave"],
        rows=rows,
        most=len(rows),
    )


def _sheet_title(roster: Roster, duty: Duty) -> str:
    team_table = roster.inputs.request.team_table
    team = f"Team {duty.number}"
    if team_table is not None:
        team += f" ({id_text(team_table.ids[duty.team_row])})"
    day = _day_name(duty.group.day) if duty.group.day else ""
    return ", ".join(filter(None, [team, day, duty.group.name_without_day]))
