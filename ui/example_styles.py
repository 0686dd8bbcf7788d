"""Styles for the example's layers."""

from __future__ import annotations

from qgis.core import QgsProperty, QgsVectorLayer

from . import refueling_styles, road_styles, symbols
from .results import Style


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


def _orders(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.marker(symbols.GREY, 1.4))


def _depot(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.marker(symbols.AMBER, 4.2, "pentagon", symbols.INK))


def _trip_log(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.line("#6b4f9e", 0.12))
    layer.setOpacity(0.25)


def _closures(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.marker(symbols.ALERT, 4, "cross_fill"))


def _charge_points(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.marker(symbols.TEAL, 1.1))


def _competitors(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.marker(symbols.ALERT, 3, "triangle"))


def _table(layer: QgsVectorLayer) -> None:
    """There is nothing to draw."""


# From the bottom of the map to the top.
TOWN_STYLES: dict[str, Style] = {
    "teams": _table,
    "turns": _table,
    "neighbourhoods": _neighbourhoods,
    "river": _river,
    "roads": road_styles.roads,
    "trip_log": _trip_log,
    "demand": _demand,
    "work_orders": _orders,
    "one_day": _orders,
    "depot": _depot,
    "candidates": _candidates,
    "existing": _existing,
    "competitors": _competitors,
    "closures": _closures,
}
REGION_STYLES: dict[str, Style] = {
    "trips": refueling_styles.trips,
    "highways": road_styles.roads,
    "towns": _towns,
    "service_areas": _candidates,
    "charge_points": _charge_points,
    "chargers": _existing,
}
