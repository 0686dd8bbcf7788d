"""The layers and fields of a project that a parameter most likely means. The user sees each."""

from __future__ import annotations

import re

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes

from ...algorithms.road_fields import TIME_BASIS

_ROAD_FIELDS = {TIME_BASIS, "highway", "oneway", "maxspeed", "speed_kph", "fclass", "tag_id"}
_ROAD_NAME = re.compile(r"road|street|highway|network|edges", re.IGNORECASE)
# For the layers that a tool cannot do without, which QGIS fills with whichever comes first.
_LAYER_NAMES = {
    "DEMAND": r"^demand|population|customer|address|household",
    "JOBS": r"job|order|deliver",
    "DEPOTS": r"depot|yard|warehouse",
    "TRIPS": r"^trips",
    "PLACES": r"town|cities|place",
}
_NAMES = (r"site|station|depot|order|job|unit|block|trip", r"(\w+_)?(id|code|ref)", r"(\w+_)?name")
_AMOUNTS = {
    "WEIGHT_FIELD": r"weight|demand|population|pop(_?\d+)?|totpop|people|residents|households",
    "WORKLOAD_FIELD": r"workload|population|pop(_?\d+)?|totpop",
    "FLOW_FIELD": r"flow|trips|vehicles",
    "SERVICE_FIELD": r"minutes|service(_?(time|min\w*))?|duration",
    "ARRIVALS_FIELD": r"stops|arrivals|visits",
}
# Finding whether a field's values are distinct reads them all, on the main thread.
_MOST_FEATURES = 50_000
# These join a table or name turns, so a wrong guess would change the result.
_NEVER = ("ROAD_ID", "TEAM_ID", "DISTRICT_ID")


def usual_layers(tool: str) -> tuple[str, ...]:
    """Name the optional layers that most runs have. Roads would change districts' neighbours."""
    return {"districts": (), "serviceareas": ()}.get(tool, ("NETWORK", "DEMAND"))


def likely_layer(parameter: str, project: QgsProject) -> QgsVectorLayer | None:
    """Find the project's layer for a parameter: the top one that suits, and is shown if any is."""
    nodes = sorted(project.layerTreeRoot().findLayers(), key=lambda node: not node.isVisible())
    layers = [node.layer() for node in nodes if isinstance(node.layer(), QgsVectorLayer)]
    if parameter == "NETWORK":
        lines = [
            each for each in layers if each.geometryType() == QgsWkbTypes.GeometryType.LineGeometry
        ]
        return next(filter(_is_roads, lines), None)
    pattern = _LAYER_NAMES.get(parameter)
    return next(
        (e for e in layers if pattern and re.search(pattern, e.name(), re.IGNORECASE)), None
    )


def likely_field(parameter: str, layer: QgsVectorLayer) -> str:
    """Find a layer's field for a parameter, or give an empty string."""
    fields = layer.fields()
    if parameter in _AMOUNTS:
        numeric = (field.name() for field in fields if field.isNumeric())
        return next((n for n in numeric if re.fullmatch(_AMOUNTS[parameter], n.lower())), "")
    if not parameter.endswith("_ID") or parameter in _NEVER:
        return ""
    count = layer.featureCount()
    for pattern in _NAMES if 0 < count <= _MOST_FEATURES else ():
        for index, name in enumerate(fields.names()):
            if re.fullmatch(pattern, name.lower()) and len(layer.uniqueValues(index)) == count:
                return str(name)
    return ""


def _is_roads(layer: QgsVectorLayer) -> bool:
    names = {name.lower() for name in layer.fields().names()}
    return bool(names & _ROAD_FIELDS or _ROAD_NAME.search(layer.name()))
