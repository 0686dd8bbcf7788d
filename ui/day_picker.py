"""Showing routes of many days one day at a time.

Each day is a rule of the layer's style, so it can be ticked in the legend and is saved with the
project. The picker ticks the same day in all the layers of a run.
"""

from __future__ import annotations

from functools import partial

from qgis.core import QgsProject, QgsRuleBasedRenderer, QgsVectorLayer
from qgis.PyQt.QtWidgets import QComboBox, QWidget

from ..algorithms.translation import tr
from .results import newest_group

# The layer property that marks a style whose top rules are days.
BY_DAY = "allocus/by_day"


def offer_days(message: QWidget) -> None:
    """Add a list of the days to a message, if the newest results have several."""
    group = newest_group(QgsProject.instance())
    layers = [node.layer() for node in group.findLayers()] if group else []
    layers = [each for each in layers if _days(each)]
    if not layers:
        return
    picker = QComboBox()
    picker.setToolTip(tr("The day that the map shows"))
    picker.addItems([*(rule.label() for rule in _days(layers[0])), tr("All days")])
    picker.currentIndexChanged.connect(partial(show_day, [each.id() for each in layers]))
    message.layout().addWidget(picker)


def show_day(layer_ids: list[str], index: int) -> None:
    """Show the day at this index in each layer. One past the last shows them all."""
    for layer in map(QgsProject.instance().mapLayer, layer_ids):
        if days := _days(layer):
            for at, rule in enumerate(days):
                rule.setActive(index in (at, len(days)))
            layer.triggerRepaint()
            layer.legendChanged.emit()


def _days(layer: QgsVectorLayer | None) -> list[QgsRuleBasedRenderer.Rule]:
    is_by_day = layer is not None and layer.customProperty(BY_DAY)
    renderer = layer.renderer() if layer is not None and is_by_day else None
    return (
        list(renderer.rootRule().children()) if isinstance(renderer, QgsRuleBasedRenderer) else []
    )
