"""Time of day, the traffic factor, and what an answer says that its costs rest on."""

import pytest

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.network.traffic import Profile
from allocus.tests.support.networks import WALK, imported, km, road_table, seconds, travel

LINE, ENDS = [[(0, 0), (1000, 0)]], [(0, 0), (1000, 0)]
NODES, WAYS = dict(enumerate(ENDS, 1)), {1: ([1, 2], {"highway": "secondary"})}


def test_a_profile_wraps_round_midnight_and_writes_what_it_read():
    profile = Profile.parse("22=0.9; 7:30=1.5 9=1.2")
    assert [profile.at(60 * hour) for hour in (3, 7.4, 7.5, 12, 23, 32)] == [
        0.9,
        0.9,
        1.5,
        1.2,
        0.9,
        1.5,
    ]
    assert profile.text() == "7:30=1.5 9=1.2 22=0.9"


def test_each_time_of_day_is_a_scenario_with_the_factor_of_its_hour():
    roads = road_table(LINE, speed_kph=[60], by_hour=["7=2 9=1"])
    found = travel(roads, ENDS, fastest=True, times_of_day=[180, 510], traffic_factor=1.5)
    assert [each.grid()[0, 1] for each in found.scenarios] == pytest.approx([1.5, 3], rel=1e-4)
    assert found.scenario_names == ["03:00", "08:30"]


def test_the_rush_hour_slows_cars_and_not_walkers_or_distances():
    def slowing(roads, measure=seconds):
        return measure(roads, ENDS, time_of_day=510)[0, 1] / measure(roads, ENDS)[0, 1]

    assert slowing(imported(NODES, WAYS)) == pytest.approx(1.45)
    assert slowing(road_table(LINE, highway=["secondary"])) == pytest.approx(1.45)
    assert (
        slowing(imported(NODES, WAYS, mode=WALK)) == slowing(road_table(LINE, speed_kph=[5])) == 1
    )
    assert slowing(imported(NODES, WAYS), km) == 1


def test_a_speed_or_a_cost_for_the_other_direction():
    roads = road_table(LINE, there=[60], back=[30])
    by_speed = seconds(roads, ENDS, speed_field="there", reverse_speed_field="back")
    by_cost = km(roads, ENDS, cost_field="there", reverse_cost_field="back")
    assert (by_speed[0, 1], by_speed[1, 0]) == pytest.approx((60, 120), rel=1e-4)
    assert (by_cost[0, 1], by_cost[1, 0]) == (60, 30)


def test_a_road_drawn_into_a_walking_layer_is_walked():
    roads = imported(NODES, WAYS, mode=WALK)
    roads.columns["speed_kph"] = [None]
    assert seconds(roads, ENDS)[0, 1] == pytest.approx(720, rel=1e-4)


@pytest.mark.parametrize(
    ("fields", "options", "words"),
    [
        (None, {}, "are in straight lines"),
        (None, {"fastest": True}, "straight lines at 50 km/h"),
        ({}, {}, "are along the roads"),
        ({}, {"fastest": True}, "default speeds. They have no delays"),
        ({"maxspeed": [30]}, {"fastest": True}, "the layer's own speeds ('maxspeed')"),
        ({"toll": [3]}, {"cost_field": "toll"}, "the layer's own, from 'toll'"),
        (
            {"time_basis": ["drive: default"]},
            {"fastest": True},
            "default speeds and delays for driving, not on measured trips, and are for light "
            "traffic.",
        ),
        (
            {"time_basis": ["drive: fitted to 336 trips, error 15.5 %"], "by_hour": ["0=1"]},
            {"fastest": True, "time_of_day": 510, "traffic_factor": 1.2},
            "a fit to 336 trips, with a median error of 15.5 % on trips left out of it, at 08:30, "
            "multiplied by 1.2.",
        ),
    ],
)
def test_the_basis_is_stated(fields, options, words):
    run = Run()
    km(None if fields is None else road_table(LINE, **fields), ENDS, run, **options)
    assert words in run.basis
