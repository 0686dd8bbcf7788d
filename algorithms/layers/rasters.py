"""A raster layer of demand as a layer of points."""

from __future__ import annotations

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..errors import AllocusError, CancelledError
from ..rasters import WEIGHT, Raster
from .compat import new_field


def cells_as_points(
    layer: QgsRasterLayer, most_points: int, feedback: QgsProcessingFeedback
) -> QgsVectorLayer:
    """Make a layer in the raster's CRS, with a point for each cell or square of cells."""
    feedback.setProgressText(f"Reading {layer.name()}")
    dataset = gdal.Open(layer.source()) if layer.providerType() == "gdal" else None
    if dataset is None or not dataset.RasterCount:
        raise AllocusError(
            f"Raster '{layer.name()}' is not a file of values. Export it as a GeoTIFF first."
        )
    band, width = dataset.GetRasterBand(1), dataset.RasterXSize
    # The user can name more no-data values in the layer's properties.
    blanks = [(each.min(), each.max()) for each in layer.dataProvider().userNoDataValues(1)]

    def read(top: int, bottom: int) -> np.ndarray:
        if feedback.isCanceled():
            raise CancelledError
        window = 0, top, width, bottom - top
        cells = band.ReadRaster(*window, buf_type=gdal.GDT_Float64)
        if cells is None:
            raise AllocusError(
                f"Raster '{layer.name()}' is damaged from row {top + 1:,}. Fetch it again."
            )
        values = np.frombuffer(cells)
        is_blank = np.frombuffer(band.GetMaskBand().ReadRaster(*window), np.uint8) == 0
        for least, most in blanks:
            is_blank |= (values >= least) & (values <= most)
        values = np.where(is_blank, np.nan, values) * (band.GetScale() or 1) + (
            band.GetOffset() or 0
        )
        return values.reshape(-1, width)

    sizes = width, dataset.RasterYSize
    raster = Raster(
        layer.name(),
        dataset.RasterCount,
        layer.crs().isValid(),
        *sizes,
        dataset.GetGeoTransform(),
        read,
    )
    xy, totals = raster.as_points(most_points, feedback.pushInfo)
    points = QgsVectorLayer("Point", layer.name(), "memory")
    points.setCrs(layer.crs())
    points.dataProvider().addAttributes([new_field(WEIGHT, "float")])
    points.updateFields()
    features = [QgsFeature(points.fields()) for _ in totals]
    for feature, place, total in zip(features, xy.tolist(), totals.tolist()):
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*place)))
        feature.setAttributes([total])
    points.dataProvider().addFeatures(features)
    return points
