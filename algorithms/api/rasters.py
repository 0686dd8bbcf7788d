"""An array of demand as a frame of points."""

from __future__ import annotations

from typing import Any

import geopandas
import numpy as np

from ..errors import AllocusError
from ..rasters import WEIGHT, Raster


def cells_as_points(name: str, given: Any, most_points: int) -> geopandas.GeoDataFrame:
    """Take an array, its affine transform and its CRS. No data is masked, or NaN."""
    if not isinstance(given, (tuple, list)) or len(given) != 3 or np.ndim(given[0]) not in (2, 3):
        raise AllocusError(
            f"{name} must be (values, transform, crs). With a file that rasterio has opened, that "
            "is (file.read(masked=True), file.transform, file.crs)."
        )
    values, transform, crs = given
    bands = np.ma.asarray(values).reshape(-1, *np.shape(values)[-2:])

    def read(top: int, bottom: int) -> np.ndarray:
        return np.asarray(np.ma.filled(bands[0, top:bottom].astype(float), np.nan))

    steps = transform.to_gdal() if hasattr(transform, "to_gdal") else tuple(transform)
    raster = Raster(name, len(bands), bool(crs), bands.shape[2], bands.shape[1], steps, read)
    xy, totals = raster.as_points(most_points, lambda _: None)
    return geopandas.GeoDataFrame(
        {WEIGHT: totals}, geometry=geopandas.points_from_xy(*xy.T), crs=crs
    )
