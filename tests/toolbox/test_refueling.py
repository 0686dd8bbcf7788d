import itertools
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support import corridors
from allocus.tests.support.data import ROADS, needs_data
from allocus.tests.support.qgis_session import column, lines, points, rows, run

TOWNS = {"A": (0, 0), "B": (4000, 0), "C": (11_000, 0), "D": (14_000, 0)}
TABLE_1 = dict(
    zip(range(2, 21), [87, 59, 42, 36, 28, 24, 20, 19, 17, 17, 16, 16, 15, 15, *[14] * 5])
)


def corridor(**more):
    """A-B-C-D with lengths 40, 70 and 30."""
    places = list(TOWNS.values())
    network = lines(zip(places, places[1:]), km=[40, 70, 30])
    trip = lines([[TOWNS["A"], TOWNS["D"]]], name="trips", flow=[7])
    return {
        "NETWORK": network,
        "COST_FIELD": "km",
        "TRIPS": trip,
        "FLOW_FIELD": "flow",
        "RANGE": 100,
        **more,
    }


def test_exactly_six_combinations_serve_a_to_d():
    serving = set()
    for size in range(1, 5):
        for names in itertools.combinations(TOWNS, size):
            existing = points([TOWNS[name] for name in names])
            if run("refueling", **corridor(EXISTING=existing, P=0, PATHS=None))["OBJECTIVE"]:
                serving.add("".join(names))
    assert serving == {"ABCD", "ABC", "ABD", "BCD", "BD", "BC"}


def test_the_outputs_say_where_to_stop_and_what_each_station_is_worth(tmp_path):
    sites = points(TOWNS.values(), town=list(TOWNS), price=[1, 2, 9, 3])
    given = {
        "CANDIDATES": sites,
        "CANDIDATE_ID": "town",
        "SITE_COST_FIELD": "price",
        "FLOW_MEASURE": 1,
    }
    result = run("refueling", **corridor(**given), GOAL=2, REPORT=str(tmp_path / "report.html"))
    assert (result["OBJECTIVE"], result["STATUS"], result["FLOW_SERVED"]) == (5, "optimal", 7 * 280)
    stations = [(row["site_id"], row["price"], row["flow_lost"]) for row in rows(result["OUTPUT"])]
    assert stations == [("B", 2, 1960), ("D", 3, 1960)]
    (path,) = rows(result["PATHS"])
    assert (path["served"], path["round_trip"], path["longest"], path["stops"]) == (
        1,
        280,
        100,
        "B, D, B",
    )
    assert next(result["PATHS"].getFeatures()).geometry().length() == pytest.approx(14_000)
    assert "100 % of the flow is served" in Path(result["REPORT"]).read_text(encoding="utf-8")


def test_impossible_trips_have_reasons_and_the_rest_is_solved():
    ends = [("A", "D"), ("C", "D"), ("A", "A")]
    trips = lines(
        [*([TOWNS[a], TOWNS[b]] for a, b in ends), [(0, 0), (0, 9000)]], flow=[1, 2, 3, 4]
    )
    result = run("refueling", **corridor(TRIPS=trips, RANGE=60), P=1)
    assert result["OBJECTIVE"] == 2
    reasons = column(result["UNSERVED"], "reason")
    for reason, words in zip(reasons, ("a stretch of 70 km", "same place", "its end is too far")):
        assert words in reason
    assert len(reasons) == 3


@pytest.mark.parametrize(
    ("vehicle_range", "advice"),
    [(100_000, "If it was meant in metres, give it in km"), (20, "add mid-road sites (SPACING)")],
)
def test_an_unlikely_range_gets_advice(vehicle_range, advice):
    assert advice in run("refueling", **corridor(RANGE=vehicle_range), P=1)["LOG"].warnings[0]


