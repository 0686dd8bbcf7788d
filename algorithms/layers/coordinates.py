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
from ..table_formats import PLAIN_SIGNS, degree_fields, plane_fields
from .compat import plain


def locate_rows(
    source: QgsFeatureSource, rows: Iterable[QgsFeature], name: str, feedback: QgsProcessingFeedback
) -> QgsVectorLayer | None:
    """The rows as points at their longitude and latitude, or None if they have no such fields."""
    fields = source.fields().names()
    east, north = degree_fields(fields)
    if not (east and north):
        east, north = plane_fields(fields)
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


def _number(value: Any) -> float:
    try:
        return float(str(plain(value)).translate(PLAIN_SIGNS).replace(",", "."))
    except ValueError:
        return float("nan")


def _not_degrees(name: str, east: str, north: str) -> AllocusError:
    return AllocusError(
        f"Layer '{name}' has no geometry, and its fields '{east}' and '{north}' are not known to "
        "be degrees. Run Create points layer from table on it, or load it with Layer > Add Layer "
        "> Add Delimited Text Layer, and choose those fields and their CRS."
    )
