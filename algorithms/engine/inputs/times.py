"""Times of day and durations from fields, in minutes."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...clock import DATE, DAY, clock_text, parse_clock, parse_military
from ...errors import AllocusError
from ...field_names import MINUTES_IN, bare, unit_in_name
from ...tables import Table
from ..core.arrays import Floats
from ..core.run import Run
from .dates import SERIALS, Dates, parse_dates
from .ids import id_text
from .numbers import first_row_hint, is_blank, is_number, read_amounts, read_numbers

# A larger number is no time of day in minutes, even on a shift past midnight.
_MOST_MINUTES = 2 * DAY
# Durations that are all below the first are fractions of a day, and below the second may be hours.
_LONGEST_FRACTION, _LONGEST_HOURS = 0.25, 4.0
_USUAL_SECONDS = 600
_OFTEN_SECONDS = ("duration", "durations", "totalcost", "networkcost")
_DATED = re.compile(rf"{DATE}|[2-7]\d{{4}}(?:[.,]\d+)?$", re.IGNORECASE)


def read_times(run: Run, table: Table, field: str, start: float) -> Floats:
    """Minutes after midnight, NaN where blank.

    Plain numbers are such minutes too, unless all of them would fall in the first 24 minutes, long
    before `start`: then they are hours, or a spreadsheet's fractions of a day. A leading zero,
    as in `0830`, shows hours and minutes.
    """
    clocks, numbers = _split(table, field, "time of day", "8:30 or 2 pm")
    given = numbers[~np.isnan(numbers)]
    if len(given) and given.max() > _MOST_MINUTES:
        return np.where(np.isnan(clocks), _large_times(run, table, field, numbers), clocks)
    texts = [id_text(table.columns[field][row]) for row in np.flatnonzero(~np.isnan(numbers))]
    military = [parse_military(text) for text in texts]
    could_be_military = bool(texts) and None not in military
    if could_be_military and any(text.startswith("0") for text in texts):
        numbers[~np.isnan(numbers)], meaning = np.array(military), "hours and minutes"
    elif len(given) and given.max() <= 24 < start:
        is_fraction = 0 < given.max() <= 1
        unclear = np.flatnonzero(numbers % 1 > 0)
        if len(unclear) and not is_fraction:
            raise AllocusError(
                f"{table.cell(field, unclear[0])}: {table.columns[field][unclear[0]]} could be "
                "hours and minutes, or decimal hours. Write times with a colon, such as 8:30."
            )
        numbers = (numbers * (24 * 60 if is_fraction else 60)).round(3)
        meaning = "fractions of a day" if is_fraction else "hours"
    else:
        meaning = "minutes after midnight"
        if could_be_military:
            run.warn(
                f"Layer '{table.name}', field '{field}': {texts[0]} is read as minutes after "
                f"midnight, {clock_text(given[0])}. If it is hours and minutes, add a colon."
            )
    if len(given):
        run.note(f"Layer '{table.name}', field '{field}': numbers are read as {meaning}.")
    return np.where(np.isnan(clocks), numbers, clocks)


def read_durations(run: Run, table: Table, field: str, unit: str, parameter: str) -> Floats:
    """Minutes, from numbers or from hours and minutes such as `0:45`. NaN where blank.

    `unit` is the user's choice in `parameter`: a key of MINUTES_IN, or empty.
    """
    clocks, numbers = _split(table, field, "duration", "45 (minutes) or 0:45")
    given, where = numbers[numbers > 0], f"Layer '{table.name}', field '{field}'"
    scale, remedy = minutes_in(run, table, field, unit, parameter), f"Choose the unit ({parameter})"
    if len(given) and not unit and not unit_in_name(field, MINUTES_IN):
        if given.max() < _LONGEST_FRACTION and np.allclose(
            given * DAY, (given * DAY).round(), atol=0.1
        ):
            scale = DAY
            run.warn(
                f"{where}: {given[0]:g} is read as a spreadsheet's fraction of a day, "
                f"{given[0] * DAY:.0f} minutes. {remedy} if it is not."
            )
        elif given.max() <= _LONGEST_HOURS and (given % 1 > 0).any():
            run.warn(
                f"{where}: {given[0]:g} is read as minutes, but may be hours or a fraction of a "
                f"day. {remedy}."
            )
        elif np.median(given) >= _USUAL_SECONDS:
            run.warn(f"{where}: {given[0]:g} is read as minutes, but may be seconds. {remedy}.")
    return np.where(np.isnan(clocks), numbers * scale, clocks)


def minutes_in(run: Run, table: Table, field: str, unit: str, parameter: str) -> float:
    """The minutes in a unit of a field of times: the `unit` chosen, or the one in its name."""
    where = f"Layer '{table.name}', field '{field}'"
    known = unit or unit_in_name(field, MINUTES_IN)
    if known not in ("", "minutes"):
        run.note(f"{where} is read as {known}. The unit setting ({parameter}) overrules this.")
    elif not known and unit_in_name(field, ["distance"]):
        run.warn(
            f"{where} seems to hold distances, but is read as minutes. Choose a field of times."
        )
    elif not known and parameter == "COST_UNIT" and bare(field) in _OFTEN_SECONDS:
        run.warn(
            f"{where} is read as minutes, but other tools write seconds there. Choose the unit "
            f"({parameter})."
        )
    return MINUTES_IN[known or "minutes"]


def read_days(table: Table, field: str) -> Dates:
    """The dates that come with a field's times of day, NaT where there is none."""

    def dated(value: Any) -> Any:
        text = id_text(value)
        return text if _DATED.match(text) else None

    values = [dated(value) for value in table.columns[field]]
    if _are_seconds(field, _split(table, field, "time of day", "8:30 or 2 pm")[1]):
        values = [None] * len(values)
    return parse_dates(values, lambda row: table.cell(field, row))


