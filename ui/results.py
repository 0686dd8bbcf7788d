"""Loading a run's outputs: styled, in order, and in one group that is named for the tool."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from qgis.core import (
    QgsEditorWidgetSetup,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ..algorithms.layers.compat import plain

Style = Callable[[QgsVectorLayer], None]
# A longer one would push the other layers out of the panel.
_LONGEST_LEGEND = 8
# The properties of a group: the tool that made it, and which of the project's runs that was.
_TOOL, _RUN = "allocus/tool", "allocus/run"
_DECIMALS = 2
# The context owns each styler, but its Python half must be kept alive by us until it has run.
_waiting: list[_Styler] = []


@dataclass(frozen=True)
class Heading:
    """A run's group. It hides the earlier runs, except those of the tools in `backdrops`."""

    title: str
    tool: str = ""
    backdrops: frozenset[str] = frozenset()


@dataclass
class _Group:
    """What the layers of one run share. `heights` are on the map, by each loaded layer's id."""

    heading: Heading
    run: int = 0
    heights: dict[str, int] = field(default_factory=dict)

    def node(self, project: QgsProject) -> QgsLayerTreeGroup:
        """Find the group, or make it on top. Earlier runs that it would bury are hidden."""
        groups = _run_groups(project)
        if self.run in groups:
            return groups[self.run]
        title, tool = self.heading.title, self.heading.tool
        tools = [each.customProperty(_TOOL) for each in groups.values()]
        for each, own in zip(groups.values(), tools):
            # The example's groups have no tool, and are inputs.
            if own and own not in self.heading.backdrops:
                each.setItemVisibilityChecked(False)
        name = f"{title} {tools.count(tool) + 1}" if tool and tool in tools else title
        group = project.layerTreeRoot().insertGroup(0, name)
        self.run = max(groups, default=0) + 1
        group.setCustomProperty(_TOOL, tool)
        group.setCustomProperty(_RUN, self.run)
        return group


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """`amounts` are the result's own fields of decimal numbers."""

    def __init__(
        self, style: Style | None, height: int, group: _Group, amounts: Collection[str]
    ) -> None:
        super().__init__()
        self._style, self._height, self._group, self._amounts = style, height, group, amounts

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        if not isinstance(layer, QgsVectorLayer):
            return
        if self._style is not None and layer.isSpatial():
            self._style(layer)
            layer.triggerRepaint()
        _show_rounded(layer, self._amounts)
        layer.setCustomProperty(_TOOL, self._group.heading.tool)
        if context.project() is not None:
            self._take_place(context.project(), layer)

    def _take_place(self, project: QgsProject, layer: QgsVectorLayer) -> None:
        node = project.layerTreeRoot().findLayer(layer.id())
        if node is None:
            return
        heights = self._group.heights
        group = self._group.node(project)
        # QGIS may have put the layer into this very group, beside the current one.
        above = [
            at
            for at, other in enumerate(group.findLayerIds())
            if heights.get(other, -1) > self._height
        ]
        heights[layer.id()] = self._height
        moved = node.clone()
        group.insertChildNode(max(above, default=-1) + 1, moved)
        node.parent().removeChildNode(node)
        renderer = layer.renderer()
        moved.setExpanded(renderer is None or len(renderer.legendSymbolItems()) <= _LONGEST_LEGEND)


def style_on_loading(
    context: QgsProcessingContext,
    results: Mapping[str, Any],
    styles: Mapping[str, Style],
    heading: Heading,
    amounts: Mapping[str, Collection[str]] | None = None,
) -> None:
    """Style and group those of the results that will be loaded. Later styles lie on top.

    `amounts` names, for each result, the fields whose numbers are shown rounded.
    """
    _waiting[:] = [styler for styler in _waiting if not sip.isdeleted(styler)]
    group = _Group(heading)
    for height, name in enumerate([*(each for each in results if each not in styles), *styles]):
        layer = results.get(name)
        if isinstance(layer, str) and context.willLoadLayerOnCompletion(layer):
            details = context.layerToLoadOnCompletionDetails(layer)
            _waiting.append(_Styler(styles.get(name), height, group, (amounts or {}).get(name, ())))
            details.setPostProcessor(_waiting[-1])


def leave_unloaded(context: QgsProcessingContext, layers: Collection[str]) -> None:
    """Keep some outputs out of the project. They are still written, for a model's later steps."""
    wanted = context.layersToLoadOnCompletion()
    if wanted.keys() & set(layers):
        context.setLayersToLoadOnCompletion({k: v for k, v in wanted.items() if k not in layers})


def newest_group(project: QgsProject) -> QgsLayerTreeGroup | None:
    """Find the group of the project's latest run."""
    groups = _run_groups(project)
    return groups[max(groups)] if groups else None


def is_result(layer: QgsMapLayer) -> bool:
    """Say whether a run has loaded this layer."""
    return bool(layer.customProperty(_TOOL))


def hide_runs(project: QgsProject) -> None:
    """Untick the group of every run."""
    for group in _run_groups(project).values():
        if group.customProperty(_TOOL):
            group.setItemVisibilityChecked(False)


def fold_earlier_runs(project: QgsProject) -> None:
    """Collapse the group of every run but the latest."""
    groups = _run_groups(project)
    for run, group in groups.items():
        group.setExpanded(run == max(groups))


def _run_groups(project: QgsProject) -> dict[int, QgsLayerTreeGroup]:
    groups = project.layerTreeRoot().findGroups(True)
    return {int(each.customProperty(_RUN)): each for each in groups if each.customProperty(_RUN)}


def _show_rounded(layer: QgsVectorLayer, fields: Collection[str]) -> None:
    """Have the attribute table show two decimals, where that hides no small number whole."""
    for index in map(layer.fields().lookupField, fields):
        if index >= 0 and abs(plain(layer.maximumValue(index)) or 1) >= 1:
            settings = {"Precision": _DECIMALS, "AllowNull": True, "Style": "SpinBox"}
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", settings))
