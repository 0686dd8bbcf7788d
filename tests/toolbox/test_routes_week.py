"""Routes over several days, with reloads, pairs and open ends."""

import re

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from allocus.tests.support.qgis_session import column, points, rows, run, table
from allocus.tests.support.route_layers import by_team, on_a_line, reasons, report_words


def days_of(results):
    days = {}
    for stop in rows(results["STOPS"]):
        days.setdefault(stop["job"], []).append(stop["day"])
    return days


def test_days_are_chosen_so_that_the_busiest_needs_fewest_teams():
    given = on_a_line([1, 2, 3, 4], first=[1, None, 2, 1], due=[1, 2, None, 3])
    fields = {"FIRST_DAY_FIELD": "first", "DUE_FIELD": "due", "SERVICE_TIME": 400}
    results = run("routes", **given, **fields, DAYS=4)
    assert days_of(results) == {"a": [1], "b": [2], "d": [3], "c": [4]}
    figures = ("OBJECTIVE", "BOUND", "BUSIEST_DAY_TEAMS", "TEAMS_USED", "TEAMS_BOUND", "STATUS")
    assert [results[name] for name in figures] == [1, 1, 1, 4, 4, "optimal"]
    assert [(r["team"], r["day"]) for r in rows(results["OUTPUT"])] == [(1, d) for d in range(1, 5)]
    # Without DAYS the plan ends on the last day that a job names.
    assert run("routes", **given, **fields)["OBJECTIVE"] == 2


@pytest.mark.parametrize("method", [0, 1])
@pytest.mark.parametrize("twice", ["1 3; 2 4", "Mon, Wed or Tue+Thu"])
def test_a_job_takes_one_of_its_patterns(tmp_path, twice, method):
    given = on_a_line([10, 11, -10], days=[twice, "2", "1;3"])
    path = tmp_path / "report.html"
    given |= {"DAY_CHOICES_FIELD": "days", "DAYS": 4, "GOAL": 1, "METHOD": method}
    results = run("routes", **given, REPORT=str(path))
    assert days_of(results)["a"] == [2, 4]
    assert results["TRAVEL_TIME"] == pytest.approx(62, abs=0.1)
    words = report_words(path)
    assert "can do 3 jobs in 4 visits" in words
    assert "Team 1, Day 4" in words
    assert "a 2, 4 10 08:40" in words


def test_dates_skip_weekends_and_holidays():
    given = on_a_line([1, 2, 3], first=["2.4.2026"] * 3, due=["2026-04-07"] * 2 + ["2026-04-05"])
    given |= {"FIRST_DAY_FIELD": "first", "DUE_FIELD": "due", "SERVICE_TIME": 400}
    results = run("routes", **given, WORKING_DAYS=[0, 1, 2, 3, 4], HOLIDAYS="2026-04-03")
    found = [(stop["day"], stop["date"]) for stop in rows(results["STOPS"])]
    assert found == [(1, "2026-04-02"), (5, "2026-04-06"), (6, "2026-04-07")]
    assert days_of(results)["c"] == [1]
    sunday = run("routes", **given, START_DATE="2026-04-05")
    assert any("Sunday" in each for each in sunday["LOG"].warnings)


def test_a_window_with_a_date_fixes_the_day():
    given = on_a_line([1, 2], opens=["2026-03-04 10:00", None])
    results = run("routes", **given, WINDOW_START_FIELD="opens", DAYS=5, START_DATE="2026-03-02")
    assert days_of(results) == {"a": [3], "b": [3]}


def test_a_job_with_no_day_gets_its_reason():
    given = on_a_line(
        [1, 2, 3, 4, 5],
        first=[1, 3, 9, 2, 3],
        due=[2, 2, None, 3, 3],
        days=[None, None, None, "1 2", None],
    )
    fields = {"FIRST_DAY_FIELD": "first", "DUE_FIELD": "due", "DAY_CHOICES_FIELD": "days"}
    results = run("routes", **given, **fields, DAYS=4, WORKING_DAYS=[0, 1, 3])
    assert reasons(results) == {
        "b": "its due day (day 2) is before its first day (day 3)",
        "c": "its first day is after the plan's last: day 9",
        "d": "none of its choices of days fits: they must be working days from day 2 to day 3",
        "e": "it has no working day: there is none from day 3 to day 3",
    }
    assert "job b, c, d, e" in results["LOG"].warnings[-1]