def _are_seconds(field: str, numbers: Floats) -> bool:
    """Whether large numbers count seconds from midnight, and not a spreadsheet's days."""
    given = numbers[~np.isnan(numbers)]
    if not len(given) or given.max() > 2 * 60 * DAY:
        return False
    return unit_in_name(field, MINUTES_IN) == "seconds" or not (given % 60).any()


def _large_times(run: Run, table: Table, field: str, numbers: Floats) -> Floats:
    where = f"Layer '{table.name}', field '{field}'"
    if _are_seconds(field, numbers):
        run.warn(
            f"{where}: numbers are read as seconds after midnight. If they are not, write times "
            "as 8:30."
        )
        return numbers / 60
    wrong = np.flatnonzero((numbers < SERIALS.start) | (numbers >= SERIALS.stop))
    if len(wrong):
        raise AllocusError(
            f"{table.cell(field, wrong[0])}: {table.columns[field][wrong[0]]} is not a time of "
            "day, "
            "nor a spreadsheet's date and time. Write it as 8:30 or 2026-03-04 08:30."
        )
    run.note(f"{where}: numbers are read as a spreadsheet's dates and times.")
    # Four decimals of a day are good to nine seconds.
    return np.asarray((numbers % 1 * DAY * 2).round() / 2)


def read_lenient_minutes(table: Table, field: str) -> Floats:
    """As `read_durations`, but a negative number stays, and what cannot be read is NaN."""
    texts = [id_text(value).lower().removesuffix("min") for value in table.columns[field]]
    clocks = np.array([parse_clock(text) for text in texts], dtype=np.float64)
    values = [
        value if not isinstance(value, str) else text if is_number(text) else None
        for value, text in zip(table.columns[field], texts)
    ]
    numbers = read_numbers(replace(table, columns={**table.columns, field: values}), field)
    return np.where(np.isnan(clocks), numbers, clocks)


def _split(table: Table, field: str, what: str, example: str) -> tuple[Floats, Floats]:
    """The values that are written as clocks, and those that are numbers."""
    values = list(table.columns[field])
    clocks = np.full(len(values), np.nan)
    for row, value in enumerate(values):
        if not isinstance(value, str) or is_blank(value):
            continue
        values[row] = value.lower().strip().removesuffix("min")
        minutes = parse_clock(value)
        if minutes is not None:
            clocks[row], values[row] = minutes, None
        elif not is_number(values[row]):
            raise AllocusError(
                f"{table.cell(field, row)}: '{value}' is not a {what}. Write it as {example}, or "
                f"clear it.{first_row_hint(row)}"
            )
    rest = replace(table, columns={**table.columns, field: values})
    return clocks, read_amounts(rest, field, what)
