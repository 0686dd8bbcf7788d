"""A feature's geometry as the worker gets it: one point, or WKB with straight sides."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsGeometry, QgsWkbTypes

from ..tables import MOST_SIDES
from .compat import WkbType
from .frames import Reprojection


def stand_in_point(geometry: QgsGeometry) -> QgsGeometry:
    """The point that stands for a feature: its centroid, moved onto a line or into a polygon."""
    if geometry.isEmpty():
        return QgsGeometry()
    if geometry.wkbType() == WkbType.Point:
        return QgsGeometry(geometry)
    dimension = geometry.constGet().dimension()
    if dimension == 1:
        return geometry.interpolate(geometry.length() / 2)
    if dimension == 2 and not geometry.isGeosValid():
        repaired = geometry.makeValid()
        geometry = geometry if repaired.isEmpty() else repaired
    centre = geometry.centroid()
    if dimension == 2 and not geometry.intersects(centre):
        centre = geometry.pointOnSurface()
    return QgsGeometry.fromPointXY(geometry.boundingBox().center()) if centre.isEmpty() else centre


def as_coordinates(geometry: QgsGeometry, reproject: Reprojection) -> Any:
    point = reproject(stand_in_point(geometry))
    if point.isEmpty():
        return math.nan, math.nan
    vertex = point.vertexAt(0)
    return vertex.x(), vertex.y()


def as_wkb(geometry: QgsGeometry, reproject: Reprojection, longest_side: float) -> Any:
    if geometry.isEmpty():
        return b""
    if QgsWkbTypes.isCurvedType(geometry.wkbType()):
        geometry = QgsGeometry(geometry.constGet().segmentize())
    if longest_side and longest_side < geometry.length() < MOST_SIDES * longest_side:
        geometry = geometry.densifyByDistance(longest_side)
    return reproject(geometry).asWkb().data()
