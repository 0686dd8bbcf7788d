"""Times of day and durations from fields, in minutes."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...clock import clock_text, parse_clock, parse_military
from ...errors import AllocusError
from ...tables import Table
from ..arrays import Floats
from ..run import Run
from .ids import id_text
from .numbers import is_blank, is_number, read_amounts, read_numbers


def read_times(run: Run, table: Table, field: str, start: float) -> Floats:
    """Minutes after midnight, NaN where blank.

    Plain numbers are such minutes too, unless all of them would fall in the first 24 minutes, long
    before `start`: then they are hours, or a spreadsheet's fractions of a day. A leading zero,
    as in `0830`, shows hours and minutes.
    """
    clocks, numbers = _split(table, field, "time of day", "8:30 or 2 pm")
    given = numbers[~np.isnan(numbers)]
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


def read_durations(table: Table, field: str) -> Floats:
    """Minutes, from numbers or from hours and minutes such as `0:45`. NaN where blank."""
    clocks, numbers = _split(table, field, "duration", "45 (minutes) or 0:45")
    return np.where(np.isnan(clocks), numbers, clocks)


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
        elif any(letter == ":" or letter.isalpha() for letter in values[row]):
            raise AllocusError(
                f"{table.cell(field, row)}: '{value}' is not a {what}. Write it as {example}, or "
                "clear it."
            )
    rest = replace(table, columns={**table.columns, field: values})
    return clocks, read_amounts(rest, field, what)
