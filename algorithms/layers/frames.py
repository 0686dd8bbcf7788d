"""Between a layer's CRS and the worker's coordinates: degrees, or as drawn with no CRS."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsUnitTypes,
)


def degrees() -> QgsCoordinateReferenceSystem:
    return QgsCoordinateReferenceSystem("EPSG:4326")


def cache_on_this_thread(*names: str) -> None:
    """Have QGIS keep degrees, and these other systems, as the calling thread's.

    In QGIS 3.22, a CRS that a task's thread was the first to name loses its definition, for the
    whole program, when that thread ends.
    """
    for crs in (degrees(), *map(QgsCoordinateReferenceSystem, names)):
        crs.toWkt()


def is_planar(crs: QgsCoordinateReferenceSystem) -> bool:
    """Whether a CRS is missing. A GeoPackage stores that as an undefined or local one."""
    if not crs.isValid():
        return True
    wkt = crs.toWkt().upper()
    return wkt.startswith(("LOCAL_CS", "ENGCRS")) or "UNDEFINED GEOGRAPHIC SRS" in wkt


def worker_crs(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """The CRS in which the worker sees a layer."""
    return crs if is_planar(crs) else degrees()


def metres_per_unit(crs: QgsCoordinateReferenceSystem) -> float:
    """The nominal size of a CRS's unit, or 1 if there is no CRS."""
    if is_planar(crs):
        return 1.0
    metres = QgsUnitTypes.DistanceUnit.DistanceMeters
    return float(QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), metres))


class Reprojection:
    """Moves geometries between two CRSs, and leaves them alone if either is missing."""

    def __init__(
        self,
        source: QgsCoordinateReferenceSystem,
        target: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
    ) -> None:
        needed = not (is_planar(source) or is_planar(target) or source == target)
        self._transform = QgsCoordinateTransform(source, target, context) if needed else None

    def __call__(self, geometry: QgsGeometry) -> QgsGeometry:
        """Transform in place. Raises ValueError for coordinates that the CRS cannot have."""
        if self._transform is not None and not geometry.isNull():
            try:
                geometry.transform(self._transform)
            except QgsCsException as error:
                raise ValueError(str(error)) from error
        return geometry
