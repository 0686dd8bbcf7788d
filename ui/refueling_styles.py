"""Styles for trips and their paths."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRequest,
    QgsProperty,
    QgsRendererCategory,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt

from . import symbols


def trips(layer: QgsVectorLayer) -> None:
    largest = float(layer.maximumValue(layer.fields().lookupField("flow")) or 1)
    line = symbols.line(symbols.TEAL, 0.3)
    width = QgsProperty.fromExpression(f'0.05 + 2.5 * sqrt("flow" / {largest!r})')
    line.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeWidth, width)
    line.setOpacity(0.45)
    symbols.draw_alike(layer, line)


def paths(layer: QgsVectorLayer) -> None:
    """Served paths lie over the others and are thinner, so a road that carries both shows both."""
    kinds = [
        (1, symbols.line(symbols.TEAL, 0.7), "Served"),
        (0, symbols.line("#f3c58a", 1.5), "Not served"),
    ]
    renderer = QgsCategorizedSymbolRenderer(
        "served", [QgsRendererCategory(*kind) for kind in kinds]
    )
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("served")]))
    renderer.setOrderByEnabled(True)
    layer.setRenderer(renderer)


def impossible(layer: QgsVectorLayer) -> None:
    line = symbols.line(symbols.ALERT, 0.25)
    line.symbolLayer(0).setPenStyle(Qt.PenStyle.DashLine)
    symbols.draw_alike(layer, line)
