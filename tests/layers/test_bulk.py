"""A GeoPackage that is read in bulk gives what its features give."""

import pytest
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

from allocus.algorithms.layers.bulk import read_in_bulk
from allocus.algorithms.layers.reading import Reader
from allocus.algorithms.tables import Geometry
from allocus.tests.support.qgis_session import column, layer, lines, points, processing, run

FIELDS = {'a "name"': ["\u00e9", None, ""], "n": [1, 2**40, None], "x": [0.1, None, 3.0]}


def saved(source, folder):
    options = {"INPUT": source, "OUTPUT": str(folder / "my 100% #1.gpkg")}
    return QgsVectorLayer(processing.run("native:savefeatures", options)["OUTPUT"], "roads")


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
@pytest.mark.parametrize("geometry", [Geometry.NONE, Geometry.SHAPES])
def test_the_table_is_the_same(tmp_path, crs, geometry):
    shapes = ["LINESTRING Z (0 0 1, 1 1 2)", None, "LINESTRING Z (2 2 0, 3 3 0, 4 1 0)"]
    roads, feedback = (
        saved(layer("LineStringZ", shapes, crs, **FIELDS), tmp_path),
        QgsProcessingFeedback(),
    )
    assert read_in_bulk(roads, [1, 2, 3], feedback, shapes=True) is not None
    slow, quick = (
        Reader(roads, roads, "roads", "NETWORK", feedback, is_whole=is_whole)
        .read(geometry, list(FIELDS), "", QgsCoordinateTransformContext())
        .table
        for is_whole in (False, True)
    )
    assert quick == slow


def test_a_filter_and_a_selection_still_count(tmp_path):
    roads = saved(lines([[(0, 0), (900, 0)], [(0, 0), (0, 9), (900, 0)]], toll=[1, 5]), tmp_path)
    QgsProject.instance().addMapLayer(roads)
    job = {"ORIGINS": points([(0, 0), (900, 0)]), "COST_FIELD": "toll"}
    roads.selectByIds([2])
    selected = QgsProcessingFeatureSourceDefinition(roads.id(), True)
    found = [run("costmatrix", **job, NETWORK=each) for each in (roads, selected)]
    roads.setSubsetString("toll = 5")
    found.append(run("costmatrix", **job, NETWORK=roads))
    assert [column(each["OUTPUT"], "cost")[1] for each in found] == [1, 5, 5]
    QgsProject.instance().clear()
