"""Prepared roads are kept between runs, and no change to the roads or the options is missed."""

import shutil
import sqlite3

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

from allocus.algorithms.worker.runtime import Runtime
from allocus.tests.support.qgis_session import Background, column, lines, points, processing, run

SIZE = 1200
KEPT = "its prepared roads are used"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """The folder of a cache that is this test's alone."""
    folder, start = tmp_path / "kept", Runtime.start
    own = {"ALLOCUS_ROAD_CACHE": str(folder)}
    monkeypatch.setattr(
        Runtime, "start", lambda self, kind, more=None: start(self, kind, {**(more or {}), **own})
    )
    yield folder
    QgsProject.instance().clear()


def street():
    """Roads end to end that each cost 1, and a bypass round them all."""
    paths = [[(10 * at, 0), (10 * at + 10, 0)] for at in range(SIZE)]
    paths.append([(0, 0), (0, 500), (10 * SIZE, 0)])
    return lines(paths, toll=[1] * SIZE + [5000], double=[2] * SIZE + [5000])


def saved(folder, suffix="gpkg"):
    options = {"INPUT": street(), "OUTPUT": str(folder / f"roads.{suffix}")}
    return QgsVectorLayer(processing.run("native:savefeatures", options)["OUTPUT"], "roads")


def job(roads, **more):
    ends = points([(0, 0), (10 * SIZE, 0)])
    return {"ORIGINS": ends, "NETWORK": roads, "COST_FIELD": "toll", **more}


def trip(roads, **more):
    """The cost from end to end, whether kept roads were used, and whether the layer was read."""
    results = run("costmatrix", **job(roads, **more))
    log = results["LOG"]
    return column(results["OUTPUT"], "cost")[1], KEPT in log.text, "Reading roads" in log.phases


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_an_unchanged_file_is_not_read_again_and_every_edit_counts(cache, tmp_path, suffix):
    roads = saved(tmp_path, suffix)
    assert [trip(roads), trip(roads)] == [(SIZE, False, True), (SIZE, True, False)]
    roads.startEditing()
    roads.changeAttributeValue(5, roads.fields().indexOf("toll"), 8)
    assert trip(roads) == (SIZE + 7, False, True)
    assert roads.commitChanges()
    assert [trip(roads), trip(roads)] == [(SIZE + 7, True, True), (SIZE + 7, True, False)]
    roads.dataProvider().deleteFeatures([9])
    assert trip(roads) == (5000, False, True)


def test_an_edit_by_another_program_counts_while_it_is_in_the_log_of_the_file(cache, tmp_path):
    roads = saved(tmp_path)
    other = sqlite3.connect(roads.source().split("|")[0], isolation_level=None)
    other.execute("PRAGMA journal_mode = WAL")
    for name in ("ST_IsEmpty", "ST_MinX", "ST_MaxX", "ST_MinY", "ST_MaxY"):
        other.create_function(name, 1, lambda _: 0)
    assert trip(roads)[0] == SIZE
    other.execute("UPDATE roads SET toll = 4 WHERE fid = 7")
    assert trip(roads) == (SIZE + 3, False, True)
    other.close()


def test_options_filters_selections_and_the_crs_count(cache, tmp_path):
    roads = QgsProject.instance().addMapLayer(saved(tmp_path))
    assert trip(roads)[0] == SIZE
    assert trip(roads, MAX_SNAP=50) == (SIZE, True, False)
    assert trip(roads, COST_FIELD="double")[:2] == (2 * SIZE, False)
    assert trip(roads, CLOSURES=points([(55, 0)]))[:2] == (5000, False)
    assert trip(roads, CLOSURES=points([(0, 250)]))[:2] == (SIZE, False)
    roads.selectByExpression("fid != 3")
    assert trip(QgsProcessingFeatureSourceDefinition(roads.id(), True))[:2] == (5000, False)
    roads.setSubsetString("fid != 4")
    assert trip(roads)[:2] == (5000, False)
    roads.setSubsetString("")
    roads.setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    with pytest.raises(Exception, match="km from the roads"):
        trip(roads)


def test_a_temporary_layer_is_kept_by_its_features_and_says_the_same_each_time(cache):
    first, second = (run("costmatrix", **job(street()))["LOG"] for _ in range(2))
    assert KEPT in second.text
    assert second.warnings == first.warnings
    assert {line for line in first.lines if "Network" in line} < set(second.lines)


def test_damaged_or_missing_parts_are_made_again(cache, tmp_path):
    roads = saved(tmp_path)
    trip(roads)
    parts = sorted(cache.iterdir())
    for broken in (parts, *([each] for each in parts if "hierarchy" in each.name)):
        for path in broken:
            path.write_bytes(path.read_bytes()[:100] + b"?" + path.read_bytes()[101:])
        assert trip(roads)[0] == SIZE
    for path in parts:
        if any(name in path.name for name in ("rules", "arcs", "ports")):
            path.unlink()
    assert trip(roads) == (SIZE, True, True)
    assert sorted(cache.iterdir()) == parts


def test_two_first_runs_at_once_agree_and_the_limit_holds(cache, tmp_path, monkeypatch):
    roads = saved(tmp_path)
    both = [Background("costmatrix", **job(roads)) for _ in range(2)]
    assert [column(each.wait().layer("OUTPUT"), "cost")[1] for each in both] == [SIZE, SIZE]
    assert trip(roads) == (SIZE, True, False)
    shutil.rmtree(cache)
    monkeypatch.setenv("ALLOCUS_CACHE_GB", "0.0003")
    assert trip(roads)[0] == SIZE
    assert 0 < sum(path.stat().st_size for path in cache.iterdir()) <= 300_000
    monkeypatch.setenv("ALLOCUS_CACHE_GB", "0")
    assert trip(roads) == (SIZE, False, True)
