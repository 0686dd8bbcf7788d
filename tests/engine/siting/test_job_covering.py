import numpy as np
import pytest

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.location.center import solve as center
from allocus.algorithms.engine.location.covering import set_cover as set_cover_module
from allocus.algorithms.engine.location.uncapacitated import search
from allocus.algorithms.engine.siting.job import maxcoverage, pcenter, setcover
from allocus.algorithms.requests.sites import SiteMethod
from allocus.algorithms.requests.siting import MaxCoverageRequest, PCenterRequest, SetCoverRequest
from allocus.tests.support.engine_cases import (
    choices,
    field,
    nearest,
    opened,
    random_problem,
    siting_fields,
)


def case(seed, holes=0.0, points=30):
    problem, grid = random_problem(seed, holes, points, candidates=12)
    weights = problem.weights * (np.arange(points) % 7 > 0)
    radius = float(np.quantile(grid[np.isfinite(grid)], 0.15 + 0.05 * (seed % 4)))
    return grid, weights, problem.count, radius, seed % 3


@pytest.fixture(params=["tree", "hands over to HiGHS", "program"])
def method(request, monkeypatch):
    if request.param == "hands over to HiGHS":
        monkeypatch.setattr(search, "_PATIENCE", 0)
        monkeypatch.setattr(search, "_FIRST_ROUND", 0)
        monkeypatch.setattr(set_cover_module, "_TREE_WORK", 0)
    return SiteMethod.PROGRAM if request.param == "program" else SiteMethod.AUTOMATIC


@pytest.mark.parametrize("seed", range(25))
def test_max_coverage_and_its_curve_equal_enumeration(seed, method):
    grid, weights, count, radius, existing = case(seed, holes=0.1)
    given = siting_fields([grid], {"w": weights}, existing=existing)
    request = MaxCoverageRequest(
        **given, weight_field="w", method=method, p=count, radius=radius, curve=True, curve_max=4
    )
    outcome = maxcoverage(Run(), request)

    def best(size):
        return max(
            weights @ (nearest(grid, sites) <= radius) for sites in choices(12, existing, size)
        )

    assert (outcome.values["OBJECTIVE"], outcome.values["STATUS"]) == (
        pytest.approx(best(count)),
        "optimal",
    )
    assert len(set(opened(outcome))) == count + existing
    sizes = field(outcome, "CURVE", "sites")
    assert sizes == sorted({count, *range(0 if existing else 1, 5)})
    assert field(outcome, "CURVE", "objective") == pytest.approx([best(size) for size in sizes])


@pytest.mark.parametrize("seed", range(30))
def test_set_cover_equals_enumeration_and_lists_what_cannot_be_covered(seed, method):
    grid, weights, _, radius, existing = case(seed, holes=0.1, points=60)
    prices = np.random.default_rng(seed).integers(0, 30, 12) / 4 if seed % 2 else np.ones(12)
    given = siting_fields([grid], {"w": weights}, {"price": prices}, existing)
    cost_field = "price" if seed % 2 else ""
    request = SetCoverRequest(
        **given, weight_field="w", method=method, radius=radius, site_cost_field=cost_field
    )
    outcome = setcover(Run(), request)
    coverable = grid.min(axis=1) <= radius
    prices[12 - existing :] = 0
    covers = [
        s for s in choices(12, existing, None) if (nearest(grid, s)[coverable] <= radius).all()
    ]
    assert outcome.values["OBJECTIVE"] == pytest.approx(
        min(prices[sites].sum() for sites in covers)
    )
    assert outcome.values["STATUS"] == "optimal"
    assert outcome.values["UNSERVED_COUNT"] == (~coverable).sum()


def test_set_cover_measures_its_reasons_from_the_nearest_possible_site():
    grid = np.array([[1.0, 9.0], [7.0, 5.0], [np.inf, np.inf]])
    outcome = setcover(Run(), SetCoverRequest(**siting_fields([grid], {}), radius=2))
    too_far, unreachable = field(outcome, "UNSERVED", "reason")
    assert (
        too_far
        == "beyond the limit of 2 units of c0: the nearest possible site is 5 units of c0 away"
    )
    assert unreachable == "unreachable: no way leads between it and any possible site"


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("heuristic", [SiteMethod.GREEDY, SiteMethod.SWAP])
def test_the_covering_heuristics_give_plans_and_no_bound(seed, heuristic):
    grid, weights, count, radius, existing = case(seed)
    given = {
        **siting_fields([grid], {"w": weights}, existing=existing),
        "method": heuristic,
        "weight_field": "w",
        "radius": radius,
    }
    most = maxcoverage(Run(), MaxCoverageRequest(**given, p=count))
    assert most.values["OBJECTIVE"] == pytest.approx(
        weights @ (nearest(grid, opened(most)) <= radius)
    )
    every = setcover(Run(), SetCoverRequest(**given))
    assert ((nearest(grid, opened(every)) <= radius) == (grid.min(axis=1) <= radius)).all()
    assert most.values["BOUND"] is every.values["BOUND"] is None


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("holes", [0.0, 0.6])
def test_pcenter_equals_enumeration_with_ties_broken_by_total(seed, holes, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(center, "_SMALL", 0)
    grid, weights, count, _, existing = case(seed, holes)
    weights = weights + 0.5 * bool(holes) * np.random.default_rng(seed).random(len(weights))
    given = siting_fields([grid], {"w": weights}, existing=existing)
    values = pcenter(Run(), PCenterRequest(**given, weight_field="w", p=count)).values

    def score(sites):
        costs = nearest(grid, sites)
        served = np.isfinite(costs)
        return -weights[served].sum(), costs[served].max(), weights[served] @ costs[served]

    best = min(map(score, choices(12, existing, count)))
    assert (-values["SERVED_WEIGHT"], values["OBJECTIVE"], values["TOTAL_COST"]) == pytest.approx(
        best
    )
    assert values["STATUS"] == "optimal"
