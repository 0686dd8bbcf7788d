"""Capacities, site costs and the cut-off, through the tools."""

import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support import published
from allocus.tests.support.data import needs_data, reference_rows
from allocus.tests.support.qgis_session import column, points, rows, run
from allocus.tests.support.towns import GAS_PLACES, gas_example


@pytest.mark.parametrize("instance", reference_rows("uflp_orlib"))
def test_fixed_charge_optimum(instance):
    result = run("fixedcharge", **published.uncapacitated(instance["instance"]))
    assert result["OBJECTIVE"] == pytest.approx(float(instance["optimum"]), abs=1e-3)
    assert result["STATUS"] == "optimal"


@needs_data
@pytest.mark.parametrize(
    ("name", "best"), [("pmedcap01", 713), ("pmedcap03", 751), ("pmedcap05", 664)]
)
def test_capacitated_optimum(name, best):
    result = run("pmedian", **published.capacitated(name))
    assert (result["OBJECTIVE"], result["STATUS"]) == (best, "optimal")
    assert max(column(result["OUTPUT"], "load")) <= 120


def test_a_full_site_sends_demand_further_and_existing_sites_fill_up_too():
    existing = points([GAS_PLACES["D"]], town=["D"], holds=[21])
    sites = points([GAS_PLACES["A"]], town=["A"], holds=[30])
    given = {"CANDIDATES": sites, "CANDIDATE_ID": "town", "EXISTING": existing}
    result = run("pmedian", **gas_example(), **given, CAPACITY_FIELD="holds", P=1)
    assert column(result["ASSIGNMENTS"], "site_id") == ["A", "D", "A", "D"]
    assert [(row["load"], row["max_load"]) for row in rows(result["OUTPUT"])] == [
        (26, 30),
        (21, 21),
    ]
    assert [round(line.geometry().length()) for line in result["LINES"].getFeatures()] == [
        0,
        2693,
        2000,
        0,
    ]


def test_coverage_serves_what_fits():
    result = run("maxcoverage", **gas_example(), P=1, RADIUS=15, CAPACITY=28)
    assert result["OBJECTIVE"] == 27
    assert column(result["UNSERVED"], "reason")[1].startswith("no capacity")


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (
            {"CAPACITY": 20},
            "Too little capacity: the load in 'points' is 47, and 2 sites can hold at most 40",
        ),
        (
            {"CAPACITY": 15},
            "feature town = D: its load of 16 is more than the largest capacity, 15",
        ),
        ({"CAPACITY": 24}, "Too little capacity: the load cannot be packed"),
        ({"LOAD_FIELD": "weight"}, "needs 'Site capacity'"),
        ({"CAPACITY": 99, "METHOD": 1}, "Greedy adding cannot keep to capacities"),
    ],
)
def test_impossible_capacities_are_named(parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("pmedian", **gas_example(), P=2, **parameters)


def test_a_cut_off_serves_the_most_weight_first():
    result = run("pmedian", **gas_example(), P=1, CUTOFF=15)
    assert (result["OBJECTIVE"], result["SERVED_WEIGHT"], result["STATUS"]) == (225, 32, "optimal")


def test_fixed_charge_trades_opening_against_travel():
    result = run("fixedcharge", **gas_example(), SITE_COST=200, TRAVEL_PRICE=2)
    assert column(result["OUTPUT"], "site_id") == ["A", "C", "D"]
    assert (result["OPENING_COST"], result["TRAVEL_COST"], result["OBJECTIVE"]) == (600, 120, 720)
