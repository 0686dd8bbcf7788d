"""Styles for corridors: thick warm gaps on thin teal roads, which shows in grey too."""

from __future__ import annotations

from qgis.core import QgsCategorizedSymbolRenderer, QgsRendererCategory, QgsVectorLayer
from qgis.PyQt.QtCore import Qt

from ..algorithms.palette import SITE
from . import symbols


def compliant(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.line("#5fa8b3", 0.6))


def gaps(layer: QgsVectorLayer) -> None:
    kinds = [
        (1, symbols.line(symbols.AMBER, 1.2), "Closed by the new stations"),
        (0, symbols.line(symbols.ALERT, 1.2), "Still open"),
    ]
    present = symbols.values_of(layer, "closed")
    categories = [QgsRendererCategory(*kind) for kind in kinds if kind[0] in present]
    layer.setRenderer(QgsCategorizedSymbolRenderer("closed", categories))


def beyond_reach(layer: QgsVectorLayer) -> None:
    line = symbols.line(symbols.INK, 0.4)
    line.symbolLayer(0).setPenStyle(Qt.PenStyle.DashLine)
    symbols.draw_alike(layer, line)


def stations(layer: QgsVectorLayer) -> None:
    """A country has thousands of existing stations, so they are small and have no labels."""
    kinds = {
        "existing": symbols.marker(symbols.TEAL, 1.1),
        "new": symbols.marker(SITE, 5, "star", symbols.INK),
    }
    symbols.draw_by(layer, "site_kind", kinds.items())
    # New stations lie over the existing ones.
    layer.renderer().setUsingSymbolLevels(True)
    for level, category in enumerate(layer.renderer().categories()):
        symbol = category.symbol().clone()
        symbol.symbolLayer(0).setRenderingPass(level)
        layer.renderer().updateCategorySymbol(level, symbol)


def ignored(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.marker(symbols.GREY, 0.9))
