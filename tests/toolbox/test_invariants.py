"""What must not change an answer, in every tool."""

import functools
import itertools

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject

from allocus.tests.support.qgis_session import reprojected, run
from allocus.tests.support.village import EVERY_TOOL, OPTIMISERS, Village, answer

FRAMES = ("EPSG:4326", "EPSG:3857", "PROJ4:+proj=utm +zone=31 +datum=WGS84 +units=ft", "EPSG:2154")
# The village's own projection, turned round the globe until 180 degrees runs through it.
ACROSS_180 = "PROJ4:+proj=tmerc +lon_0=177.701 +k=0.9996 +x_0=500000 +datum=WGS84"
MAXIMISERS = ("maxcoverage", "refueling", "corridors", "marketshare", "attendance", "dispersion")


@functools.cache
def plain_answer(tool, seed):
    results = run(tool, **Village(seed).job(tool))
    assert results.get("STATUS", "optimal") == "optimal"
    assert answer(tool, results) > 0
    return answer(tool, results)


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.mark.parametrize("tool", EVERY_TOOL)
def test_order_frames_drawing_direction_and_splits_change_nothing(tool, project):
    seed = EVERY_TOOL.index(tool)
    expected, village = plain_answer(tool, seed), Village(seed, redrawn=True)
    frames = itertools.islice(itertools.cycle(FRAMES), seed, None)
    village.layers = {
        name: reprojected(each, next(frames)) for name, each in village.layers.items()
    }
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:2263"))
    project.setEllipsoid("NONE")
    assert answer(tool, run(tool, **village.job(tool))) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("tool", EVERY_TOOL)
def test_180_degrees_changes_nothing(tool):
    seed = EVERY_TOOL.index(tool)
    village = Village(seed)
    for each in village.layers.values():
        each.setCrs(QgsCoordinateReferenceSystem(ACROSS_180))
    assert reprojected(village.layers["homes"], "EPSG:4326").extent().width() > 359
    found = answer(tool, run(tool, **village.job(tool)))
    assert found == pytest.approx(plain_answer(tool, seed), rel=1e-4)


@pytest.mark.parametrize("tool", [*OPTIMISERS, *MAXIMISERS[2:]])
@pytest.mark.parametrize("haste", [{"TIME_LIMIT": 0}, {"STOP_GAP": 40, "SEED": 5}], ids=str)
def test_a_hasty_run_has_the_optimum_between_its_bound_and_its_answer(tool, haste):
    seed = EVERY_TOOL.index(tool)
    found = run(tool, **Village(seed).job(tool), **haste)
    sign = -1 if tool in MAXIMISERS else 1
    best = sign * plain_answer(tool, seed)
    assert sign * found["BOUND"] <= best + 1e-4 * abs(best)
    assert sign * found["OBJECTIVE"] >= best - 1e-4 * abs(best)
