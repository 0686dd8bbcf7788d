"""The plain data that crosses between QGIS and the worker."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

# The sides of areas are cut to this length. An outline of more such sides than the second comes of
# a wrong CRS, or of a jump at 180 degrees, and is left whole.
LONGEST_SIDE_METRES, MOST_SIDES = 1000, 20_000


class Geometry(IntEnum):
    """What is read of a layer's geometry."""

    NONE = 0
    # One point that stands for each feature.
    POINTS = 1
    SHAPES = 2
    # Shapes whose long sides are cut up, so that they stay together when reprojected.
    AREAS = 3


@dataclass(frozen=True)
class Unread:
    """A layer that shows just what its files hold. `reading` is all else that shapes its table."""

    files: list[str]
    reading: str


@dataclass(frozen=True)
class Table:
    """An input layer. Coordinates are longitude and latitude, or as drawn if it has no CRS."""

    name: str
    parameter: str
    feature_ids: list[int]
    columns: dict[str, list[Any]] = field(default_factory=dict)
    id_field: str = ""
    # One position a feature, NaN where it has none.
    points: NDArray[np.float64] | None = None
    # One WKB geometry a feature, empty where it has none.
    shapes: list[bytes] | None = None
    planar: bool = False
    # Whether the feature ids are the user's own, as a DataFrame's index is. QGIS's may change.
    has_own_feature_ids: bool = False
    # If this is set the table has no features yet. The worker asks for them if it needs them.
    unread: Unread | None = None

    def __len__(self) -> int:
        return len(self.feature_ids)

    @property
    def ids(self) -> list[Any]:
        """The user's own id of each feature, or else QGIS's feature id."""
        return self.columns[self.id_field] if self.id_field else self.feature_ids

    @property
    def positions(self) -> NDArray[np.float64]:
        """`points`, or all NaN for a layer that was read without them."""
        return np.full((len(self), 2), np.nan) if self.points is None else self.points

    def feature(self, row: int) -> str:
        """Name a feature so that the user can find it."""
        if self.id_field and self._has_id(row):
            return f"feature {self.id_field} = {self.ids[row]}"
        return f"feature {self.feature_ids[row]}"

    def _has_id(self, row: int) -> bool:
        """A blank or a dash finds no feature."""
        return self.ids[row] is not None and bool(str(self.ids[row]).strip(" -"))

    def cell(self, field_name: str, row: int) -> str:
        """Name one value, to begin a message about it."""
        return f"Layer '{self.name}', field '{field_name}', {self.feature(row)}"

    def features(self, rows: Any, most: int = 5) -> str:
        """Name the first few of some features."""
        shown = ", ".join(
            str(self.ids[row] if self._has_id(row) else self.feature_ids[row])
            for row in rows[:most]
        )
        more = f" and {len(rows) - most:,} more" if len(rows) > most else ""
        return f"{self.id_field or 'feature id'} {shown}{more}"


@dataclass(frozen=True)
class Column:
    """One field of a result. `kind` is int, float, text or date (ISO). None and NaN are NULL."""

    name: str
    alias: str
    kind: str
    values: Any


@dataclass(frozen=True)
class Rows:
    """Features of the input given as `parameter`, by position."""

    parameter: str
    rows: NDArray[np.int64]


def rows_in(layers: list[Table], rows: NDArray[np.int64]) -> list[Rows]:
    """Find features by their sorted positions in some layers that are put end to end."""
    found, first = [], 0
    for layer in layers:
        found.append(
            Rows(layer.parameter, rows[(rows >= first) & (rows < first + len(layer))] - first)
        )
        first += len(layer)
    return found


@dataclass(frozen=True)
class ResultTable:
    """An output layer.

    Its features carry the attributes of the inputs in `carry`, one block after another, and any
    features after those carry none.
    `geometry` is `input` (each carried feature's own), `input point` (the point that stood for
    it), `none`, or the type of `shapes`: `point`, `line`, `lines` (multi) or `polygon`.
    With `replaces`, a column takes the place of a carried field of the same name.
    """

    columns: list[Column]
    geometry: str = "none"
    carry: list[Rows] = field(default_factory=list)
    shapes: list[bytes] | None = None
    replaces: bool = False

    def __len__(self) -> int:
        return len(self.columns[0].values if self.columns else self.carry[0].rows)


@dataclass(frozen=True)
class Outcome:
    """What a job returns: numbers, layers by output name, the report's HTML and other files."""

    values: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, ResultTable] = field(default_factory=dict)
    report: str = ""
    texts: dict[str, str] = field(default_factory=dict)

    def figure(self, name: str) -> Any:
        """Give one of the values. It is None if it is absent, or is no finite number."""
        value = self.values.get(name)
        return None if isinstance(value, float) and not math.isfinite(value) else value
