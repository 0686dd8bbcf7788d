"""Dates in any common spelling. The order of day and month is never guessed."""

from __future__ import annotations

import contextlib
import datetime
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...clock import WEEKDAYS
from ...errors import AllocusError
from ...tables import Table
from .ids import id_text
from .numbers import is_blank

Dates = NDArray[np.datetime64]
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August", "September"),
    *("October", "November", "December"),
)
_TIME = re.compile(r"(?:(?<=\d)t|[,\s]+)(?:\d{1,2}:\d\d.*|\d{1,2}\s*[ap]m)$")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_PART = re.compile(r"(\d+)(?:st|nd|rd|th)?|([a-z]+)")
# A comma parts two dates unless only a year follows it, as in "April 3, 2026".
_BETWEEN_DATES = re.compile(r"[;\n]|,(?!\s*\d{4}\s*(?:[,;\n]|$))")
# A spreadsheet counts days from this one. The range runs from 1954 to 2119.
_SERIAL_START, SERIALS = datetime.date(1899, 12, 30), range(20_000, 80_000)
# What a text means if the day comes first, and if the month does.
_Readings = tuple["datetime.date | None", "datetime.date | None"]


def read_dates(table: Table, field: str) -> Dates:
    """A field's dates, NaT where blank. A time of day is dropped."""
    return parse_dates(table.columns[field], lambda row: table.cell(field, row))


def parse_dates(values: Sequence[Any], place: Callable[[int], str]) -> Dates:
    """Judge the values as a whole. `place` names one of them in a message."""
    texts = [id_text(value) for value in values]
    readings = {text: _readings(text) for text in dict.fromkeys(texts) if not is_blank(text)}

    def fail(text: str, reason: str) -> AllocusError:
        return AllocusError(f"{place(texts.index(text))}: '{text}' {reason}")

    for text, pair in readings.items():
        if pair == (None, None):
            raise fail(text, "is not a date. Write it as 2026-03-04, or clear it.")
    day_first, month_first = (all(pair[at] for pair in readings.values()) for at in (0, 1))
    for text, (by_day, by_month) in readings.items():
        if by_day and by_month and by_day != by_month and day_first == month_first:
            raise fail(
                text,
                f"is ambiguous: it could be {date_words(by_day)} or {date_words(by_month)}, and "
                "the other dates do not settle it. Write dates as 2026-03-04, or convert the field "
                "with to_date() in the field calculator.",
            )
    meanings = {
        text: by_month if month_first else by_day or by_month
        for text, (by_day, by_month) in readings.items()
    }
    return np.array([meanings.get(text) for text in texts], dtype="datetime64[D]")


def parse_date_list(text: str, place: str) -> Dates:
    """Read dates that were typed one after another. `place` names the text in a message."""
    dates = parse_dates([each.strip() for each in _BETWEEN_DATES.split(text)], lambda _: place)
    return dates[~np.isnat(dates)]


def weekday_named(word: str) -> int | None:
    """Find the one day whose name begins with this word. Monday is 0."""
    named = [day for day, name in enumerate(WEEKDAYS) if name.lower().startswith(word.lower())]
    return named[0] if len(named) == 1 else None


def date_words(date: datetime.date) -> str:
    """`4 March 2026`, whatever the locale."""
    return f"{date.day} {MONTHS[date.month - 1]} {date.year}"


def _readings(text: str) -> _Readings:
    bare = _WEEKDAY.sub("", _TIME.sub("", text.lower()))
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", bare) and int(bare[:5]) in SERIALS:
        return (_SERIAL_START + datetime.timedelta(int(bare[:5])),) * 2
    if re.fullmatch(r"\d{8}", bare):
        bare = f"{bare[:4]}-{bare[4:6]}-{bare[6:]}"
    parts = [number or word for number, word in _PART.findall(bare) if word != "of"]
    if len(parts) != 3:
        return None, None
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        return (_date(first, second, third),) * 2
    by_day, by_month = _date(third, second, first), _date(third, first, second)
    if not (first + second).isdigit():
        return (by_day or by_month,) * 2
    # Where dates are written with dots, the day comes first.
    return (by_day, by_day) if "." in bare and by_day else (by_day, by_month)


def _date(year: str, month: str, day: str) -> datetime.date | None:
    named = [at for at, name in enumerate(MONTHS, 1) if name.lower().startswith(month)]
    with contextlib.suppress(ValueError):
        number = named[0] if len(named) == 1 and len(month) > 2 else int(month)
        if len(year) in (2, 4):
            return datetime.date(int(year) + 2000 * (len(year) == 2), number, int(day))
    return None
