import itertools

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support.maps import grid_boxes, rectangles
from allocus.tests.support.qgis_session import column, rows, run


def fewest_by_enumeration(loads, pairs, limit):
    def is_connected(members):
        reached = {min(members)}
        for _ in members:
            reached |= {end for pair in pairs if reached & {*pair} for end in pair} & members
        return reached == members

    units = range(len(loads))
    subsets = (set(each) for size in units for each in itertools.combinations(units, size + 1))
    allowed = [own for own in subsets if loads[[*own]].sum() <= limit and is_connected(own)]

    def fewest(left):
        fitting = (own for own in allowed if min(left) in own and own <= left)
        return 1 + min(fewest(left - own) for own in fitting) if left else 0

    return fewest(set(units))


@pytest.mark.parametrize("seed", range(4))
def test_the_number_of_districts_agrees_with_enumeration(seed):
    loads = np.random.default_rng(seed).integers(1, 10, 8)
    units = rectangles(grid_boxes(4, 2), jobs=loads.tolist())
    asked = {"WORKLOAD_FIELD": "jobs", "WORKLOAD_LIMIT": 11, "LINKS": "TEMPORARY_OUTPUT"}
    results = run("districts", INPUT=units, **asked)
    pairs = [(row["from_id"] - 1, row["to_id"] - 1) for row in rows(results["LINKS"])]
    assert results["DISTRICTS_USED"] == fewest_by_enumeration(loads, pairs, 11)
    assert (results["MAX_WORKLOAD"] <= 11, results["STATUS"]) == (True, "optimal")


def test_being_connected_can_take_more_districts_than_the_total_suggests(tmp_path):
    units = rectangles(grid_boxes(5, 1), jobs=[3, 8, 3, 8, 3], today=[*"aabbc"])
    asked = {"WORKLOAD_FIELD": "jobs", "CURRENT_FIELD": "today", "REPORT": str(tmp_path / "r.html")}
    results = run("districts", INPUT=units, WORKLOAD_LIMIT=10, **asked)
    assert (results["DISTRICTS_USED"], results["STATUS"]) == (5, "optimal")
    assert {*column(results["OUTLINES"], "continues")} == {*"abc", None}
    assert "Fewer than 5 cannot keep to the limit of 10." in (tmp_path / "r.html").read_text()


def test_a_large_map_is_filled_to_the_limit():
    results = run(
        "districts", INPUT=rectangles(grid_boxes(30, 30)), WORKLOAD_LIMIT=95, TIME_LIMIT=4
    )
    assert (results["DISTRICTS_USED"], results["MAX_WORKLOAD"] <= 95) == (10, True)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"WORKLOAD_LIMIT": 7}, "feature 2 has a workload of 8, more than the 7 .* Raise the"),
        ({"WORKLOAD_LIMIT": 9, "MAX_DEVIATION": 5}, "not both"),
    ],
)
def test_a_limit_that_cannot_be_used_is_refused(asked, message):
    units = rectangles(grid_boxes(2, 1), jobs=[3, 8])
    with pytest.raises(QgsProcessingException, match=message):
        run("districts", INPUT=units, WORKLOAD_FIELD="jobs", **asked)
