import itertools
import math

import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support.data import ROADS, needs_data
from allocus.tests.support.qgis_session import column, csv_layer, lines, points, rows, run, table
from allocus.tests.support.route_layers import STRAIGHT, by_team, on_a_line, reasons, report_words
from allocus.tests.support.towns import RandomTown


@pytest.mark.parametrize("method", [0, 1])
def test_one_way_streets_against_enumeration(method):
    town, nodes = RandomTown(3), [3, 5, 6, 10, 12, 15]
    costs = town.costs[0]

    def travel(order):
        return sum(costs[a][b] for a, b in zip((0, *order), (*order, 0)))

    given = {"JOBS": town.layer(nodes), "DEPOTS": town.layer([0]), "NETWORK": town.network}
    results = run("routes", COST_FIELD="cost0", METHOD=method, **given)
    assert results["TRAVEL_TIME"] == pytest.approx(min(map(travel, itertools.permutations(nodes))))
    assert (results["TEAMS_USED"], results["BOUND"], results["STATUS"]) == (1, 1, "optimal")
    assert travel(by_team(results, "node")[1]) == pytest.approx(results["TRAVEL_TIME"])
    (route,) = results["OUTPUT"].getFeatures()
    path = route.geometry().asPolyline()
    assert path[0] == path[-1]
    assert all(a.distance(b) == pytest.approx(500, abs=0.01) for a, b in zip(path, path[1:]))
    assert route["length"] == pytest.approx(route.geometry().length() / 1000, rel=1e-3)


def test_the_three_goals():
    given = on_a_line([30, 30, -30, -30], minutes=[300, 150, 150, 100])
    given |= {"SERVICE_FIELD": "minutes", "SHIFT": 480}
    fewest, least = run("routes", **given), run("routes", GOAL=1, **given)
    even = run("routes", GOAL=2, TEAMS=4, **given)
    assert (fewest["TEAMS_USED"], round(fewest["TRAVEL_TIME"])) == (3, 180)
    assert (least["OBJECTIVE"], least["STATUS"]) == (pytest.approx(180, abs=0.1), "optimal")
    assert (even["TEAMS_USED"], round(even["OBJECTIVE"])) == (4, 360)
    longer = {**given, "SHIFT": 521}
    assert run("routes", **longer)["TEAMS_USED"] == 2


def test_windows_and_the_break_shape_the_timetable():
    given = on_a_line([10, 20], opens=["1 pm", None], closes=["13:30", "9:00"])
    given |= {"WINDOW_START_FIELD": "opens", "WINDOW_END_FIELD": "closes", "SERVICE_TIME": 60}
    results = run("routes", BREAK=45, **given)
    stops = [(s["job"], s["arrival"], s["departure"]) for s in rows(results["STOPS"])]
    assert stops == [("b", "08:50", "09:50"), ("a", "12:45", "14:00")]
    (route,) = rows(results["OUTPUT"])
    assert (route["break"], route["finish"], round(route["waiting"])) == ("12:00", "14:10", 135)


def test_a_night_shift_reads_the_small_hours_as_tomorrow():
    given = on_a_line([10, 20], opens=["01:00", "23:00"], closes=["02:00", "00:30"])
    results = run(
        "routes", START_TIME="22:00", WINDOW_START_FIELD="opens", WINDOW_END_FIELD="closes", **given
    )
    assert column(results["STOPS"], "departure") == ["23:00", "01:00 +1"]


def test_each_impossible_job_gets_its_reason_and_the_rest_is_planned():
    roads = lines([[(0, 0), (0, 9000)], [(50_000, 0), (50_000, 20_000)]])
    jobs = points(
        [(0, 1000), (0, 2000), (50_000, 0), (0, 3000), (20_000, 0), (0, 4000), (0, 5000), None],
        job=list("abcdefgh"),
        minutes=[20, 600, 20, 20, 20, 20, 20, 20],
        opens=[None, None, None, "14:00", None, "19:00", None, None],
        closes=[None, None, None, "9:00", None, None, None, None],
        kg=[1, 1, 1, 1, 1, 1, 11, 1],
    )
    fields = {"WINDOW_START_FIELD": "opens", "WINDOW_END_FIELD": "closes", "LOAD_FIELD": "kg"}
    given = {**STRAIGHT, **fields, "SERVICE_FIELD": "minutes", "CAPACITY": 10}
    results = run("routes", JOBS=jobs, NETWORK=roads, **given)
    assert by_team(results) == {1: ["a"]}
    expected = ("longer than the shift: 600 min", "unreachable", "ends before it starts: 14:00")
    expected += ("too far from the network", "cannot be met", "capacity of 10", "no geometry")
    assert [part in why for part, why in zip(expected, reasons(results).values())] == [True] * 7
    with pytest.raises(QgsProcessingException, match=r"No job of 'jobs'.*job = a: longer than"):
        run("routes", **on_a_line([400]))


