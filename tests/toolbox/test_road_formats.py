"""Road layers as their makers deliver them."""

import json

import pytest

from allocus.tests.support.qgis_session import column, layer, lines, points, rows, run, vertex

# A road of 1 km from A to B, and a way round of 3 km.
DIRECT, ROUND = [(0, 0), (1000, 0)], [(0, 0), (0, 1000), (1000, 1000), (1000, 0)]
SPURS = [[(1000, 0), (1500, 0)], [(1000, 0), (1200, 200), (1500, 0)]]
FASTEST = {"STRATEGY": 1}
PGROUTING = {"source": [1, 1], "target": [2, 2]}
GEOFABRIK = {"bridge": ["F", "F"], "tunnel": ["F", "F"], "layer": [0, 0]}
DRIVE, BIKE, WALK = range(3)


def there_and_back(roads, ends=DIRECT, **options):
    """The two costs, and the warnings."""
    found = run("costmatrix", ORIGINS=points(ends), NETWORK=roads, **options)
    costs = {(r["origin_id"], r["destination_id"]): r["cost"] for r in rows(found["OUTPUT"])}
    return (costs.get((1, 2)), costs.get((2, 1))), " ".join(found["LOG"].warnings)


def two_roads(fields):
    return lines([DIRECT, ROUND, *SPURS][: len(next(iter(fields.values())))], **fields)


def close(value):
    return pytest.approx(value if isinstance(value, tuple) else (value, value), rel=0.005)


def overture(kind="residential", rules=None, **more):
    fields = {"subtype": ["road"] * 2, "class": [kind, "residential"]}
    return {**fields, "access_restrictions": [rules and json.dumps(rules), ""], **more}


def denied(**when):
    return {"access_type": "denied", "when": {"during": None, "mode": None, **when}}


