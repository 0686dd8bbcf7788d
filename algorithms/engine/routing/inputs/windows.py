"""The jobs' time windows, which may come with dates."""

from __future__ import annotations

import datetime
from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ....clock import DAY
from ....requests.routing import RoutesRequest
from ....tables import Table
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import count, first_few
from ...inputs.dates import Dates, date_words
from ...inputs.times import read_days, read_times
from .groups import group_days

# A longer window is taken to end after this many days.
_LONGEST_WINDOW_DAYS = 366


class Hours(NamedTuple):
    """When the earliest team starts and the latest one ends, in minutes after midnight."""

    start: float
    end: float


@dataclass(frozen=True)
class Windows:
    """Minutes after the midnight of each job's day. `days` is empty if no window has a date."""

    opens: Floats
    closes: Floats
    days: list[datetime.date]


@dataclass(frozen=True)
class _DatedWindows:
    """Each window runs from `opens` on `from_day` to `closes` on `to_day`. No date is NaT."""

    from_day: Dates
    opens: Floats
    to_day: Dates
    closes: Floats


def read_windows(run: Run, request: RoutesRequest, hours: Hours) -> Windows:
    """Read the jobs' windows. One that spans several dates is cut to one of them."""
    given = _read_dated_windows(run, request, hours)
    if np.isnat(given.from_day).all():
        return Windows(given.opens, given.closes, [])
    days = _choose_days(given, group_days(request), hours)
    _describe(run, request.jobs, days, given)
    return Windows(
        opens=np.where(days > given.from_day, 0.0, given.opens),
        closes=np.where(days < given.to_day, np.inf, given.closes),
        days=days.tolist(),
    )


def _read_dated_windows(run: Run, request: RoutesRequest, hours: Hours) -> _DatedWindows:
    jobs = request.jobs
    fields = request.window_start_field, request.window_end_field
    opens, closes = (
        read_times(run, jobs, field, hours.start) if field else np.full(len(jobs), np.nan)
        for field in fields
    )
    from_day, to_day = (
        read_days(jobs, field) if field else np.full(len(jobs), "NaT", "datetime64[D]")
        for field in fields
    )
    # A date alone closes at its end.
    closes[~np.isnat(to_day) & (closes == 0) & ~(opens > 0)] = DAY
    if DAY < hours.end < hours.start + DAY:
        # On a night shift, times up to the middle of the hours off belong to the day before.
        middle = (hours.start + hours.end - DAY) / 2
        for minutes, days in ((opens, from_day), (closes, to_day)):
            days -= minutes < middle
            minutes += DAY * (minutes < middle)
    return _DatedWindows(
        from_day=np.where(np.isnat(from_day), to_day, from_day),
        opens=np.nan_to_num(opens),
        to_day=np.where(np.isnat(to_day), from_day, to_day),
        closes=np.where(np.isnan(closes), np.inf, closes),
    )


def _choose_days(given: _DatedWindows, own_days: list[datetime.date | None], hours: Hours) -> Dates:
    """Take each job's own day, or else the date that leaves it most time and has most jobs."""
    from_day, to_day = given.from_day, given.to_day
    jobs_on = Counter(from_day[from_day == to_day].tolist())

    def merit(row: int, date: datetime.date) -> tuple[bool, float, int]:
        start = max(given.opens[row], hours.start) if date == from_day[row] else hours.start
        end = min(given.closes[row], hours.end) if date == to_day[row] else hours.end
        return date == own_days[row], end - start, jobs_on[date]

    days = from_day.copy()
    for row in np.flatnonzero(from_day < to_day).tolist():
        last = min(to_day[row], from_day[row] + _LONGEST_WINDOW_DAYS)
        days[row] = max(np.arange(from_day[row], last + 1).tolist(), key=partial(merit, row))
    earliest = days[~np.isnat(days)].min()
    for row in np.flatnonzero(np.isnat(days)).tolist():
        days[row] = own_days[row] or earliest
    return days


def _describe(run: Run, table: Table, days: Dates, given: _DatedWindows) -> None:
    dates = np.unique(days).tolist()
    if len(dates) > 1:
        run.note(
            f"Layer '{table.name}': the windows fall on {len(dates):,} dates "
            f"({first_few([*map(date_words, dates)], 3)}), and each is planned on its own."
        )
    kinds = {
        "spans several dates": given.from_day < given.to_day,
        "has no date": np.isnat(given.from_day) & (len(dates) > 1),
    }
    for kind, flags in kinds.items():
        rows = np.flatnonzero(flags)
        if len(rows):
            run.warn(
                f"Layer '{table.name}': the window of {count(len(rows), 'job')} {kind} "
                f"({table.features(rows)}). Each is planned for one day, the first for "
                f"{date_words(days[rows[0]].item())}. To choose the day, plan apart by a date "
                "field."
            )
