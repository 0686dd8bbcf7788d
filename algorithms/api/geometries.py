"""Geometry as the worker gets it, by the same rules as in QGIS."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import shapely

from ..tables import LONGEST_SIDE_METRES, MOST_SIDES

DEGREES = "EPSG:4326"
_EQUATOR_RADIUS_METRES = 6_378_137


def is_planar(crs: Any) -> bool:
    """Tell whether a CRS is missing, or is a local one that has no place on the globe."""
    return crs is None or bool(crs.is_engineering)


def metres_per_unit(crs: Any) -> float:
    """Give the nominal size of a CRS's unit, or 1 if there is no CRS."""
    if is_planar(crs):
        return 1.0
    if crs.is_geographic:
        return math.radians(_EQUATOR_RADIUS_METRES)
    return float(crs.axis_info[0].unit_conversion_factor)


def without_empties(shapes: np.ndarray) -> np.ndarray:
    """Copy the shapes, with None in place of each empty one."""
    shapes = shapes.copy()
    shapes[shapely.is_empty(shapes)] = None
    return shapes


def stand_in_points(shapes: np.ndarray) -> np.ndarray:
    """Find each shape's centroid, and move it onto a line or into a polygon. None if empty."""
    shapes = without_empties(shapely.force_2d(shapes))
    dimensions = shapely.get_dimensions(shapes)
    is_area = dimensions == 2
    is_broken = is_area & ~shapely.is_valid(shapes)
    shapes[is_broken] = shapely.make_valid(shapes[is_broken])
    points = shapely.centroid(shapes)
    is_outside = is_area & ~shapely.intersects(shapes, points)
    points[is_outside] = shapely.point_on_surface(shapes[is_outside])
    is_line = (dimensions == 1) & (
        shapely.get_type_id(shapes) != shapely.GeometryType.GEOMETRYCOLLECTION
    )
    points[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    return np.asarray(points)


def cut_long_sides(shapes: np.ndarray, crs: Any) -> np.ndarray:
    """Add vertices, so that neighbours stay together when they are reprojected."""
    longest, shapes = LONGEST_SIDE_METRES / metres_per_unit(crs), shapes.copy()
    lengths = shapely.length(shapes)
    is_long = (lengths > longest) & (lengths < MOST_SIDES * longest)
    shapes[is_long] = shapely.segmentize(shapes[is_long], longest)
    return shapes