ORDINARY = {
    "steps": (
        {"fclass": ["steps", "residential"], "oneway": ["B"] * 2, "maxspeed": [0, 30], **GEOFABRIK},
        FASTEST,
        6,
    ),
    "footway": ({"highway": ["footway", "residential"], "maxspeed": [None, "30"]}, FASTEST, 6),
    "cycleway with a limit": (
        {"HIGHWAY": ["Cycleway", "residential"], "maxspeed": [50, 30]},
        FASTEST,
        6,
    ),
    "only paths": ({"highway": ["footway", "path"]}, FASTEST, 12),
    "walking by its speed": (
        {"highway": ["footway", "residential"]},
        {**FASTEST, "DEFAULT_SPEED": 4},
        15,
    ),
    "walking": (
        {"highway": ["steps", "primary"], "oneway": ["yes"] * 2},
        {**FASTEST, "TRAVEL_MODE": WALK},
        24,
    ),
    "walking speeds": (
        {"highway": ["path", "primary"], "pace": [4, 5]},
        {**FASTEST, "SPEED_FIELD": "pace"},
        15,
    ),
    "cycling": ({"highway": ["motorway", "cycleway"]}, {**FASTEST, "TRAVEL_MODE": BIKE}, 12),
    "driving by distance": ({"highway": ["footway", "residential"]}, {"TRAVEL_MODE": DRIVE}, 3),
    "railway": (
        {
            "highway": [None, "residential"],
            "railway": ["rail", None],
            "other_tags": ['"maxspeed"=>"120"', None],
        },
        FASTEST,
        6,
    ),
    "river in QuickOSM": ({"highway": [None, "tertiary"], "waterway": ["river", None]}, {}, 3),
    "only railways": ({"highway": [None, None], "railway": ["rail"] * 2}, {}, 1),
    "under construction": ({"highway": ["construction", "primary"]}, {}, 3),
    "N for no travel": ({"ONEWAY": ["N", None, "FT", "TF"]}, {}, 3),
    "N beside given values": (
        {"ONEWAY": ["N", None, "FT", "TF"]},
        {"DIRECTION_FIELD": "ONEWAY", "VALUE_FORWARD": "FT", "VALUE_BACKWARD": "TF"},
        3,
    ),
    "no access": ({"highway": ["service", "residential"], "access": ["no", None]}, {}, 3),
    "packed access": (
        {"highway": ["service"] * 2, "other_tags": ['"motor_vehicle"=>"no"', None]},
        {},
        3,
    ),
    "private": ({"highway": ["service", "residential"], "Access": ["Private", None]}, {}, 3),
    "access for cars": (
        {"highway": ["service"] * 2, "access": ["no", None], "motorcar": ["yes", None]},
        {},
        1,
    ),
    "motorway": ({"highway": ["motorway", "residential"], "oneway": [None, "no"]}, {}, (1, 3)),
    "HERE": ({"DIR_TRAVEL": ["F", "B"]}, {}, (1, 3)),
    "HERE without B": (
        {"DIR_TRAVEL": ["F", None, "T", None]},
        {"DIRECTION_FIELD": "DIR_TRAVEL"},
        (1, 3),
    ),
    "HERE's speeds and access": (
        {"DIR_TRAVEL": ["B"] * 2, "AR_AUTO": ["N", "Y"], "SPEED_CAT": ["8", "5"]},
        FASTEST,
        3,
    ),
    "F and T under any name": ({"way": ["T", None, "F", None]}, {"DIRECTION_FIELD": "way"}, (3, 1)),
    "underscore": ({"One_Way": ["Y", "N"]}, {}, (1, 3)),
    "direction": ({"Direction": ["TF", "Both"]}, {}, (3, 1)),
    "compass": ({"direction": ["N", "S"], "type": ["primary", "service"]}, FASTEST, 1.2),
    "reversed": (
        {
            **PGROUTING,
            "one_way": [-1, 2],
            "oneway": ["REVERSED", "NO"],
            "cost_s": [-60, 300],
            "reverse_cost_s": [60, 300],
        },
        {},
        (3, 1),
    ),
    "unknown": (
        {**PGROUTING, "one_way": [1, 0], "oneway": ["YES", "UNKNOWN"], "cost_s": [60, 300]},
        {},
        (1, 3),
    ),
    "osm2pgrouting's speeds": (
        {**PGROUTING, "cost_s": [1, 1], "maxspeed_forward": [60, 5], "maxspeed_backward": [30, 5]},
        FASTEST,
        (1, 2),
    ),
    "speed 0": (
        {"fclass": ["secondary", "residential"], "oneway": ["T", "B"], "maxspeed": [50, 0]},
        FASTEST,
        (6, 1.2),
    ),
    "cost each way": (
        {"FT_Minutes": [2, 9], "TF_Minutes": [5, 9]},
        {"COST_FIELD": "FT_Minutes"},
        (2, 5),
    ),
    "the other of the pair": (
        {"TimeAB": [2, 9], "TimeBA": [5, 9]},
        {"COST_FIELD": "TimeBA"},
        (2, 5),
    ),
    "reverse cost": (
        {**PGROUTING, "cost": [2, 9], "reverse_cost": [-1, 9]},
        {"COST_FIELD": "cost"},
        (2, 9),
    ),
    "negative cost": (
        {**PGROUTING, "cost": [-1, 9], "reverse_cost": [2, 9]},
        {"COST_FIELD": "cost"},
        (9, 2),
    ),
    "in a Shapefile": ({"COST": [2, 9], "REVERSE_CO": [1e6, 9]}, {"COST_FIELD": "COST"}, (2, 9)),
    "mph chosen": ({"SPEED_MPH": [30]}, {**FASTEST, "SPEED_FIELD": "SPEED_MPH"}, 1.243),
    "mph found": ({"PostedMph": [60]}, FASTEST, 0.621),
    "osm2po": (
        {
            **PGROUTING,
            "km": [1, 3],
            "kmh": [100, 30],
            "cost": [0.01, 0.1],
            "reverse_cost": [1e6, 0.1],
        },
        FASTEST,
        (0.6, 6),
    ),
    "TomTom": ({"FRC": [2, 6], "FOW": [3, 3], "ONEWAY": ["N", None], "KPH": [50, 60]}, FASTEST, 3),
    "Ordnance Survey": (
        {
            "routeHierarchy": ["A Road", "Local Road"],
            "directionality": ["in opposite direction", "both directions"],
        },
        FASTEST,
        (6, 1),
    ),
    "TIGER": ({"MTFCC": ["S1710", "S1400"]}, FASTEST, 6),
    "TIGER's edges": ({"MTFCC": ["R1011", "S1100"]}, {}, 3),
    "Overture's one-way": (overture(rules=[denied(heading="backward")]), {}, (1, 3)),
    "Overture's closed road": (overture(rules=[denied(mode=["motor_vehicle"])]), {}, 3),
    "Overture's rule for others": (
        overture(rules=[denied(mode=["hgv"]), denied(during="Su")]),
        {},
        1,
    ),
    "Overture's railway": (overture("standard_gauge", subtype=["rail", "road"]), {}, 3),
    "Overture's speed": (
        overture(speed_limits=["[{'max_speed': {'value': 30, 'unit': 'mph'}}]", ""]),
        FASTEST,
        1.243,
    ),
    "overruled access": ({"highway": ["service"] * 2, "access": ["no", None]}, {"IGNORE": [1]}, 1),
    "overruled direction": ({"DIR_TRAVEL": ["F", "B"]}, {"IGNORE": [2]}, 1),
    "overruled partner": (
        {"FT_min": [2, 9], "TF_min": [5, 9]},
        {"COST_FIELD": "FT_min", "IGNORE": [4]},
        2,
    ),
    "overruled unit": ({"SPEED_MPH": [30]}, {**FASTEST, "SPEED_UNIT": 1}, 2),
    "chosen classes": ({"art": ["footway", "residential"]}, {**FASTEST, "CLASS_FIELD": "art"}, 6),
}


