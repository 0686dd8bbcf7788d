"""The pieces that the output styles are made of."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..algorithms import palette

INK, ALERT, AMBER, TEAL, GREY = (
    palette.INK,
    palette.ALERT,
    palette.AMBER,
    palette.TEAL,
    palette.GREY,
)
distinct_colour = palette.distinct_colour


def marker(colour: str, size: float, shape: str = "circle", outline: str = "white") -> QgsSymbol:
    width = 0.5 if size > 3 else 0.15
    return QgsMarkerSymbol.createSimple(
        _texts(name=shape, color=colour, size=size, outline_color=outline, outline_width=width)
    )


def line(colour: str, width: float) -> QgsSymbol:
    return QgsLineSymbol.createSimple(
        _texts(color=colour, width=width, capstyle="round", joinstyle="round")
    )


def fill(colour: str, outline: str = "white", opacity: float = 1.0) -> QgsSymbol:
    symbol = QgsFillSymbol.createSimple(
        _texts(color=colour, outline_color=outline, outline_width=0.2)
    )
    symbol.setOpacity(opacity)
    return symbol


def for_geometry(layer: QgsVectorLayer, colour: str, point: QgsSymbol) -> QgsSymbol:
    """A symbol for a layer that has whatever geometry the user's input had."""
    if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
        return fill(colour, opacity=0.5)
    if layer.geometryType() == QgsWkbTypes.GeometryType.LineGeometry:
        return line(colour, 0.6)
    return point


def draw_alike(layer: QgsVectorLayer, symbol: QgsSymbol) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def draw_by(
    layer: QgsVectorLayer, field: str, symbols: Iterable[tuple[Any, QgsSymbol]], legend: str = "{}"
) -> None:
    """One symbol for each value of one of our own fields. `legend` words a value."""
    categories = [QgsRendererCategory(v, symbol, legend.format(v)) for v, symbol in symbols]
    layer.setRenderer(QgsCategorizedSymbolRenderer(field, categories))


def values_of(layer: QgsVectorLayer, field: str) -> list[Any]:
    """A field's distinct values, with numbers in their order."""
    return sorted(layer.uniqueValues(layer.fields().lookupField(field)), key=palette.natural_key)


def label(layer: QgsVectorLayer, field: str, size: float = 9, distance: float = 2.4) -> None:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.9)
    text = QgsTextFormat()
    text.setSize(size)
    text.setColor(QColor(INK))
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.dist = field, distance
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def label_from_scale(layer: QgsVectorLayer, scale: float) -> None:
    """Show a layer's labels only when the map is closer than 1 to `scale`."""
    settings = layer.labeling().settings()
    settings.scaleVisibility, settings.minimumScale = True, scale
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))


def _texts(**properties: Any) -> dict[str, str]:
    return {name: str(value) for name, value in properties.items()}
