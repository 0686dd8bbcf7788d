"""Cost tables, points and jobs as other tools and spreadsheets deliver them."""

import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support.qgis_session import column, lines, points, run, table

COSTS = {("A", "B"): 4, ("A", "C"): 9, ("B", "C"): 6}
PAIRS = [(a, b, COSTS.get((a, b), COSTS.get((b, a), 0))) for a in "ABC" for b in "ABC"]


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table"):
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return str(tmp_path / f"{name}.csv")

    return save


def one_site(matrix, **options):
    demand = table(id=list("ABC"), people=[10, 20, 40])
    job = {"DEMAND": demand, "DEMAND_ID": "id", "WEIGHT_FIELD": "people", "MATRIX": matrix}
    found = run("pmedian", **job, P=1, **options)
    return found["OBJECTIVE"], column(found["OUTPUT"], "site_id")[0], found["LOG"].warnings


def listed(header, form="{},{},{}", pairs=PAIRS):
    return "\n".join([header, *(form.format(*pair) for pair in pairs)])


TABLES = {
    "square": "id,A,B,C\nA,0,4,9\nB,4,0,6\nC,9,6,0",
    "pandas": ",C,B,A\nA,9,4,0\nB,6,0,4\nC,0,6,9",
    "r5r": listed("from_id,to_id,travel_time_p50"),
    "QNEAT3": listed("origin_id,destination_id,entry_cost,network_cost,total_cost", "{},{},0,1,{}"),
    "QGIS": listed("InputID,TargetID,Distance", pairs=[each for each in PAIRS if each[2]]),
    "ORS Tools": listed("FROM_ID,TO_ID,DURATION_H,DIST_KM", "{},{},7,{}"),
    "ArcGIS": listed("Name,OriginID,DestinationID,DestinationRank,Total_Miles", "x,{},{},1,{}"),
    "pgRouting": listed("start_vid,end_vid,agg_cost"),
}


@pytest.mark.parametrize("text", TABLES.values(), ids=TABLES)
def test_other_tools_cost_tables(saved, text):
    assert one_site(saved(text)) == (210, "C", [])


def test_a_grid_need_not_be_square(saved):
    sites = {"CANDIDATES": table(site=["P", "Q"]), "CANDIDATE_ID": "site"}
    assert one_site(saved("from,P,Q\nA,1,9\nB,1,6\nC,9,0"), **sites) == (210, "Q", [])


@pytest.mark.parametrize("word", ["Inf", "inf", "Infinity"])
def test_infinity_is_no_way(saved, word):
    pairs = [(a, b, word if cost == 9 else cost) for a, b, cost in PAIRS]
    assert one_site(saved(listed("origin_id,destination_id,cost", pairs=pairs)))[:2] == (280, "B")


def test_a_table_of_unknown_form_names_its_fields(saved):
    with pytest.raises(QgsProcessingException, match=r"MATRIX_FROM.*from: von, nach, zeit"):
        one_site(saved(listed("von,nach,zeit")))


TOWNS = [(3 + step, 45) for step in (0, 0.01, 0.02, 0.1, 0.11, 0.12)]


def test_a_failed_geocode_is_left_out_and_a_far_point_is_named():
    def two_sites(stray):
        demand = points([*TOWNS, stray], crs="EPSG:4326", code=list("ABCDEFG"))
        return run("pmedian", DEMAND=demand, DEMAND_ID="code", P=2)

    found = two_sites((0, 0))
    assert (round(found["OBJECTIVE"], 2), column(found["OUTPUT"], "code")) == (3.15, ["B", "E"])
    assert column(found["UNSERVED"], "code") == ["G"]
    assert "geocode has failed (code G)" in found["LOG"].warnings[0]
    assert "1 point far from all the rest (code G)" in two_sites((45, 3))["LOG"].warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "name,longitude,latitude\nA,3.00,45.0\nB,3.01,45.0\nC,3.02,45.0",
        "name;Site Lat;Site Lng\nA;45,0;3,00\nB;45,0;3,01\nC;45,0;3,02\nD;;",
    ],
)
def test_coordinates_in_columns(saved, text):
    found = run("pmedian", DEMAND=saved(text), P=1)
    assert (round(found["OBJECTIVE"], 2), column(found["OUTPUT"], "name")) == (1.58, ["B"])


def test_coordinates_of_an_unknown_crs_are_named(saved):
    with pytest.raises(QgsProcessingException, match=r"'X' and 'Y'.*Create points layer"):
        run("pmedian", DEMAND=saved("name,X,Y\nA,500000,5000000"), P=1)


def test_a_row_of_units_is_located(saved):
    demand = saved("id,lon,lat,people\n,deg,deg,-\nA,3,45,1\nB,3.1,45,2")
    with pytest.raises(QgsProcessingException, match=r"feature 1: '-'.*first row under the header"):
        run("pmedian", DEMAND=demand, DEMAND_ID="id", WEIGHT_FIELD="people", P=1)


