"""A GeoPackage that is read or written in bulk holds what it would feature by feature."""

import sqlite3

import pytest
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from allocus.algorithms.layers import bulk_writing
from allocus.algorithms.layers.bulk import read_in_bulk
from allocus.algorithms.layers.compat import plain
from allocus.algorithms.layers.reading import Reader
from allocus.algorithms.tables import Geometry
from allocus.tests.support.qgis_session import column, layer, lines, points, processing, rows, run

FIELDS = {'a "name"': ["\u00e9", None, ""], "n": [1, 2**40, None], "x": [0.1, None, 3.0]}


def text_of(shape):
    """Some versions of QGIS save a missing geometry as an empty one."""
    return "" if shape.isEmpty() else shape.asWkt()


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


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
@pytest.mark.parametrize("third", ["POINT (3 4)", None])
def test_points_and_what_outputs_carry_are_the_same(tmp_path, crs, third):
    places = saved(layer("Point", ["POINT (0 1)", "POINT (2 2)", third], crs, **FIELDS), tmp_path)
    slow, quick = (
        Reader(places, places, "places", "DEMAND", QgsProcessingFeedback(), is_whole=is_whole).read(
            Geometry.POINTS, ["n"], "", QgsCoordinateTransformContext(), keep=True
        )
        for is_whole in (False, True)
    )
    assert type(quick.features) is not type(slow.features)
    assert quick.table.points == pytest.approx(slow.table.points, nan_ok=True, rel=1e-15)
    assert quick.table.columns == slow.table.columns
    for row in range(3):
        assert quick.features.attributes(row) == [*map(plain, slow.features.attributes(row))]
        assert text_of(quick.features.geometry(row)) == text_of(slow.features.geometry(row))


def contents(source):
    found = QgsVectorLayer(source)
    shapes = {each.id(): text_of(each.geometry()) for each in found.getFeatures()}
    west = QgsRectangle(found.extent())
    west.setXMaximum(west.center().x())
    in_west = sorted(each.id() for each in found.getFeatures(west)) if found.isSpatial() else []
    return rows(found), shapes, in_west, found.featureCount(), found.extent().toString(3)


@pytest.mark.parametrize("in_one_file", [False, True])
def test_a_table_that_is_written_in_bulk_is_the_same_and_can_be_edited(
    tmp_path, monkeypatch, in_one_file
):
    places = [(0, 0), (900, 50), None, (300, 700), (310, 700)]
    fields = {'a "name"': ["\u00e9'", None, "", "x", "y"], "x": [0.5, None, 1.0, 2.0, 3.0]}
    demand = points(places, fid=[9, 4, 7, 2, 30], **fields)
    outputs, found = ("OUTPUT", "ASSIGNMENTS", "LINES", "UNSERVED", "CURVE"), []
    for fewest in (10**9, 1):
        monkeypatch.setattr(bulk_writing, "_FEWEST_ROWS", fewest)
        files = {name: str(tmp_path / f"{fewest} {name}.1.gpkg") for name in outputs}
        if in_one_file:
            path = tmp_path / f"{fewest}.gpkg"
            files = {name: f"ogr:dbname='{path}' table=\"{name} 1\" (geom)" for name in outputs}
        results = run("pmedian", DEMAND=demand, P=2, **files)
        found.append({name: contents(results[name]) for name in outputs})
    assert found[1] == found[0]
    assert found[1]["ASSIGNMENTS"][2] == [2, 9, 30]
    written = QgsVectorLayer(results["ASSIGNMENTS"])
    assert written.dataProvider().deleteFeatures([9])
    del written
    assert contents(results["ASSIGNMENTS"])[2:4] == ([2, 30], 3)
    database = sqlite3.connect(results["LINES"].split("|")[0])
    assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    database.close()
