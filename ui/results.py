"""Styling and ordering the output layers as they load."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import (
    QgsLayerTree,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)
from qgis.PyQt import sip

Style = Callable[[QgsVectorLayer], None]
# A longer one would push the other layers out of the panel.
_LONGEST_LEGEND = 8
# The context owns each styler, but its Python half must be kept alive by us until it has run.
_waiting: list[_Styler] = []


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """`loaded` is shared by the layers of one run, and gives each one's height on the map."""

    def __init__(self, style: Style, height: int, loaded: dict[str, int]) -> None:
        super().__init__()
        self._style, self._height, self._loaded = style, height, loaded

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if isinstance(layer, QgsVectorLayer) and layer.isSpatial():
            self._style(layer)
            layer.triggerRepaint()
        self._loaded[layer.id()] = self._height
        if context.project() is not None:
            self._take_place(context.project().layerTreeRoot(), layer.id())

    def _take_place(self, tree: QgsLayerTree, layer_id: str) -> None:
        """Older QGIS loads outputs in the order of their ids, which can bury points in polygons."""
        node = tree.findLayer(layer_id)
        if node is None:
            return
        renderer = node.layer().renderer()
        if renderer is not None and len(renderer.legendSymbolItems()) > _LONGEST_LEGEND:
            node.setExpanded(False)
        group = node.parent()
        heights = [
            self._loaded.get(each.layerId()) if QgsLayerTree.isLayer(each) else None
            for each in group.children()
        ]
        ours = [(slot, height) for slot, height in enumerate(heights) if height is not None]
        above = [slot for slot, height in ours if height > self._height]
        target = max(above) + 1 if above else ours[0][0]
        if target != heights.index(self._height):
            group.insertChildNode(target, node.clone())
            group.removeChildNode(node)


def style_on_loading(
    context: QgsProcessingContext, results: Mapping[str, Any], styles: Mapping[str, Style]
) -> None:
    """Style those of the named results that will be loaded. Later ones lie on top."""
    _waiting[:] = [styler for styler in _waiting if not sip.isdeleted(styler)]
    loaded: dict[str, int] = {}
    for height, (name, style) in enumerate(styles.items()):
        layer = results.get(name)
        if layer and context.willLoadLayerOnCompletion(layer):
            details = context.layerToLoadOnCompletionDetails(layer)
            _waiting.append(_Styler(style, height, loaded))
            details.setPostProcessor(_waiting[-1])
            # Newer QGIS orders the layers itself, by this.
            details.layerSortKey = height
