"""Numbers from fields, whether stored as numbers or as text in any common spelling."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ...errors import AllocusError
from ...table_formats import PLAIN_SIGNS
from ...tables import Table
from ..core.arrays import Floats
from ..core.run import Run
from ..core.words import count

_BLANKS = {"", "null", "na", "n/a", "#n/a", "nan", "none"}
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'\u2019](?=\d{3}(?!\d))")
# An answer about "the demand" or "the flow" must say what that is.
_STATED = ("weight", "flow")


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


_DECIMAL_POINT = _spelling(".", ",")
_DECIMAL_COMMA = _spelling(",", ".")


def is_blank(text: str) -> bool:
    """Whether a text is one of the ways of writing that there is no value."""
    return text.strip().lower() in _BLANKS


def is_number(text: str) -> bool:
    """Whether a text is a number in any of the spellings that are read."""
    return not is_blank(text) and _readings(text) != (None, None)


def first_row_hint(row: int) -> str:
    """For the end of a message about a value that cannot be read."""
    return " It is in the first row under the header: if that row holds units, delete it." * (
        row == 0
    )


def read_numbers(table: Table, field: str) -> Floats:
    """A field's numbers, NaN where blank. Text is judged as a whole column."""
    values = table.columns[field]
    if str in set(map(type, values)):
        texts = dict.fromkeys(value for value in values if isinstance(value, str))
        meanings = _interpret(table, field, list(texts))
        values = [meanings[value] if isinstance(value, str) else value for value in values]
    return np.array(values, dtype=np.float64)


def read_amounts(table: Table, field: str, what: str) -> Floats:
    """A field of weights, costs or the like: finite and not negative, NaN where blank."""
    amounts = read_numbers(table, field)
    wrong = np.flatnonzero((amounts < 0) | np.isinf(amounts))
    if len(wrong):
        others = f" ({count(len(wrong), 'feature')} in all)" if len(wrong) > 1 else ""
        raise AllocusError(
            f"{table.cell(field, wrong[0])}: {table.columns[field][wrong[0]]} cannot be a "
            f"{what}{others}. Use a finite number, zero or more."
        )
    return amounts


def read_weights(run: Run, table: Table, field: str, what: str = "weight") -> Floats:
    """Amounts where a blank counts as zero. Without a field, each feature counts as one."""
    if what in _STATED:
        source = f"comes from '{field}'" if field else "field is not chosen, so each counts as 1"
        run.note(f"Layer '{table.name}': the {what} {source}.")
    if not field:
        return np.ones(len(table))
    weights = read_amounts(table, field, what)
    blank = np.flatnonzero(np.isnan(weights))
    if len(blank):
        run.warn(
            f"Layer '{table.name}', field '{field}': NULL counts as zero {what} for "
            f"{count(len(blank), 'feature')} ({table.features(blank)})."
        )
    return np.nan_to_num(weights)


def read_required(table: Table, field: str, what: str) -> Floats:
    """Amounts that every feature must have."""
    amounts = read_amounts(table, field, what)
    blank = np.flatnonzero(np.isnan(amounts))
    if len(blank):
        raise AllocusError(
            f"{table.cell(field, blank[0])}: the {what} is NULL ({count(len(blank), 'feature')} "
            "in all). Fill it in, or filter such features out."
        )
    return amounts


def _interpret(table: Table, field: str, texts: list[str]) -> dict[str, Any]:
    def fail(text: str, reason: str) -> AllocusError:
        row = table.columns[field].index(text)
        return AllocusError(f"{table.cell(field, row)}: '{text}' {reason}{first_row_hint(row)}")

    readings = {text: _readings(text) for text in texts}
    only_text = all(isinstance(each, str) or each is None for each in table.columns[field])
    if only_text and len(readings) > 1 and set(readings.values()) == {(None, None)}:
        raise AllocusError(
            f"Layer '{table.name}', field '{field}': it holds text such as '{texts[0]}', and no "
            "numbers. Choose another field."
        )
    for text, (by_point, by_comma) in readings.items():
        if by_point is None and by_comma is None:
            raise fail(text, "is not a number. Correct it, or clear it.")
    point_fits = all(by_point is not None for by_point, _ in readings.values())
    comma_fits = all(by_comma is not None for _, by_comma in readings.values())
    for text, (by_point, by_comma) in readings.items():
        two_meanings = (
            by_point is not None and by_comma is not None and abs(by_point - by_comma) > 0
        )
        # A point with nothing against it is a decimal point, as everywhere else in QGIS.
        if two_meanings and point_fits == comma_fits and ("," in text or not point_fits):
            raise fail(
                text,
                f"is ambiguous: it could be {by_point:g} or {by_comma:g}, and the rest of the "
                "field does not settle it. Convert the field to numbers with the field calculator.",
            )
    return {
        text: by_comma if by_point is None or (comma_fits and not point_fits) else by_point
        for text, (by_point, by_comma) in readings.items()
    }


def _readings(text: str) -> tuple[float | None, float | None]:
    """What the text means with a decimal point, and with a decimal comma."""
    bare = _SPACED_THOUSANDS.sub("", text.strip()).translate(PLAIN_SIGNS)
    if is_blank(bare):
        return math.nan, math.nan
    if bare.lower().lstrip("+") in ("inf", "infinity", "\u221e"):
        return math.inf, math.inf
    by_point = by_comma = None
    if _DECIMAL_POINT.fullmatch(bare):
        by_point = float(bare.replace(",", ""))
    if _DECIMAL_COMMA.fullmatch(bare):
        by_comma = float(bare.replace(".", "").replace(",", "."))
    return by_point, by_comma
