"""A feature's geometry as the worker gets it: one point, or WKB with straight sides."""

from __future__ import annotations

import math
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qgis.core import QgsGeometry, QgsWkbTypes

from ..tables import MOST_SIDES
from .compat import WkbType
from .frames import Reprojection
from .kept import from_wkb

# A point in little-endian WKB. numpy drops the zeros that end its head.
_POINT, _POINT_HEAD = np.dtype([("head", "S5"), ("xy", "<f8", 2)]), b"\x01\x01"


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


def plain_points(shapes: list[bytes], reproject: Reprojection) -> NDArray[np.float64] | None:
    """The coordinates of some WKB at once, or None unless each is a 2D point that can be moved."""
    if set(map(len, shapes)) != {_POINT.itemsize}:
        return None
    points = np.frombuffer(b"".join(shapes), dtype=_POINT)
    if (points["head"] != _POINT_HEAD).any():
        return None
    # As the vertices of one line, they are all reprojected in one call.
    head = struct.pack("<BII", 1, 2, len(points))
    try:
        moved = reproject(from_wkb(head + points["xy"].tobytes())).asWkb().data()
    except ValueError:
        return None
    xy = np.frombuffer(moved, dtype=np.float64, offset=len(head)).reshape(-1, 2)
    return xy if np.isfinite(xy).all() else None