@pytest.mark.parametrize(("fields", "options", "expected"), ORDINARY.values(), ids=ORDINARY)
def test_an_ordinary_layer_gives_the_right_costs_and_no_warning(fields, options, expected):
    assert there_and_back(two_roads(fields), **options) == (close(expected), "")


@pytest.mark.parametrize(
    ("fields", "options", "words"),
    [
        ({"highway": ["footway", "residential"]}, {}, "1 path for walking or cycling in 'highway'"),
        ({"SPEED_LIMIT": [30, 30]}, FASTEST, "field 'SPEED_LIMIT', seems to hold speeds"),
        ({"limit": [25, 35, 25, 55]}, {**FASTEST, "SPEED_FIELD": "limit"}, "usual in mph"),
        ({"oneway": ["F", None, "T", None]}, {}, "field 'oneway': F and T are read as false"),
        (
            {"way": ["X", "2", "1", "2"]},
            {"DIRECTION_FIELD": "way", "VALUE_FORWARD": "1", "VALUE_BOTH": "2"},
            "field 'way': lines with X take the default",
        ),
    ],
)
def test_what_is_ambiguous_gets_a_warning_that_names_the_field(fields, options, words):
    assert words in there_and_back(two_roads(fields), **options)[1]


# A bridge from west to east, cut where it passes over a street, and a ramp between their ends.
BRIDGE = [
    [(-1000, 0), (0, 0)],
    [(0, 0), (1000, 0)],
    [(0, -1000), (0, 0)],
    [(0, 0), (0, 1000)],
    [(1000, 0), (1000, 1000), (0, 1000)],
]
OFF_THE_BRIDGE = [(-1000, 0), (0, -1000)]
UP, DOWN = [0, 1, 0, 0, 0], [1, 0, 0, 0, 0]
STARTS, ENDS = ["w", "up", "s", "down", "e"], ["up", "e", "down", "n", "n"]


@pytest.mark.parametrize(
    ("fields", "options", "expected"),
    [
        ({"F_ZLEV": UP, "T_ZLEV": DOWN}, {}, 6),
        ({"f_elev": UP, "t_elev": DOWN}, {}, 6),
        ({"startGradeSeparation": UP, "endGradeSeparation": DOWN}, {}, 6),
        ({"a": UP, "b": DOWN}, {"LEVEL_FIELDS": ["a", "b"]}, 6),
        ({"F_ZLEV": UP, "T_ZLEV": DOWN}, {"IGNORE": [5]}, 2),
        ({"F_ELEV": [91.5, 92.1, 90, 92.3, 93], "T_ELEV": [92.2, 93, 92, 94, 94]}, {}, 2),
        ({"start_node": STARTS, "end_node": ENDS}, {}, 6),
        ({"FromNodeID": STARTS, "ToNodeID": ENDS}, {}, 6),
        ({"a": STARTS, "b": ENDS}, {"NODE_FIELDS": ["a", "b"]}, 6),
    ],
)
def test_levels_and_node_ids_keep_traffic_on_the_bridge(fields, options, expected):
    assert there_and_back(lines(BRIDGE, **fields), OFF_THE_BRIDGE, **options) == (
        close(expected),
        "",
    )