@pytest.mark.parametrize(
    ("parameter", "values", "message"),
    [
        ("DAY_CHOICES_FIELD", ["1", "2 5"], "job = b: '2 5' has a day outside the 4 days"),
        ("DAY_CHOICES_FIELD", ["0 1", "2"], "job = a: '0 1' has a day outside"),
        ("DAY_CHOICES_FIELD", ["Fri", "2"], "job = a: 'Fri' has a day outside"),
        ("DAY_CHOICES_FIELD", ["1", "1-3"], "job = b: '1-3' is not a choice of days"),
        ("DUE_FIELD", [1.0, 2.5], "job = b: '2.5' is no day"),
        ("FIRST_DAY_FIELD", [0, 1], "job = a: '0' is no day"),
        ("GROUP_FIELDS", ["2026-03-02"] * 2, "its dates would fix the jobs' days"),
        ("DELIVERY_FIELD", [None, "x"], "job = b: its delivery 'x' is no job"),
        ("DELIVERY_FIELD", ["a", None], "job = a: it names itself"),
        ("DELIVERY_FIELD", ["b", "a"], "job = a: its delivery 'b' names a delivery too"),
        ("DELIVERY_FIELD", ["c", "c", None], "job = b: 'c' is also the delivery of .* a"),
    ],
)
def test_a_mistake_in_days_or_pairs_names_the_job(parameter, values, message):
    given = on_a_line(range(len(values)), value=values)
    with pytest.raises(QgsProcessingException, match=message):
        run("routes", **given, **{parameter: "value"}, DAYS=4)


def test_a_team_reloads_and_waits_for_goods(tmp_path):
    given = on_a_line([10, 20], kg=[8, 6], ready=[None, "10:00"])
    given |= {"LOAD_FIELD": "kg", "CAPACITY": 10, "READY_FIELD": "ready", "SHIFT": 135}
    assert run("routes", **given)["TEAMS_USED"] == 2
    path = tmp_path / "report.html"
    results = run("routes", **given, RELOAD=True, RELOAD_TIME=15, REPORT=str(path))
    stops = [
        (s["job"], s["trip"], s["arrival"], round(s["travel"])) for s in rows(results["STOPS"])
    ]
    assert stops == [("a", 1, "08:40", 10), ("b", 2, "10:20", 30)]
    (route,) = rows(results["OUTPUT"])
    assert (route["trips"], route["load"], route["finish"]) == (2, 14, "10:40")
    assert route["length"] == pytest.approx(60, abs=0.1)
    assert "Depot 1 Reload 6 10 08:50 10:00" in report_words(path)
    late = run("routes", **{**given, "SHIFT": 120})
    assert reasons(late)["b"].startswith("its goods are ready too late, at 10:00")


def test_collected_loads_grow_until_they_are_tipped():
    given = on_a_line([10, 11, 12], kg=[4, 5, 6]) | {"LOAD_FIELD": "kg", "CAPACITY": 11}
    results = run("routes", **given, RELOAD=True, LOAD_KIND=1)
    assert max(column(results["STOPS"], "on_board")) == 11
    assert column(results["OUTPUT"], "trips") == [2]


def test_a_pickup_comes_before_its_delivery_on_one_team():
    given = on_a_line([20, 10, 19, 11], to=["b", None, "d", "0"], kg=[6, -6, 6, None])
    given |= {"DELIVERY_FIELD": "to", "LOAD_FIELD": "kg", "END": 1}
    roomy, tight = (run("routes", **given, CAPACITY=capacity) for capacity in (12, 10))
    assert (by_team(roomy)[1][2:], round(roomy["TRAVEL_TIME"])) == (["d", "b"], 30)
    assert column(roomy["STOPS"], "on_board") == [6, 12, 6, 0]
    assert by_team(tight) == {1: list("cdab")}
    assert roomy["LOG"].warnings == []


def test_a_pair_that_cannot_be_done_is_left_out_whole():
    given = on_a_line(
        [200, -200, 1, 2, 3, 400, 5, 6, 7],
        to=["b", None, "d", None, "f", None, "h", None, None],
        opens=[None, None, "15:00", *[None] * 6],
        closes=[None, None, None, "10:00", *[None] * 5],
        crew=list("xxxxxxxyx"),
    )
    fields = {"WINDOW_START_FIELD": "opens", "WINDOW_END_FIELD": "closes", "DELIVERY_FIELD": "to"}
    why = reasons(run("routes", **given, **fields, GROUP_FIELDS=["crew"]))
    assert why["a"] == why["b"]
    assert why["a"].startswith("the pickup and its delivery do not fit one shift: 0 min of work")
    assert "their time windows cannot be kept" in why["c"]
    assert why["e"].startswith("its delivery is left out: feature job = f, longer than the shift")
    assert why["g"] == "its pair is in another group: feature job = h is in y"
    assert "i" not in why


