"""Points from a table's columns. A file that is dragged into QGIS has no geometry."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureSource,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from ..errors import AllocusError
from ..field_names import first_named, words_of
from .compat import plain

_LONGITUDES = ("longitude", "lon", "lng", "long", "longitud")
_LATITUDES = ("latitude", "lat", "latitud")
_EASTINGS = ("x", "easting", "x_coord", "point_x", "coord_x")
_NORTHINGS = ("y", "northing", "y_coord", "point_y", "coord_y")


def locate_rows(
    source: QgsFeatureSource, rows: Iterable[QgsFeature], name: str, feedback: QgsProcessingFeedback
) -> QgsVectorLayer | None:
    """The rows as points at their longitude and latitude, or None if they have no such fields."""
    fields = source.fields().names()
    east, north = _degrees_field(fields, _LONGITUDES), _degrees_field(fields, _LATITUDES)
    if not (east and north):
        east, north = first_named(fields, _EASTINGS), first_named(fields, _NORTHINGS)
        if east and north:
            raise _not_degrees(name, east, north)
        return None
    points = QgsVectorLayer("Point?crs=EPSG:4326", name, "memory")
    points.dataProvider().addAttributes(source.fields())
    points.updateFields()
    features = list(rows)
    for feature in features:
        x, y = _number(feature[east]), _number(feature[north])
        if abs(x) <= 360 and abs(y) <= 90:
            feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(x, y)))
    if 2 * sum(each.hasGeometry() for each in features) < len(features):
        raise _not_degrees(name, east, north)
    points.dataProvider().addFeatures(features)
    feedback.pushInfo(f"Layer '{name}': its points come from '{east}' and '{north}', in WGS 84.")
    return points


def _degrees_field(fields: list[str], names: tuple[str, ...]) -> str:
    """The field with such a name, or the only one that has it as a word."""
    having = [field for field in fields if set(words_of(field)) & set(names)]
    return first_named(fields, names) or (having[0] if len(having) == 1 else "")


def _number(value: Any) -> float:
    try:
        return float(str(plain(value)).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        return float("nan")


def _not_degrees(name: str, east: str, north: str) -> AllocusError:
    return AllocusError(
        f"Layer '{name}' has no geometry, and its fields '{east}' and '{north}' are not known to "
        "be degrees. Run Create points layer from table on it, or load it with Layer > Add Layer "
        "> Add Delimited Text Layer, and choose those fields and their CRS."
    )
