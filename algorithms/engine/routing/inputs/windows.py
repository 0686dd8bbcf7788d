"""The jobs' time windows, which may come with dates."""

from __future__ import annotations

import datetime
from collections import Counter
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Windows:
    """Minutes after the midnight of each job's day. `days` is empty if no window has a date."""

    opens: Floats
    closes: Floats
    days: list[datetime.date]


def read_windows(
    run: Run, table: Table, request: RoutesRequest, first: float, last: float
) -> Windows:
    """`first` and `last` are when the earliest team starts and the latest one ends.

    A window over several dates is cut to one of them.
    """
    fields = request.window_start_field, request.window_end_field
    opens, closes = (
        read_times(run, table, f, first) if f else np.full(len(table), np.nan) for f in fields
    )
    from_day, to_day = (
        read_days(table, f) if f else np.full(len(table), "NaT", "datetime64[D]") for f in fields
    )
    # A date alone closes at its end.
    closes[~np.isnat(to_day) & (closes == 0) & ~(opens > 0)] = DAY
    is_night_shift = DAY < last < first + DAY
    # On a night shift, the small hours are tomorrow's.
    small_hours = (first + last - DAY) / 2 if is_night_shift else -np.inf
    for minutes, days in ((opens, from_day), (closes, to_day)):
        days -= minutes < small_hours
        minutes += DAY * (minutes < small_hours)
    opens, closes = np.nan_to_num(opens), np.where(np.isnan(closes), np.inf, closes)
    if np.isnat(from_day).all() and np.isnat(to_day).all():
        return Windows(opens, closes, [])

    from_day, to_day = (
        np.where(np.isnat(a), b, a) for a, b in ((from_day, to_day), (to_day, from_day))
    )
    day = _choose_days(
        table,
        request,
        (from_day, to_day),
        (np.maximum(opens, first), np.minimum(closes, last)),
        (first, last),
    )
    _describe(run, table, day, from_day, to_day)
    return Windows(
        np.where(day > from_day, 0.0, opens), np.where(day < to_day, np.inf, closes), day.tolist()
    )


def _choose_days(
    table: Table,
    request: RoutesRequest,
    dates: tuple[Dates, Dates],
    hours: tuple[Floats, Floats],
    shift: tuple[float, float],
) -> Dates:
    """Each job's own day, or else the date that leaves it most time and has most other jobs."""
    (from_day, to_day), own = dates, group_days(table, request.group_fields)
    busy = Counter(from_day[from_day == to_day].tolist())
    days = from_day.copy()
    for row in np.flatnonzero(from_day < to_day).tolist():

        def merit(date: datetime.date, row: int = row) -> tuple[bool, float, int]:
            start = hours[0][row] if date == from_day[row] else shift[0]
            end = hours[1][row] if date == to_day[row] else shift[1]
            return date == own[row], end - start, busy[date]

        between = np.arange(from_day[row], min(to_day[row], from_day[row] + 366) + 1)
        days[row] = max(between.tolist(), key=merit)
    earliest = days[~np.isnat(days)].min()
    for row in np.flatnonzero(np.isnat(days)).tolist():
        days[row] = own[row] or earliest
    return days


def _describe(run: Run, table: Table, day: Dates, from_day: Dates, to_day: Dates) -> None:
    dates = np.unique(day).tolist()
    if len(dates) > 1:
        run.note(
            f"Layer '{table.name}': the windows fall on {len(dates):,} dates "
            f"({first_few([*map(date_words, dates)], 3)}), and each is planned on its own."
        )
    kinds = {
        "spans several dates": from_day < to_day,
        "has no date": np.isnat(from_day) & (len(dates) > 1),
    }
    for kind, flags in kinds.items():
        rows = np.flatnonzero(flags)
        if len(rows):
            run.warn(
                f"Layer '{table.name}': the window of {count(len(rows), 'job')} {kind} "
                f"({table.features(rows)}). Each is planned for one day, the first for "
                f"{date_words(day[rows[0]].item())}. To choose the day, plan apart by a date field."
            )
