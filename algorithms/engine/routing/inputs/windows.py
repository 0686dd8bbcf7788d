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
    # The same, but NaT for a job whose own window has no date.
    own_days: Dates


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
        return Windows(given.opens, given.closes, [], given.from_day)
    days = _choose_days(given, group_days(request), hours)
    _describe(run, request, days, given)
    return Windows(
        opens=np.where(days > given.from_day, 0.0, given.opens),
        closes=np.where(days < given.to_day, np.inf, given.closes),
        days=days.tolist(),
        own_days=np.where(np.isnat(given.from_day), given.from_day, days),
    )


def read_ready(run: Run, request: RoutesRequest, hours: Hours, windows: Windows) -> Floats:
    """Read when each job's goods are ready, in minutes after the midnight of its day."""
    jobs, field = request.jobs, request.ready_field
    if not field:
        return np.zeros(len(jobs))
    minutes, dates = read_times(run, jobs, field, hours.start), read_days(jobs, field)
    _move_small_hours(minutes, dates, hours)
    days = windows.own_days
    if not request.has_days:
        days = np.array(windows.days or group_days(request), dtype="datetime64[D]")
    days_later = (dates - days) / np.timedelta64(1, "D")
    unmatched = np.flatnonzero(~np.isnat(dates) & np.isnat(days))
    if len(set(dates[unmatched].tolist())) > (0 if request.has_days else 1):
        run.warn(
            f"Layer '{jobs.name}', field '{field}': only the time of day counts for "
            f"{count(len(unmatched), 'job')} ({jobs.features(unmatched)}), and not the date. To "
            "hold jobs back until a date, give it as their first day (FIRST_DAY_FIELD)."
        )
    return np.asarray(np.maximum(np.nan_to_num(minutes) + DAY * np.nan_to_num(days_later), 0))


def _move_small_hours(minutes: Floats, days: Dates, hours: Hours) -> None:
    """On a night shift, give times up to the middle of the hours off to the day before."""
    if DAY < hours.end < hours.start + DAY:
        is_early = minutes < (hours.start + hours.end - DAY) / 2
        days -= is_early
        minutes += DAY * is_early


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
    _move_small_hours(opens, from_day, hours)
    _move_small_hours(closes, to_day, hours)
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


def _describe(run: Run, request: RoutesRequest, days: Dates, given: _DatedWindows) -> None:
    table = request.jobs
    dates = np.unique(days).tolist()
    is_split = len(dates) > 1 and not request.has_days
    if is_split:
        run.note(
            f"Layer '{table.name}': the windows fall on {len(dates):,} dates "
            f"({first_few([*map(date_words, dates)], 3)}), and each is planned on its own."
        )
    kinds = {
        "spans several dates": given.from_day < given.to_day,
        "has no date": np.isnat(given.from_day) & is_split,
    }
    for kind, flags in kinds.items():
        rows = np.flatnonzero(flags)
        if len(rows):
            run.warn(
                f"Layer '{table.name}': the window of {count(len(rows), 'job')} {kind} "
                f"({table.features(rows)}). Each is planned for one day, the first for "
                f"{date_words(days[rows[0]].item())}. To have the day chosen, give a first day "
                "(FIRST_DAY_FIELD) and a due day (DUE_FIELD)."
            )
