"""Styling and ordering the output layers as they load."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)
from qgis.PyQt import sip

Style = Callable[[QgsVectorLayer], None]
# The context owns each styler, but its Python half must be kept alive by us until it has run.
_waiting: list[_Styler] = []


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if isinstance(layer, QgsVectorLayer) and layer.isSpatial():
            self._style(layer)
            layer.triggerRepaint()


def style_on_loading(context: QgsProcessingContext, styles: Mapping[str, Style]) -> None:
    """Style those of the layers that will be loaded. Later ones lie on top."""
    _waiting[:] = [styler for styler in _waiting if not sip.isdeleted(styler)]
    for order, (layer, style) in enumerate(styles.items()):
        if context.willLoadLayerOnCompletion(layer):
            details = context.layerToLoadOnCompletionDetails(layer)
            _waiting.append(_Styler(style))
            details.setPostProcessor(_waiting[-1])
            # Honoured from QGIS 3.32.
            details.layerSortKey = order
