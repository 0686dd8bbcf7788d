"""The corridors and stationsize tools."""

import html
import math

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from allocus.tests.support.data import DATA, needs_data
from allocus.tests.support.qgis_session import (
    Background,
    column,
    csv_layer,
    lines,
    points,
    rows,
    run,
    table,
)
from allocus.ui.trials import TRIALS

RING_KM = 600


def on_ring(km):
    angle, radius = 2 * math.pi * km / RING_KM, RING_KM / 2 / math.pi
    return radius * math.cos(angle), radius * math.sin(angle)


@pytest.fixture(scope="module")
def ring():
    """With no CRS, and roads of 10 units by their cost field. It begins between the stations."""
    corners = [on_ring((km + 200) % RING_KM) for km in range(0, RING_KM + 1, 10)]
    roads = lines([*zip(corners, corners[1:])], crs=None, km=[10.0] * 60)
    stations = points([on_ring(0), on_ring(70)], crs=None)
    return {"NETWORK": roads, "COST_FIELD": "km", "EXISTING": stations, "ACCESS_DISTANCE": 0}


def test_a_ring_of_600_with_stations_at_0_and_70_needs_nine_more(ring):
    result = run("corridors", **ring)
    assert (result["OBJECTIVE"], result["STATUS"], result["SITE_COUNT"]) == (9, "optimal", 9)
    assert (result["COVERED_SHARE_TODAY"], result["COVERED_SHARE"]) == pytest.approx((0, 100))
    assert sorted(column(result["GAPS"], "length")) == pytest.approx([70, 530])
    spots = [each.geometry().asPoint() for each in result["OUTPUT"].getFeatures()]
    kms = sorted(
        round(math.atan2(xy.y(), xy.x()) / 2 / math.pi * RING_KM % RING_KM) for xy in spots
    )
    assert kms[:3] == [0, 35, 70]
    again = run("corridors", **{**ring, "EXISTING": result["OUTPUT"]})
    assert (again["COVERED_SHARE_TODAY"], again["SITE_COUNT"]) == (100, 0)


@pytest.mark.parametrize(("count", "km"), [(0, 0), (1, 70), (3, 190), (9, 600), (20, 600)])
def test_the_best_few_stations_on_the_ring(ring, count, km):
    result = run("corridors", **ring, P=count)
    assert (result["OBJECTIVE"], result["STATUS"]) == (pytest.approx(km), "optimal")
    assert result["SITE_COUNT"] == min(count, 9)
    assert sum(each["length"] for each in rows(result["GAPS"]) if each["closed"]) == pytest.approx(
        km
    )


