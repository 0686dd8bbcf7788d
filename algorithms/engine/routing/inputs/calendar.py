"""The days that are planned together, and the patterns of days that each job may take."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....errors import AllocusError
from ....requests.routing import MOST_DAYS, RoutesRequest
from ....tables import Table
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count
from ...inputs.dates import SERIALS, Dates, date_words, parse_date_list, read_dates, weekday_named
from ...inputs.ids import id_text
from ...inputs.numbers import is_blank, is_number, read_numbers
from ..problem import NO_JOB, Pattern

_WEEK = 7
_BETWEEN_PATTERNS = re.compile(r"[;|\n]|\bor\b", re.IGNORECASE)
_BETWEEN_DAYS = re.compile(r"[\s,+&]|\band\b", re.IGNORECASE)


class _Choice(NamedTuple):
    """A pattern as it was written: days of the plan or of every week, from zero."""

    days: tuple[int, ...]
    is_weekly: bool


@dataclass(frozen=True)
class Calendar:
    """The horizon, whose days count from zero. Without a `start` date it begins on a Monday."""

    days: int
    start: datetime.date | None
    # By row of the jobs layer. A job that has none has a reason.
    patterns: list[tuple[Pattern, ...]]
    reasons: dict[int, str]

    def date(self, day: int) -> datetime.date | None:
        """Give a day's date, if the horizon has dates."""
        return self.start and self.start + datetime.timedelta(day)

    def name(self, day: int) -> str:
        """Name a day for a message."""
        date = self.date(day)
        return date_words(date) if date else f"day {day + 1}"


def read_calendar(
    run: Run, request: RoutesRequest, deliveries: Ints, window_days: Dates
) -> Calendar:
    """Read each job's days. One whose time window has a date, in `window_days`, is done then."""
    jobs = request.jobs
    if not request.has_days:
        return Calendar(1, None, [((0,),)] * len(jobs), {})
    given = [_read_days(jobs, field) for field in (request.first_day_field, request.due_field)]
    start = _start_date(run, request, [*given, window_days])
    firsts, dues, fixed = (_as_days(each, start) for each in (*given, window_days))
    firsts, dues = np.fmax(firsts, fixed), np.fmin(dues, fixed)
    choices = _read_choices(jobs, request.day_choices_field)
    first_weekday = start.weekday() if start else 0
    days = request.days or _last_day_named(jobs, np.fmax(firsts, dues), choices)
    calendar = Calendar(days, start, [()] * len(jobs), {})
    _require_within(request, calendar, choices, first_weekday)
    is_worked = _worked_days(request, calendar, first_weekday)

    for row in sorted(set(range(len(jobs))) - set(deliveries.tolist())):
        pair = [row] if deliveries[row] == NO_JOB else [row, int(deliveries[row])]
        first = int(np.fmax.reduce(firsts[pair], initial=0))
        due = int(np.fmin.reduce(dues[pair], initial=max(days - 1, first)))
        allowed = range(first, min(due, days - 1) + 1)
        wanted = [
            _expand(choices[each], allowed, first_weekday, is_worked)
            for each in pair
            if choices[each]
        ]
        wanted = wanted or [{(day,) for day in allowed if is_worked[day]}]
        patterns = tuple(sorted(set.intersection(*wanted)))
        for each in pair:
            calendar.patterns[each] = patterns
            if not patterns:
                has_choices = any(choices[each] for each in pair)
                why = _why_no_day(calendar, first, due, has_choices=has_choices)
                calendar.reasons[each] = f"with its pair, {why}" if len(pair) > 1 else why
    return calendar


def _read_days(jobs: Table, field: str) -> Floats | Dates:
    """Read a field of dates, or of days that count from 1 as days that count from zero."""
    if not field:
        return np.full(len(jobs), np.nan)
    texts = [id_text(value) for value in jobs.columns[field]]
    if not all(is_blank(text) or is_number(text) for text in texts):
        return read_dates(jobs, field)
    numbers = read_numbers(jobs, field)
    if (numbers >= SERIALS.start).any():
        return read_dates(jobs, field)
    for row in np.flatnonzero((numbers < 1) | (numbers % 1 > 0)).tolist():
        raise AllocusError(
            f"{jobs.cell(field, row)}: '{texts[row]}' is no day. Days count from 1. Write a whole "
            "number or a date, or clear it."
        )
    return numbers - 1


def _start_date(
    run: Run, request: RoutesRequest, given: list[Floats | Dates]
) -> datetime.date | None:
    """Take the date that was typed, or else the earliest that the jobs have."""
    typed = parse_date_list(request.start_date, "The date of day 1 (START_DATE)").tolist()
    if len(typed) > 1:
        raise AllocusError("The date of day 1 (START_DATE) has several dates. Give one.")
    if typed:
        return datetime.date.fromordinal(typed[0].toordinal())
    dated = (each.tolist() for each in given if each.dtype.kind == "M")
    start: datetime.date | None = min((date for own in dated for date in own if date), default=None)
    if start:
        run.note(
            f"Day 1 is {date_words(start)}, the earliest date in '{request.jobs.name}'. For "
            "another, give the date of day 1 (START_DATE)."
        )
    return start


