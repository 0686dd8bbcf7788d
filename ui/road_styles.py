"""Styles for road layers and the network check."""

from __future__ import annotations

from qgis.core import QgsMarkerLineSymbolLayer, QgsRuleBasedRenderer, QgsSymbol, QgsVectorLayer

from . import symbols

# Label, filter, colour and width, from the bottom up.
_CLASSES = (
    ("Other roads", "ELSE", "#c5ccd0", 0.2),
    ("Secondary roads", "regexp_match(\"highway\", 'secondary|tertiary')", "#a3adb3", 0.4),
    ("Main roads", "regexp_match(\"highway\", 'motorway|trunk|primary')", "#7d8a91", 0.7),
)
_ARROWS_FROM_SCALE = 15_000


def roads(layer: QgsVectorLayer) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for label, rule, colour, width in _CLASSES:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbols.line(colour, width), 0, 0, rule, label))
    # The arrows are a rule below the classes, so that they do not count against ELSE.
    for rule in root.children():
        one_way = "\"oneway\" = 'yes'"
        rule.appendChild(
            QgsRuleBasedRenderer.Rule(_arrow(), 0, _ARROWS_FROM_SCALE, one_way, "One-way")
        )
    layer.setRenderer(QgsRuleBasedRenderer(root))


def checked_roads(layer: QgsVectorLayer) -> None:
    kinds = {
        "main": symbols.line(symbols.GREY, 0.25),
        "island": symbols.line(symbols.TEAL, 0.5),
        "fragment": symbols.line(symbols.ALERT, 0.8),
        "one-way trap": symbols.line(symbols.AMBER, 0.8),
    }
    symbols.draw_by(layer, "status", kinds.items())


def problems(layer: QgsVectorLayer) -> None:
    kinds = {
        "disconnected part": symbols.marker(symbols.ALERT, 3),
        "one-way trap": symbols.marker(symbols.AMBER, 3.4, "triangle"),
        "near-miss end": symbols.marker("#6b4f9e", 3.4, "diamond"),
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