@pytest.mark.parametrize("blank", ["", "n/a", "NaN"])
def test_a_trip_with_no_flow_is_named(saved, blank):
    places = {"PLACES": points([(0, 0), (900, 0), (0, 900)], id=list("ABC")), "PLACE_ID": "id"}
    for text in (f"from,to,flow\nA,B,5\nA,C,{blank}", f"id,A,B,C\nA,,5,{blank}\nB,0,,0\nC,0,0,"):
        found = run("tripflows", **places, TABLE=saved(text, str(len(text))))
        assert found["TOTAL_FLOW"] == 5
        assert "such as 'A' to 'C'" in found["LOG"].warnings[0]


WINDOWS = {"WINDOW_START_FIELD": "earliest", "WINDOW_END_FIELD": "latest"}


def routes(options=None, places=((5000, 0), (10000, 0)), **fields):
    jobs = points(places, code=["J1", "J2"][: len(places)], **fields)
    given = {"JOBS": jobs, "JOB_ID": "code", "DEPOTS": points([(0, 0)], code=["depot"])}
    return run("routes", **given, DEPOT_ID="code", **{"SERVICE_FIELD": "work", **(options or {})})


def test_windows_on_several_dates_are_planned_apart():
    earliest, latest = (
        ["2026-03-02T09:00:00", "5.3.2026 10:00"],
        ["2026-03-02T10:00", "5.3.2026 11:00"],
    )
    found = routes(WINDOWS, work=[30, 30], earliest=earliest, latest=latest)
    assert (found["TEAMS_USED"], column(found["OUTPUT"], "group")) == (
        2,
        ["2026-03-02", "2026-03-05"],
    )


def test_a_window_of_several_days_is_served_on_one_of_them():
    earliest, latest = (
        ["2026-03-03 09:00", "2026-03-02 08:00"],
        ["2026-03-03 10:00", "2026-03-04 08:15"],
    )
    found = routes(WINDOWS, work=[30, 30], earliest=earliest, latest=latest)
    assert (found["TEAMS_USED"], found["UNSERVED_COUNT"]) == (1, 0)
    assert "(code J2). Each is planned for one day, the first for 3 March 2026" in found["LOG"].text


@pytest.mark.parametrize(
    ("earliest", "latest"),
    [([46083.375, 46083.5625], [46083.4167, 46083.6]), ([32400, 48600], [36000, 51840])],
    ids=["day numbers", "seconds"],
)
def test_windows_as_large_numbers(earliest, latest):
    found = routes(WINDOWS, work=[30, 30], earliest=earliest, latest=latest)
    assert found["LONGEST_DAY"] == pytest.approx(342, abs=0.1)


@pytest.mark.parametrize(
    ("field", "values", "options"),
    [
        ("work", [0.03125, 0.0625], {}),
        ("duration_hours", [0.75, 1.5], {}),
        ("ServiceSec", [2700, 5400], {}),
        ("work", [0.75, 1.5], {"SERVICE_UNIT": 3}),
        ("work", ["4.5E+01", "9.0E+01"], {}),
    ],
)
def test_durations_in_other_units(field, values, options):
    found = routes({"SERVICE_FIELD": field, **options}, **{field: values})
    assert found["LONGEST_DAY"] == pytest.approx(159, abs=0.1)


@pytest.mark.parametrize(("values", "unit"), [([0.75, 1.5], "hours"), ([900, 600], "seconds")])
def test_durations_that_may_be_in_other_units_get_a_warning(values, unit):
    assert f"may be {unit}" in routes({"SHIFT": 1000}, work=values)["LOG"].warnings[0]


def test_a_cost_table_in_hours_and_a_cost_field_in_seconds(saved):
    names = ("depot", "J1", "J2")
    pairs = [(a, b, 0 if a == b else 2 if "depot" in (a, b) else 4) for a in names for b in names]
    matrix = saved(listed("FROM_ID,TO_ID,DURATION_H,DIST_KM", "{},{},{},100", pairs))
    by_table = routes({"MATRIX": matrix}, work=[60, 60])
    assert (by_table["TEAMS_USED"], by_table["TRAVEL_TIME"]) == (2, 480)
    roads = {"NETWORK": lines([[(0, 0), (1000, 0)]], cost_s=[120]), "COST_FIELD": "cost_s"}
    assert routes(roads, [(1000, 0)], work=[60])["TRAVEL_TIME"] == pytest.approx(4)
    assert routes({**roads, "COST_UNIT": 1}, [(1000, 0)], work=[60])[
        "TRAVEL_TIME"
    ] == pytest.approx(240)
