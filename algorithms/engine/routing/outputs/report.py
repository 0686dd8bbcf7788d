"""The routes report: totals by day and month, a timeline, and a sheet for each team."""

from __future__ import annotations

import datetime
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....clock import WEEKDAYS, clock_text
from ....tables import ResultTable
from ...core.words import count, number
from ...inputs.dates import MONTHS, date_words
from ...inputs.ids import id_text
from ...report.charts import Series, bar_chart
from ...report.page import Report, Section
from ...report.timeline import BREAK, TRAVEL, WAITING, WORK, Span, timeline
from ..inputs.reasons import window_text
from .roster import Duty, Roster

_GOALS = ("Teams", "Travel (min)", "Longest day (min)")
_MOST_COLUMNS, _MOST_TIMELINES = 6, 120


def report(roster: Roster, answer: str, routes: ResultTable, method: str) -> Report:
    inputs, duties, request = roster.inputs, roster.duties, roster.inputs.request
    figures = dict(zip(_GOALS, map(number, (len(duties), roster.travel.objective, roster.longest))))
    figures["Mean day (min)"] = number(float(np.mean([duty.length for duty in duties])))
    figures["Jobs left out"] = number(len(roster.reasons))
    del figures[_GOALS[request.goal]]
    rounded = [
        replace(each, values=np.round(each.values, 1)) if each.kind == "float" else each
        for each in routes.columns
        if each.name != "day"
    ]
    sections = [
        *_totals(roster),
        _timeline(duties),
        Section.of_table("The routes", replace(routes, columns=rounded)),
    ]
    if roster.reasons:
        ids = inputs.orders.table.ids
        rows = [(id_text(ids[row]), why) for row, why in roster.reasons.items()]
        sections.append(Section("Jobs left out", headings=("Job", "Reason"), rows=rows))
    facts = [
        ("Jobs", f"{len(inputs.orders.table):,} from '{inputs.orders.table.name}'"),
        (
            "Planned apart by",
            ", ".join(request.group_fields) or ("date" if len(inputs.parts) > 1 else "nothing"),
        ),
        ("Travel times", f"From {inputs.travel.source}"),
        ("Method", method),
    ]
    return Report(
        "Team routes",
        answer,
        roster.grade,
        _GOALS[request.goal],
        list(figures.items()),
        sections,
        facts,
        certainty=roster.certainty(),
        sheets=[_sheet(roster, duty) for duty in duties],
    )


def _totals(roster: Roster) -> list[Section]:
    duties = roster.duties
    if not any(duty.part.group.day for duty in duties):
        by_group = _tally("Teams by group", "Group", duties, lambda duty: duty.part.group.name, [])
        return [by_group] * (len(roster.inputs.parts) > 1)
    crews = sorted({duty.part.group.rest for duty in duties})
    crews *= 1 < len(crews) <= _MOST_COLUMNS

    def dated(words: Callable[[datetime.date], str]) -> Callable[[Duty], str]:
        return lambda duty: words(duty.part.group.day) if duty.part.group.day else "No day"

    duties = sorted(duties, key=lambda duty: duty.part.group.day or datetime.date.max)
    month = dated(lambda day: f"{MONTHS[day.month - 1]} {day.year}")
    days = _tally("Teams by day", "Day", duties, dated(_day_name), crews)
    slots, teams = np.arange(len(days.rows), dtype=float), [row[-3] for row in days.rows]
    names = [row[0].split()[1] for row in days.rows]
    chart = bar_chart(names, [Series("Teams", slots, np.array(teams, dtype=float))], "Teams", "Day")
    return [
        _tally("Team-days by month", "Month", duties, month, crews),
        replace(days, chart=chart, most=len(days.rows)),
    ]


def _tally(
    title: str, heading: str, duties: list[Duty], key: Callable[[Duty], str], crews: list[str]
) -> Section:
    shares: dict[str, list[Duty]] = {}
    for duty in duties:
        shares.setdefault(key(duty), []).append(duty)
    rows = []
    for name, own in shares.items():
        teams = Counter(duty.part.group.rest for duty in own)
        totals = sum(len(duty.day.route.jobs) for duty in own), sum(d.day.travel for d in own)
        rows.append([name, *(teams[crew] for crew in crews), len(own), totals[0], round(totals[1])])
    return Section(title, headings=(heading, *crews, "Teams", "Jobs", "Travel (min)"), rows=rows)


def _day_name(day: datetime.date) -> str:
    return f"{WEEKDAYS[day.weekday()][:3]} {date_words(day)}"


def _timeline(duties: list[Duty]) -> Section:
    rows = []
    for duty in duties[:_MOST_TIMELINES]:
        clock, spans = duty.day.start, []
        for visit in duty.day.visits:
            # Later spans are drawn over earlier ones, and a break may fall in the middle of a leg.
            spans.append(Span(WAITING, clock, visit.begin))
            if visit.lunch is None:
                spans.append(Span(TRAVEL, clock, visit.arrival))
            else:
                is_waited_for = clock + visit.travel < visit.lunch
                spans.append(
                    Span(TRAVEL, clock, clock + visit.travel if is_waited_for else visit.arrival)
                )
                spans.append(Span(BREAK, visit.lunch, visit.lunch + duty.day.lunch_length))
            spans.append(Span(WORK, visit.begin, visit.departure))
            clock = visit.departure
        rows.append((f"{duty.number}  {duty.part.group.name}", spans))
    text = f"The first {_MOST_TIMELINES} of {len(duties):,} teams." * (len(duties) > len(rows))
    return Section("Timeline", text, timeline=timeline(rows))


def _sheet(roster: Roster, duty: Duty) -> Section:
    inputs, day, group = roster.inputs, duty.day, duty.part.group
    jobs, fields, problem = inputs.orders.table, inputs.request.sheet_fields, duty.part.problem
    has_windows = bool(inputs.request.window_start_field or inputs.request.window_end_field)
    headings = ["Stop", "Job", *fields, *["Window"] * has_windows, "Drive (min)", "Arrive", "Leave"]

    def pause(name: str, drive: Any, arrival: str, departure: str) -> list[Any]:
        return ["", name, *[""] * (len(headings) - 5), drive, arrival, departure]

    depot = f"Depot {id_text(inputs.depots.ids[duty.depot])}"
    rows = [pause(depot, "", "", clock_text(day.start))]
    for sequence, visit in enumerate(day.visits, 1):
        if visit.lunch is not None:
            ends = map(clock_text, (visit.lunch, visit.lunch + day.lunch_length))
            rows.append(pause("Break", "", *ends))
        drive, arrival = round(visit.travel), clock_text(visit.arrival)
        if visit.job is None:
            rows.append(pause(depot, drive, arrival, ""))
            break
        row = duty.part.rows[visit.job]
        texts = [id_text(jobs.ids[row]), *(id_text(jobs.columns[field][row]) for field in fields)]
        texts += [window_text(problem, visit.job)] * has_windows
        rows.append([sequence, *texts, drive, arrival, clock_text(visit.departure)])
    names = [f"Team {duty.number}", _day_name(group.day) if group.day else "", group.rest]
    if inputs.team_table is not None:
        names[0] += f" ({id_text(inputs.team_table.ids[duty.team_row])})"
    text = (
        f"{count(len(day.route.jobs), 'job')} from {clock_text(day.start)} to "
        f"{clock_text(day.finish)}: {day.service:,.0f} min of work and {day.travel:,.0f} min of "
        "travel."
    )
    return Section(", ".join(filter(None, names)), text, None, headings, rows, len(rows))
