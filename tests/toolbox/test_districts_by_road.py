import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support.maps import grid_boxes, rectangles
from allocus.tests.support.qgis_session import column, lines, points, rows, run

LINKS = {"LINKS": "TEMPORARY_OUTPUT"}
BY_BANK, ACROSS = [[0, 1, 2, 3], [4, 5, 6, 7]], [[0, 1, 4, 5], [2, 3, 6, 7]]


def groups(results):
    districts = column(results["OUTPUT"], "district")
    found = ([unit for unit, own in enumerate(districts) if own == each] for each in {*districts})
    return sorted(found)


def links(results):
    return {(row["from_id"], row["to_id"]): row["kind"] for row in rows(results["LINKS"])}


def riverside(*bridges):
    """A street on each bank, at y = 500 and 1,500."""
    stops = sorted({0, 9000, *bridges})
    streets = [[(a, y), (b, y)] for y in (500, 1500) for a, b in zip(stops, stops[1:])]
    return lines([*streets, *([(x, 500), (x, 1500)] for x in bridges)])


def customers(*more):
    return points([*((500 + 1000 * step, y) for y in (490, 1510) for step in range(4)), *more])


@pytest.mark.parametrize("units", [customers, lambda: rectangles(grid_boxes(4, 2))])
def test_two_banks_with_one_far_bridge_are_split_by_bank(units):
    asked = {"INPUT": units(), "DISTRICT_COUNT": 2}
    assert groups(run("districts", **asked)) == ACROSS
    assert groups(run("districts", **asked, NETWORK=riverside(9000))) == BY_BANK
    assert groups(run("districts", **asked, NETWORK=riverside(400, 3600))) == ACROSS


def test_points_are_neighbours_where_their_roads_meet_and_one_off_the_roads_is_kept():
    asked = {"INPUT": customers((400, -3000)), "DISTRICT_COUNT": 1, **LINKS}
    results = run("districts", **asked, NETWORK=riverside(9000))
    along = [(first, first + 1) for first in (1, 2, 3, 5, 6, 7)]
    assert links(results) == dict.fromkeys([*along, (4, 8), (1, 9)], "road")
    assert "or on a separate scrap of road (feature id 9)" in " ".join(results["LOG"].warnings)


def test_a_customer_on_a_scrap_of_road_has_the_travel_of_the_nearest_other():
    roads = lines([[(0, 0), (6000, 0)], [(0, 3000), (200, 3000)]])
    units = points([*((100 * step, 0) for step in range(60)), (0, 3000)])
    asked = {"INPUT": units, "NETWORK": roads, "COMPACTNESS": 3, "DISTRICT_COUNT": 1}
    travel = column(run("districts", **asked)["OUTPUT"], "travel")
    assert travel[-1] == travel[0] > 2
    with pytest.raises(QgsProcessingException, match="falls into 2 separate pieces"):
        run("districts", **asked, LINK_ISLANDS=False)


def test_a_closed_bridge_divides():
    asked = {"INPUT": customers(), "DISTRICT_COUNT": 1, "NETWORK": riverside(9000)}
    with pytest.raises(QgsProcessingException, match="falls into 2 separate pieces"):
        run("districts", **asked, CLOSURES=points([(9000, 1000)]), SNAP_TO_MAIN=False)


def test_a_polygon_with_no_road_keeps_its_longest_border():
    units = rectangles([(0, 0, 1000, 1000), (1000, 0, 3000, 1000), (500, 1000, 3000, 2000)])
    street = lines([[(0, 500), (3000, 500)]])
    results = run("districts", INPUT=units, DISTRICT_COUNT=1, NETWORK=street, **LINKS)
    assert set(links(results)) == {(1, 2), (2, 3)}
    assert "no road leaves 1 unit (feature id 3)" in " ".join(results["LOG"].warnings)


def test_roads_that_lie_elsewhere_are_refused():
    far = lines([[(20_000, 0), (21_000, 0)]])
    with pytest.raises(QgsProcessingException, match="'roads' has no road inside 'units'"):
        run("districts", INPUT=rectangles(grid_boxes(2, 1)), DISTRICT_COUNT=1, NETWORK=far)
