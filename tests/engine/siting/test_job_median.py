import numpy as np
import pytest

from allocus.algorithms import memory
from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.siting.job import fixedcharge, pmedian
from allocus.algorithms.errors import AllocusError
from allocus.algorithms.requests.sites import SiteMethod
from allocus.algorithms.requests.siting import FixedChargeRequest, PMedianRequest
from allocus.tests.support.engine_cases import (
    choices,
    field,
    nearest,
    random_problem,
    siting_fields,
)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("method", [SiteMethod.AUTOMATIC, SiteMethod.PROGRAM])
def test_fixed_charge_equals_enumeration(seed, method):
    problem, grid = random_problem(seed, holes=0.3 * (seed % 2), candidates=10)
    grid[:, 0] = np.minimum(grid[:, 0], 150)
    existing, prices = seed % 3, np.random.default_rng(seed).uniform(0, 150 * (1 + seed % 7), 10)
    given = siting_fields([grid], {"w": problem.weights}, {"price": prices}, existing)
    request = FixedChargeRequest(
        **given, weight_field="w", method=method, site_cost_field="price", travel_price=0.5
    )
    values = fixedcharge(Run(), request).values
    prices[10 - existing :] = 0
    totals = [
        prices[s].sum() + 0.5 * problem.weights @ nearest(grid, s)
        for s in choices(10, existing, None)
    ]
    assert (values["OBJECTIVE"], values["STATUS"]) == (pytest.approx(min(totals)), "optimal")
    assert values["OPENING_COST"] + values["TRAVEL_COST"] == pytest.approx(min(totals))


@pytest.mark.parametrize("seed", range(8))
def test_the_curve_is_the_optimum_for_each_number_of_sites(seed):
    problem, grid = random_problem(seed)
    existing = seed % 2
    given = siting_fields([grid], {"w": problem.weights}, existing=existing)
    outcome = pmedian(
        Run(), PMedianRequest(**given, weight_field="w", p=3, curve=True, curve_max=6)
    )
    sizes = list(range(1 - existing, 7))
    best = [
        min(problem.weights @ nearest(grid, s) for s in choices(11, existing, size))
        for size in sizes
    ]
    assert field(outcome, "CURVE", "sites") == sizes
    assert field(outcome, "CURVE", "objective") == pytest.approx(best)
    assert set(field(outcome, "CURVE", "status")) == {"optimal"}
    assert "How many sites are needed?" in outcome.report


def test_what_cannot_fit_is_refused_with_the_estimate(monkeypatch):
    monkeypatch.setattr(memory, "usable_memory", lambda: 1000.0)
    problem, grid = random_problem(0)
    request = PMedianRequest(**siting_fields([grid], {"w": problem.weights}), weight_field="w", p=2)
    with pytest.raises(AllocusError, match=r"22 demand points and 11 candidates needs about .* GB"):
        pmedian(Run(), request)
