"""Market share, service areas and catchments, as users meet them."""

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsProcessingException

from allocus.benchmarks import instances
from allocus.tests.support.data import needs_data
from allocus.tests.support.qgis_session import column, lines, points, rows, run, table, vertex
from allocus.ui.trials import TRIALS


def spot(x, y):
    return QgsGeometry.fromWkt(f"POINT({vertex((x, y), 'EPSG:32631')})")


@pytest.fixture(scope="module")
def banks():
    """Two streets 120 m apart, whose one bridge is at their far end."""
    return lines([[(0, 0), (3000, 0)], [(0, 120), (3000, 120)], [(3000, 0), (3000, 120)]])


def test_bands_end_at_the_exact_point_and_do_not_leap_the_river(banks):
    homes = points([(300, -20), (1200, -20), (1400, -20), (500, 140)], people=[1, 2, 4, 8])
    given = {"NETWORK": banks, "SITES": points([(500, -10), (0, 9000)]), "BREAKS": "1; 0,4"}
    result = run("serviceareas", **given, DEMAND=homes, WEIGHT_FIELD="people")
    found = [(each["from_cost"], each["cost"], each["weight"]) for each in rows(result["OUTPUT"])]
    assert found == [(0, 0.4, 1), (0.4, 1, 6)]
    lengths = [each.geometry().length() for each in result["ROADS"].getFeatures()]
    assert lengths == pytest.approx([800, 700], abs=0.2)
    near, far = (each.geometry() for each in result["OUTPUT"].getFeatures())
    assert (near.isGeosValid(), far.isGeosValid(), near.intersection(far).area() < 1) == (True,) * 3
    assert [near.contains(spot(x, 0)) for x in (70, 130, 870, 930)] == [False, True, True, False]
    assert not near.combine(far).intersects(spot(500, 90))
    assert (result["SERVED_WEIGHT"], result["UNSERVED"].featureCount()) == (7, 1)


@pytest.mark.parametrize("direction", [0, 1])
def test_the_roads_reached_agree_with_the_cost_table(example, direction):
    given = {**TRIALS["serviceareas"].parameters(example), "TRAVEL_DIRECTION": direction}
    result = run("serviceareas", **{**given, "BREAKS": "3"})
    roads, homes = next(result["ROADS"].getFeatures()), example["demand"]
    ends = [
        {"ORIGINS": homes, "DESTINATIONS": example["existing"]},
        {"ORIGINS": example["existing"], "DESTINATIONS": homes},
    ]
    costs = run("costmatrix", **ends[direction], NETWORK=example["roads"], STRATEGY=1, GEOMETRY=1)[
        "OUTPUT"
    ]
    site, is_reached = ("destination_id", "origin_id")[direction], []
    for pair in (each for each in costs.getFeatures() if each[site] == 1):
        way = pair.geometry().asPolyline()
        on_road = QgsGeometry.fromPointXY(way[-direction])
        # A home at a junction may touch a road that is reached from elsewhere.
        if len(way) > 1 and abs(pair["cost"] - 3) > 0.3:
            is_reached.append(pair["cost"] < 3)
            assert (
                roads.geometry().distance(on_road)
                < 1e-6 * (1 if costs.crs().isGeographic() else 1e5)
            ) == is_reached[-1]
    assert 50 < sum(is_reached) < len(is_reached) - 50


@pytest.mark.parametrize("by_road", [True, False])
def test_catchments_hold_the_demand_of_their_sites(example, by_road):
    given = {**TRIALS["pmedian"].parameters(example), **({} if by_road else {"NETWORK": None})}
    result = run("pmedian", **given, AREAS="TEMPORARY_OUTPUT")
    areas = {each["site_id"]: each.geometry() for each in result["AREAS"].getFeatures()}
    assert list(areas) == column(result["OUTPUT"], "site_id")
    inside = [
        areas[each["site_id"]].contains(each.geometry())
        for each in result["ASSIGNMENTS"].getFeatures()
    ]
    assert sum(inside) > 0.97 * len(inside)


@pytest.mark.parametrize("text", [",", "5, ten", "0, 5", "-5"])
def test_breaks_that_are_no_costs_are_refused(banks, text):
    with pytest.raises(QgsProcessingException, match="is not a list of costs"):
        run("serviceareas", NETWORK=banks, SITES=points([(0, 0)]), BREAKS=text)


@pytest.fixture
def market(banks):
    return {
        "NETWORK": banks,
        "DEMAND": points([(1000, 0)]),
        "CANDIDATES": points([(0, 0), (1500, 0)], name="plots", area=[8, 1]),
        "EXISTING": points([(2000, 0)], area=[1]),
        "COMPETITORS": points([(3000, 0), (0, 9000)], name="rivals", area=[12, 1]),
        "ATTRACTION_FIELD": "area",
        "P": 1,
    }


def test_the_report_says_whom_the_weight_is_taken_from(market, tmp_path):
    # The pulls are 8 or 4 for the candidates, 1 for our own site, and 3 for the rival.
    result = run("marketshare", **market, REPORT=str(tmp_path / "report.html"))
    assert (result["SHARE_TODAY"], result["SHARE"]) == pytest.approx((25, 75), 1e-4)
    assert column(result["OUTPUT"], "load") == pytest.approx([8 / 12, 1 / 12], 1e-4)
    assert column(result["OUTPUT"], "lost")[1] == pytest.approx(1 / 4 - 1 / 12, 1e-4)
    assert column(result["LOSSES"], "lost") == pytest.approx([0.5], 1e-4)
    assert "'rivals': left out 1 competitor (feature id 2): too far" in result["LOG"].text
    assert "Taken from our own sites" in (tmp_path / "report.html").read_text()
    assert run("marketshare", **market, TARGET_SHARE=80)["SITE_COUNT"] == 2


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"TARGET_SHARE": 90}, "the most that can be won is 81.25 %"),
        (
            {"COMPETITORS": points([(3000, 0)], name="rivals", area=[-1])},
            "'rivals', field 'area', feature 1",
        ),
        ({"COMPETITORS": points([(0, 9000)], name="rivals")}, "'rivals' lies 8.88"),
    ],
)
def test_a_market_that_cannot_be_meant_is_refused(market, more, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("marketshare", **{**market, **more})


@needs_data
def test_a_published_logit_instance_from_a_cost_table():
    # With these costs, a rate of one gives each site its pull over the rival's.
    costs = 50 - np.log(
        np.column_stack([instances.logit_pulls("HM14_800_25", 1, 0.05), np.ones(800)])
    )
    origins, sites = np.indices(costs.shape).reshape(2, -1).tolist()
    result = run(
        "marketshare",
        DEMAND=table(code=[*range(800)]),
        DEMAND_ID="code",
        CANDIDATES=table(code=[*range(25)]),
        CANDIDATE_ID="code",
        COMPETITORS=table(code=[25]),
        MATRIX=table(origin_id=origins, destination_id=sites, cost=costs.ravel().tolist()),
        DECAY=1,
        DECAY_RATE=1,
        P=3,
    )
    assert (result["OBJECTIVE"], result["STATUS"]) == (pytest.approx(43.5418917), "optimal")
    assert sorted(column(result["OUTPUT"], "site_id")) == [5, 7, 10]
