"""Finding OpenStreetMap tags in a layer, however it was exported."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...road_fields import PACKED_TAGS
from ...tables import Table
from ..arrays import Flags
from ..inputs.ids import id_text


def find_field(table: Table, name: str) -> str:
    """The field with this name in any letter case, or an empty string."""
    return next((field for field in table.columns if field.lower() == name), "")


def first_field(table: Table, names: Sequence[str]) -> str:
    """The first of these names that the table has, whatever its case, spaces and underscores."""
    fields = {_bare(field): field for field in reversed(table.columns)}
    return next((fields[_bare(name)] for name in names if _bare(name) in fields), "")


def _bare(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name).lower()


def find_tag(table: Table, name: str) -> list[Any] | None:
    """A tag's value for each feature, or None if the layer does not have it."""
    if find_field(table, name):
        return table.columns[find_field(table, name)]
    if not find_field(table, PACKED_TAGS):
        return None
    pattern = re.compile(f'"{name}"=>"([^"]*)"')
    found = [pattern.search(str(tags)) for tags in table.columns[find_field(table, PACKED_TAGS)]]
    return [match and match[1] for match in found] if any(found) else None


def read_flags(table: Table, name: str, words: Sequence[str] = ("1", "yes", "true")) -> Flags:
    """Whether each feature has one of the words in this field, if there is such a field."""
    values = table.columns.get(find_field(table, name), [None] * len(table))
    meanings = {value: id_text(value).lower() in words for value in set(values)}
    return np.array([meanings[value] for value in values], dtype=bool)


def is_osmnx_export(table: Table) -> bool:
    """Whether the layer has the edge fields that OSMnx writes, as our road tools do too."""
    return all(find_field(table, name) for name in ("u", "v", "oneway", "length"))


def split_values(value: Any) -> list[str]:
    """The parts of `30;50`, `70|100` or `['30', '50']`, in lower case."""
    text = "" if value is None else str(value).strip().lower()
    parts = re.split(r"[;|]|,\s" if not text.startswith("[") else r"[;|,]", text)
    return [part for part in (part.strip(" []'\"") for part in parts) if part not in ("", "nan")]
