"""Styles for service days and routes. A route and its stops share a colour."""

from __future__ import annotations

from qgis.core import QgsMarkerLineSymbolLayer, QgsSymbol, QgsVectorLayer

from ..algorithms.clock import WEEKDAYS
from . import symbols

# With more stops than this, their numbers would hide the map.
_MOST_NUMBERED = 200


def orders(layer: QgsVectorLayer) -> None:
    used = symbols.values_of(layer, "weekday")
    drawn = [
        (day, _dot(layer, symbols.distinct_colour(at)))
        for at, day in enumerate(WEEKDAYS)
        if day in used
    ]
    symbols.draw_by(layer, "weekday", drawn)


def routes(layer: QgsVectorLayer) -> None:
    symbols.draw_by(layer, "team", [(team, _arrowed(colour)) for team, colour in _colours(layer)])


def stops(layer: QgsVectorLayer) -> None:
    symbols.draw_by(
        layer, "team", [(team, _dot(layer, colour)) for team, colour in _colours(layer)]
    )
    symbols.label(layer, "sequence", size=7, distance=1.2)
    if layer.featureCount() > _MOST_NUMBERED:
        symbols.label_from_scale(layer, 15_000)


def _colours(layer: QgsVectorLayer) -> list[tuple[int, str]]:
    teams = sorted(symbols.values_of(layer, "team"))
    return [(team, symbols.distinct_colour(int(team) - 1)) for team in teams]


def _dot(layer: QgsVectorLayer, colour: str) -> QgsSymbol:
    return symbols.for_geometry(layer, colour, symbols.marker(colour, 2.2))


def _arrowed(colour: str) -> QgsSymbol:
    line, arrows = symbols.line(colour, 0.55), QgsMarkerLineSymbolLayer(True, 28)
    arrows.setSubSymbol(symbols.marker(colour, 2.4, "filled_arrowhead", colour))
    depot = QgsMarkerLineSymbolLayer.create({"placement": "firstvertex", "rotate": "0"})
    depot.setSubSymbol(symbols.marker(symbols.INK, 4.2, "square"))
    line.appendSymbolLayer(arrows)
    line.appendSymbolLayer(depot)
    return line
