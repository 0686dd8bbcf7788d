import collections
import math

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from allocus.tests.support import maps
from allocus.tests.support.data import needs_data
from allocus.tests.support.maps import grid_boxes, pieces_by_district, rectangles
from allocus.tests.support.qgis_session import column, layer, lines, points, reprojected, rows, run

LINKS = {"LINKS": "TEMPORARY_OUTPUT"}
BRIEF = {"DISTRICT_COUNT": 1, **LINKS}


def links(results):
    return {(row["from_id"], row["to_id"]): row["kind"] for row in rows(results["LINKS"])}


def groups(results):
    found = collections.defaultdict(list)
    for unit, district in enumerate(column(results["OUTPUT"], "district")):
        found[district].append(unit)
    return sorted(found.values())


@pytest.mark.parametrize(("compactness", "best"), [(0, 4), (1, 8)])
def test_a_square_is_cut_into_quarters(compactness, best, tmp_path):
    units, report = rectangles(grid_boxes(4, 4, 1), None, "<b>town"), tmp_path / "report.html"
    chosen = {"COMPACTNESS": compactness, "REPORT": str(report)}
    results = run("districts", INPUT=units, DISTRICT_COUNT=4, **chosen)
    assert (results["OBJECTIVE"], results["STATUS"]) == (best, "optimal")
    assert (results["BALANCE_OBJECTIVE"], results["BALANCE_BOUND"]) == (4, 4)
    assert groups(results) == [[0, 1, 4, 5], [2, 3, 6, 7], [8, 9, 12, 13], [10, 11, 14, 15]]
    for outline in rows(results["OUTLINES"]):
        assert (outline["workload"], outline["deviation"], outline["units"]) == (4, 0, 4)
        assert outline["polsby"] == pytest.approx(math.pi / 4, rel=0.001)
    assert "&lt;b&gt;town" in report.read_text()


def test_distance_is_workload_times_kilometres_to_the_best_centre():
    units = rectangles(grid_boxes(6, 1), jobs=[1, 1, 4, 2, 2, 2])
    results = run("districts", INPUT=units, WORKLOAD_FIELD="jobs", DISTRICT_COUNT=2, COMPACTNESS=2)
    assert (results["OBJECTIVE"], results["STATUS"]) == (pytest.approx(7, rel=0.003), "optimal")


def test_the_integer_program_and_any_crs_give_the_same_plan():
    units = rectangles(grid_boxes(3, 2), jobs=[5, 1, 2, 4, 3, 9])
    asked = {"WORKLOAD_FIELD": "jobs", "DISTRICT_COUNT": 2}
    usual = run("districts", INPUT=units, **asked)
    for given in ({"INPUT": units, "METHOD": 1}, {"INPUT": reprojected(units, "EPSG:3857")}):
        other = run("districts", **given, **asked)
        assert (other["STATUS"], other["BALANCE_OBJECTIVE"]) == ("optimal", 12)
        assert other["OBJECTIVE"] == pytest.approx(usual["OBJECTIVE"], rel=1e-4)


def test_slivers_overlaps_and_t_junctions_join_and_corners_do_not():
    boxes = [
        (0, 0, 999.2, 1000),
        (1000, 0, 2000.9, 1000),
        (2000, 0, 3000, 1000),
        (0, 1000, 1999.6, 2000),
        (1999.6, 999.7, 3000, 2000),
    ]
    results = run("districts", INPUT=rectangles(boxes), **BRIEF)
    assert set(links(results)) == {(1, 2), (2, 3), (1, 4), (2, 4), (3, 5), (4, 5)}
    outline = next(results["OUTLINES"].getFeatures()).geometry()
    assert outline.length() == pytest.approx(10_000, rel=0.001)
    strict = run("districts", INPUT=rectangles(boxes), BORDER_TOLERANCE=0.1, **BRIEF)
    assert (1, 2) not in links(strict)


def test_invalid_multipart_and_empty_units():
    shapes = [
        "MULTIPOLYGON(((0 0, 1 1, 1 0, 0 1, 0 0)))",
        "MULTIPOLYGON(((1 0, 2 0, 2 1, 1 1, 1 0)), ((5 0, 6 0, 6 1, 5 1, 5 0)))",
        "MULTIPOLYGON(((6 0, 7 0, 7 1, 6 1, 6 0)))",
        None,
    ]
    units = layer("MultiPolygon", shapes, crs=None, district=list("abcd"))
    results = run("districts", INPUT=units, **BRIEF)
    assert links(results) == {(1, 2): "border", (2, 3): "border"}
    assert column(results["OUTPUT"], "district") == [1, 1, 1, None]
    assert column(results["OUTPUT"], "in_district") == list("abcd")
    assert column(results["UNSERVED"], "reason") == ["no geometry"]
    kept, given = (next(each.getFeatures()).geometry() for each in (results["OUTPUT"], units))
    assert kept.asWkt() == given.asWkt()


