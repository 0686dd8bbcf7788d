import itertools
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support.qgis_session import column, lines, points, rows, run, table
from allocus.tests.support.towns import RandomTown

STREET = [(0, 0), (1000, 0), (2000, 0)]


@pytest.mark.parametrize("criterion", range(4))
def test_each_criterion_equals_enumeration_on_one_way_roads(criterion, tmp_path):
    town = RandomTown(criterion, scenarios=3)
    result = run(
        "robustpmedian",
        DEMAND=town.demand(),
        DEMAND_ID="node",
        WEIGHT_FIELDS=["weight0", "weight1", "weight2"],
        EXISTING=town.layer([5]),
        NETWORK=town.network,
        COST_FIELDS=["cost0", "cost1", "cost2"],
        CRITERION=criterion,
        P=2,
        REPORT=str(tmp_path / "report.html"),
    )
    plans = [
        [town.total([*plan, 5], scenario=k) / sum(town.weights[k]) for k in range(3)]
        for plan in itertools.combinations(range(16), 2)
    ]
    best = [min(averages) for averages in zip(*plans)]
    criteria = [
        max,
        lambda plan: max(a - b for a, b in zip(plan, best)),
        lambda plan: max(a / b - 1 for a, b in zip(plan, best)),
        lambda plan: sum(plan) / 3,
    ]
    assert result["OBJECTIVE"] == pytest.approx(min(map(criteria[criterion], plans)), abs=1e-9)
    assert result["STATUS"] == "optimal"
    sites = column(result["OUTPUT"], "site_id")
    costs = [cost for k in range(3) for cost in town.nearest(sites, scenario=k)]
    assert column(result["ASSIGNMENTS"], "cost") == pytest.approx(costs)
    assert column(result["SCENARIOS"], "best_cost") == pytest.approx(best * 4)
    assert "Best for weight1 / cost1" in Path(result["REPORT"]).read_text(encoding="utf-8")


def test_one_weight_field_serves_every_speed_field():
    roads = lines([STREET[:2], STREET[1:]], free=[60, 60], rush=[60, 6])
    given = {
        "DEMAND": points(STREET, w=[1, 1, 2]),
        "NETWORK": roads,
        "SPEED_FIELDS": ["free", "rush"],
    }
    result = run("robustpmedian", **given, WEIGHT_FIELDS="w", P=1)
    assert result["OBJECTIVE"] == pytest.approx(21 / 4, rel=1e-3)
    assert column(result["LINES"], "scenario") == ["free"] * 3 + ["rush"] * 3


def test_a_cost_table_with_a_scenario_field_and_importance():
    costs = table(
        origin_id=list("abab"), destination_id=list("baba"), cost=[2, 8, 8, 2], when=list("ddnn")
    )
    given = {"DEMAND": table(code=list("ab")), "DEMAND_ID": "code", "MATRIX": costs, "P": 1}
    result = run("robustpmedian", **given, MATRIX_SCENARIO="when", CRITERION=3, IMPORTANCE="3, 1")
    assert (result["OBJECTIVE"], column(result["OUTPUT"], "site_id")) == (1.75, ["b"])


def test_an_island_that_cannot_have_a_site_is_left_out():
    roads = lines([STREET, [(0, 5000), (2000, 5000)]])
    demand = points([*STREET, (0, 5000)], day=[5, 1, 1, 1], night=[1, 1, 5, 1])
    result = run("robustpmedian", DEMAND=demand, WEIGHT_FIELDS=["day", "night"], NETWORK=roads, P=1)
    assert (result["OBJECTIVE"], result["STATUS"]) == (pytest.approx(6 / 7, rel=1e-3), "optimal")
    assert [row["scenario"] for row in rows(result["UNSERVED"])] == ["day", "night"]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        (
            {"WEIGHT_FIELDS": ["a", "b", "a"], "COST_FIELDS": ["x", "y"]},
            "unequal lengths: 3 in WEIGHT_FIELDS and 2",
        ),
        ({"WEIGHT_FIELDS": ["a", "none"]}, "'points', field 'none': this scenario has no demand"),
        ({"WEIGHT_FIELDS": ["a", "b"], "IMPORTANCE": "1"}, "must be 2 numbers above zero"),
        ({"WEIGHT_FIELDS": ["a", "b"], "CRITERION": 2}, "'b' can be served at no cost"),
    ],
)
def test_bad_scenarios_are_named(parameters, message):
    demand = points(STREET, a=[1, 2, 3], b=[0, 0, 1], none=[0, None, 0])
    with pytest.raises(QgsProcessingException, match=message):
        run(
            "robustpmedian", DEMAND=demand, NETWORK=lines([STREET], x=[1], y=[2]), P=1, **parameters
        )
