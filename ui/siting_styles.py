"""Styles for siting results. A site's demand and its lines share a colour."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGraduatedSymbolRenderer, QgsRendererRange, QgsVectorLayer

from ..algorithms.palette import BANDS, SITE
from ..algorithms.translation import tr
from . import symbols

_SHARE_COLOURS = BANDS[::-1]


def sites(layer: QgsVectorLayer) -> None:
    kinds = {
        "new": symbols.marker(SITE, 6.5, "star", symbols.INK),
        "existing": symbols.marker(symbols.INK, 3.8, "square"),
    }
    symbols.draw_by(layer, "site_kind", kinds.items())
    symbols.label(layer, "site_id")


def assignments(layer: QgsVectorLayer) -> None:
    drawn = [
        (site, symbols.for_geometry(layer, colour, symbols.marker(colour, 1.7)))
        for site, colour in _site_colours(layer)
    ]
    symbols.draw_by(layer, "site_id", drawn, tr("Site {}"))


def lines(layer: QgsVectorLayer) -> None:
    drawn = [(site, symbols.line(colour, 0.35)) for site, colour in _site_colours(layer)]
    symbols.draw_by(layer, "site_id", drawn, tr("Site {}"))


def catchments(layer: QgsVectorLayer) -> None:
    drawn = [(site, symbols.fill(colour, opacity=0.25)) for site, colour in _site_colours(layer)]
    symbols.draw_by(layer, "site_id", drawn, tr("Site {}"))


def shares(layer: QgsVectorLayer) -> None:
    """Demand is darker where more of it is ours."""
    steps = range(0, 100, 100 // len(_SHARE_COLOURS))
    ranges = [
        QgsRendererRange(
            low,
            low + steps.step,
            symbols.for_geometry(layer, colour, symbols.marker(colour, 1.7)),
            f"{low} to {low + steps.step} %",
        )
        for low, colour in zip(steps, _SHARE_COLOURS)
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer('min(coalesce("share", 0), 100)', ranges))


def competitors(layer: QgsVectorLayer) -> None:
    symbols.draw_alike(layer, symbols.marker(symbols.ALERT, 3.6, "triangle"))
    symbols.label(layer, "competitor_id")


def unserved(layer: QgsVectorLayer) -> None:
    cross = symbols.marker(symbols.ALERT, 2.6, "cross_fill", symbols.ALERT)
    cross.setAngle(45)
    symbols.draw_alike(layer, symbols.for_geometry(layer, symbols.GREY, cross))


def _site_colours(layer: QgsVectorLayer) -> list[tuple[Any, str]]:
    ids = symbols.values_of(layer, "site_id")
    return [(site, symbols.distinct_colour(index)) for index, site in enumerate(ids)]