def _as_days(given: Floats | Dates, start: datetime.date | None) -> Floats:
    if given.dtype.kind != "M":
        return given.astype(float)
    ordinals = [
        date.toordinal() - start.toordinal() if date and start else None for date in given.tolist()
    ]
    return np.array(ordinals, dtype=float)


def _read_choices(jobs: Table, field: str) -> list[list[_Choice]]:
    """Read text such as `1 3; 2 4` or `Mon Thu; Tue Fri`."""
    choices: list[list[_Choice]] = [[] for _ in range(len(jobs))]
    for row, text in enumerate(map(id_text, jobs.columns.get(field, []))):
        for part in () if is_blank(text) else _BETWEEN_PATTERNS.split(text):
            words = [word.rstrip(".") for word in _BETWEEN_DAYS.split(part) if word]
            is_weekly = not all(word.isdecimal() for word in words)
            named = [weekday_named(word) if is_weekly else int(word) - 1 for word in words]
            days = tuple(sorted({day for day in named if day is not None}))
            if len(days) < len(words):
                raise AllocusError(
                    f"{jobs.cell(field, row)}: '{text}' is not a choice of days. Write it as "
                    "1 3; 2 4 or as Mon Thu; Tue Fri, with no day twice between semicolons."
                )
            choices[row] += [_Choice(days, is_weekly)] if days else []
    return choices


def _last_day_named(jobs: Table, last_days: Floats, choices: list[list[_Choice]]) -> int:
    """Count the days up to the last that any job names. Days of the week name a whole week."""
    named = [
        max((_WEEK - 1 if each.is_weekly else each.days[-1] for each in own), default=0)
        for own in choices
    ]
    lasts = np.fmax(last_days, named)
    if lasts.max() >= MOST_DAYS:
        raise AllocusError(
            f"Layer '{jobs.name}', {jobs.feature(int(lasts.argmax()))}: its days lie over a year "
            "after day 1. Correct the jobs' days, or give the number of days to plan (DAYS)."
        )
    return max(int(lasts.max()), 0) + 1


def _require_within(
    request: RoutesRequest, calendar: Calendar, choices: list[list[_Choice]], first_weekday: int
) -> None:
    jobs, field = request.jobs, request.day_choices_field
    for row, own in enumerate(choices):
        for days, is_weekly in own:
            firsts = [(day - first_weekday) % _WEEK for day in days] if is_weekly else days
            if min(firsts) < 0 or max(firsts) >= calendar.days:
                raise AllocusError(
                    f"{jobs.cell(field, row)}: '{id_text(jobs.columns[field][row])}' has a day "
                    f"outside the {count(calendar.days, 'day')} of the plan, which count from 1. "
                    "Correct it, or plan more days (DAYS)."
                )


def _worked_days(request: RoutesRequest, calendar: Calendar, first_weekday: int) -> list[bool]:
    holidays = parse_date_list(request.holidays, "The list of holidays (HOLIDAYS)").tolist()
    if holidays and not calendar.start:
        raise AllocusError(
            "Holidays (HOLIDAYS) need the date of day 1 (START_DATE). Give that too."
        )
    weekdays = request.working_days or range(_WEEK)
    return [
        (first_weekday + day) % _WEEK in weekdays and calendar.date(day) not in holidays
        for day in range(calendar.days)
    ]


def _expand(
    choices: list[_Choice], allowed: range, first_weekday: int, is_worked: list[bool]
) -> set[Pattern]:
    """Turn choices into the patterns that lie on allowed working days.

    Days of the week come round every week, and one that falls on a holiday is skipped.
    """
    patterns = set()
    for days, is_weekly in choices:
        if is_weekly:
            own = [day for day in allowed if (first_weekday + day) % _WEEK in days]
            patterns.add(tuple(day for day in own if is_worked[day]))
        elif all(day in allowed and is_worked[day] for day in days):
            patterns.add(days)
    return patterns - {()}


def _why_no_day(calendar: Calendar, first: int, due: int, *, has_choices: bool) -> str:
    name = calendar.name
    if due < first:
        return f"its due day ({name(due)}) is before its first day ({name(first)})"
    if first >= calendar.days:
        return f"its first day is after the plan's last: {name(first)}"
    between = f"from {name(first)} to {name(min(due, calendar.days - 1))}"
    if has_choices:
        return f"none of its choices of days fits: they must be working days {between}"
    return f"it has no working day: there is none {between}"
