"""The layers that people bring, through the p-median tool."""

import math
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeatureSourceDefinition, QgsProject

from allocus.tests.support.qgis_session import (
    column,
    layer,
    lines,
    points,
    reprojected,
    rows,
    run,
    table,
)
from allocus.tests.support.towns import RandomTown, cost_table, gas_example

STREET = [[(0, 0), (1000, 0), (3000, 0)]]
HOMES = [(0, 10), (1000, 10), (3000, 10)]


def homes(name="homes", **columns):
    return points(HOMES, name=name, code=["a", "b", "c"], **columns)


def test_stray_points_are_listed_and_the_rest_is_solved():
    demand = points([*HOMES, (500, 9000), None], code=list("abcde"))
    result = run("pmedian", DEMAND=demand, DEMAND_ID="code", NETWORK=lines(STREET), P=1)
    assert result["OBJECTIVE"] == pytest.approx(3, rel=1e-3)
    reasons = {row["code"]: row["reason"] for row in rows(result["UNSERVED"])}
    assert reasons["d"].startswith("too far from the network: 9,000 m")
    assert reasons["e"] == "no geometry"
    assert column(result["ASSIGNMENTS"], "code") == ["a", "b", "c"]
    assert "code d, e" in result["LOG"].text


def test_with_islands_the_most_weight_is_served_first():
    network = lines([[(0, 0), (3000, 0)], [(0, 5000), (3000, 5000)]])
    demand = points([(0, 0), (3000, 0), (0, 5000)], people=[4, 3, 6])
    result = run("pmedian", DEMAND=demand, WEIGHT_FIELD="people", NETWORK=network, P=1)
    assert (result["OBJECTIVE"], result["STATUS"]) == (pytest.approx(9, rel=1e-3), "optimal")
    assert [row["reason"][:11] for row in rows(result["UNSERVED"])] == ["unreachable"]


@pytest.mark.parametrize(
    ("tool", "given"),
    [
        ("pmedian", {"P": 2}),
        ("pcenter", {"P": 2}),
        ("setcover", {"RADIUS": 1}),
        ("fixedcharge", {"SITE_COST": 1}),
    ],
)
def test_a_small_load_is_warned_of_only_on_an_island(tool, given):
    streets = [[(0, 0), (3000, 0)], [(0, 5000), (3000, 5000)]]
    demand = points([(0, 0), (0, 5000)], people=[900, 2])

    def island_warnings(roads):
        inputs = {"DEMAND": demand, "WEIGHT_FIELD": "people", "NETWORK": lines(roads)}
        result = run(tool, **inputs, **given, SERVE_ISLANDS=True)
        assert len(rows(result["OUTPUT"])) == 2
        return [each for each in result["LOG"].warnings if "cut off from the rest" in each]

    (warning,) = island_warnings(streets)
    assert "for a weight of only 2" in warning
    assert not island_warnings([*streets, [(0, 0), (0, 5000)]])


MAINLAND = [[(0, 0), (9000, 0)], [(9000, 0), (30_000, 0)]]
SCRAP, ISLAND = [(0, 5000), (300, 5000)], [(0, 5000), (12_000, 5000)]


def with_outpost(tool, road, people, **given):
    demand = points([(0, 0), (9000, 0), (0, 5000)], people=[500, 500, people])
    weights = {"WEIGHT_FIELDS" if tool == "robustpmedian" else "WEIGHT_FIELD": "people"}
    return run(tool, DEMAND=demand, NETWORK=lines([*MAINLAND, road]), **weights, **given)


@pytest.mark.parametrize("road", [SCRAP, ISLAND])
@pytest.mark.parametrize(
    ("tool", "given"),
    [
        ("pmedian", {"P": 2}),
        ("pmedian", {"P": 2, "CAPACITY": 1000}),
        ("robustpmedian", {"P": 2}),
        ("pcenter", {"P": 2}),
        ("setcover", {"RADIUS": 1}),
        ("fixedcharge", {"SITE_COST": 1}),
    ],
)
def test_a_sliver_of_demand_that_is_cut_off_takes_no_site(tool, given, road):
    result = with_outpost(tool, road, 2, **given)
    assert (column(result["OUTPUT"], "people"), result["MAX_COST"]) == ([500, 500], 0)
    (left_out,) = rows(result["UNSERVED"])
    assert (left_out["people"], "cut off from the main" in left_out["reason"]) == (2, True)
    assert any("SERVE_ISLANDS" in each for each in result["LOG"].warnings)


