"""Calibration recovers a known truth, and leaves alone what the trips do not show."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely

from allocus.algorithms.engine.calibration.job import calibrateroads
from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.errors import AllocusError
from allocus.algorithms.requests.calibration import CalibrateRoadsRequest
from allocus.tests.support.networks import as_input, imported, km, road_table, seconds, shapes_table

NODES = {8 * x + y + 1: (400 * x, 400 * y) for x, y in itertools.product(range(8), repeat=2)}
PLACES = list(NODES.values())


@pytest.fixture(scope="module")
def town():
    """A grid with two main roads, and a motorway that leads only out of town."""
    runs = [range(8 * x + 1, 8 * x + 9) for x in range(8)] + [range(y + 1, 65, 8) for y in range(8)]
    ways = {
        way: (list(nodes), {"highway": "primary" if way in (4, 12) else "residential"})
        for way, nodes in enumerate(runs, 1)
    }
    return imported({**NODES, 99: (-5000, 0)}, {**ways, 99: ([1, 99], {"highway": "motorway"})})


def trip_log(roads, size, noise=0.05, rush=1.0, seed=0):
    """Trips at 03:00 and 08:30 that take the times of `roads`, the later ones times `rush`."""
    chance = np.random.default_rng(seed)
    night, morning = (km(roads, PLACES, fastest=True, time_of_day=time) for time in (180, 510))
    pairs = chance.permutation(np.argwhere(night > 2))[:size]
    is_late = np.arange(size) % 2 == 1
    minutes = np.where(is_late, rush * morning[tuple(pairs.T)], night[tuple(pairs.T)])
    return shapes_table(
        "log",
        [shapely.LineString([PLACES[a], PLACES[b]]) for a, b in pairs],
        minutes=(minutes * chance.lognormal(0, noise, size)).tolist(),
        start=np.where(is_late, "2026-03-04T08:30:00", "3:00").tolist(),
    )


def slowed(roads, **factors):
    pairs = zip(roads.columns["speed_kph"], roads.columns["highway"])
    speeds = [speed / factors.get(kind, 1) for speed, kind in pairs]
    return replace(roads, columns={**roads.columns, "speed_kph": speeds})


def calibrated(roads, log=None, start="start", **options):
    run = Run()
    travel = replace(CalibrateRoadsRequest.travel, network=roads, **options)
    outcome = calibrateroads(run, CalibrateRoadsRequest(travel, log, start_field=start))
    return as_input(outcome.tables["OUTPUT"], roads), outcome, run


def speeds_of(roads, kind):
    return [
        s for s, own in zip(roads.columns["speed_kph"], roads.columns["highway"]) if own == kind
    ]


def test_the_fit_finds_the_true_speeds_and_rush_hour_despite_wild_trips(town):
    truth = slowed(town, primary=1.6, residential=1.2)
    log = trip_log(truth, 200, rush=1.3)
    log.columns["minutes"][::10] = [3 * each for each in log.columns["minutes"][::10]]
    fitted, outcome, run = calibrated(town, log)
    assert outcome.values["ERROR_AFTER"] < 6 < 20 < outcome.values["ERROR_BEFORE"]
    for time, rush in ((180, 1), (510, 1.3)):
        found, true = (seconds(each, PLACES, time_of_day=time) for each in (fitted, truth))
        assert np.median(np.abs(found[true > 0] / (rush * true[true > 0]) - 1)) < 0.05
    assert np.mean(speeds_of(fitted, "primary")) == pytest.approx(58 / 1.6, rel=0.1)
    assert "a fit to 200 trips" in run.basis
    assert outcome.report.count("<circle cx") == 400


def test_the_fit_finds_a_delay_that_every_trip_has(town):
    log = trip_log(town, 150, noise=0.02)
    log.columns["minutes"] = [each + 1 for each in log.columns["minutes"]]
    fitted, _, _ = calibrated(town, log)
    extra = seconds(fitted, PLACES[:3]) - seconds(town, PLACES[:3])
    assert extra[0] == pytest.approx([0, 55, 55], abs=12)


def test_twenty_trips_leave_a_class_and_hours_that_they_do_not_use(town):
    fitted, _, _ = calibrated(town, trip_log(slowed(town, primary=2, residential=2), 20, rush=1.4))
    assert speeds_of(fitted, "motorway") == speeds_of(town, "motorway")
    assert max(speeds_of(fitted, "residential")) < 17
    evening, night = (seconds(fitted, PLACES[:2], time_of_day=t)[0, 1] for t in (17 * 60, 180))
    assert evening / night == pytest.approx(1.27)


def test_trips_of_unknown_hour_set_the_times_of_a_run_with_no_time_of_day(town):
    log = trip_log(slowed(town, primary=1.5, residential=1.5), 60, rush=1 / 1.35)
    fitted, _, _ = calibrated(town, log, start="")
    usual, night = (seconds(fitted, PLACES, time_of_day=time).sum() for time in (None, 180))
    assert usual / seconds(town, PLACES).sum() == pytest.approx(1.5, rel=0.06)
    assert night < 0.9 * usual


def test_a_fit_that_is_worse_on_trips_left_out_is_not_applied(town):
    log = trip_log(town, 30, noise=0)
    log.columns["minutes"][::4] = [1.4 * each for each in log.columns["minutes"][::4]]
    fitted, outcome, run = calibrated(town, log)
    assert fitted.columns == town.columns
    assert outcome.values["ERROR_AFTER"] == outcome.values["ERROR_BEFORE"] < 0.01
    assert "is not applied" in run.warnings[0]
    assert "is not applied" in outcome.report


def test_each_trip_that_is_set_aside_is_named_with_why(town):
    log = trip_log(slowed(town, residential=1.5), 40)
    log.columns["minutes"][:6] = [None, 0, -3, "<b>", 900, "0:06"]
    log.columns["start"][6] = None
    far, still = ([(0, 0), end] for end in ((9000, 9000), (1, 0)))
    log.shapes[7:10] = [*road_table([far, still]).shapes, b""]
    _, outcome, run = calibrated(town, log)
    reasons = outcome.tables["PREDICTIONS"].columns[-1].values
    starts = ["its time is missing", "its time is '0'", "its time is '-3'", "its time is '<b>'"]
    starts += ["its time is absurd: 900 min", None, "its start time is missing"]
    starts += ["its end is too far", "it starts and ends at the same place", "it has no line"]
    assert [why and why[: len(start or "?")] for why, start in zip(reasons, starts)] == starts
    assert (outcome.values["TRIPS_USED"], outcome.values["TRIPS_SET_ASIDE"]) == (31, 9)
    assert "'log': set aside 3 trips (feature id 2, 3, 4)" in " ".join(run.warnings)
    assert "&lt;b&gt;" in outcome.report


@pytest.mark.parametrize(
    ("size", "factor", "words"),
    [(20, 60, "field 'minutes'.*in seconds"), (20, 1 / 60, "in hours"), (3, 1, "3 usable trips")],
)
def test_a_log_that_cannot_be_used_is_an_error(town, size, factor, words):
    log = trip_log(town, size)
    log.columns["minutes"] = [factor * each for each in log.columns["minutes"]]
    with pytest.raises(AllocusError, match=words):
        calibrated(town, log)


def test_with_no_trips_any_layer_gets_the_default_model_and_needs_no_settings_after():
    paths = [[(0, 0), (1000, 0), (2000, 0)], [(1000, 0), (1000, 1000)]]
    roads = road_table(paths, fclass=["primary", "residential"], limit=[50, None], way=["B", "TF"])
    model, outcome, _ = calibrated(roads, speed_field="limit", direction_field="way")
    found = seconds(model, [(0, 0), (1000, 1000)])
    assert np.isinf(found[0, 1])
    assert found[1, 0] == pytest.approx(3600 / 27 + 1.6 + 2.5 + 3600 / 42.5, rel=1e-3)
    assert outcome.values["ERROR_AFTER"] is None
    again, _, _ = calibrated(model)
    assert again.columns == model.columns


def test_a_layer_at_walking_pace_stays_one():
    model, _, run = calibrated(road_table([[(0, 0), (1000, 0)]], speed_kph=[5.0]))
    assert (model.columns["speed_kph"], model.columns["turn_s"]) == ([5], [0])
    assert "for walking" in run.basis


def test_no_speed_is_fitted_beyond_belief(town):
    fitted, _, _ = calibrated(town, trip_log(slowed(town, primary=0.25), 200))
    assert 80 < np.mean(speeds_of(fitted, "primary")) < 115
