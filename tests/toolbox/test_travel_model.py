"""Turns, barriers, ferries, traffic and closures, through the tools."""

from pathlib import Path

import pytest
from qgis.core import QgsProcessingContext, QgsVectorLayer

from allocus.benchmarks import travel_times
from allocus.tests.support.data import ROADS, needs_data
from allocus.tests.support.osm_samples import harbour_town, osm_xml
from allocus.tests.support.qgis_session import (
    algorithm,
    all_tools,
    column,
    layer,
    lines,
    points,
    processing,
    rows,
    run,
    table,
)

# One-way round a block of 3 km, with a short cut of 1 km that a turn restriction bans.
BLOCK = [
    [(-1000, 0), (0, 0)],
    [(0, 0), (1000, 0)],
    [(0, 0), (0, 1000), (1000, 1000), (1000, 0)],
    [(1000, 0), (1000, -500), (-1000, -500), (-1000, 0)],
]
A, B = (-1000, 0), (1000, 0)


def close(value):
    return pytest.approx(value, rel=1e-3)


def block():
    roads = lines(BLOCK, oneway=["yes"] * 4, speed_kph=[60.0] * 4, by_hour=["7=2 9=1"] * 4)
    return {"NETWORK": roads, "TURNS": table(from_road=[1], to_road=[2])}


def drawn_km(output):
    return sum(each.geometry().length() for each in output.getFeatures()) / 1000


def test_every_tool_with_a_network_takes_the_same_optional_settings():
    names = ("TIME_OF_DAY", "TRAFFIC_FACTOR", "CLOSURES", "TURNS", "REVERSE_SPEED_FIELD")
    tools = [t for t in all_tools() if t.parameterDefinition("NETWORK") and t.groupId() != "chains"]
    assert len(tools) == 18
    for tool in tools:
        for parameter in map(tool.parameterDefinition, names):
            assert parameter.flags() & parameter.Flag.FlagOptional, (tool.name(), parameter.name())


def test_sites_and_their_lines_obey_turns_and_the_report_says_what_costs_rest_on():
    found = run(
        "pmedian",
        DEMAND=points([A]),
        CANDIDATES=points([B]),
        P=1,
        STRATEGY=1,
        **block(),
        TIME_OF_DAY="8:30",
        TRAFFIC_FACTOR=1.5,
        REPORT="TEMPORARY_OUTPUT",
    )
    assert (found["OBJECTIVE"], drawn_km(found["LINES"])) == close((12, 4))
    basis = "own speeds (&#39;speed_kph&#39;), at 08:30, multiplied by 1.5."
    assert basis in Path(found["REPORT"]).read_text("utf-8").split('class="certainty')[0]
    assert "at 08:30, multiplied by 1.5." in next(x for x in found["LOG"].lines if "Proven" in x)


def test_routes_and_refueling_loops_obey_turns():
    routes = run("routes", JOBS=points([B]), DEPOTS=points([A]), SERVICE_TIME=0, **block())
    assert (routes["TRAVEL_TIME"], drawn_km(routes["OUTPUT"])) == close((7, 7))
    given = {
        "TRIPS": lines([[A, B]], name="trips"),
        "RANGE": 8,
        "P": 1,
        "PATHS": "TEMPORARY_OUTPUT",
    }
    loops = run("refueling", **given, **block())["PATHS"]
    assert (column(loops, "round_trip")[0], drawn_km(loops)) == close((7, 7))


def test_a_loop_does_not_come_back_through_a_banned_turn_or_burn_fuel_on_a_ferry():
    roads = lines(
        [*BLOCK[:3], [B, (9000, 0)], [(9000, 0), (9500, 0)]],
        highway=[*["primary"] * 3, "ferry", "primary"],
    )
    found = run(
        "refueling",
        NETWORK=roads,
        TURNS=table(from_road=[2, 2], to_road=[1, 2]),
        RANGE=8,
        P=1,
        TRIPS=lines([[A, (9500, 0)]], name="trips"),
        PATHS="TEMPORARY_OUTPUT",
    )
    assert (column(found["PATHS"], "round_trip")[0], found["TRIPS_SERVED"]) == (close(7), 1)


def test_times_of_day_are_the_scenarios_of_robust_siting():
    roads = lines(
        [[(0, 0), (1000, 0)], [(0, 0), (-1500, 0)]],
        speed_kph=[60.0] * 2,
        by_hour=["7=3 9=1", "0=1"],
    )
    sites = points([(1000, 0), (-1500, 0)], side=["east", "west"])
    job = {"DEMAND": points([(0, 0)]), "CANDIDATES": sites, "NETWORK": roads, "P": 1}
    found = run("robustpmedian", **job, TIMES_OF_DAY="03:00, 8:30 am")
    assert (column(found["OUTPUT"], "side"), found["OBJECTIVE"]) == (["west"], close(1.5))
    assert set(column(found["ASSIGNMENTS"], "scenario")) == {"03:00", "08:30"}
    job = {**job, "TIMES_OF_DAY": "3:00, soon", "OUTPUT": "TEMPORARY_OUTPUT"}
    _, message = algorithm("robustpmedian").checkParameterValues(job, QgsProcessingContext())
    assert "(TIMES_OF_DAY): 'soon' is not a time of day" in message


