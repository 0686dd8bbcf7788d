"""What is too large is refused before it is allocated, here with 1 GB to spare."""

import contextlib
import os
import random
import sqlite3
import sys
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support.maps import grid_boxes, rectangles
from allocus.tests.support.qgis_session import points, processing, run

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
resource = pytest.importorskip("resource")


@contextlib.contextmanager
def memory_cap():
    """The worker inherits the cap."""
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    limits = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (mapped + 10**9, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, limits)


@pytest.fixture(scope="module")
def many():
    chance = random.Random(0)
    return points([(chance.uniform(0, 9000), chance.uniform(0, 9000)) for _ in range(40_000)])


@pytest.mark.parametrize(
    ("tool", "name", "more"),
    [
        ("costmatrix", "ORIGINS", {}),
        ("tripflows", "PLACES", {}),
        ("pmedian", "DEMAND", {"METHOD": 3}),
        ("pmedian", "DEMAND", {"CAPACITY": 9000, "CANDIDATES": None}),
        ("robustpmedian", "DEMAND", {"CANDIDATES": None}),
        ("pcenter", "DEMAND", {"P": 5000}),
        ("maxcoverage", "DEMAND", {"RADIUS": 8}),
        ("setcover", "DEMAND", {"RADIUS": 8}),
        ("routes", "JOBS", {"DEPOTS": points([(0, 0)])}),
    ],
)
def test_a_problem_too_large_for_memory_gets_the_estimate(many, tool, name, more):
    # With no candidates, these solvers would choose few enough to fit.
    more = {**more, "CANDIDATES": many} if "CANDIDATES" in more else more
    with memory_cap(), pytest.raises(QgsProcessingException, match=r"needs about [\d,.]+ GB"):
        run(tool, **{name: many}, **more)


def test_a_radius_is_kept_when_only_its_tie_break_would_not_fit(many):
    with memory_cap():
        results = run("pcenter", DEMAND=many, P=1, TIME_LIMIT=3, LINES=None, ASSIGNMENTS=None)
    # Half the square's diagonal is 6.36 km.
    assert results["BOUND"] < 6.4
    assert results["OBJECTIVE"] > 6.2
    assert "Too little memory" in results["LOG"].text


@pytest.mark.parametrize(
    ("size", "message"),
    [(900_000, "with 900,000 features, needs about"), (2_000_000, "the limit .* is 1,000,000")],
)
def test_a_layer_too_large_is_not_read(tmp_path, size, message):
    path = str(tmp_path / "units.gpkg")
    processing.run("native:savefeatures", {"INPUT": rectangles(grid_boxes(2, 2)), "OUTPUT": path})
    # A GeoPackage keeps its own count, which is all that is looked at.
    with contextlib.closing(sqlite3.connect(path)) as file, file:
        file.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", [size])
    with memory_cap(), pytest.raises(QgsProcessingException, match=message):
        run("districts", INPUT=path)