@pytest.mark.parametrize(
    ("road", "people", "given"),
    [
        (SCRAP, 2, {"P": 2, "SERVE_ISLANDS": True}),
        (SCRAP, 2, {"P": 3}),
        (SCRAP, 2, {"P": 1, "EXISTING": points([(100, 5000)])}),
        (SCRAP, 200, {"P": 2}),
        (ISLAND, 30, {"P": 2}),
    ],
    ids=["asked", "a site to spare", "its own site", "a village", "a real island"],
)
def test_cut_off_demand_is_served_when_it_is_real_or_asked_for(road, people, given):
    assert with_outpost("pmedian", road, people, **given)["UNSERVED_COUNT"] == 0


def test_null_weight_is_zero_with_a_warning_and_still_assigned():
    demand = homes(people=[None, "1,5", " 1 000 "])
    result = run("pmedian", DEMAND=demand, DEMAND_ID="code", WEIGHT_FIELD="people", P=1)
    assert column(result["ASSIGNMENTS"], "site_id") == ["c"] * 3
    assert result["SERVED_WEIGHT"] == 1001.5
    assert "NULL counts as zero weight for 1 feature (code a)" in result["LOG"].warnings[0]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (
            {"DEMAND": homes(w=[1, -2, 3]), "WEIGHT_FIELD": "w"},
            "'homes', field 'w', feature code = b",
        ),
        ({"DEMAND": homes(w=[0, 0, None]), "WEIGHT_FIELD": "w"}, "every weight is zero"),
        ({"WEIGHT_FIELD": "people"}, "'homes' has no field 'people'"),
        ({"P": 4}, r"4 new sites \(P\) cannot be chosen from the 3 candidates"),
        ({"P": 0}, "Give existing sites"),
        ({"CANDIDATES": points([], name="plots")}, "'plots' has no features"),
        ({"NETWORK": lines(STREET, crs=None)}, "'roads' has no CRS"),
        ({"NETWORK": lines([[(680e3, 5e6), (683e3, 5e6)]], crs="EPSG:32632")}, "lies 468.9 km"),
        ({"NETWORK": lines([[(45.1, 5.28), (45.15, 5.3)]], crs="EPSG:4326")}, "look swapped"),
        ({"NETWORK": lines(STREET), "MATRIX": cost_table([[1]])}, "not both"),
        ({"MATRIX": cost_table([[1]])}, "no row of 'origin_id' and 'destination_id' matches"),
        ({"OUTPUT": "/proc/none/sites.gpkg"}, "Could not write"),
    ],
)
def test_bad_input_is_named(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("pmedian", **{"DEMAND": homes(), "DEMAND_ID": "code", "P": 1, **parameters})


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "+proj=utm +zone=31 +units=ft"])
def test_the_crs_changes_nothing_and_outputs_keep_it(crs):
    town = RandomTown(3)
    given = {"DEMAND_ID": "node", "WEIGHT_FIELD": "weight0", "P": 3}
    plain = run("pmedian", DEMAND=town.demand(), NETWORK=town.network, **given)
    demand = reprojected(town.demand(), crs if crs.startswith("EPSG") else f"PROJ4:{crs}")
    other = run("pmedian", DEMAND=demand, NETWORK=reprojected(town.network, "EPSG:2154"), **given)
    assert other["OBJECTIVE"] == pytest.approx(plain["OBJECTIVE"], rel=1e-6)
    for name in ("OUTPUT", "ASSIGNMENTS", "LINES"):
        assert other[name].crs() == demand.crs()
        assert (
            demand.extent().buffered(demand.extent().width() / 100).contains(other[name].extent())
        )


def test_layers_with_no_crs_are_planar_with_a_warning():
    result = run("pmedian", DEMAND=points([(0, 0), (3, 4)], crs=None), P=1)
    assert result["OBJECTIVE"] == 5
    assert not result["OUTPUT"].crs().isValid()
    assert "look like degrees" in result["LOG"].warnings[0]


