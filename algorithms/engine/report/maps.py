"""Maps of a result, laid out here and drawn as SVG by the report's template.

They need no tiles and no script, so they work offline and print sharply.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...palette import INK, distinct_colour, natural_key
from ..core.arrays import Flags, FloatGrid
from ..core.ground import Ground
from ..core.words import number

# The whole map is this many units wide or high. Coordinates are whole units, to keep files small.
_UNITS = 8000
# Detail under this fraction of a map's width is dropped. Marks are sized in the same fraction.
_PIXEL = 1 / 800
_MARGIN = 0.05
# The least and the most height of a map, as a fraction of its width.
_SHAPES = (0.45, 0.7)
_MOST_ROADS = 12_000
_MOST_LINES = 3000
_MOST_LABELS = 60
_MOST_IN_LEGEND = 10
# The width and height of a letter of a label.
_LETTER_PIXELS = (7.5, 13)
# How far a label is from its mark, across and up or down.
_LABEL_OFFSET_PIXELS = (8, 4)
# A map leaves out up to this percent of the positions on each side, if that enlarges it this much.
_STRAY_PERCENT, _LEAST_ENLARGEMENT = 5, 4


@dataclass(frozen=True)
class Layer:
    """Geometries of one type, in the worker's coordinates. `size` is in pixels.

    With `classes`, each geometry takes its class's colour.
    """

    name: str
    geometries: Any
    colour: str = INK
    size: float = 2
    classes: Sequence[Any] = ()
    labels: Sequence[Any] = ()
    # Whether the legend lists the classes, each between `name` and `suffix`.
    names_classes: bool = False
    suffix: str = ""
    # Classes take their colours in this order, or by their number from 1, or else as they sort.
    order: Sequence[Any] = ()
    is_numbered: bool = False
    # Points are drawn as crosses, which no class's colour can be taken for.
    is_crossed: bool = False
    # Of a polygon's fill.
    opacity: float = 0.45

    def entry(self, value: Any) -> str:
        """Name a class in the legend."""
        text = value if isinstance(value, str) else number(value)
        return " ".join(filter(None, (self.name, text, self.suffix)))


class Mark(NamedTuple):
    """An SVG path. `kind` is dots, crosses, line or area."""

    kind: str
    path: str
    colour: str
    size: float
    opacity: float


@dataclass(frozen=True)
class Map:
    """`view` is the left, top, width and height. Only a report's first map holds the `roads`."""

    view: tuple[float, float, float, float]
    marks: list[Mark]
    labels: list[tuple[int, int, str]]
    legend: list[tuple[str, str, str, float]]
    scale_bar: tuple[int, str]
    # The size of a pixel in the map's units.
    pixel: float
    roads: str = ""
    is_cropped: bool = False


