"""Rows of plain cells: finding the one that names the fields, and making a table of the rest."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import Any

from qgis.core import QgsFeature, QgsVectorLayer

from .compat import new_field, plain

# How far down the field names may be, under titles.
TITLE_ROWS = 10
_NUMBER_OR_DATE = re.compile(r"[-+]?[\d\s.,:/'T-]*\d")


def is_blank(value: Any) -> bool:
    value = plain(value)
    return value is None or (isinstance(value, str) and not value.strip())


def first_full_row(rows: Sequence[Sequence[Any]]) -> int:
    """The first that is as wide as the table. A matrix leaves its corner empty."""
    filled = [sum(not is_blank(cell) for cell in row) for row in rows]
    return next(
        at
        for at, size in enumerate(filled)
        if size >= max(max(filled) - 1, 2) or size == max(filled)
    )


def header_row(rows: Sequence[Sequence[Any]]) -> int | None:
    """A row of words near the top, over a column of numbers or dates."""
    if not rows:
        return None
    at = first_full_row(rows)

    def is_figure(cell: Any) -> bool:
        return bool(_NUMBER_OR_DATE.fullmatch(str(cell).strip()))

    columns = itertools.zip_longest(*rows[at + 1 :])
    filled = ([cell for cell in column if not is_blank(cell)] for column in columns)
    has_figures = any(2 * sum(map(is_figure, cells)) > len(cells) for cells in filled)
    return at if at < TITLE_ROWS and has_figures and not any(map(is_figure, rows[at])) else None


def text_table(rows: Iterable[Sequence[Any]]) -> QgsVectorLayer:
    """A table of text, whose first row names its fields."""
    table, rest = QgsVectorLayer("None", "mended", "memory"), iter(rows)
    names: list[str] = []
    for at, cell in enumerate(next(rest), 1):
        name = "" if is_blank(cell) else str(cell).strip()
        names.append(name if name and name not in names else f"field_{at}")
    provider = table.dataProvider()
    provider.addAttributes([new_field(name, "text") for name in names])
    table.updateFields()
    for row in rest:
        feature = QgsFeature(table.fields())
        cells = [None if is_blank(cell) else _cell_text(cell) for cell in row]
        feature.setAttributes([*cells, *[None] * len(names)][: len(names)])
        provider.addFeature(feature)
    return table


def amount(cell: Any) -> float:
    try:
        return float(str(cell).replace(",", "."))
    except ValueError:
        return 0.0


def _cell_text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
