"""The user's ids: kept as given, and joined only where one reading fits."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ...errors import LOST_LETTER, WRONG_ENCODING, AllocusError
from ...tables import Column, Table
from ..core.arrays import Ints
from ..core.run import Run

_WHOLE = re.compile(r"\d+(?:\.0*)?")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]+")
_NUMERAL = re.compile(r"[-+]?\d+(?:[.,]\d*)?")
_FIRST_FEATURE_IDS = (0, 1, 2)


def id_text(value: Any) -> str:
    """An id as text. A whole number has no decimals, however it was stored."""
    if value is None:
        return ""
    if type(value) is int:
        return str(value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return unicodedata.normalize("NFC", str(value).strip())


def plain_name(value: Any) -> str:
    """The name of a district or a type, in which `2`, `02` and `2.0` are one."""
    text = id_text(value)
    return str(int(text.split(".")[0])) if _WHOLE.fullmatch(text) else text


def spelt_alike(names: list[str]) -> list[str]:
    """`North` and `north` are one district or crew, under the spelling that comes first."""
    first: dict[str, str] = {}
    return [first.setdefault(name.casefold(), name) for name in names]


def natural_order(name: str) -> tuple[int, str]:
    """A sort key that puts 2 before 10, and numbers before words.

    The districts' turns follow it, so it must stay as it is. Legends use `palette.natural_key`.
    """
    return len(name) if name.isdigit() else 99, name


def id_column(name: str, alias: str, ids: Sequence[Any], rows: Ints) -> Column:
    """An output field of some ids, in the type that they all share. Row -1 gives NULL."""
    kinds = {type(value) for value in ids if value is not None}
    kind = "int" if kinds == {int} else "float" if kinds == {float} else "text"
    if kind == "int" and len(rows) > len(ids) and None not in ids and rows.min() >= 0:
        numbers = np.array(ids)
        if numbers.dtype == np.int64:
            return Column(name, alias, kind, numbers[rows])
    if kind == "text":
        ids = [
            value if value is None or isinstance(value, str) else id_text(value) for value in ids
        ]
    padded = [*ids, None]
    return Column(name, alias, kind, [padded[row] for row in rows.tolist()])


def repeated_id(table: Table) -> int | None:
    """The first row whose id an earlier row has too."""
    seen = set()
    for row, text in enumerate(map(id_text, table.ids)):
        if text and text in seen:
            return row
        seen.add(text)
    return None


def require_unique(table: Table) -> None:
    repeat = repeated_id(table)
    if repeat is not None:
        raise AllocusError(
            f"{table.cell(table.id_field, repeat)}: this id is a duplicate, so the join cannot "
            "tell the features apart. Choose an id field with unique values."
        )


def match_ids(values: Sequence[Any], table: Table) -> Ints:
    """The row of `table` that each value names, or -1.

    The same spelling matches first. Failing that, `7`, `7.0` and `007` match each other, and so
    do `Aar` and `AAR`, unless that would join ids that either side tells apart.
    """
    require_unique(table)
    exact = {text: row for row, text in enumerate(map(id_text, table.ids)) if text}
    by_reading = defaultdict(list)
    for text in exact:
        by_reading[_reading(text)].append(text)
    spellings = {value: id_text(value) for value in dict.fromkeys(values)}
    used = set(spellings.values())

    def find(text: str) -> int:
        if text in exact:
            return exact[text]
        is_number = isinstance(_reading(text), Decimal)
        alike = [
            other
            for other in by_reading.get(_reading(text), [])
            if other not in used or (is_number and _leading_zeros(other) == _leading_zeros(text))
        ]
        if len(alike) > 1:
            raise AllocusError(
                f"Layer '{table.name}', field '{table.id_field}': the id {text} could mean "
                f"'{alike[0]}' or '{alike[1]}'. Store the ids as text, spelt alike in both."
            )
        return exact[alike[0]] if alike else -1

    rows = {value: find(text) for value, text in spellings.items()}
    _check_letters([text for value, text in spellings.items() if rows[value] < 0], [*exact], table)
    return np.array([rows[value] for value in values], dtype=np.int64)


def check_join(run: Run, source: Table, values: Iterable[Any], layer: Table) -> None:
    """Warn where `values` from `source` name the features of a layer that has no id field.

    QGIS counts features from 0, 1 or 2, by the kind of file. Values that fit only a count from
    another of these would join each feature to its neighbour, and are refused.
    """
    if layer.id_field or layer.has_own_feature_ids:
        return
    texts = {id_text(value) for value in set(values)}
    numbers, own = {int(each) for each in texts if each.isdecimal()}, set(layer.feature_ids)
    first = min(own, default=0)
    is_count = first in _FIRST_FEATURE_IDS and own == set(range(first, first + len(own)))
    fits_a_count = any(numbers <= set(range(at, at + len(own))) for at in _FIRST_FEATURE_IDS)
    if is_count and len(numbers) > 2 and fits_a_count and not numbers <= own:
        raise AllocusError(
            f"'{source.name}' names the features of '{layer.name}' by {min(numbers)} to "
            f"{max(numbers)}, but no id field is chosen for that layer, and QGIS's own feature ids "
            f"are {min(own)} to {max(own)}. Choose the id field that holds those numbers."
        )
    run.warn(
        f"No id field is chosen for '{layer.name}', so '{source.name}' joins on feature ids. If "
        "its ids are those of a field, choose that field."
    )


def _check_letters(unmatched: list[str], known: list[str], table: Table) -> None:
    """An id that fails to join only because a letter was lost must not pass for a stray one."""
    if not any(LOST_LETTER in text for text in (*unmatched, *known)):
        return
    outlines = {_NOT_ASCII.sub("?", text): text for text in known}
    for text in unmatched:
        other = outlines.get(_NOT_ASCII.sub("?", text), "")
        if other and LOST_LETTER in text + other:
            raise AllocusError(
                f"Layer '{table.name}', field '{table.id_field}': its id '{other}' is '{text}' in "
                f"the table that is joined to it. {WRONG_ENCODING}"
            )


def _reading(text: str) -> Decimal | str:
    if _NUMERAL.fullmatch(text):
        return Decimal(text.replace(",", "."))
    return unicodedata.normalize("NFKC", text).casefold()


def _leading_zeros(text: str) -> int:
    return len(text) - len(text.lstrip("0"))
