"""Styles for service days and routes. A route and its stops share a colour."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import (
    QgsMarkerLineSymbolLayer,
    QgsRuleBasedRenderer,
    QgsSimpleLineSymbolLayer,
    QgsSymbol,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from qgis.PyQt.QtCore import QDate, Qt
from qgis.PyQt.QtGui import QColor

from ..algorithms.clock import WEEKDAYS
from ..algorithms.layers.compat import plain
from ..algorithms.translation import tr
from . import symbols
from .day_picker import BY_DAY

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
    _draw_by_team(layer, _arrowed)


def stops(layer: QgsVectorLayer) -> None:
    day_count = _draw_by_team(layer, partial(_dot, layer))
    symbols.label(layer, "sequence", size=7, distance=1.2)
    if layer.featureCount() > _MOST_NUMBERED * day_count:
        symbols.label_from_scale(layer, 15_000)


def _draw_by_team(layer: QgsVectorLayer, symbol: Callable[[str], QgsSymbol]) -> int:
    """Give each team its colour. Of several days only the first is shown. Give their number."""
    teams_of = _teams_by_day(layer)
    if len(teams_of) < 2:
        teams = symbols.values_of(layer, "team")
        drawn = [(team, symbol(symbols.distinct_colour(int(team) - 1))) for team in teams]
        symbols.draw_by(layer, "team", drawn, tr("Team {}"))
        return 1
    field = _day_field(layer)
    root = QgsRuleBasedRenderer.Rule(None)
    for day, teams in teams_of.items():
        is_date = isinstance(day, str)
        name = (
            QDate.fromString(day, Qt.DateFormat.ISODate).toString("ddd d MMM")
            if is_date
            else tr("Day {}").format(day)
        )
        test = f"to_date('{day}')" if is_date else day
        rule = QgsRuleBasedRenderer.Rule(None, filterExp=f'"{field}" = {test}', label=name)
        rule.setActive(not root.children())
        for team in teams:
            own = symbol(symbols.distinct_colour(team - 1))
            label = tr("Team {}").format(team)
            rule.appendChild(
                QgsRuleBasedRenderer.Rule(own, filterExp=f'"team" = {team}', label=label)
            )
        root.appendChild(rule)
    layer.setRenderer(QgsRuleBasedRenderer(root))
    layer.setCustomProperty(BY_DAY, True)
    return len(teams_of)


def _day_field(layer: QgsVectorLayer) -> str:
    """Find the result's own field for the day. Those before `team` are the user's."""
    names = layer.fields().names()
    own = names[layer.fields().lookupField("team") :]
    return next((name for name in ("route_day", "date", "day") if name in own), "")


def _teams_by_day(layer: QgsVectorLayer) -> dict[Any, list[int]]:
    """List the teams of each day, which is a number or an ISO date. Give none if one is blank."""
    field = _day_field(layer)
    if not field:
        return {}
    days, teams = (QgsVectorLayerUtils.getValues(layer, name)[0] for name in (field, "team"))
    pairs = {(plain(day), int(team)) for day, team in zip(days, teams)}
    if any(day is None for day, _ in pairs):
        return {}
    teams_of: dict[Any, list[int]] = {}
    for day, team in sorted(pairs):
        teams_of.setdefault(day, []).append(team)
    return teams_of


def _dot(layer: QgsVectorLayer, colour: str) -> QgsSymbol:
    return symbols.for_geometry(layer, colour, symbols.marker(colour, 2.2))


def _arrowed(colour: str) -> QgsSymbol:
    line, arrows = symbols.line(colour, 0.7), QgsMarkerLineSymbolLayer(True, 28)
    arrows.setSubSymbol(symbols.marker(colour, 2.4, "filled_arrowhead", colour))
    depot = QgsMarkerLineSymbolLayer.create({"placement": "firstvertex", "rotate": "0"})
    depot.setSubSymbol(symbols.marker(symbols.INK, 4.2, "square"))
    # A white edge keeps a route apart from a district of its own colour.
    edge = QgsSimpleLineSymbolLayer(QColor("white"), 1.3)
    edge.setLocked(True)
    line.insertSymbolLayer(0, edge)
    line.appendSymbolLayer(arrows)
    line.appendSymbolLayer(depot)
    return line
