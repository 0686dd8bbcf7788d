"""Styles for trips, their paths and their stations."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRequest,
    QgsGradientColorRamp,
    QgsProperty,
    QgsRendererCategory,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ..algorithms.palette import PALE, SITE
from ..algorithms.translation import tr
from . import siting_styles, symbols


def trips(layer: QgsVectorLayer) -> None:
    line = _as_wide_as_flow(layer, "flow", symbols.TEAL, least=0.05)
    line.setOpacity(0.45)
    symbols.draw_alike(layer, line)


def _as_wide_as_flow(layer: QgsVectorLayer, field: str, colour: str, *, least: float) -> QgsSymbol:
    largest = float(layer.maximumValue(layer.fields().lookupField(field)) or 1)
    line = symbols.line(colour, least + 0.5)
    width = QgsProperty.fromExpression(f'{least} + 2.5 * sqrt("{field}" / {largest!r})')
    line.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeWidth, width)
    return line


def paths(layer: QgsVectorLayer) -> None:
    """Each path is as wide as its flow. Served ones lie on top, and are a little thinner."""
    kinds = [
        (1, _as_wide_as_flow(layer, "path_flow", symbols.TEAL, least=0.15), tr("Served")),
        (0, _as_wide_as_flow(layer, "path_flow", PALE, least=0.8), tr("Not served")),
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


def plugs(layer: QgsVectorLayer) -> None:
    """Each station's area is in proportion to its plugs, and their number is its label."""
    if not layer.isSpatial():
        return
    most = float(layer.maximumValue(layer.fields().lookupField("plugs")) or 1)
    marker = symbols.marker(SITE, 3, outline=symbols.INK)
    size = f'1.5 + 6.5 * sqrt(coalesce("plugs", 0) / {most!r})'
    marker.setDataDefinedSize(QgsProperty.fromExpression(size))
    symbols.draw_alike(layer, symbols.for_geometry(layer, SITE, marker))
    symbols.label(layer, "plugs", distance=4)


def stations(layer: QgsVectorLayer) -> None:
    """As for other sites, but new stations that have a phase are drawn by it, the first darkest."""
    siting_styles.sites(layer)
    # A user's own field of that name would come before those of the result.
    if layer.fields().names()[-1] != "phase":
        return
    last = int(layer.maximumValue(layer.fields().count() - 1) or 1)
    existing = symbols.marker(symbols.INK, 3.8, "square")
    categories = [QgsRendererCategory(0, existing, "Existing")]
    for phase in range(1, last + 1):
        colour = QgsGradientColorRamp(QColor("#c2410c"), QColor("#fff3b0")).color(
            (phase - 1) / max(last - 1, 1)
        )
        star = symbols.marker(colour.name(), 6.5, "star", symbols.INK)
        categories.append(QgsRendererCategory(phase, star, f"Phase {phase}"))
    layer.setRenderer(QgsCategorizedSymbolRenderer('coalesce("phase", 0)', categories))
