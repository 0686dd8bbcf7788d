"""Loading the example town, styled."""

from __future__ import annotations

from qgis.core import QgsProcessingContext, QgsProperty, QgsVectorLayer

from . import road_styles, symbols
from .results import Style, style_on_loading


def _neighbourhoods(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.fill("#f4f1ea", "#e2dccd"))


def _river(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.fill("#b4d6e8", "#b4d6e8"))


def _demand(layer: QgsVectorLayer) -> None:
    dot = symbols.marker("#7fa9b3", 1.4)
    dot.setDataDefinedSize(QgsProperty.fromExpression('0.4 + sqrt("population") / 9'))
    symbols.draw_alike(layer, dot)


def _towns(layer: QgsVectorLayer) -> None:
    dot = symbols.marker("#7fa9b3", 3)
    dot.setDataDefinedSize(QgsProperty.fromExpression('2 + sqrt("population") / 90'))
    symbols.draw_alike(layer, dot)
    symbols.label(layer, "name")


def _candidates(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.marker("white", 2.2, "diamond", symbols.INK))


def _existing(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.marker(symbols.INK, 3.8, "square"))


# From the bottom of the map to the top.
EXAMPLE_STYLES: dict[str, Style] = {
    "neighbourhoods": _neighbourhoods,
    "river": _river,
    "roads": road_styles.roads,
    "demand": _demand,
    "candidates": _candidates,
    "existing": _existing,
}
REGION_STYLES: dict[str, Style] = {
    "highways": road_styles.roads,
    "towns": _towns,
    "service_areas": _candidates,
    "chargers": _existing,
}


def load_example_on_completion(context: QgsProcessingContext, path: str, *, region: bool) -> None:
    """Have the dialog open the layers when the run ends. Scripts are left to choose."""
    if context.project() is None:
        return
    styles = {}
    for name, style in (REGION_STYLES if region else EXAMPLE_STYLES).items():
        source = f"{path}|layername={name}"
        details = QgsProcessingContext.LayerDetails(name, context.project(), name)
        details.forceName = True
        context.addLayerToLoadOnCompletion(source, details)
        styles[source] = style
    style_on_loading(context, styles)
