"""Styles for service areas. The nearest band is the darkest, and lies over the others."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsFeatureRequest, QgsGradientColorRamp, QgsSymbol, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from . import symbols

_NEAREST, _FURTHEST = "#14687a", "#e3edb0"


def bands(layer: QgsVectorLayer) -> None:
    _by_band(layer, lambda colour: symbols.fill(colour, outline=colour))
    layer.setOpacity(0.6)


def roads(layer: QgsVectorLayer) -> None:
    _by_band(layer, lambda colour: symbols.line(QColor(colour).darker(140).name(), 0.2))


def _by_band(layer: QgsVectorLayer, symbol_of: Callable[[str], QgsSymbol]) -> None:
    costs = sorted(symbols.values_of(layer, "cost"))
    ramp = QgsGradientColorRamp(QColor(_NEAREST), QColor(_FURTHEST))
    colours = (ramp.color(band / max(len(costs) - 1, 1)).name() for band in range(len(costs)))
    # The heading is `Up to (min)`, and a unit can be any field's name, with braces too.
    words, _, unit = layer.fields().field("cost").alias().partition(" (")
    unit = unit[:-1].replace("{", "{{").replace("}", "}}")
    legend = f"{words} {{:g}} {unit}".strip()
    symbols.draw_by(layer, "cost", zip(costs, map(symbol_of, colours)), legend)
    furthest_first = QgsFeatureRequest.OrderByClause("cost", False)
    layer.renderer().setOrderBy(QgsFeatureRequest.OrderBy([furthest_first]))
    layer.renderer().setOrderByEnabled(True)
