"""Demand from a raster, as WorldPop and GHSL come."""

import numpy as np
import pytest
from osgeo import gdal, osr
from qgis.core import QgsProcessingException

from allocus.tests.support.qgis_session import column, points, run

# The Mollweide projection of GHSL, near 11 degrees east and 46 north.
MOLLWEIDE, CORNER = "ESRI:54009", (870_000, 5_450_000)


def saved(path, values, crs=MOLLWEIDE, no_data=-200):
    bands = np.array(values, dtype=np.float32, ndmin=3)
    file = gdal.GetDriverByName("GTiff").Create(str(path), *bands.shape[::-1], gdal.GDT_Float32)
    file.SetGeoTransform((CORNER[0], 100, 0, CORNER[1], 0, -100))
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        file.SetProjection(reference.ExportToWkt())
    for number, band in enumerate(bands, 1):
        file.GetRasterBand(number).WriteRaster(0, 0, *band.shape[::-1], band.tobytes())
        file.GetRasterBand(number).SetNoDataValue(no_data)
    file.FlushCache()
    return str(path)


@pytest.mark.parametrize(
    ("tool", "more"), [("pmedian", {}), ("robustpmedian", {}), ("maxcoverage", {"RADIUS": 9})]
)
def test_cells_are_points_at_their_centres(tmp_path, tool, more):
    raster = saved(tmp_path / "people.tif", [[0, -200, 1], [np.nan, 7.5, 0]])
    result = run(tool, DEMAND_RASTER=raster, P=1, **more)
    assert (column(result["ASSIGNMENTS"], "weight"), result["SERVED_WEIGHT"]) == ([1, 7.5], 8.5)
    heavy = [*result["ASSIGNMENTS"].getFeatures()][1].geometry().asPoint()
    assert (heavy.x(), heavy.y()) == pytest.approx((CORNER[0] + 150, CORNER[1] - 150))


def test_merged_cells_keep_their_total_and_their_centre(tmp_path):
    values = np.random.default_rng(0).integers(0, 9, (2101, 1999)).astype(float)
    values[:700] = -200
    site = points([(11.5, 45)], crs="EPSG:4326")
    given = {"DEMAND_RASTER": saved(tmp_path / "people.tif", values), "RASTER_POINTS": 500}
    result = run("pmedian", **given, CANDIDATES=site, P=1)
    weights, values = column(result["ASSIGNMENTS"], "weight"), values.clip(0)
    assert (400 < len(weights) <= 500, sum(weights)) == (True, values.sum())
    east = [each.geometry().asPoint().x() for each in result["ASSIGNMENTS"].getFeatures()]
    centre = np.average(CORNER[0] + 50 + 100 * np.arange(1999), weights=values.sum(axis=0))
    assert np.average(east, weights=weights) == pytest.approx(centre, abs=1e-3)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([[1]], {"crs": ""}, "has no CRS"),
        ([[[1]], [[2]]], {}, "has 2 bands"),
        ([[1, -99999]], {}, "row 1, column 2: -99999 is no amount"),
        ([[0, -200]], {}, "no cell above zero"),
    ],
)
def test_a_raster_that_cannot_be_demand_is_named(tmp_path, values, options, message):
    with pytest.raises(QgsProcessingException, match=f"Raster '.*people.*'.* {message}"):
        run("pmedian", DEMAND_RASTER=saved(tmp_path / "people.tif", values, **options), P=1)


def test_demand_is_a_layer_or_a_raster(tmp_path):
    with pytest.raises(QgsProcessingException, match=r"needs .*DEMAND\) or .*DEMAND_RASTER"):
        run("pmedian")
    with pytest.raises(QgsProcessingException, match="not both"):
        run("pmedian", DEMAND=points([(0, 0)]), DEMAND_RASTER=saved(tmp_path / "a.tif", [[1]]))
