"""The p-center, maximal coverage and set cover tools."""

import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support import published
from allocus.tests.support.data import needs_data, reference_rows
from allocus.tests.support.qgis_session import column, points, rows, run, table
from allocus.tests.support.towns import gas_example


@pytest.mark.parametrize("instance", reference_rows("pmedian_orlib"))
def test_orlib_pcenter_is_found_and_proven(instance):
    result = run("pcenter", **published.orlib(instance["instance"]), METHOD=1, LINES=None)
    optimum = float(instance["pcenter_optimum"])
    assert (result["OBJECTIVE"], result["BOUND"], result["STATUS"]) == (optimum, optimum, "optimal")


@needs_data
@pytest.mark.parametrize(
    ("tool", "parameters", "value"),
    [
        ("pcenter", {"P": 4}, 7403.063811),
        ("maxcoverage", {"P": 4, "RADIUS": 5000}, 875247),
        ("setcover", {"RADIUS": 5000}, 8),
    ],
)
def test_san_francisco(tool, parameters, value):
    result = run(tool, **published.san_francisco(), **parameters)
    assert (result["OBJECTIVE"], result["STATUS"]) == (pytest.approx(value, abs=1e-5), "optimal")


def test_pcenter_breaks_ties_by_total_cost():
    result = run("pcenter", **gas_example(), P=2)
    assert (result["OBJECTIVE"], result["TOTAL_COST"]) == (15, 225)


def test_coverage_includes_the_radius_and_gives_the_curve_and_reasons(tmp_path):
    more = {"CURVE": "TEMPORARY_OUTPUT", "REPORT": str(tmp_path / "report.html")}
    result = run("maxcoverage", **gas_example(), P=1, RADIUS=15, **more)
    assert (result["OBJECTIVE"], column(result["OUTPUT"], "site_id")) == (32, ["D"])
    assert column(result["UNSERVED"], "reason") == [
        "beyond the limit of 15 km: the nearest open site is 33 km away"
    ]
    assert column(result["CURVE"], "objective") == [32, 47, 47, 47]


def test_set_cover_takes_the_cheapest_and_lists_what_nothing_covers():
    demand = points([(0, 0), (1000, 0), (9000, 0)], name="homes")
    sites = points([(500, 0), (0, 100), (1000, 100)], price=[5, 2, 2], code=list("abc"))
    given = {"DEMAND": demand, "CANDIDATES": sites, "CANDIDATE_ID": "code", "RADIUS": 0.6}
    assert column(run("setcover", **given)["OUTPUT"], "site_id") == ["a"]
    result = run("setcover", **given, SITE_COST_FIELD="price")
    assert (result["OBJECTIVE"], column(result["OUTPUT"], "site_id")) == (4, ["b", "c"])
    assert "the nearest possible site is 8" in rows(result["UNSERVED"])[0]["reason"]
    with pytest.raises(QgsProcessingException, match=r"No point of layer 'homes'.*unit \(km\)"):
        run("setcover", **{**given, "RADIUS": 0.01})


def test_what_is_counted_and_a_radius_left_at_zero_are_told():
    demand = points([(0, 0), (900, 0), (5000, 0)], people=[4, 1, 0])
    log = run("maxcoverage", DEMAND=demand, P=1, RADIUS=0)["LOG"]
    assert "the weight field is not chosen, so each counts as 1" in log.text
    assert [each[:33] for each in log.warnings] == ["The covering radius (RADIUS) is 0"]
    log = run("setcover", DEMAND=demand, WEIGHT_FIELD="people", RADIUS=1)["LOG"]
    assert "2 sites to cover all the demand (points of no weight too)" in log.text


def test_a_cost_table_does_not_take_the_scale_from_the_report_s_map(tmp_path):
    demand = points([(0, 0), (9000, 0)], code=["a", "b"])
    costs = table(origin_id=list("ab"), destination_id=list("ba"), cost=[1, 1])
    given = {"DEMAND": demand, "DEMAND_ID": "code", "MATRIX": costs, "P": 1}
    run("pcenter", **given, REPORT=str(tmp_path / "report.html"))
    assert ">1 km</text>" in (tmp_path / "report.html").read_text(encoding="utf-8")