def test_with_too_few_teams_the_most_priority_is_served():
    given = on_a_line([1, 2, 3, 4], minutes=[300, 250, 250, 30], rank=[3, 2, 2, 0])
    results = run("routes", SERVICE_FIELD="minutes", PRIORITY_FIELD="rank", TEAMS=1, **given)
    assert sorted(by_team(results)[1]) == ["b", "c", "d"]
    assert reasons(results)["a"].startswith("no room")


def test_a_table_of_teams_with_depots_hours_and_skills():
    depots = points([(0, 0), (0, 50_000)], name="depots", yard=["south", "north"])
    teams = table(
        van=["v1", "v2", "v3"],
        yard=["south", "north", "north"],
        begins=["6:00", None, None],
        ends=["7:00", None, None],
        can=["Gas", "gas; water", None],
    )
    given = on_a_line([5, 6, 45, 7], needs=["gas", "water", None, "fire"])
    given |= {"DEPOTS": depots, "DEPOT_ID": "yard", "SKILL_FIELD": "needs", "GOAL": 1}
    given |= {"TEAM_TABLE": teams, "TEAM_ID": "van", "TEAM_DEPOT_FIELD": "yard"}
    given |= {"TEAM_START_FIELD": "begins", "TEAM_END_FIELD": "ends", "TEAM_SKILLS_FIELD": "can"}
    results = run("routes", **given)
    assert {s["job"]: s["team_id"] for s in rows(results["STOPS"])} == dict.fromkeys("abc", "v2")
    assert column(results["OUTPUT"], "depot_id") == ["north"]
    assert reasons(results) == {"d": "no team has the skills that it needs: fire"}
    with pytest.raises(QgsProcessingException, match="'south' is no depot of 'depots'"):
        run("routes", **{**given, "DEPOT_ID": None})


def test_groups_are_planned_apart_and_totalled_by_day_and_month(tmp_path):
    days = ["30.3.2026", "30.3.2026", "31.3.2026", "1.4.2026"]
    given = on_a_line([1, 2, 3, 4], day=days, crew=["<b>x", "y", "y", "y"])
    path = tmp_path / "report.html"
    results = run(
        "routes", GROUP_FIELDS=["day", "crew"], SHEET_FIELDS=["crew"], REPORT=str(path), **given
    )
    assert column(results["OUTPUT"], "day") == ["2026-03-30"] * 2 + ["2026-03-31", "2026-04-01"]
    assert run("routes", GROUP_FIELDS=["day"], **given)["TEAMS_USED"] == 3
    html = path.read_text()
    assert "March 2026 1 2 3 3 12 April 2026 0 1 1 1 8" in report_words(path)
    assert html.count('class="sheet"') == 4
    assert "<b>x" not in html


def test_teams_that_name_a_group_work_only_in_it():
    teams = table(van=["v1", "v2"], zone=["east", "west"])
    given = on_a_line([1, 2, 3], zone=["west", "east", "far"])
    results = run("routes", GROUP_FIELDS=["zone"], TEAM_TABLE=teams, TEAM_ID="van", **given)
    assert {s["job"]: s["team_id"] for s in rows(results["STOPS"])} == {"a": "v2", "b": "v1"}
    assert reasons(results) == {"c": "no team works in its group: far"}