def test_power_reach_and_gaps_that_no_candidate_closes(tmp_path):
    road = lines([[(0, y) for y in range(0, 250_001, 10_000)]])
    places = [(100, 50_000), (100, 100_000), (100, 100_000), (4000, 150_000), (0, 200_000), None]
    power = [150_000, 100, 100, 350, None, 350]
    stations = points(places, name="chargers", code=list("<b>def"), kw=power)
    given = {"NETWORK": road, "EXISTING": stations, "EXISTING_ID": "code", "POWER_FIELD": "kw"}
    given |= {"MIN_POWER": 150, "CANDIDATES": points([(0, 105_000), (9000, 0)], name="plots")}
    report = tmp_path / "report.html"
    result = run("corridors", **given, IGNORED="TEMPORARY_OUTPUT", REPORT=str(report))
    assert column(result["IGNORED"], "reason") == [
        *["under 150 kW"] * 2,
        "over 3,000 m from the roads",
        "its power is not known",
        "no geometry",
    ]
    assert (result["COVERED_SHARE_TODAY"], result["COVERED_SHARE"]) == pytest.approx((20, 42), 1e-3)
    assert column(result["UNSERVED"], "length") == pytest.approx([145], 1e-3)
    for said in ("read as watts (code <)", "1 more spot would", "'plots': left out 1 candidate"):
        assert said in result["LOG"].text
        assert said in html.unescape(report.read_text())
    assert run("corridors", **given, ADD_POWER=True)["COVERED_SHARE_TODAY"] == pytest.approx(
        40, 1e-3
    )


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"MIN_POWER": 150}, "needs .*POWER_FIELD"),
        ({"SPACING": 70}, "SPACING.* is more than"),
        ({"MAX_GAP": 0.001}, r"largest gap \(MAX_GAP\) is in km"),
        (
            {"CANDIDATES": points([(0, 0)], crs=None, name="plots")},
            "'plots': every candidate is out",
        ),
    ],
)
def test_what_cannot_be_meant_is_refused(ring, more, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("corridors", **ring, **more)


def test_stations_in_the_wrong_crs_are_named_with_their_distance():
    stations = points([(680_000, 5_000_000)], crs="EPSG:32632", name="chargers")
    with pytest.raises(QgsProcessingException, match=r"'chargers' lies 47\d.* km from the roads"):
        run("corridors", NETWORK=lines([[(0, 0), (0, 100_000)]]), EXISTING=stations)


@needs_data
def test_france_as_it_comes():
    folder = DATA / "charging_france"
    given = {"NETWORK": QgsVectorLayer(str(folder / "roads_GL2017_Council_FR.shp"), "TEN-T")}
    stations = csv_layer(folder / "export_afir_2025-03-02.csv", "longitude", "latitude")
    result = run("corridors", **given, EXISTING=stations, POWER_FIELD="p_max", MIN_POWER=150)
    assert result["NETWORK_LENGTH"] == pytest.approx(14_496, 2e-3)
    for said in (
        "swapped for 154 points",
        "left out 1 point over",
        "256 values",
        "up to 32 on one",
    ):
        assert said in result["LOG"].text
    assert (result["STATUS"], result["COVERED_SHARE"]) == ("optimal", 100)
    in_gaps = 100 * sum(column(result["GAPS"], "length")) / result["NETWORK_LENGTH"]
    assert 10 < in_gaps == pytest.approx(100 - result["COVERED_SHARE_TODAY"])
    assert run("corridors", **given, EXISTING=result["OUTPUT"], P=0)["GAP_COUNT"] == 0


@pytest.mark.parametrize(("limit", "plugs", "wait"), [(20, 7, 18.4), (6, 8, 5.4), (5, 9, 2.0)])
def test_twelve_arrivals_an_hour_of_30_minutes(limit, plugs, wait):
    stations = table(visits=[120, 0, None, 1e6])
    result = run("stationsize", STATIONS=stations, ARRIVALS_FIELD="visits", MAX_WAIT=limit)
    busy, idle, unknown, vast = rows(result["OUTPUT"])
    assert (busy["plugs"], round(busy["wait"], 1), busy["use"]) == (
        plugs,
        wait,
        pytest.approx(600 / plugs),
    )
    assert (idle["plugs"], idle["wait"], unknown["plugs"]) == (0, 0, None)
    assert 50_000 < vast["plugs"] < 50_010
    assert "1 station with NULL arrivals" in result["LOG"].text
    assert "1 station would need over 200 plugs (feature id 4)" in result["LOG"].text


def test_only_a_share_of_all_traffic_charges():
    given = {"STATIONS": table(visits=[2400]), "ARRIVALS_FIELD": "visits"}
    assert run("stationsize", **given, CHARGING_SHARE=5)["PLUG_COUNT"] == 9


def test_a_field_of_names_is_not_taken_for_a_typing_mistake():
    with pytest.raises(QgsProcessingException, match="holds text such as 'North', and no numbers"):
        run("stationsize", STATIONS=table(site=["North", "South"]), ARRIVALS_FIELD="site")


@pytest.mark.parametrize(
    ("value", "more", "message"),
    [
        (-1, {}, "'visits', feature 1"),
        (1e12, {}, "vehicles a day"),
        (5, {"PEAK_SHARE": 101}, "at most 100"),
    ],
)
def test_arrivals_that_cannot_be_meant_are_refused(value, more, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("stationsize", STATIONS=table(visits=[value]), ARRIVALS_FIELD="visits", **more)


def test_the_model_from_trips_to_plugs_equals_its_steps(example):
    given = TRIALS["tripstoplugs"].parameters(example)
    stations = run("refueling", **given)["OUTPUT"]
    expected = run("stationsize", STATIONS=stations, ARRIVALS_FIELD="stops", CHARGING_SHARE=5)[
        "OUTPUT"
    ]
    task = Background("tripstoplugs", **given).wait()
    sized = task.layer("plugs:Sized stations")
    assert column(sized, "plugs") == column(expected, "plugs")
    assert min(column(sized, "plugs")) > 0
