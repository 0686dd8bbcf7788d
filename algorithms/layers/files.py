"""Telling when a layer shows just what its files hold, so that their bytes can stand for it."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsFields,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ..tables import Unread
from .frames import degrees, is_planar

# Fewer features are read in no time. A file with more bytes for each must hold other layers too,
# and the worker would take longer to digest it than QGIS to read the one.
_FEWEST_FEATURES, _MOST_BYTES_A_FEATURE = 1000, 10_000


def plain_file(layer: QgsVectorLayer, indexes: Sequence[int]) -> Path | None:
    """The file of a layer that has no filter and no edits, and none of these fields from a join."""
    fields = layer.fields()
    if (
        layer.providerType() != "ogr"
        or layer.isEditable()
        or layer.subsetString()
        or any(fields.fieldOrigin(at) != QgsFields.FieldOrigin.OriginProvider for at in indexes)
    ):
        return None
    path = Path(QgsProviderRegistry.instance().decodeUri("ogr", layer.source())["path"])
    return path.resolve() if path.is_file() else None


def as_unread(
    layer: QgsVectorLayer, indexes: Sequence[int], context: QgsCoordinateTransformContext
) -> Unread | None:
    """Describe a large, plain GeoPackage layer or Shapefile. Other formats are read from a copy.

    Only the worker may open the files: closing one here would drop SQLite's locks on it.
    """
    path, size = plain_file(layer, indexes), layer.featureCount()
    if not path or size < _FEWEST_FEATURES or path.stat().st_size > size * _MOST_BYTES_A_FEATURE:
        return None
    if path.suffix.lower() == ".gpkg":
        files = [path, Path(f"{path}-wal")]
    elif path.suffix.lower() == ".shp":
        files = sorted(each for each in path.parent.iterdir() if each.stem == path.stem)
    else:
        return None
    crs, operation = layer.crs(), ""
    if not is_planar(crs) and crs != degrees():
        transform = QgsCoordinateTransform(crs, degrees(), context)
        operation = transform.instantiatedCoordinateOperationDetails().proj
    reading = (layer.source(), layer.dataProvider().encoding(), crs.toWkt(), operation)
    return Unread([*map(str, files)], repr((*reading, size, Qgis.QGIS_VERSION_INT)))
