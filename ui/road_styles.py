"""Styles for road layers and the network check."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsMarkerLineSymbolLayer,
    QgsRuleBasedRenderer,
    QgsSymbol,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt

from ..algorithms.road_fields import BLOCKED_AT, SPEED
from . import symbols

# Label, filter, colour and width, from the bottom up.
_CLASSES = (
    ("Other roads", "ELSE", "#c5ccd0", 0.2),
    ("Service roads", "\"highway\" = 'service'", "#dbe0e3", 0.15),
    ("Secondary roads", "regexp_match(\"highway\", 'secondary|tertiary')", "#a3adb3", 0.4),
    ("Main roads", "regexp_match(\"highway\", 'motorway|trunk|primary')", "#7d8a91", 0.7),
    ("Ferries", "\"highway\" = 'ferry'", "#2f7ebc", 0.35),
)
_SPEEDS = (
    ("Under 20 km/h", f'"{SPEED}" < 20', "#dcc9a8", 0.15),
    ("20 to 30 km/h", f'"{SPEED}" >= 20 AND "{SPEED}" < 30', "#bcc6cb", 0.2),
    ("30 to 45 km/h", f'"{SPEED}" >= 30 AND "{SPEED}" < 45', "#7fb3bd", 0.35),
    ("45 to 70 km/h", f'"{SPEED}" >= 45 AND "{SPEED}" < 70', "#2f8a9c", 0.5),
    ("70 km/h or more", f'"{SPEED}" >= 70', "#173f5f", 0.7),
)
_ERRORS = (
    ("Within 25 %", 'abs("error_pct") <= 25', "#c5ccd0", 0.15),
    ("Predicted too long", '"error_pct" > 25', symbols.TEAL, 0.35),
    ("Predicted too short", '"error_pct" < -25', symbols.AMBER, 0.35),
    ("Set aside", '"reason" IS NOT NULL', symbols.ALERT, 0.5),
)
_DETAIL_FROM_SCALE = 15_000


def roads(layer: QgsVectorLayer) -> None:
    root = _rules(_CLASSES)
    root.children()[-1].symbol().symbolLayer(0).setPenStyle(Qt.PenStyle.DashLine)
    details = [("One-way", "\"oneway\" = 'yes'", _arrow)]
    if layer.fields().lookupField(BLOCKED_AT) >= 0:
        details.append(("Ends at a barrier", f'"{BLOCKED_AT}" IS NOT NULL', _blocked))
    # The details are rules below the classes, so that they do not count against ELSE.
    for rule in root.children():
        for label, condition, symbol in details:
            rule.appendChild(
                QgsRuleBasedRenderer.Rule(symbol(), 0, _DETAIL_FROM_SCALE, condition, label)
            )
    layer.setRenderer(QgsRuleBasedRenderer(root))


def speeds(layer: QgsVectorLayer) -> None:
    if layer.fields().lookupField(SPEED) < 0:
        symbols.draw_alike(layer, symbols.line(symbols.GREY, 0.25))
    else:
        layer.setRenderer(QgsRuleBasedRenderer(_rules(_SPEEDS)))


def predictions(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsRuleBasedRenderer(_rules(_ERRORS)))


def _rules(kinds: Sequence[tuple[str, str, str, float]]) -> QgsRuleBasedRenderer.Rule:
    root = QgsRuleBasedRenderer.Rule(None)
    for label, rule, colour, width in kinds:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbols.line(colour, width), 0, 0, rule, label))
    return root


def _blocked() -> QgsSymbol:
    return symbols.line("#d98f95", 0.35)


def checked_roads(layer: QgsVectorLayer) -> None:
    kinds = {
        "main": symbols.line(symbols.GREY, 0.25),
        "island": symbols.line(symbols.TEAL, 0.5),
        "fragment": symbols.line(symbols.ALERT, 0.8),
        "one-way trap": symbols.line(symbols.AMBER, 0.8),
        "closed": symbols.line(symbols.INK, 1.2),
    }
    symbols.draw_by(layer, "status", kinds.items())


def problems(layer: QgsVectorLayer) -> None:
    kinds = {
        "disconnected part": symbols.marker(symbols.ALERT, 3),
        "one-way trap": symbols.marker(symbols.AMBER, 3.4, "triangle"),
        "near-miss end": symbols.marker("#6b4f9e", 3.4, "diamond"),
        "crossing without vertex": symbols.marker("#6b4f9e", 3.4, "cross_fill"),
        "heights differ": symbols.marker(symbols.TEAL, 3.4, "cross_fill"),
        "unreadable speed": symbols.marker(symbols.TEAL, 2.6, "square"),
        "far point": symbols.marker(symbols.INK, 3),
        "moved point": symbols.marker(symbols.GREY, 2.4),
    }
    symbols.draw_by(layer, "problem", kinds.items())


def _arrow() -> QgsSymbol:
    arrows = QgsMarkerLineSymbolLayer(True, 18)
    arrows.setOffsetAlongLine(5)
    arrows.setSubSymbol(symbols.marker("#55636b", 1.8, "arrowhead", "#55636b"))
    symbol = symbols.line(symbols.GREY, 0)
    symbol.changeSymbolLayer(0, arrows)
    return symbol
