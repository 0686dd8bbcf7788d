"""A road layer with what it says in OpenStreetMap's terms, however it was delivered."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...field_names import direction_pair, first_named
from ...road_formats import OSMNX, PLAIN, Format
from ...tables import Table
from ..core.arrays import Flags
from ..inputs.ids import id_text


@dataclass(frozen=True)
class Tag:
    """A value for each feature, and the user's field that it comes from."""

    field: str
    values: list[Any]

    def over(self, other: Tag | None) -> Tag:
        """With the other's values where this has none. The other keeps its name if it counts."""
        if other is None or None not in self.values:
            return self
        pairs = zip(self.values, other.values)
        return Tag(other.field, [own if own is not None else rest for own, rest in pairs])


@dataclass(frozen=True)
class RoadTable(Table):
    """What was recognised. A pair of fields is for a line's start and end, and may be empty.

    `closing_costs` are a cost each way, whose negative or huge values close that direction.
    """

    format: Format = PLAIN
    tags: dict[str, Tag] = field(default_factory=dict)
    speed_field: str = ""
    node_fields: tuple[str, ...] = ()
    level_fields: tuple[str, ...] = ()
    closing_costs: tuple[str, ...] = ()
    finds_partners: bool = True
    uses_heights: bool = True
    avoids_structures: bool = True

    @property
    def is_graph(self) -> bool:
        """Whether it has the edge fields that OSMnx writes, as our road tools do too."""
        return self.format is OSMNX

    def tag(self, name: str) -> list[Any]:
        """A tag's value for each feature, which is None where the layer does not say."""
        return self.tags[name].values if name in self.tags else [None] * len(self)

    def each_way(self, name: str, reverse: str) -> tuple[str, str]:
        """A field and its partner for the other direction: the chosen one, or one named so."""
        if reverse or not self.finds_partners or name not in self.columns:
            return name, reverse
        return direction_pair(self.columns, name)


def find_field(table: Table, name: str) -> str:
    """The field with this name in any letter case, or an empty string."""
    return next((each for each in table.columns if each.lower() == name), "")


def first_field(table: Table, names: Sequence[str]) -> str:
    """The first of these names that the table has, whatever its case, spaces and underscores."""
    return first_named(table.columns, names)


def read_flags(table: Table, name: str, words: Sequence[str] = ("1", "yes", "true")) -> Flags:
    """Whether each feature has one of the words in this field, if there is such a field."""
    return is_among(table.columns.get(find_field(table, name), [None] * len(table)), words)


def is_among(values: list[Any], words: Sequence[str]) -> Flags:
    """Whether each value is one of the words, in any letter case."""
    meanings = {value: id_text(value).lower() in words for value in set(values)}
    return np.array([meanings[value] for value in values], dtype=bool)


def split_values(value: Any) -> list[str]:
    """The parts of `30;50`, `70|100` or `['30', '50']`, in lower case."""
    text = "" if value is None else str(value).strip().lower()
    parts = re.split(r"[;|]|,\s" if not text.startswith("[") else r"[;|,]", text)
    return [part for part in (part.strip(" []'\"") for part in parts) if part not in ("", "nan")]
