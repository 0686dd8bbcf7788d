"""Detours, one-way trips, mixed fleets, capacities, phases and failures, as users meet them."""

import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support import corridors
from allocus.tests.support.data import needs_data
from allocus.tests.support.qgis_session import column, csv_layer, lines, points, rows, run, table


@pytest.fixture(scope="module")
def highway():
    """100 km, with the one candidate 200 m up a side road at half way."""
    roads = lines(
        [[(0, 0), (0, 50_000)], [(0, 50_000), (0, 100_000)], [(0, 50_000), (200, 50_000)]]
    )
    trips = lines(
        [[(0, 0), (0, 100_000)]] * 2, name="trips", flow=[10, 1], km=[None, 60], none=[0, 0]
    )
    given = {"NETWORK": roads, "TRIPS": trips, "FLOW_FIELD": "flow", "RANGE": 120, "P": 1}
    return {**given, "CANDIDATES": points([(200, 50_000)], name="plots")}


def test_a_station_off_the_way_needs_a_detour_and_the_error_says_how_long(highway):
    with pytest.raises(
        QgsProcessingException, match=r"DETOUR_EXTRA\) of 0.5 km would bring about 100 %"
    ):
        run("refueling", **highway)
    assert run("refueling", **highway, DETOUR_EXTRA=0.39)["FLOW_SERVED"] == 0


@pytest.mark.parametrize("detour", [{"DETOUR": 0.5}, {"DETOUR": 0.1, "DETOUR_EXTRA": 0.41}])
def test_the_path_doubles_back_from_the_station(highway, detour, tmp_path):
    report = tmp_path / "report.html"
    result = run("refueling", **highway, **detour, RANGE_FIELD="km", REPORT=str(report))
    path = next(result["PATHS"].getFeatures())
    assert (path["stop_count"], path["detour"]) == (2, pytest.approx(0.8, 1e-3))
    assert path.geometry().length() == pytest.approx(200_800)
    assert column(result["OUTPUT"], "stops") == [20]
    assert column(result["UNSERVED"], "reason")[0].startswith("beyond the range of 60 km")
    assert "Extra distance for the mean vehicle" in report.read_text()


def test_a_detour_keeps_to_a_banned_turn(highway):
    given = {**highway, "DETOUR": 5, "TRIP_KIND": 1, "RANGE": 60}
    assert run("refueling", **given)["FLOW_SERVED"] == 11
    assert run("refueling", **given, TURNS=table(from_road=[1], to_road=[3]))["FLOW_SERVED"] == 0
    assert run("refueling", **given, STRATEGY=1)["FLOW_SERVED"] == 11


def test_one_way_trips_that_need_no_stop_are_counted_apart(highway, tmp_path):
    report = tmp_path / "report.html"
    given = {**highway, "TRIP_KIND": 1, "RANGE_FIELD": "km", "CANDIDATES": points([(0, 50_000)])}
    result = run("refueling", **given, REPORT=str(report))
    assert column(result["PATHS"], "stop_count") == [0, 1]
    assert "1 trip, 90.9 % of the flow" in report.read_text()
    short = run("refueling", **given, START_CHARGE=50, END_CHARGE=50)
    assert column(short["PATHS"], "stop_count") == [1, None]
    assert "beyond its charge" in column(short["UNSERVED"], "reason")[0]


def test_a_full_station_turns_vehicles_away(highway):
    given = {**highway, "CANDIDATES": points([(0, 50_000)], plugs=[7]), "CAPACITY_FIELD": "plugs"}
    result = run("refueling", **given)
    assert (result["FLOW_SERVED"], result["STATUS"]) == (pytest.approx(3.5), "optimal")
    assert column(result["OUTPUT"], "stops") == pytest.approx([7])
    assert sum(
        each["vehicles"] for each in rows(result["PATHS"]) if not each["served"]
    ) == pytest.approx(7.5)


def test_tripflows_keeps_the_two_directions_apart():
    places = points([(0, 0), (0, 2000)], code=["a", "b"], people=[2, 3])
    flows = table(origin=["a", "b", "a"], destination=["b", "a", "b"], flow=[1, 5, 2])
    given = {"PLACES": places, "PLACE_ID": "code", "TRIP_KIND": 1}
    trips = rows(run("tripflows", **given, TABLE=flows)["OUTPUT"])
    assert [(each["origin_id"], each["flow"]) for each in trips] == [("a", 3), ("b", 5)]
    gravity = run("tripflows", **given, WEIGHT_FIELD="people", EXPONENT=1)["OUTPUT"]
    assert column(gravity, "flow") == pytest.approx([3, 3], 1e-3)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"DETOUR": 5, "ACCESS_DISTANCE": 100}, r"DETOUR\) and .*ACCESS_DISTANCE"),
        ({"CAPACITY": 5, "SURVIVE_FAILURE": True}, r"CAPACITY\) and .*SURVIVE_FAILURE"),
        ({"PHASES": "1", "GOAL": 2}, r"PHASES\) and .*GOAL"),
        ({"DETOUR_EXTRA": 1, "METHOD": 2}, "Choose Automatic"),
        ({"CAPACITY": 5, "METHOD": 4}, "Choose Automatic"),
        *(({"PHASES": text}, "rising totals") for text in ("2, 1", "1, two", "1.5", "0, 1", "-1")),
        ({"PHASES": "1, 2"}, r"2 new stations \(PHASES\)"),
        ({"TRIP_KIND": 1, "START_CHARGE": 120}, "at most 100"),
        ({"RANGE_FIELD": "none"}, "'trips', field 'none', feature 1: the range is 0"),
    ],
)
def test_what_cannot_go_together_is_refused(highway, more, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("refueling", **{**highway, **more})


@needs_data
@pytest.mark.parametrize(
    ("detour", "shares"), [(50, [18.22, 34.34, 49.04, 62.64]), (1e-6, [18.22, 34.34, 47.90, 57.46])]
)
def test_the_25_node_figures_with_detours(detour, shares):
    network, nodes = corridors.twenty_five_nodes()
    flows = csv_layer(corridors.FOLDER / "25node" / "25-Node_Network_Traffic_Flow.csv")
    trips = run("tripflows", PLACES=nodes, PLACE_ID="node", TABLE=flows)["OUTPUT"]
    given = {"TRIPS": trips, "FLOW_FIELD": "flow", "RANGE": 12, "DETOUR": detour, "P": 1}
    curve = run("refueling", **network, **given, CURVE="TEMPORARY_OUTPUT", CURVE_MAX=4)["CURVE"]
    assert [round(each, 2) for each in column(curve, "served_pct")] == shares
    assert set(column(curve, "status")) == {"optimal"}
