"""What OpenStreetMap's tags mean for each mode."""

import numpy as np
import pytest

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.network.driving_side import choose_side
from allocus.algorithms.engine.network.osm_tags import way_access, way_direction
from allocus.algorithms.engine.osm.extracts import read_extract
from allocus.algorithms.engine.osm.ferries import parse_duration
from allocus.algorithms.requests.travel import DrivingSide, Mode
from allocus.tests.support.networks import BIKE, DRIVE, WALK, imported, km, seconds
from allocus.tests.support.osm_samples import osm_xml, restriction

ENDS = [(0, 0), (1000, 0)]


def tags(text):
    return dict(pair.split("=") for pair in text.split())


def street(way="", node="", at=500, mode=DRIVE):
    """A kilometre of road with a node on it."""
    nodes = {1: ENDS[0], 2: (at, 0, tags(node)), 3: ENDS[1]}
    return imported(nodes, {1: ([1, 2, 3], tags(way))}, mode=mode)


@pytest.mark.parametrize(
    ("text", "open_to"),
    [
        ("highway=residential", "dbw"),
        ("highway=motorway", "d"),
        ("highway=primary motorroad=yes", "d"),
        ("highway=residential access=agricultural", ""),
        ("highway=residential motor_vehicle=agricultural;forestry", "bw"),
        ("highway=residential access=psv foot=yes", "w"),
        ("highway=residential access=no motorcar=yes", "d"),
        ("highway=cycleway", "b"),
        ("highway=cycleway foot=yes", "bw"),
        ("highway=footway access=yes", "bw"),
        ("highway=steps", "w"),
        ("highway=track", "bw"),
        ("highway=residential oneway=reversible", "w"),
        ("highway=construction", ""),
        ("route=ferry", "dbw"),
        ("route=ferry foot=yes", "bw"),
        ("route=ferry access=no foot=yes", "w"),
    ],
)
def test_who_may_use_a_way(text, open_to):
    assert "".join(mode.name[0].lower() for mode in Mode if way_access(tags(text), mode)) == open_to


@pytest.mark.parametrize(
    ("text", "directions"),
    [
        ("highway=motorway", [1, 1, 0]),
        ("highway=motorway oneway=no", [0, 0, 0]),
        ("junction=circular", [1, 1, 0]),
        ("junction=roundabout oneway=no", [0, 0, 0]),
        ("oneway=-1 oneway:bicycle=no", [-1, 0, 0]),
        ("oneway=yes cycleway:left=opposite_lane", [1, 0, 0]),
        ("motor_vehicle:forward=no oneway:foot=yes", [-1, 0, 1]),
    ],
)
def test_which_way_it_runs(text, directions):
    assert [way_direction(tags(text), mode) for mode in Mode] == directions


@pytest.mark.parametrize(
    ("way", "mode", "speeds"),
    [
        ("maxspeed:forward=50 maxspeed:backward=30", DRIVE, (40, 24)),
        ("highway=motorway oneway=no maxspeed=none", DRIVE, (114.4, 114.4)),
        ("highway=primary source:maxspeed=DE:rural", DRIVE, (85, 85)),
        ("highway=unclassified maxspeed=100", DRIVE, (51, 51)),
        ("highway=primary surface=cobblestone", DRIVE, (27, 27)),
        ("highway=footway", BIKE, (4, 4)),
        ("highway=footway bicycle=yes", BIKE, (12, 12)),
        ("oneway=yes", BIKE, (15, 4)),
        ("highway=steps", WALK, (2.5, 2.5)),
    ],
)
def test_speeds_each_way(way, mode, speeds):
    found = seconds(street(way, mode=mode), ENDS)
    assert (3600 / found[0, 1], 3600 / found[1, 0]) == pytest.approx(speeds, rel=1e-3)


def test_a_bicycle_is_pushed_against_the_traffic_only_to_save_time():
    assert np.isinf(km(street("oneway=yes", mode=BIKE), ENDS)[1, 0])


@pytest.mark.parametrize(
    ("node", "mode", "delays"),
    [
        ("highway=traffic_signals", DRIVE, (7, 7)),
        ("highway=traffic_signals traffic_signals:direction=backward", DRIVE, (0, 7)),
        ("highway=stop direction=forward", DRIVE, (4, 0)),
        ("railway=level_crossing", BIKE, (5, 5)),
        ("barrier=lift_gate", DRIVE, (20, 20)),
        ("barrier=gate access=private", DRIVE, (np.inf, np.inf)),
        ("barrier=bollard", DRIVE, (np.inf, np.inf)),
        ("barrier=bollard motor_vehicle=yes", DRIVE, (20, 20)),
        ("barrier=bollard", BIKE, (0, 0)),
        ("barrier=stile", BIKE, (np.inf, np.inf)),
        ("barrier=stile", WALK, (4, 4)),
        ("barrier=gate access=no foot=yes", WALK, (4, 4)),
        ("barrier=cattle_grid", DRIVE, (0, 0)),
        ("highway=crossing crossing=traffic_signals", WALK, (0, 0)),
    ],
)
def test_what_stands_on_a_road(node, mode, delays):
    found, clear = (seconds(street(node=each, mode=mode), ENDS) for each in (node, ""))
    assert (found[0, 1] - clear[0, 1], found[1, 0] - clear[1, 0]) == pytest.approx(delays, abs=0.01)