def test_closures_in_another_crs_and_settings_that_do_not_count():
    job = {"ORIGINS": points([A, B]), "NETWORK": block()["NETWORK"], "TIME_OF_DAY": "8:30"}
    works = points([(500, 0), (5000, 5000)], name="works", id=["bridge", "nowhere"])
    moved = processing.run(
        "native:reprojectlayer", {"INPUT": works, "TARGET_CRS": "EPSG:3857", "OUTPUT": "memory:"}
    )
    found = run("costmatrix", **job, CLOSURES=moved["OUTPUT"])
    assert column(found["OUTPUT"], "cost") == close([0, 4, 3, 0])
    unused, idle = found["LOG"].warnings
    assert "(TIME_OF_DAY) counts only when the travel cost is Fastest" in unused
    assert "1 closure touches no road of 'roads' (id nowhere)" in idle


def test_the_model_survives_a_geopackage_a_shapefile_a_clip_and_an_edit(tmp_path):
    nodes, ways, relations = harbour_town()
    (tmp_path / "town.osm").write_bytes(osm_xml(nodes, ways, relations))
    path = run("importroads", FILE=str(tmp_path / "town.osm"), OUTPUT=str(tmp_path / "a.gpkg"))[
        "OUTPUT"
    ]
    places = points([nodes[n][:2] for n in (10, 22, 30, 31, 2)], crs="EPSG:4326")

    def times(network):
        options = {"STRATEGY": 1, "TIME_OF_DAY": "08:30", "SNAP_TO_MAIN": False}
        found = rows(run("costmatrix", ORIGINS=places, NETWORK=network, **options)["OUTPUT"])
        return {(each["origin_id"], each["destination_id"]): each["cost"] for each in found}

    expected = times(path)
    assert (3, 4) not in expected
    assert expected[1, 5] > 25
    ring = "POLYGON((6.99 44.99, 7.0085 44.99, 7.0085 45.01, 6.99 45.01, 6.99 44.99))"
    clip = {
        "INPUT": path,
        "OVERLAY": layer("Polygon", [ring], "EPSG:4326"),
        "OUTPUT": str(tmp_path / "b.shp"),
    }
    assert times(processing.run("native:clip", clip)["OUTPUT"]) == close(expected)
    roads = QgsVectorLayer(path)
    roads.startEditing()
    (blocked,) = roads.getFeatures("blocked_at IS NOT NULL")
    roads.changeAttributeValue(blocked.id(), roads.fields().lookupField("blocked_at"), None)
    assert times(roads)[3, 4] < 1
    roads.rollBack()


def test_a_layer_of_the_first_release_gives_its_old_costs():
    fields = {
        "u": [1, 2, 2],
        "v": [2, 3, 4],
        "osmid": ["10", "10", "11"],
        "highway": ["primary", "primary", "residential"],
        "oneway": ["no", "no", "yes"],
        "maxspeed": ["50", "50", None],
        "speed_kph": [50.0, 50.0, 30.0],
        "length": [1000.0] * 3,
    }
    roads = lines([[A, (0, 0)], [(0, 0), B], [(0, 0), (0, 1000)]], **fields)
    found = run(
        "costmatrix",
        ORIGINS=points([A]),
        DESTINATIONS=points([B, (0, 1000)]),
        NETWORK=roads,
        STRATEGY=1,
        SNAP_TO_MAIN=False,
    )
    assert column(found["OUTPUT"], "cost") == pytest.approx([2.4, 3.2], rel=1e-12)


def test_the_example_is_calibrated_twice_with_no_field_lost_or_doubled(example):
    given = {"TRIPS": example["trip_log"], "START_FIELD": "start", "TRIP_ID": "trip"}
    first = run("calibrateroads", NETWORK=example["roads"], **given)
    assert first["ERROR_AFTER"] < 10 < 25 < first["ERROR_BEFORE"]
    assert first["TRIPS_SET_ASIDE"] == 3
    assert "(trip T201): its time is absurd" in first["LOG"].text
    assert column(first["OUTPUT"], "in_speed_kph") == column(example["roads"], "speed_kph")
    second = run("calibrateroads", NETWORK=first["OUTPUT"], **given)
    assert sorted(second["OUTPUT"].fields().names()) == sorted(first["OUTPUT"].fields().names())
    assert second["ERROR_BEFORE"] == pytest.approx(first["ERROR_AFTER"], abs=1)


@needs_data
def test_gozo_is_reached_from_malta_by_the_ferry():
    roads = run("importroads", FILE=str(ROADS / "malta_roads.osm.pbf"))["OUTPUT"]
    valletta_and_victoria = points([(14.508, 35.895), (14.24, 36.044)], crs="EPSG:4326")
    found = run("costmatrix", ORIGINS=valletta_and_victoria, NETWORK=roads, STRATEGY=1)
    assert all(65 < each < 95 for each in column(found["OUTPUT"], "cost")[1:3])
    assert set(column(roads, "drive_side")) == {"left"}


@needs_data
@pytest.mark.parametrize(
    ("extract", "mode"), [("moscow", "drive"), ("monaco", "bike"), ("monaco", "walk")]
)
def test_default_times_are_near_osrms(extract, mode):
    ratio, percent_off = travel_times.beside_osrm(extract, mode)
    assert 0.92 <= ratio <= 1.3
    assert percent_off <= (5 if mode == "drive" else 10)
