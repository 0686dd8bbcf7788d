"""Styles for districts. The engine has chosen colours that differ between neighbours."""

from __future__ import annotations

from qgis.core import QgsFillSymbol, QgsSymbol, QgsVectorLayer, QgsVectorLayerUtils, QgsWkbTypes

from ..algorithms.translation import tr
from . import symbols


def units(layer: QgsVectorLayer) -> None:
    # In one call, since a Python loop over a large map would stall the window.
    pairs, _ = QgsVectorLayerUtils.getValues(layer, "coalesce(district || ' ' || colour, '')")
    shades = [tuple(map(int, pair.split())) for pair in set(pairs) if pair]
    drawn = [(district, _unit_symbol(layer, shade)) for district, shade in sorted(shades)]
    symbols.draw_by(layer, "district", drawn, tr("District {}"))


def _unit_symbol(layer: QgsVectorLayer, shade: int) -> QgsSymbol:
    colour = symbols.distinct_colour(shade - 1)
    if layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry:
        return symbols.marker(colour, 2)
    return symbols.fill(colour, opacity=0.35)


def outlines(layer: QgsVectorLayer) -> None:
    hollow = {"style": "no", "outline_color": symbols.INK, "outline_width": "0.5"}
    symbols.draw_alike(layer, QgsFillSymbol.createSimple({**hollow, "joinstyle": "round"}))
    symbols.label(layer, "district", size=14)


def links(layer: QgsVectorLayer) -> None:
    kinds = {
        "border": symbols.line(symbols.INK, 0.1),
        "island": symbols.line(symbols.ALERT, 0.6),
        "road": symbols.line(symbols.INK, 0.1),
        "together": symbols.line(symbols.TEAL, 0.3),
        "bank": symbols.line(symbols.GREY, 0.6),
        "given": symbols.line(symbols.TEAL, 0.6),
    }
    symbols.draw_by(layer, "kind", kinds.items())