def test_polygons_are_demand_and_come_back_untouched():
    shapes = [
        "POLYGON((0 0, 2 0, 2 2, 0 2, 0 0))",
        "POLYGON((10 0, 12 2, 12 0, 10 2, 10 0))",
        "POLYGON((20 0, 22 0, 22 2, 20 2, 20 0))",
    ]
    demand = layer("Polygon", shapes, crs=None)
    result = run("pmedian", DEMAND=demand, P=1)
    assert result["OBJECTIVE"] == pytest.approx(20)
    drawn = [
        [f.geometry().asWkt() for f in each.getFeatures()]
        for each in (demand, result["ASSIGNMENTS"])
    ]
    assert drawn[0] == drawn[1]


def test_selection_and_unsaved_edits_are_honoured():
    demand = QgsProject.instance().addMapLayer(homes(people=[1, 1, 9]))
    demand.startEditing()
    demand.changeAttributeValue(1, 1, 50)
    demand.selectByIds([1, 2])
    chosen = QgsProcessingFeatureSourceDefinition(demand.id(), selectedFeaturesOnly=True)
    result = run("pmedian", DEMAND=chosen, DEMAND_ID="code", WEIGHT_FIELD="people", P=1)
    assert [(row["site_id"], row["load"]) for row in rows(result["OUTPUT"])] == [("a", 51)]


@pytest.mark.parametrize("extension", ["gpkg", "shp"])
def test_clashing_fields_survive_a_second_run(tmp_path, extension):
    demand = homes(cost=["x", "y", "z"], fid=[7, 7, 7])
    for step in ("first r\u00fan", "second"):
        path = str(tmp_path / f"{step}.{extension}")
        demand = run("pmedian", DEMAND=demand, DEMAND_ID="code", P=1, ASSIGNMENTS=path)[
            "ASSIGNMENTS"
        ]
    assert column(demand, "in_cost") == ["x", "y", "z"]
    assert column(demand, "in_fid") == [7, 7, 7]
    assert column(demand, "cost") == pytest.approx([1, 0, 2], rel=1e-3)


def test_candidates_and_existing_sites_with_the_same_keys_share_a_geopackage(tmp_path):
    existing = points([(3000, 10)], fid=[2], code=["b"])
    path = str(tmp_path / "sites.gpkg")
    demand = homes(fid=[1, 2, 3], people=[1, 5, 1])
    given = {"DEMAND_ID": "code", "WEIGHT_FIELD": "people", "EXISTING": existing}
    run("pmedian", DEMAND=demand, **given, P=1, OUTPUT=path)
    assert [(row["site_id"], row["in_fid"]) for row in rows(path)] == [("b", 2), ("existing b", 2)]


def test_a_missing_pair_is_unreachable_and_a_conflict_is_an_error():
    places = table(number=["0", "1", "2"])
    grid = [[0, 5, math.inf], [5, 0, math.inf], [math.inf, math.inf, 0]]
    result = run("pmedian", DEMAND=places, DEMAND_ID="number", MATRIX=cost_table(grid), P=1)
    assert (result["OBJECTIVE"], column(result["UNSERVED"], "number")) == (5, ["2"])
    assert "4 of 9 pairs are missing" in result["LOG"].warnings[0]
    twice = table(origin_id=[0, 0], destination_id=[1, 1], cost=[5, 6])
    with pytest.raises(QgsProcessingException, match="conflicting costs, 5 and 6"):
        run("pmedian", DEMAND=places, DEMAND_ID="number", MATRIX=twice, P=1)


def test_a_cost_matrix_feeds_the_siting_tool_as_it_is():
    gas = gas_example()
    network = {"NETWORK": gas.pop("NETWORK"), "COST_FIELD": gas.pop("COST_FIELD")}
    matrix = run("costmatrix", ORIGINS=gas["DEMAND"], ORIGIN_ID="town", **network)["OUTPUT"]
    assert run("pmedian", **gas, MATRIX=matrix, P=2)["OBJECTIVE"] == 225


def test_text_stays_text_in_the_report(tmp_path):
    nasty = "<script>alert('100%')</script> {{ 7*7 }} $x$"
    demand = points(HOMES, name=nasty, code=[nasty + end for end in "abc"])
    result = run("pmedian", DEMAND=demand, DEMAND_ID="code", P=1, REPORT=str(tmp_path / "r.html"))
    report = Path(result["REPORT"]).read_text(encoding="utf-8")
    assert "<script" not in report
    assert "&lt;script&gt;alert(&#39;100%&#39;)&lt;/script&gt; {{ 7*7 }} $x$b" in report