def test_a_cost_table_needs_no_geometry():
    costs = table(origin_id=list("Dab"), destination_id=list("abD"), cost=[5, 7, 9])
    given = {"JOB_ID": "job", "DEPOT_ID": "yard", "MATRIX": costs, "DEPOTS": table(yard=["D"])}
    results = run("routes", JOBS=table(job=["b", "a"]), **given)
    assert (by_team(results), results["TRAVEL_TIME"]) == ({1: ["a", "b"]}, 21)
    with pytest.raises(QgsProcessingException, match="has the same id"):
        run("routes", JOBS=table(job=["D", "a"]), **given)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"GOAL": 2}, r"needs 'Most teams'"),
        ({"START_TIME": "8.30"}, "START_TIME.*not a time of day"),
    ],
)
def test_mistakes_are_caught_before_the_run(mistake, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("routes", **on_a_line([1]), **mistake)


def test_merged_crews_need_fewer_team_days_in_the_example_month(tmp_path):
    path = run("exampledata", OUTPUT=str(tmp_path / "town.gpkg"))["OUTPUT"]
    orders, areas, depot, roads = (
        f"{path}|layername={name}" for name in ("work_orders", "neighbourhoods", "depot", "roads")
    )
    districts = run("districts", INPUT=areas, POINTS=orders, TIME_LIMIT=1)["OUTLINES"]
    rules = {
        "WAITING_TYPES": "installation check",
        "WEEKDAY_TYPES": "meter removal, cut-off for debt",
    }
    fields = {"DATE_FIELD": "requested", "TYPE_FIELD": "type", "DISTRICTS": districts}
    dated = run("servicedays", JOBS=orders, **fields, **rules)
    assert (dated["LATE_COUNT"], dated["UNSERVED_COUNT"], dated["LOG"].warnings) == (0, 0, [])
    given = {"JOBS": dated["OUTPUT"], "SERVICE_FIELD": "minutes", "DEPOTS": depot, "NETWORK": roads}
    separate = run("routes", GROUP_FIELDS=["service_day", "crew"], TIME_LIMIT=3, **given)
    merged = run("routes", GROUP_FIELDS=["service_day"], TIME_LIMIT=3, **given)
    assert merged["STOPS"].featureCount() == separate["STOPS"].featureCount() == 1200
    assert merged["TEAMS_BOUND"] <= merged["TEAMS_USED"] < separate["TEAMS_BOUND"]
    spans = {"FIRST_DAY_FIELD": "first_day", "DUE_FIELD": "due_day", "WORKING_DAYS": [*range(6)]}
    chosen = run("routes", **spans, TIME_LIMIT=5, **given)
    assert all(s["first_day"] <= s["date"] <= s["due_day"] for s in rows(chosen["STOPS"]))
    assert chosen["STOPS"].featureCount() == 1200
    assert chosen["BOUND"] <= chosen["BUSIEST_DAY_TEAMS"] <= merged["BUSIEST_DAY_TEAMS"]
    assert chosen["TEAMS_BOUND"] <= chosen["TEAMS_USED"] < merged["TEAMS_USED"]


@needs_data
def test_500_jobs_in_porto_alegre_keep_to_the_cost_matrix():
    roads = run("importroads", FILE=str(ROADS / "porto_alegre.osm.pbf"))["OUTPUT"]
    cells = rows(csv_layer(ROADS / "porto_alegre_hexgrid.csv"))
    places = [(float(cell["lon"]), float(cell["lat"])) for cell in cells[:1002:2]]
    jobs, depot = (points(each, "EPSG:4326") for each in (places[1:], places[:1]))
    results = run("routes", JOBS=jobs, DEPOTS=depot, NETWORK=roads, SERVICE_TIME=15, TIME_LIMIT=4)
    assert results["STOPS"].featureCount() + results["UNSERVED_COUNT"] == 500
    assert results["TEAMS_BOUND"] <= results["TEAMS_USED"] <= results["TEAMS_BOUND"] + 2
    assert results["LONGEST_DAY"] <= 540
    own = [s.geometry().asPoint() for s in results["STOPS"].getFeatures() if s["team"] == 1]
    tour = points([places[0], *((xy.x(), xy.y()) for xy in own)], "EPSG:4326")
    costs = run("costmatrix", ORIGINS=tour, DESTINATIONS=tour, NETWORK=roads, STRATEGY=1)["OUTPUT"]
    legs = [
        r["cost"] for r in rows(costs) if r["destination_id"] == r["origin_id"] % (len(own) + 1) + 1
    ]
    assert math.fsum(legs) == pytest.approx(column(results["OUTPUT"], "travel")[0])


def test_a_lunch_break_does_not_get_in_the_way_of_even_days(example):
    given = {"JOBS": example["one_day"], "DEPOTS": example["depot"], "NETWORK": example["roads"]}
    results = run(
        "routes", **given, SERVICE_FIELD="minutes", GOAL=2, TEAMS=4, BREAK=45, TIME_LIMIT=5
    )
    # Four teams can all be back by 13:30, and so need no break.
    assert (results["TEAMS_USED"], results["LONGEST_DAY"] <= 300) == (4, True)


def test_times_with_a_leading_zero_and_crews_in_either_case():
    jobs = on_a_line([1, 2], opens=["0930", "1015"], crew=["North", "north "])
    results = run(
        "routes", **jobs, START_TIME="0830", WINDOW_START_FIELD="opens", GROUP_FIELDS=["crew"]
    )
    assert [(row["start"], row["group"]) for row in rows(results["OUTPUT"])] == [("08:30", "North")]
    # Either order is as short, and the second job is left a minute later in one of them.
    assert max(column(results["STOPS"], "departure")) in ("10:15", "10:16")