def test_with_an_access_distance_one_site_serves_both_carriageways():
    ways = [
        [(0, 0), (100, 20), (9900, 20), (10_000, 0)],
        [(10_000, 0), (9900, -20), (100, -20), (0, 0)],
    ]
    given = {
        "NETWORK": lines(ways, oneway=["yes", "yes"]),
        "TRIPS": lines([[(0, 0), (10_000, 0)]]),
        "CANDIDATES": points([(5000, 40)]),
        "RANGE": 11,
        "P": 1,
    }
    assert run("refueling", **given)["OBJECTIVE"] == 0
    result = run("refueling", **given, ACCESS_DISTANCE=100)
    assert (result["OBJECTIVE"], column(result["PATHS"], "stop_count")) == (1, [2])


def test_paths_may_be_fastest_while_the_range_is_distance():
    network = lines([[(0, 0), (4000, 0)], [(0, 0), (2000, 1500), (4000, 0)]], speed_kph=[10, 100])
    given = {"NETWORK": network, "TRIPS": lines([[(0, 0), (4000, 0)]]), "RANGE": 9, "GOAL": 2}
    assert [run("refueling", **given, STRATEGY=way)["OBJECTIVE"] for way in (0, 1)] == [1, 2]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"P": 5}, "cannot be chosen from 4 candidates"), ({"GOAL": 1}, "needs 'Budget'")],
)
def test_bad_settings_are_named(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("refueling", **corridor(**parameters))


@needs_data
def test_table_1_of_mirhassani_and_ebrazi():
    network, nodes = corridors.twenty_five_nodes()
    trips = run("tripflows", PLACES=nodes, WEIGHT_FIELD="weight", **network)
    assert (trips["TRIP_COUNT"], trips["TOTAL_FLOW"]) == (
        300,
        pytest.approx(35_381.86 / 2, abs=0.01),
    )
    for vehicle_range, stations in TABLE_1.items():
        given = {"TRIPS": trips["OUTPUT"], "RANGE": vehicle_range, "SPACING": 1, "PATHS": None}
        result = run("refueling", **network, **given, GOAL=2)
        assert (vehicle_range, result["OBJECTIVE"], result["STATUS"]) == (
            vehicle_range,
            stations,
            "optimal",
        )


@needs_data
def test_ireland_with_its_trip_table_and_chargers():
    network, towns, chargers = corridors.ireland()
    workbook = str(corridors.FOLDER / "ireland" / "Irish_Highway_Traffic_Flow.xlsx")
    trips = run("tripflows", PLACES=towns, PLACE_ID="node", TABLE=workbook)
    assert trips["TOTAL_FLOW"] == pytest.approx(764_406, abs=1)
    given = {
        "TRIPS": trips["OUTPUT"],
        "FLOW_FIELD": "flow",
        "EXISTING": chargers,
        "MAX_SNAP": 0,
    }
    today, plan = (run("refueling", **network, **given, RANGE=200, P=count) for count in (0, 5))
    assert 0 < today["OBJECTIVE"] < plan["OBJECTIVE"]
    # Of the 24 rows of chargers, three are empty.
    assert (plan["STATUS"], plan["OUTPUT"].featureCount()) == ("optimal", 21 + 5)


@needs_data
def test_liechtenstein_from_its_extract():
    roads = run("importroads", FILE=str(ROADS / "liechtenstein.osm.pbf"))["OUTPUT"]
    villages = [
        (9.502, 47.067),
        (9.527, 47.107),
        (9.544, 47.118),
        (9.521, 47.141),
        (9.510, 47.167),
        (9.522, 47.211),
        (9.546, 47.236),
    ]
    trips = run("tripflows", PLACES=points(villages, crs="EPSG:4326"), NETWORK=roads)["OUTPUT"]
    result = run(
        "refueling", NETWORK=roads, TRIPS=trips, STRATEGY=1, RANGE=12, GOAL=2, ACCESS_DISTANCE=50
    )
    assert (result["STATUS"], result["TRIPS_SERVED"]) == ("optimal", 21)
    assert max(column(result["PATHS"], "longest")) <= 12