def test_islands_join_the_nearest_land_or_follow_connectors_or_stay_apart():
    units = rectangles([*grid_boxes(3, 1), (3500, 0, 4000, 500), (4200, 0, 4700, 500)])
    ferries = links(run("districts", INPUT=units, **BRIEF))
    assert [pair for pair, kind in ferries.items() if kind == "island"] == [(3, 4), (4, 5)]
    ferry = lines([[(500, 500), (4720, 250)]])
    given = links(run("districts", INPUT=units, CONNECTORS=ferry, **BRIEF))
    assert (given[1, 5], given[4, 5], (3, 4) in given) == ("given", "island", False)
    apart = run("districts", INPUT=units, DISTRICT_COUNT=3, LINK_ISLANDS=False)
    assert groups(apart) == [[0, 1, 2], [3], [4]]
    with pytest.raises(QgsProcessingException, match="3 separate pieces, more than the 2"):
        run("districts", INPUT=units, DISTRICT_COUNT=2, LINK_ISLANDS=False)


@pytest.mark.parametrize("kind", ["line", "polygon"])
def test_a_river_parts_districts_until_it_is_bridged(kind):
    river = lines([[(-100, 1030), (2000, 950), (4100, 1040)]])
    if kind == "polygon":
        river = rectangles([(-100, 1020, 4100, 1100)])
    given = {"INPUT": rectangles(grid_boxes(4, 2)), "BARRIERS": river, **LINKS}
    assert groups(run("districts", DISTRICT_COUNT=2, **given)) == [[0, 1, 2, 3], [4, 5, 6, 7]]
    bridges = lines([[(x, 700), (x, 1300)] for x in (500, 3500)])
    bridged = run("districts", DISTRICT_COUNT=2, CONNECTORS=bridges, **given)
    assert groups(bridged) == [[0, 1, 4, 5], [2, 3, 6, 7]]


def test_workload_is_summed_from_points_and_none_is_lost():
    jobs = points([(500, 500), (1000, 500), (2500, 500), (9000, 0), None], hours=[2, 3, 5, 7, 11])
    given = {"POINTS": jobs, "POINT_FIELD": "hours", "OUTSIDE": "TEMPORARY_OUTPUT"}
    results = run("districts", INPUT=rectangles(grid_boxes(3, 1)), DISTRICT_COUNT=2, **given)
    assert sum(column(results["OUTPUT"], "workload")) == 10
    assert column(results["OUTLINES"], "workload") == [5, 5]
    assert column(results["OUTSIDE"], "hours") == [7, 11]


def test_todays_numbers_are_kept_and_moving_is_capped(tmp_path):
    units = rectangles(grid_boxes(9, 1), today=[3] * 5 + [1] * 3 + [2])
    given = {"INPUT": units, "CURRENT_FIELD": "today", "SLACK": 0}
    free = run("districts", REPORT=str(tmp_path / "report.html"), **given)
    assert column(free["OUTPUT"], "district") == [3, 3, 3, 1, 1, 1, 2, 2, 2]
    assert free["MOVED_SHARE"] == pytest.approx(400 / 9)
    assert "Today and proposed" in (tmp_path / "report.html").read_text()
    capped = run("districts", MAX_MOVED=12, **given)
    assert column(capped["OUTPUT"], "district") == [3, 3, 3, 3, 1, 1, 1, 1, 2]
    assert column(capped["OUTPUT"], "moved") == [0, 0, 0, 0, 1, 0, 0, 0, 0]
    with pytest.raises(QgsProcessingException, match=r"At least 18\.89 % of the workload"):
        run("districts", MAX_MOVED=12, MAX_DEVIATION=10, **given)


