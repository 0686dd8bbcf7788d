"""The layers and fields of a project that a parameter most likely means. The user sees each."""

from __future__ import annotations

import re

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer, QgsWkbTypes

from ...algorithms.road_fields import TIME_BASIS
from ..results import is_result

_ROAD_FIELDS = {TIME_BASIS, "highway", "oneway", "maxspeed", "speed_kph", "fclass", "tag_id"}
_ROAD_NAME = re.compile(r"road|street|highway|network|edges|links", re.IGNORECASE)
# For the layers that a tool cannot do without, which QGIS fills with whichever comes first.
_LAYER_NAMES = {
    "DEMAND": r"^demand|population|customer|address|household",
    "JOBS": r"job|order|deliver",
    "DEPOTS": r"depot|yard|warehouse",
    "TRIPS": r"^trips",
    "PLACES": r"town|cities|place|zone|node",
    "STATIONS": r"^stations",
    "DISTRICTS": r"^districts",
}
# With no telling name, these take the user's top layer of points.
_ANY_POINTS = ("ORIGINS", "PLACES")
_NAMES = (
    r"site|station|depot|order|job|unit|block|trip",
    r"(\w+_)?(id|code|ref)|nodes?|zones?|taz",
    r"(\w+_)?name\w*",
    r"geoid\d*",
)
_FIELD_NAMES = {
    "WEIGHT_FIELD": r"weight|demand|population|pop(_?\d+)?|totpop|people|residents|households",
    "WORKLOAD_FIELD": r"workload|population|pop(_?\d+)?|totpop",
    "FLOW_FIELD": r"flow|trips|vehicles",
    "SERVICE_FIELD": r"minutes|service(_?(time|min\w*))?|duration",
    "ARRIVALS_FIELD": r"stops|arrivals|visits",
    "POWER_FIELD": r"(max_?)?power(_?kw)?|kw|p_?max",
}
# These hold times or dates, where the others hold numbers.
_TIME_FIELD_NAMES = {
    "WINDOW_START_FIELD": r"(window|tw)_?(start|from|open)|earliest",
    "WINDOW_END_FIELD": r"(window|tw)_?(end|to|close)|latest",
    "DATE_FIELD": r"requested|(request_?)?date",
}
_NUMBER = re.compile(r"[\d\s.,]+")
# The values of a text field that are looked at, to see whether it holds numbers.
_SAMPLE = 20
# Finding whether a field's values are distinct reads them all, on the main thread.
_MOST_FEATURES = 50_000
# These join a table or name turns, so a wrong guess would change the result.
_NEVER = ("ROAD_ID", "TEAM_ID", "DISTRICT_ID")


def usual_layers(tool: str) -> tuple[str, ...]:
    """Name the optional layers that most runs have. Roads would change districts' neighbours."""
    own = {"districts": (), "serviceareas": (), "servicedays": ("DISTRICTS",)}
    return own.get(tool, ("NETWORK", "DEMAND"))


def likely_layer(parameter: str, project: QgsProject, *, is_needed: bool) -> QgsVectorLayer | None:
    """Find the project's layer for a parameter: the top one that suits, and is shown if any is."""
    nodes = sorted(project.layerTreeRoot().findLayers(), key=lambda node: not node.isVisible())
    layers = [node.layer() for node in nodes if isinstance(node.layer(), QgsVectorLayer)]
    # A temporary layer is empty once its project has been opened again.
    layers = [each for each in layers if each.featureCount() != 0]
    lines = [e for e in layers if e.geometryType() == QgsWkbTypes.GeometryType.LineGeometry]
    if parameter == "NETWORK":
        # Trips, paths and routes are lines too, and some have "roads" in their name.
        own = [each for each in lines if not is_result(each)]
        named = [each for each in own if _ROAD_NAME.search(each.name())]
        return next(iter([*filter(_has_road_fields, lines), *named, *own * is_needed]), None)
    pattern = _LAYER_NAMES.get(parameter)
    fitting = lines if parameter == "TRIPS" else [each for each in layers if each not in lines]
    named = [e for e in fitting if pattern and re.search(pattern, e.name(), re.IGNORECASE)]
    named.sort(key=lambda each: not each.isSpatial())
    points = [e for e in layers if e.geometryType() == QgsWkbTypes.GeometryType.PointGeometry]
    own = [each for each in points if parameter in _ANY_POINTS and not is_result(each)]
    return next(iter([*named, *own]), None)


def likely_field(parameter: str, layer: QgsVectorLayer) -> str:
    """Find a layer's field for a parameter, or give an empty string."""
    fields = layer.fields()
    if pattern := {**_FIELD_NAMES, **_TIME_FIELD_NAMES}.get(parameter):
        named = [name for name in fields.names() if re.fullmatch(pattern, name.lower())]
        is_time = parameter in _TIME_FIELD_NAMES
        return next((name for name in named if is_time or _holds_numbers(layer, name)), "")
    if not parameter.endswith("_ID") or parameter in _NEVER:
        return ""
    count = layer.featureCount()
    for pattern in _NAMES if 0 < count <= _MOST_FEATURES else ():
        for index, name in enumerate(fields.names()):
            if re.fullmatch(pattern, name.lower()) and len(layer.uniqueValues(index)) == count:
                return str(name)
    return ""


def _has_road_fields(layer: QgsVectorLayer) -> bool:
    return bool({name.lower() for name in layer.fields().names()} & _ROAD_FIELDS)


def _holds_numbers(layer: QgsVectorLayer, name: str) -> bool:
    """Every field of a text file that was dragged into QGIS is text."""
    if layer.fields().field(name).isNumeric():
        return True
    sample = layer.getFeatures(QgsFeatureRequest().setLimit(_SAMPLE))
    return any(_NUMBER.fullmatch(str(feature[name])) for feature in sample)
