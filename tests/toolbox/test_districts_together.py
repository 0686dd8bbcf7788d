import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support.maps import grid_boxes, rectangles
from allocus.tests.support.qgis_session import column, run

MIDDLE = [None, "x", "x", None, None, "y", "y", None]


def town(**fields):
    return rectangles(grid_boxes(4, 2, 1), None, **{"block": MIDDLE, **fields})


@pytest.mark.parametrize("asked", [{"DISTRICT_COUNT": 2}, {"WORKLOAD_LIMIT": 4}])
def test_units_with_one_value_share_a_district(asked):
    assert run("districts", INPUT=town(), **asked)["OBJECTIVE"] == 4
    results = run("districts", INPUT=town(), TOGETHER_FIELD="block", **asked)
    found = column(results["OUTPUT"], "district")
    assert (found[1], found[5]) == (found[2], found[6])
    assert (results["OBJECTIVE"], results["STATUS"]) == (5, "optimal")
    assert column(results["OUTLINES"], "units") == [4, 4]


def test_a_group_that_lies_apart_is_linked_and_follows_its_lock():
    units = rectangles(grid_boxes(4, 1), block=["x", None, None, "x"], lock=[None, None, None, 2])
    asked = {"TOGETHER_FIELD": "block", "LOCK_FIELD": "lock", "LINKS": "TEMPORARY_OUTPUT"}
    results = run("districts", INPUT=units, DISTRICT_COUNT=2, **asked)
    assert column(results["OUTPUT"], "district") == [2, 1, 1, 2]
    assert column(results["LINKS"], "kind").count("together") == 1


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"DISTRICT_COUNT": 7}, "field 'block' ties the units into 6 groups, fewer than the 7"),
        (
            {"WORKLOAD_LIMIT": 1},
            r"'x' \(feature id 2, 3\) must .* workload of 2 is more than the 1",
        ),
        ({"LOCK_FIELD": "side"}, "'x' .* their locks differ"),
        ({"CURRENT_FIELD": "side", "MAX_MOVED": 50}, "'x' .* today they are in different"),
    ],
)
def test_a_group_that_fits_no_district_is_named(asked, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("districts", INPUT=town(side=[1, 1, 2, 2] * 2), TOGETHER_FIELD="block", **asked)
