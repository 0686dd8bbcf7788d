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

INK, ALERT, AMBER, TEAL, GREY = "#1d2a30", "#d1242f", "#e08a1e", "#14687a", "#aab3b8"
_PALETTE = (
    *("#2f7ebc", "#e8812c", "#3f9b4f", "#8a5cb5", "#c9486b", "#1fa7a3", "#96693d", "#b3a520"),
    *("#d873c0", "#4a55a8", "#7fb241", "#5d7580"),
)


def distinct_colour(index: int) -> str:
    """A fixed palette, and after it steps of the golden angle, which keep any run apart."""
    if index < len(_PALETTE):
        return _PALETTE[index]
    hue, shade = 0.381966 * index % 1, (0.75, 0.6, 0.82)[index % 3]
    return str(QColor.fromHsvF(hue, (0.7, 0.5)[index % 2], shade).name())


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


def draw_by(layer: QgsVectorLayer, field: str, symbols: Iterable[tuple[Any, QgsSymbol]]) -> None:
    """One symbol for each value of one of our own fields."""
    categories = [QgsRendererCategory(value, symbol, str(value)) for value, symbol in symbols]
    layer.setRenderer(QgsCategorizedSymbolRenderer(field, categories))


def values_of(layer: QgsVectorLayer, field: str) -> list[Any]:
    """A field's distinct values, in an order that does not depend on the layer."""
    return sorted(layer.uniqueValues(layer.fields().lookupField(field)), key=str)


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
