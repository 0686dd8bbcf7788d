"""Putting the example on the map."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from qgis.core import QgsLayerTreeGroup, QgsProcessingContext, QgsProject, QgsVectorLayer

from ..algorithms.translation import tr
from .example_styles import REGION_STYLES, TOWN_STYLES
from .results import Heading, Style, hide_runs, style_on_loading

# The points that show when no tool is being tried. All of them together would bury each other.
USUAL_POINTS = ("demand", "candidates", "existing", "depot")
_POINTS = (*USUAL_POINTS, "work_orders", "one_day", "trip_log", "closures", "competitors")


def load_example_on_completion(context: QgsProcessingContext, path: str, *, region: bool) -> None:
    """Have the dialog open the layers when the run ends. Scripts are left to choose."""
    if context.project() is None:
        return
    styles = REGION_STYLES if region else TOWN_STYLES
    sources = {name: f"{path}|layername={name}" for name in styles}
    for name, source in sources.items():
        details = QgsProcessingContext.LayerDetails(name, context.project(), name)
        details.forceName = True
        context.addLayerToLoadOnCompletion(source, details)
    title = tr("Example region") if region else tr("Example town")
    style_on_loading(context, sources, styles, Heading(title))


def show_example(project: QgsProject, path: str, *, region: bool) -> dict[str, QgsVectorLayer]:
    """The layers of the town or of its region, which are added unless they are there already."""
    groups = [(tr("Example town"), TOWN_STYLES), (tr("Example region"), REGION_STYLES)]
    (title, styles), (other_title, _) = groups[::-1] if region else groups
    tree = project.layerTreeRoot()
    group = tree.findGroup(title) or tree.insertGroup(0, title)
    group.setItemVisibilityChecked(True)
    other = tree.findGroup(other_title)
    if other is not None and other.isVisible():
        other.setItemVisibilityChecked(False)
        hide_runs(project)
    return _fill(project, group, path, styles)


def show_only(
    project: QgsProject, layers: Mapping[str, QgsVectorLayer], wanted: Collection[str]
) -> None:
    """Hide the town's other points."""
    for name in layers.keys() & _POINTS:
        node = project.layerTreeRoot().findLayer(layers[name])
        if node is not None:
            node.setItemVisibilityChecked(name in wanted)


def _fill(
    project: QgsProject, group: QgsLayerTreeGroup, path: str, styles: Mapping[str, Style]
) -> dict[str, QgsVectorLayer]:
    present = {layer.source(): layer for layer in project.mapLayers().values()}
    layers = {}
    for name, style in styles.items():
        source = f"{path}|layername={name}"
        if source not in present:
            present[source] = QgsVectorLayer(source, name)
            style(present[source])
            node = group.insertLayer(0, project.addMapLayer(present[source], False))
            node.setItemVisibilityChecked(name not in ("trips", "trip_log", "closures"))
            node.setExpanded(False)
        layers[name] = present[source]
    return layers