def test_locked_units_stay_and_a_second_field_is_balanced():
    locks = ["2", None, None, "2", None, None, None, None]
    units = rectangles(grid_boxes(4, 2), lock=locks, meters=[3, 3, 1, 1, 3, 3, 1, 1])
    locked = run("districts", INPUT=units, DISTRICT_COUNT=2, LOCK_FIELD="lock")
    assert column(locked["OUTPUT"], "district") == [2, 2, 2, 2, 1, 1, 1, 1]
    both = run("districts", INPUT=units, DISTRICT_COUNT=2, SECOND_FIELD="meters")
    assert column(both["OUTLINES"], "second") == [8, 8]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"DISTRICT_COUNT": 5}, "5 districts were asked for, but layer 'units' has only 4 units"),
        (
            {"DISTRICT_COUNT": 3, "MAX_DEVIATION": 5},
            r"code = d is too heavy: its workload of 9 is more than the 7 .* within 40 % of",
        ),
        (
            {"DISTRICT_COUNT": 2, "MAX_DEVIATION": 5},
            "No plan can keep the limits. The best balance found has every district within 10 %",
        ),
        ({"LOCK_FIELD": "jobs"}, "field 'jobs', feature code = b: '4' is no district"),
        ({"MAX_MOVED": 5}, "MAX_MOVED.* needs .*CURRENT_FIELD"),
    ],
)
def test_what_cannot_be_done_is_explained(settings, message):
    units = rectangles(grid_boxes(4, 1), code=list("abcd"), jobs=[3, 4, 4, 9])
    with pytest.raises(QgsProcessingException, match=message):
        run("districts", INPUT=units, UNIT_ID="code", WORKLOAD_FIELD="jobs", **settings)


def test_neighbouring_districts_differ_in_colour():
    given = {"DISTRICT_COUNT": 30, "TIME_LIMIT": 2, **LINKS}
    results = run("districts", INPUT=maps.voronoi_town(300, 1), **given)
    shades = column(results["OUTPUT"], "colour")
    cut = [row for row in rows(results["LINKS"]) if row["cut"]]
    assert len(cut) > 100
    assert all(shades[row["from_id"] - 1] != shades[row["to_id"] - 1] for row in cut)
    assert set(shades) == set(range(1, 13))


@needs_data
@pytest.mark.parametrize(("name", "borders"), [("IA_county", 222), ("NH_tract", 786)])
def test_census_polygons_have_their_published_neighbours(name, borders):
    assert run("districts", INPUT=maps.census(name), **BRIEF)["LINKS"].featureCount() == borders


@needs_data
@pytest.mark.parametrize(
    ("read", "field", "count", "reach"),
    [
        (maps.barcelona_neighbourhoods, "people", 3, 1e-7),
        (maps.barcelona_sections, "people", 10, 1),
        (lambda: QgsVectorLayer(str(maps.FOLDER / "georgia" / "G_utm.shp")), "TotPop90", 6, 1),
    ],
    ids=["neighbourhoods", "sections", "georgia"],
)
def test_real_maps_are_connected_and_balanced(read, field, count, reach):
    given = {"WORKLOAD_FIELD": field, "DISTRICT_COUNT": count, "TIME_LIMIT": 4}
    results = run("districts", INPUT=read(), **given)
    assert pieces_by_district(results["OUTPUT"], reach) == dict.fromkeys(range(1, count + 1), 1)
    loads = collections.Counter()
    for row in rows(results["OUTPUT"]):
        loads[row["district"]] += row[field]
    # How even the first stage gets in its share of the time depends on the machine.
    assert max(loads.values()) <= 1.1 * results["BALANCE_OBJECTIVE"] * (1 + 1e-9)
    assert results["BALANCE_OBJECTIVE"] <= 1.1 * sum(loads.values()) / count


@needs_data
def test_hawaii_is_linked_across_the_sea():
    given = {"WORKLOAD_FIELD": "DP0010001", "COMPACTNESS": 1, "MAX_DEVIATION": 0.5, **LINKS}
    results = run("districts", INPUT=maps.census("HI_tract"), TIME_LIMIT=2, **given)
    assert column(results["LINKS"], "kind").count("island") == 7
    assert results["DEVIATION"] <= 0.5


@pytest.mark.parametrize(("last", "is_warned"), [(7, True), (9, False)])
def test_a_district_that_is_lighter_than_the_allowance_suggests_is_warned_of(last, is_warned):
    units = rectangles(grid_boxes(3, 1), people=[10, 10, last])
    log = run("districts", INPUT=units, WORKLOAD_FIELD="people", DISTRICT_COUNT=3)["LOG"]
    assert ("allowance limits only the largest" in " ".join(log.warnings)) == is_warned