class Atlas:
    """One projection for all the maps of a report, made to hold these layers."""

    def __init__(self, layers: Sequence[Layer], *, planar: bool) -> None:
        xy = np.vstack([np.zeros((0, 2)), *(_coordinates(each.geometries) for each in layers)])
        self.is_empty = not len(xy)
        if self.is_empty:
            return
        is_near = _near_the_rest(Ground.around(xy, planar=planar).flatten(xy))
        self._is_cropped, xy = not is_near.all(), xy[is_near]
        self._ground = Ground.around(xy, planar=planar)
        flat = self._ground.flatten(xy)
        self._corner = np.array([flat[:, 0].min(), flat[:, 1].max()])
        self._scale = _UNITS / (np.ptp(flat, axis=0).max() or 1.0)
        self._extent = np.array([(0, 0), np.ptp(flat, axis=0) * self._scale])

    def draw(
        self,
        layers: Sequence[Layer],
        roads: FloatGrid | None = None,
        *,
        is_whole: bool = False,
        zoom: float = 1,
    ) -> Map:
        """Draw layers from the bottom up, over roads as `Network.sketch` gives them.

        The map holds these layers or, with `is_whole`, all that the atlas was made for. `zoom`
        enlarges the marks and the labels.
        """
        placed = [replace(each, geometries=self._project(each.geometries)) for each in layers]
        own = np.vstack([_coordinates(each.geometries) for each in placed])
        view = _view(self._extent if is_whole else own)
        pixel = view[2] * _PIXEL * zoom
        marks, labels, legend = [], [], []
        for layer in placed:
            shown = ~shapely.is_missing(layer.geometries) & ~shapely.is_empty(layer.geometries)
            if not shown.any():
                continue
            kind = ("dots", "line", "area")[shapely.get_dimensions(layer.geometries[shown][0])]
            kind = "crosses" if layer.is_crossed and kind == "dots" else kind
            groups = _groups(layer, shown)
            for _, colour, members in groups:
                path = _path(members, kind, pixel)
                marks.append(Mark(kind, path, colour, layer.size, layer.opacity))
            if layer.names_classes and len(groups) <= _MOST_IN_LEGEND:
                legend += [(layer.entry(v), kind, colour, layer.size) for v, colour, _ in groups]
            elif groups and layer.name and not layer.names_classes:
                legend.append((layer.name, kind, groups[0][1], layer.size))
            labels += _labels(layer, shown)
        backdrop = "" if roads is None else self._roads(roads, view)
        return Map(
            view=view,
            marks=marks,
            labels=_legible(labels, pixel),
            legend=legend,
            scale_bar=self._scale_bar(view[2]),
            pixel=round(pixel, 2),
            roads=backdrop,
            is_cropped=is_whole and self._is_cropped,
        )

    def _place(self, xy: FloatGrid) -> FloatGrid:
        return (self._ground.flatten(xy) - self._corner) * [self._scale, -self._scale]

    def _project(self, geometries: Any) -> Any:
        return shapely.transform(geometries, self._place)

    def _roads(self, roads: FloatGrid, view: tuple[float, float, float, float]) -> str:
        starts = self._place(roads[:, 0]) - view[:2]
        margin = _MARGIN * view[2]
        is_seen = ((starts > -margin) & (starts < np.add(view[2:], margin))).all(axis=1)
        seen = roads[is_seen][:_MOST_ROADS]
        if not len(seen):
            return ""
        lines = shapely.linestrings(self._place(seen.reshape(-1, 2)).reshape(seen.shape))
        return _runs(shapely.simplify(lines, view[2] * _PIXEL / 2))

    def _scale_bar(self, width: float) -> tuple[int, str]:
        most = width / self._scale / 5
        power = 10.0 ** math.floor(math.log10(most))
        length = max(step * power for step in (1, 2, 5) if step * power <= most * (1 + 1e-9))
        return round(length * self._scale), f"{number(length)} {self._ground.unit}"


def points(xy: FloatGrid) -> Any:
    """Make a point of each position, and None of one that is missing."""
    return np.where(np.isnan(xy).any(axis=1), None, shapely.points(np.nan_to_num(xy)))


def _coordinates(geometries: Any) -> FloatGrid:
    return np.asarray(shapely.get_coordinates(geometries))


def _near_the_rest(xy: FloatGrid) -> Flags:
    """Flag all positions but a few, such as overseas ones, that would shrink the rest to a blot."""
    low, high = np.percentile(xy, [_STRAY_PERCENT, 100 - _STRAY_PERCENT], axis=0)
    size = (high - low).max()
    is_near = ((xy >= low - size) & (xy <= high + size)).all(axis=1)
    near_size = np.ptp(xy[is_near], axis=0).max()
    is_worthwhile = 0 < _LEAST_ENLARGEMENT * near_size < np.ptp(xy, axis=0).max()
    return np.asarray(is_near | (not is_worthwhile))


