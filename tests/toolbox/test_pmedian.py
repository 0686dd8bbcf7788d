import itertools
from pathlib import Path

import numpy as np
import pytest

from allocus.tests.support import published
from allocus.tests.support.data import ROADS, needs_data, reference_rows
from allocus.tests.support.qgis_session import Background, column, csv_layer, points, rows, run
from allocus.tests.support.towns import GAS_PLACES, RandomTown, gas_example


def test_greedy_builds_c_then_d_and_claims_nothing():
    result = run("pmedian", **gas_example(), P=2, METHOD=1)
    fields = ("site_id", "build_step", "gain", "total_cost")
    assert [[row[name] for name in fields] for row in rows(result["OUTPUT"])] == [
        ["C", 1, None, 635],
        ["D", 2, 305, 330],
    ]
    assert [result[name] for name in ("OBJECTIVE", "BOUND", "GAP", "STATUS")] == [
        *(330, None, None, "feasible")
    ]


@pytest.mark.parametrize(("method", "status"), [(0, "optimal"), (2, "feasible"), (3, "optimal")])
def test_the_other_methods_open_a_and_d(method, status):
    result = run("pmedian", **gas_example(), P=2, METHOD=method)
    assert (result["OBJECTIVE"], result["STATUS"]) == (225, status)
    fields = ("site_id", "town", "load", "points", "mean_cost", "max_cost")
    assert [[row[name] for name in fields] for row in rows(result["OUTPUT"])] == [
        ["A", "A", 15, 1, 0, 0],
        ["D", "D", 32, 3, 225 / 32, 15],
    ]
    assigned = [(row["town"], row["site_id"], row["cost"]) for row in rows(result["ASSIGNMENTS"])]
    assert assigned == [("A", "A", 0), ("B", "D", 12), ("C", "D", 15), ("D", "D", 0)]


def test_no_new_sites_scores_today_and_new_ones_show_their_gain(tmp_path):
    existing = points([GAS_PLACES["C"]], town=["C"])
    today = run("pmedian", **gas_example(), EXISTING=existing, P=0)
    assert (today["OBJECTIVE"], today["STATUS"]) == (635, "optimal")
    result = run(
        "pmedian", **gas_example(), EXISTING=existing, P=1, REPORT=str(tmp_path / "r.html")
    )
    assert (result["OBJECTIVE"], result["GAIN"]) == (330, 305)
    kinds = [(row["site_id"], row["site_kind"]) for row in rows(result["OUTPUT"])]
    assert kinds == [("D", "new"), ("C", "existing")]
    report = Path(result["REPORT"]).read_text(encoding="utf-8")
    for words in ("Proven optimal", "Gain over the existing sites", "-48.0 %", "<polyline"):
        assert words in report


@pytest.mark.parametrize("seed", range(8))
def test_equals_enumeration_with_one_way_roads_and_existing_sites(seed):
    town, from_site = RandomTown(seed), seed % 2
    nodes = town.random.sample(range(16), 11)
    candidates, existing = nodes[:9], nodes[9 : 9 + seed % 3]
    result = run(
        "pmedian",
        DEMAND=town.demand(),
        WEIGHT_FIELD="weight0",
        CANDIDATES=town.layer(candidates),
        CANDIDATE_ID="node",
        EXISTING=town.layer(existing) if existing else None,
        NETWORK=town.network,
        COST_FIELD="cost0",
        TRAVEL_DIRECTION=from_site,
        P=2,
    )
    plans = itertools.combinations(candidates, 2)
    best = min(town.total([*plan, *existing], from_site) for plan in plans)
    assert (result["OBJECTIVE"], result["STATUS"]) == (pytest.approx(best), "optimal")
    sites = column(result["OUTPUT"], "site_id")
    assert column(result["ASSIGNMENTS"], "cost") == pytest.approx(town.nearest(sites, from_site))


@pytest.mark.parametrize("instance", reference_rows("pmedian_orlib"))
def test_orlib_optimum_is_found_and_proven(instance):
    result = run("pmedian", **published.orlib(instance["instance"]), STOP_GAP=0, LINES=None)
    optimum = float(instance["pmedian_optimum"])
    assert (result["OBJECTIVE"], result["BOUND"], result["STATUS"]) == (optimum, optimum, "optimal")


@needs_data
@pytest.mark.parametrize("turned", [{}, {"MATRIX_FROM": "name", "MATRIX_TO": "DestinationName"}])
def test_san_francisco_from_its_cost_table_either_way_round(turned):
    result = run("pmedian", **{**published.san_francisco(), **turned}, P=4)
    assert result["OBJECTIVE"] == pytest.approx(2848268129.7145104, rel=1e-12)
    assert result["STATUS"] == "optimal"


@needs_data
def test_porto_alegre_twice_in_background_tasks(tmp_path):
    file = str(ROADS / "porto_alegre.osm.pbf")
    grid = csv_layer(ROADS / "porto_alegre_hexgrid.csv", "lon", "lat")
    answers = set()
    for attempt in range(2):
        roads = Background("importroads", FILE=file).wait()
        task = Background(
            "pmedian",
            DEMAND=grid,
            DEMAND_ID="id",
            WEIGHT_FIELD="population",
            NETWORK=roads.layer("OUTPUT"),
            STRATEGY=1,
            P=10,
            REPORT=str(tmp_path / f"{attempt}.html"),
        ).wait()
        assert task.succeeded, task.log.errors
        assert task.results["STATUS"] == "optimal"
        assert sum(task.layer(name).featureCount() for name in ("ASSIGNMENTS", "UNSERVED")) == 1227
        assert "cannot reach the main network, and no site is spent" in task.log.text
        assert "went to places that are cut off" not in task.log.text
        answers.add(tuple(column(task.layer("OUTPUT"), "site_id")))
    assert [len(sites) for sites in answers] == [10]


def test_with_too_many_points_for_candidates_the_proof_names_those_that_were_chosen(tmp_path):
    places = [(37 * at % 9001, 101 * at % 8999) for at in range(16_000)]
    report = tmp_path / "report.html"
    given = {"P": 1, "LINES": None, "ASSIGNMENTS": None, "REPORT": str(report)}
    result = run("pmedian", DEMAND=points(places), **given)
    # The mean distance to the middle of a square is 0.3826 of its side.
    assert result["MEAN_COST"] == pytest.approx(0.3826 * 9, rel=5e-3)
    assert (result["STATUS"], result["GAP"] < 0.1) == ("feasible", True)
    assert "No plan on the 3,125 demand points that were chosen" in report.read_text()


def test_numbers_from_numpy_are_numbers():
    demand = points([(0, 0), (1000, 0), (2000, 0), (9000, 0)])
    result = run("pmedian", DEMAND=demand, P=np.int64(2), CAPACITY=np.float64(2))
    assert column(result["OUTPUT"], "load") == [2, 2]
