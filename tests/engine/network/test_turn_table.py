"""Turn restrictions from a table."""

import pytest

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.errors import AllocusError
from allocus.tests.support.networks import km, plain_table, road_table

# All are one-way. From 1, the way by 2 and 3 is 3 km, by 2, 4 and 5 it is 5 km, and by 6 it is 9.
PATHS = [
    [(0, 0), (1000, 0)],
    [(1000, 0), (2000, 0)],
    [(2000, 0), (3000, 0)],
    [(2000, 0), (2000, 1000), (3000, 1000)],
    [(3000, 1000), (3000, 0)],
    [(1000, 0), (1000, -3000), (3000, -3000), (3000, 0)],
]
ENDS = [(0, 0), (3000, 0)]


def cost(turns, run=None, fields=None, **options):
    roads = road_table(PATHS, oneway=["yes"] * 6, **(fields or {}))
    return km(roads, ENDS, run, turns=plain_table("turns", **turns), **options)[0, 1]


@pytest.mark.parametrize(
    ("turns", "expected"),
    [
        ({"from_road": [2], "to_road": [3]}, 5),
        ({"From ID": ["02"], "To ID": [3.0], "TYPE": ["no_straight_on"]}, 5),
        ({"from": [1], "to": [6], "restriction": ["only_right_turn"]}, 9),
        ({"from_road": [1], "via_road": ["2"], "to_road": [3]}, 5),
        ({"from_road": [1, 1], "via_road": ["2", "2; 4"], "to_road": [3, 5]}, 9),
        ({"path": ["{1,2,3}"]}, 5),
        ({"Edge1FID": [2], "Edge2FID": [3], "Edge3FID": [0]}, 5),
        ({"from_road": [2], "to_road": [3], "seconds": [600]}, 3),
    ],
)
def test_each_form_of_table_is_obeyed(turns, expected):
    run = Run()
    assert cost(turns, run) == pytest.approx(expected, rel=1e-3)
    assert not run.warnings


def test_roads_are_named_by_the_chosen_field_and_else_by_a_usual_one():
    fields = {"id": [6, 5, 4, 3, 2, 1], "code": list("abcdef")}
    assert cost({"from_road": [5], "to_road": [4]}, fields=fields) == pytest.approx(5, rel=1e-3)
    chosen = {"road_id": "code", "turn_from": "x", "turn_to": "y"}
    assert cost({"x": ["b"], "y": ["c"]}, fields=fields, **chosen) == pytest.approx(5, rel=1e-3)


def test_a_delay_counts_in_minutes_and_a_ban_only_in_its_hours():
    timed = {"fastest": True, "default_speed": 60}
    slow = {"from_road": [2], "to_road": [3], "seconds": [30]}
    assert cost(slow, **timed) == pytest.approx(3.5, rel=1e-3)
    nightly = {"from_road": [2], "to_road": [3], "hours": ["22:00-05:00"]}
    found = [cost(nightly, time_of_day=time) for time in (None, 23 * 60, 60, 12 * 60)]
    assert found == pytest.approx([3, 5, 5, 3], rel=1e-3)


def test_a_turn_that_names_a_missing_road_or_roads_apart_is_named():
    run = Run()
    turns = {"from_road": [2, 2, 1], "to_road": [3, 99, 5]}
    assert cost(turns, run) == pytest.approx(5, rel=1e-3)
    missing, apart = run.warnings
    assert "not in the feature ids of 'roads' (feature id 2); the first has '99'" in missing
    assert "do not meet (feature id 3); the first has '1 to 5'" in apart


@pytest.mark.parametrize(
    ("turns", "words"),
    [
        ({"a": [1], "b": [2]}, "no fields 'from_road' and 'to_road'.*TURN_FROM"),
        ({"from": [1], "to": [2], "kind": ["left"]}, "field 'kind', feature 1: 'left' is not"),
    ],
)
def test_a_table_that_cannot_be_read_is_an_error(turns, words):
    with pytest.raises(AllocusError, match=words):
        cost(turns)