def _view(xy: FloatGrid) -> tuple[float, float, float, float]:
    """Frame some coordinates, with a margin and in a shape that fits a page."""
    low, high = xy.min(axis=0), xy.max(axis=0)
    width, height = np.maximum(high - low, _UNITS * _MARGIN) * (1 + 2 * _MARGIN)
    width = max(width, height / _SHAPES[1])
    height = max(height, width * _SHAPES[0])
    left, top = (low + high - (width, height)) / 2
    return round(left), round(top), round(width), round(height)


def _groups(layer: Layer, shown: Any) -> list[tuple[Any, str, Any]]:
    """List each class that is shown, with its colour and its geometries."""
    if not len(layer.classes):
        return [(None, layer.colour, layer.geometries[shown])]
    members: dict[Any, list[int]] = {}
    for row in np.flatnonzero(shown).tolist():
        members.setdefault(layer.classes[row], []).append(row)
    members.pop(None, None)
    groups = []
    for at, value in enumerate(
        sorted(members, key=layer.order.index if layer.order else natural_key)
    ):
        index = (
            layer.order.index(value) if layer.order else int(value) - 1 if layer.is_numbered else at
        )
        groups.append((value, distinct_colour(index), layer.geometries[members[value]]))
    return groups


def _labels(layer: Layer, shown: Any) -> list[tuple[int, int, str]]:
    if not 0 < len(layer.labels) <= _MOST_LABELS:
        return []
    rows = np.flatnonzero(shown)
    xy = _coordinates(shapely.point_on_surface(layer.geometries[rows])).round().astype(int)
    return [(x, y, str(layer.labels[row])) for row, (x, y) in zip(rows.tolist(), xy.tolist())]


def _legible(labels: list[tuple[int, int, str]], pixel: float) -> list[tuple[int, int, str]]:
    """Put each label at a free corner of its mark, or drop it. The upper layers' come first."""
    letter_width, height = (pixel * each for each in _LETTER_PIXELS)
    across, up = (pixel * each for each in _LABEL_OFFSET_PIXELS)
    kept: list[tuple[int, int, str]] = []

    def is_free(x: float, y: float, width: float) -> bool:
        return not any(
            abs(y - y2) < height and -width < x - x2 < letter_width * len(other)
            for x2, y2, other in kept
        )

    for x, y, text in labels[::-1]:
        width = letter_width * len(text)
        corners = itertools.product((y - up, y + height), (x + across, x - across - width))
        free = [
            (round(left), round(base), text) for base, left in corners if is_free(left, base, width)
        ]
        kept += free[:1]
    return kept


def _path(geometries: Any, kind: str, pixel: float) -> str:
    if kind in ("dots", "crosses"):
        arm = round(3 * pixel)
        cross = f"m{-arm} {-arm}l{2 * arm} {2 * arm}m0 {-2 * arm}l{-2 * arm} {2 * arm}"
        shape = "h0" if kind == "dots" else cross
        xy = _coordinates(geometries)
        # One dot stands for all that fall within it.
        distinct = np.unique(np.round(xy / (3 * pixel)), axis=0, return_index=True)[1]
        return "".join(f"M{x} {y}{shape}" for x, y in xy[distinct].round().astype(int).tolist())
    if kind == "line":
        return _runs(shapely.simplify(shapely.get_parts(geometries[:_MOST_LINES]), pixel / 2))
    # With shells wound one way and holes the other, polygons that overlap leave no hole.
    polygons = shapely.get_parts(shapely.simplify(geometries, pixel / 2))
    return _runs(shapely.get_rings(shapely.normalize(polygons)))


def _runs(lines: Any) -> str:
    """Write lines as a path, each point but a line's first as a step from the last."""
    xy, owners = shapely.get_coordinates(lines, return_index=True)
    whole = xy.round().astype(int)
    steps = np.diff(whole, axis=0, prepend=whole[:1])
    is_first = np.diff(owners, prepend=-1) != 0
    pairs = np.where(is_first[:, None], whole, steps).tolist()
    return "".join(
        f"{'M' if first else 'l'}{x} {y}" for first, (x, y) in zip(is_first.tolist(), pairs)
    )