def test_an_open_route_ends_at_its_last_job():
    results = run("routes", **on_a_line([400, 100]), END=1, SERVICE_TIME=30)
    (route,) = results["OUTPUT"].getFeatures()
    assert (round(route["travel"]), route["finish"]) == (400, "16:10")
    assert len(route.geometry().asPolyline()) == 3


def test_gpx_has_a_route_for_each_team_and_day(tmp_path):
    jobs = points(
        [(10.01, 50), (10.02, 50.01)], "EPSG:4326", job=["<a>&", "b\x01"], days=["1 2", "2"]
    )
    path = tmp_path / "routes.gpx"
    given = {"JOBS": jobs, "JOB_ID": "job", "DEPOTS": points([(10, 50)], "EPSG:4326")}
    results = run("routes", **given, DAY_CHOICES_FIELD="days", END=1, GPX=str(path))
    routes, stops = (
        QgsVectorLayer(f"{results['GPX']}|layername={name}") for name in ("routes", "route_points")
    )
    assert column(routes, "name") == ["Team 1, Day 1", "Team 1, Day 2"]
    names = [name.strip() for name in column(stops, "name")]
    assert names == ["Depot 1", "<a>&", "Depot 1", "<a>&", "b"]
    assert [*stops.getFeatures()][-1].geometry().asWkt(3).endswith("(10.02 50.01)")
    assert re.fullmatch(r"Arrive 08:3\d, leave 08:3\d", column(stops, "desc")[1])

    costs = table(origin_id=list("Da"), destination_id=list("aD"), cost=[5, 7])
    given = {"JOB_ID": "job", "DEPOT_ID": "yard", "MATRIX": costs, "DEPOTS": table(yard=["D"])}
    with pytest.raises(QgsProcessingException, match="a GPX file needs longitude and latitude"):
        run("routes", JOBS=table(job=["a"]), **given, GPX=str(path))


def test_teams_that_come_back_early_because_they_are_full_are_told_of_reloading(tmp_path):
    given = {**on_a_line([1, 2, 3, 4]), "CAPACITY": 2, "DAYS": 2}
    log = run("routes", **given)["LOG"].text
    assert "Fewer may do if they can reload" in log
    assert "1 team can do 4 jobs over 2 days (2 team-days), with 12" in log
    assert (
        "take at least 1 team, and with 1 team at least 2 team-days. No plan with 2 team-days"
        in log
    )
    assert "can reload" not in run("routes", **given, RELOAD=True)["LOG"].text


def test_gpx_and_the_sheet_tell_of_pairs_reloads_and_a_break_on_the_way(tmp_path):
    places = [(10.3, 50), (10.31, 50), (10.01, 50), (10.02, 50)]
    jobs = points(places, "EPSG:4326", job=list("abcd"), to=["b", None, None, None])
    given = {"JOBS": jobs, "JOB_ID": "job", "DEPOTS": points([(10, 50)], "EPSG:4326")}
    given |= {"DELIVERY_FIELD": "to", "CAPACITY": 1, "RELOAD": True}
    given |= {"BREAK": 30, "BREAK_FROM": "8:50", "BREAK_UNTIL": "8:50"}
    run("routes", **given, GPX=str(tmp_path / "a.gpx"), REPORT=str(tmp_path / "a.html"))
    gpx = (tmp_path / "a.gpx").read_text(encoding="utf-8")
    for words in ("Pick up for b", "Deliver from a", "Reload", "Break from 08:50"):
        assert words in gpx
    assert "Break, on the way 08:50 09:20" in report_words(tmp_path / "a.html")


def test_days_that_are_alike_are_used_from_the_first():
    given = on_a_line([1, 2, 3], first=[None, None, 4])
    results = run("routes", **given, FIRST_DAY_FIELD="first", SERVICE_TIME=400, DAYS=9, SEED=3)
    days = days_of(results)
    assert {day for (day,) in days.values()} in ({1, 2, 4}, {1, 4, 5}, {4, 5, 6})