def test_signals_round_a_junction_count_once_for_who_approaches():
    signal = {"highway": "traffic_signals"}
    nodes = {
        1: (-500, 0),
        2: (-10, 0, signal),
        3: (0, 0),
        4: (10, 0, signal),
        5: (500, 0),
        6: (0, 99),
    }
    roads = imported(nodes, {1: ([1, 2, 3, 4, 5], {}), 2: ([3, 6], {})})
    assert list(zip(roads.columns["delay_fwd"], roads.columns["delay_back"])) == [
        (7, 0),
        (0, 7),
        (0, 0),
    ]


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("25", 25), ("1:45", 105), ("00:05:30", 5.5), ("PT1H5M", 65), ("25 min", 25), ("2h", 120)],
)
def test_durations(text, minutes):
    assert parse_duration(text) == minutes


@pytest.mark.parametrize(
    ("ferry", "minutes"),
    [("duration=0:25", 40), ("duration=25 interval=10", 30), ("", 38), ("duration=soon", 38)],
)
def test_a_ferry_takes_its_duration_and_one_wait_whatever_the_traffic(ferry, minutes):
    nodes = {1: (-900, 0), 2: (0, 0), 3: (3000, 0), 4: (6000, 0), 5: (6900, 0), 6: (3000, 4000)}
    ways = {
        1: ([1, 2], {}),
        2: ([2, 3, 4], tags(f"route=ferry {ferry}")),
        3: ([4, 5], {"highway": "service"}),
        4: ([3, 6], tags("route=ferry")),
    }
    found = seconds(
        imported(nodes, ways), [(0, 0), (6000, 0), (5800, 0)], time_of_day=510, traffic_factor=2
    )
    assert [found[0, 1], found[1, 0], found[0, 2]] == pytest.approx([60 * minutes] * 3, rel=1e-3)


TEE = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (100, 100)}
TEE_WAYS = {1: ([1, 2], {}), 2: ([2, 3], {}), 3: ([2, 4], {})}


@pytest.mark.parametrize(
    ("kind", "more", "mode", "rule"),
    [
        ("no_left_turn", {}, DRIVE, "v: no 30000"),
        ("no_left_turn", {}, BIKE, "v: no 30000"),
        ("no_left_turn", {}, WALK, None),
        ("no_left_turn", {"except": "psv;bicycle"}, BIKE, None),
        ("no_left_turn", {"except": "psv;bicycle"}, DRIVE, "v: no 30000"),
        ("no_left_turn", {"except": "motorcar"}, DRIVE, None),
        ("no_left_turn", {"type": "restriction:hgv"}, DRIVE, None),
        ("", {"restriction:hgv": "no_left_turn"}, DRIVE, None),
        ("", {"restriction:motorcar": "only_left_turn"}, DRIVE, "v: only 30000"),
        ("no_right_turn_on_red", {}, DRIVE, None),
        (
            "",
            {"restriction:conditional": "no_left_turn @ (Mo 7:00-9:00,16:00-18:00; Sa 1:00-2:00)"},
            DRIVE,
            "v: no 30000 @ 07:00-09:00, 16:00-18:00",
        ),
    ],
)
def test_whom_a_restriction_binds(kind, more, mode, rule):
    run = Run()
    roads = imported(TEE, TEE_WAYS, {1: restriction(kind, 1, 2, 3, **more)}, mode, run=run)
    assert (roads.columns["turn_rules"][0], run.warnings) == (rule, [])
    expected = 0.4 if rule and "no" in rule else 0.2
    assert km(roads, [TEE[1], TEE[4]], time_of_day=480)[0, 1] == pytest.approx(expected, rel=1e-3)


def test_a_restriction_whose_roads_do_not_meet_is_named():
    run = Run()
    imported(TEE, TEE_WAYS, {77: restriction("no_left_turn", 1, 3, 3)}, run=run)
    assert "(relation 77)" in run.warnings[0]


@pytest.mark.parametrize(
    ("lon", "lat", "side"),
    [
        *[
            (*xy, "left")
            for xy in [(-0.1, 51.5), (14.5, 35.9), (139.7, 35.7), (77.2, 28.6), (28, -26.2)]
        ],
        *[(*xy, "left") for xy in [(100.5, 13.8), (103.8, 1.3), (174.8, -36.9), (36.8, -1.3)]],
        *[
            (*xy, "right")
            for xy in [(1.85, 50.95), (129.05, 35.15), (121, 14.6), (96.2, 16.8), (-74, 40.7)]
        ],
    ],
)
def test_the_country_decides_the_side(lon, lat, side):
    xy = np.array([[lon, lat], [lon + 0.01, lat]])
    assert (
        choose_side(Run(), DrivingSide.AUTOMATIC, xy, np.array([0, 2]), np.array([False])) == side
    )


@pytest.mark.parametrize(("order", "side"), [([1, 2, 3, 4, 1], "right"), ([1, 4, 3, 2, 1], "left")])
def test_roundabouts_come_before_the_country(order, side):
    ring = {1: (20, 0), 2: (0, 20), 3: (-20, 0), 4: (0, -20)}
    assert set(imported(ring, {1: (order, {"junction": "roundabout"})}).columns["drive_side"]) == {
        side
    }


def test_on_windows_a_path_with_an_accent_is_read_through_memory(tmp_path):
    (path := tmp_path / "S\u00e3o Jo\u00e3o.osm").write_bytes(osm_xml(nodes_last=True))
    elements = read_extract(path, Mode.DRIVE, platform="win32")
    assert elements.way_ids == [10, 11, 12]
    assert np.isfinite(elements.xy).all()