def problems(roads, **options):
    return column(run("checknetwork", NETWORK=roads, **options)["PROBLEMS"], "problem")


def test_heights_keep_traffic_on_the_bridge_with_a_warning():
    shapes = [
        ", ".join(f"{vertex(xy, 'EPSG:32631')} {8 * (at < 2 and xy == (0, 0))}" for xy in path)
        for at, path in enumerate(BRIDGE)
    ]
    roads = layer("LineStringZ", [f"LINESTRING Z ({each})" for each in shapes])
    costs, warnings = there_and_back(roads, OFF_THE_BRIDGE)
    assert costs == close(6)
    assert "at 1 shared vertex the lines' heights (Z) differ" in warnings
    assert "heights differ" in problems(roads)


def test_an_end_on_a_line_gets_a_warning_and_can_be_joined():
    roads = lines(
        [[(-1000, 0), (1000, 0)], [(0, -1000), (0, 0)], [(1000, 0), (1000, -1000), (0, -1000)]]
    )
    assert "1 line end lies on another line" in there_and_back(roads, OFF_THE_BRIDGE)[1]
    assert there_and_back(roads, OFF_THE_BRIDGE, JOIN_CROSSINGS=True) == (close(2), "")


def test_many_crossings_get_a_warning_and_a_lone_bridge_stays_a_bridge():
    ring = [
        (0, 0),
        (1, 0),
        (2, 0),
        (3, 0),
        (3, 1),
        (3, 2),
        (3, 3),
        (2, 3),
        (1, 3),
        (0, 3),
        (0, 2),
        (0, 1),
        (0, 0),
    ]
    paths = [ring, [(0, 1), (3, 1)], [(1, 0), (1, 3)], [(0, 2), (3, 2)], [(2, 0), (2, 3)]]
    paths, ends = (
        [[(1000 * x, 1000 * y) for x, y in path] for path in paths],
        [(500, 1000), (1000, 500)],
    )
    assert "has 4 crossings with no vertex" in there_and_back(lines(paths), ends)[1]
    assert problems(lines(paths)) == ["crossing without vertex"] * 4
    assert there_and_back(lines(paths), ends, JOIN_CROSSINGS=True) == (close(1), "")
    assert there_and_back(lines(paths[:3]), ends) == (close(3), "")


@pytest.mark.parametrize(
    ("fields", "house", "options", "expected"),
    [
        ({"highway": ["primary", "residential"], "tunnel": ["yes", None]}, 10, {}, 0.5),
        ({"highway": ["motorway", "residential"], "oneway": ["no"] * 2}, 10, {}, 0.5),
        ({"fclass": ["primary", "residential"], "bridge": ["T", "F"]}, 10, {}, 0.5),
        ({"highway": ["motorway", "residential"], "oneway": ["no"] * 2}, 0, {}, 6.54),
        ({"tunnel": ["yes", None]}, 10, {"IGNORE": [7]}, 6.54),
    ],
)
def test_a_house_is_on_its_street_and_not_on_a_tunnel_or_a_motorway(
    fields, house, options, expected
):
    roads = lines([[(-3000, 0), (3000, 0)], [(-3000, 0), (-3000, 40), (0, 40), (0, 540)]], **fields)
    ends = [(0, house), (0, 540)]
    assert there_and_back(roads, ends, **options) == (close(expected), "")
    assert problems(roads, POINTS=points(ends), **options) == ["moved point"] * (expected < 1)


def test_a_calibrated_layer_keeps_what_was_recognised():
    fields = {"highway": ["primary", "residential", "steps"], "access": ["no", None, None]}
    roads = run(
        "calibrateroads", NETWORK=lines([DIRECT, ROUND, [(0, 0), (500, 9), (1000, 0)]], **fields)
    )
    assert there_and_back(roads["OUTPUT"], **FASTEST) == (close(60 * 3 / 27), "")


def test_a_diagram_whose_lines_all_cross_is_not_searched_to_the_end():
    pairs = [(a, b) for a in range(60) for b in range(60)]
    network = lines([[(100 * a, 0), (100 * b, 5000)] for a, b in pairs])
    found = run("costmatrix", ORIGINS=points([(0, 0), (0, 5000)]), NETWORK=network)
    assert "has at least" in found["LOG"].warnings[0]
