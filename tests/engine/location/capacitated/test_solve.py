"""The three models with capacities, against every assignment of every point."""

import itertools

import numpy as np
import pytest

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.siting.job import fixedcharge, maxcoverage, pmedian
from allocus.algorithms.errors import AllocusError
from allocus.algorithms.requests.sites import SiteMethod
from allocus.algorithms.requests.siting import (
    FixedChargeRequest,
    MaxCoverageRequest,
    PMedianRequest,
)
from allocus.tests.support.engine_cases import field, random_problem, siting_fields

POINTS, SITES = 7, 5
# The last choice is to go unserved.
ASSIGNMENTS = np.array(list(itertools.product(range(SITES + 1), repeat=POINTS)), dtype=np.int8)
USES = np.stack([site == ASSIGNMENTS for site in range(SITES)], axis=1)
SITES_USED = USES.any(axis=2)
EXACT_METHODS = [SiteMethod.AUTOMATIC, SiteMethod.PROGRAM]


class Case:
    def __init__(self, seed, method, limit=np.inf):
        problem, self.grid = random_problem(seed, points=POINTS, candidates=SITES)
        random = np.random.default_rng(seed)
        self.weights, self.existing = problem.weights, seed % 2
        self.loads, self.holds = random.integers(1, 10, POINTS), random.integers(9, 22, SITES)
        self.prices = random.uniform(0, 300, SITES) * (np.arange(SITES) < SITES - self.existing)
        self.limit = limit if limit == np.inf else float(np.quantile(self.grid, limit))
        demand, sites = (
            {"w": self.weights, "load": self.loads},
            {"holds": self.holds, "price": self.prices},
        )
        self.given = {
            **siting_fields([self.grid], demand, sites, self.existing),
            "method": method,
            "weight_field": "w",
            "capacity_field": "holds",
            "load_field": "load",
        }

    def enumerate(self, count):
        """Weight served, travel and opening cost of each assignment that keeps the rules."""
        allowed = SITES_USED[:, : SITES - self.existing].sum(axis=1) <= count
        plans, uses, used = ASSIGNMENTS[allowed], USES[allowed], SITES_USED[allowed]
        costs = np.column_stack([self.grid, np.zeros(POINTS)])[np.arange(POINTS), plans]
        keeps = (uses @ self.loads <= self.holds).all(axis=1) & (costs <= self.limit).all(axis=1)
        served = ((plans < SITES) @ self.weights).round(9)
        return served[keeps], (costs @ self.weights)[keeps], (used @ self.prices)[keeps]

    def assert_within_capacity(self, outcome):
        rows = outcome.tables["ASSIGNMENTS"].carry[0].rows
        sites = [int(site[1:]) for site in field(outcome, "ASSIGNMENTS", "site_id")]
        assert (np.bincount(sites, self.loads[rows], SITES) <= self.holds).all()
        assert field(outcome, "ASSIGNMENTS", "cost") == pytest.approx(self.grid[rows, sites])


@pytest.mark.parametrize("seed", range(24))
@pytest.mark.parametrize("method", EXACT_METHODS)
@pytest.mark.parametrize("limit", [np.inf, 0.4])
def test_pmedian(seed, method, limit):
    case = Case(seed, method, limit)
    served, travel, _ = case.enumerate(2)
    request = PMedianRequest(**case.given, p=2, cutoff=None if limit == np.inf else case.limit)
    if limit == np.inf and served.max() < case.weights.sum() - 1e-6:
        with pytest.raises(AllocusError, match="Too little capacity"):
            pmedian(Run(), request)
        return
    outcome = pmedian(Run(), request)
    assert outcome.values["SERVED_WEIGHT"] == pytest.approx(served.max())
    assert outcome.values["OBJECTIVE"] == pytest.approx(travel[served == served.max()].min())
    assert outcome.values["STATUS"] == "optimal"
    case.assert_within_capacity(outcome)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("method", EXACT_METHODS)
def test_max_coverage(seed, method):
    case = Case(seed, method, limit=(0.2, 0.35, 0.5)[seed % 3])
    outcome = maxcoverage(Run(), MaxCoverageRequest(**case.given, p=2, radius=case.limit))
    assert outcome.values["OBJECTIVE"] == pytest.approx(case.enumerate(2)[0].max())
    assert outcome.values["STATUS"] == "optimal"
    case.assert_within_capacity(outcome)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("method", EXACT_METHODS)
def test_fixed_charge(seed, method):
    case = Case(seed, method)
    outcome = fixedcharge(Run(), FixedChargeRequest(**case.given, site_cost_field="price"))
    served, travel, opening = case.enumerate(SITES)
    assert outcome.values["OBJECTIVE"] == pytest.approx(
        (travel + opening)[served == served.max()].min()
    )
    assert outcome.values["STATUS"] == "optimal"
    case.assert_within_capacity(outcome)


def test_the_search_alone_keeps_the_capacities_and_claims_no_bound():
    case = Case(1, method=SiteMethod.SWAP)
    outcome = pmedian(Run(), PMedianRequest(**case.given, p=3))
    case.assert_within_capacity(outcome)
    assert (outcome.values["BOUND"], outcome.values["UNSERVED_COUNT"]) == (None, 0)
