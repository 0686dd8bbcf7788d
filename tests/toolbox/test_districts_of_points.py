import itertools

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsProcessingException

from allocus.tests.support.maps import rectangles
from allocus.tests.support.qgis_session import column, csv_layer, lines, points, rows, run

TWO_CLUSTERS = [(0, 0), (300, 100), (100, 400), (5000, 0), (5300, 200), (5100, 500)]


def groups(results):
    districts = column(results["OUTPUT"], "district")
    found = ([unit for unit, own in enumerate(districts) if own == each] for each in {*districts})
    return sorted(found)


def assert_territories_hold_their_points(results):
    shapes = {each["district"]: each.geometry() for each in results["OUTLINES"].getFeatures()}
    assert all(each.isGeosValid() and len(each.asMultiPolygon()) == 1 for each in shapes.values())
    whole = QgsGeometry.unaryUnion([*shapes.values()])
    assert whole.area() == pytest.approx(sum(each.area() for each in shapes.values()))
    for point in results["OUTPUT"].getFeatures():
        assert shapes[point["district"]].contains(point.geometry())


@pytest.mark.parametrize(("compactness", "best"), [(0, 0.8), (2, 1.3977)])
def test_two_clusters_of_customers_become_two_territories(compactness, best):
    customers = points(TWO_CLUSTERS, name="customers", label=[*"abcdef"])
    results = run("districts", INPUT=customers, DISTRICT_COUNT=2, COMPACTNESS=compactness)
    assert groups(results) == [[0, 1, 2], [3, 4, 5]]
    assert (results["OBJECTIVE"], results["STATUS"]) == (pytest.approx(best, rel=0.005), "optimal")
    assert column(results["OUTPUT"], "label") == [*"abcdef"]
    assert_territories_hold_their_points(results)


@pytest.mark.parametrize("seed", range(2))
def test_the_least_box_agrees_with_enumeration(seed):
    xy = np.random.default_rng(seed).uniform(0, 10, (8, 2))
    asked = {"DISTRICT_COUNT": 2, "MAX_DEVIATION": 0, "LINKS": "TEMPORARY_OUTPUT"}
    results = run("districts", INPUT=points(xy, None), **asked)
    pairs = [(row["from_id"] - 1, row["to_id"] - 1) for row in rows(results["LINKS"])]

    def box(members):
        reached = {min(members)}
        for _ in members:
            reached |= {end for pair in pairs if reached & {*pair} for end in pair} & members
        return np.ptp(xy[[*members]], axis=0).sum() if reached == members else np.inf

    halves = map(set, itertools.combinations(range(8), 4))
    best = min(max(box(half), box({*range(8)} - half)) for half in halves)
    assert (results["OBJECTIVE"], results["STATUS"]) == (pytest.approx(best), "optimal")


@pytest.mark.parametrize(
    "places",
    [
        [(100 * step, 0) for step in range(6)],
        [(100 * x, 100 * y) for x in range(3) for y in range(2)],
        [(0, 0)] * 4 + [(500, 0), (0, 500)],
        [(0, 0)] * 6,
    ],
    ids=["in a line", "on a grid", "some on one spot", "all on one spot"],
)
def test_points_in_special_positions_are_divided_evenly(places):
    results = run("districts", INPUT=points(places), DISTRICT_COUNT=2, MAX_DEVIATION=0)
    assert column(results["OUTLINES"], "units") == [3, 3]
    assert all(each.geometry().isGeosValid() for each in results["OUTLINES"].getFeatures())


@pytest.mark.parametrize(
    "river", [lines([[(-900, 50), (9000, 50)]]), rectangles([(-900, 40, 9000, 60)])]
)
def test_a_river_parts_the_banks_however_near_they_are(river):
    banks = points([(1000 * step + y, y) for y in (0, 100) for step in range(4)])
    asked = {"INPUT": banks, "DISTRICT_COUNT": 2}
    assert groups(run("districts", **asked)) == [[0, 1, 4, 5], [2, 3, 6, 7]]
    assert groups(run("districts", **asked, BARRIERS=river)) == [[0, 1, 2, 3], [4, 5, 6, 7]]


def test_a_table_of_coordinates_is_read_and_its_rows_with_no_position_are_listed(tmp_path):
    path = tmp_path / "meters.csv"
    path.write_text("id,lon,lat\nA,8,45\nB,8.001,45\nC,8.1,45\nD,8.1,45.001\nE,,\nF,0,0\n")
    results = run("districts", INPUT=csv_layer(path), UNIT_ID="id", DISTRICT_COUNT=2)
    first, _, second, *_ = found = column(results["OUTPUT"], "district")
    assert found == [first, first, second, second, None, None]
    assert [(row["id"], row["reason"]) for row in rows(results["UNSERVED"])] == [
        ("E", "no geometry"),
        ("F", "no position"),
    ]


def test_many_points_are_divided_within_the_band():
    customers = points(np.random.default_rng(1).normal(0, 2000, (3000, 2)))
    results = run("districts", INPUT=customers, DISTRICT_COUNT=4, MAX_DEVIATION=2, TIME_LIMIT=3)
    assert results["DEVIATION"] <= 2 + 1e-9
    assert 0 < results["BOUND"] <= results["OBJECTIVE"]
    assert_territories_hold_their_points(results)


def test_lines_are_refused():
    with pytest.raises(QgsProcessingException, match="'roads' has no polygons or points"):
        run("districts", INPUT=lines([[(0, 0), (9, 9)]]), DISTRICT_COUNT=1)
