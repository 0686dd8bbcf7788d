import numpy as np
import pytest

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.location.uncapacitated import shortlists
from allocus.algorithms.engine.siting.job import robustpmedian
from allocus.algorithms.requests.sites import Criterion, RobustMethod
from allocus.algorithms.requests.siting import RobustPMedianRequest
from allocus.tests.support.engine_cases import choices, field, nearest, siting_fields

FIELDS = ("w0", "w1", "w2", "w3")


class Case:
    """As in the paper: times and weights vary by half between four scenarios."""

    def __init__(self, seed, size=14, count=3):
        random = np.random.default_rng(seed)
        xy = random.uniform(0, 100, (size, 2))
        base = np.linalg.norm(xy[:, None] - xy, axis=2)
        self.grids = base * random.uniform(0.5, 1.5, (4, size, size))
        self.weights = random.uniform(10, 100, size) * random.uniform(0.5, 1.5, (4, size))
        self.importance = random.integers(1, 4, 4) if seed % 3 == 0 else np.ones(4)
        self.count, self.existing = count, int(seed % 4 == 0)
        plans = choices(size, self.existing, count)
        self.averages = np.array(
            [[w @ nearest(g, s) / w.sum() for g, w in zip(self.grids, self.weights)] for s in plans]
        )
        self.best = self.averages.min(axis=0)

    def optimum(self, criterion):
        if criterion is Criterion.EXPECTED:
            return (self.averages @ self.importance).min() / self.importance.sum()
        terms = (self.averages, self.averages - self.best, self.averages / self.best - 1)[criterion]
        return (terms * self.importance).max(axis=1).min()

    def solve(self, criterion, method=RobustMethod.AUTOMATIC, seconds=60):
        request = RobustPMedianRequest(
            **siting_fields(self.grids, dict(zip(FIELDS, self.weights)), existing=self.existing),
            weight_fields=FIELDS,
            p=self.count,
            criterion=criterion,
            importance=", ".join(map(str, self.importance)),
            method=method,
            time_limit=seconds,
        )
        return robustpmedian(Run(), request)


def assert_proven(outcome, optimum):
    assert outcome.values["OBJECTIVE"] == pytest.approx(optimum, abs=1e-9)
    assert outcome.values["STATUS"] == "optimal"


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("criterion", Criterion)
@pytest.mark.parametrize("method", [RobustMethod.AUTOMATIC, RobustMethod.PROGRAM])
def test_every_criterion_equals_enumeration(seed, criterion, method):
    case = Case(seed)
    assert_proven(case.solve(criterion, method), case.optimum(criterion))


@pytest.mark.parametrize("criterion", [Criterion.WORST_AVERAGE, Criterion.WORST_REGRET])
def test_the_automatic_method_finds_what_the_exchange_heuristic_misses(criterion):
    misses = 0
    for seed in range(20):
        case = Case(seed, size=20, count=4)
        heuristic = case.solve(criterion, RobustMethod.EXCHANGE).values
        assert (heuristic["BOUND"], heuristic["STATUS"]) == (None, "feasible")
        if heuristic["OBJECTIVE"] > case.optimum(criterion) + 1e-6:
            misses += 1
            assert_proven(case.solve(criterion), case.optimum(criterion))
    assert misses


@pytest.mark.parametrize("seed", range(8))
def test_cut_lists_give_the_same_optimum(seed, monkeypatch):
    for name, value in (("_SHORTEST", 2), ("SITES_IN_VIEW", 0)):
        monkeypatch.setattr(shortlists, name, value)
    monkeypatch.setattr("allocus.algorithms.engine.costs.base.Costs.is_grid_cheap", False)
    case = Case(seed)
    criterion = Criterion(seed % 4)
    assert_proven(case.solve(criterion), case.optimum(criterion))


@pytest.mark.parametrize("criterion", Criterion)
def test_with_no_time_nothing_is_claimed(criterion):
    case = Case(5)
    values = case.solve(criterion, seconds=0).values
    assert values["BOUND"] <= case.optimum(criterion)
    assert values["STATUS"] == "feasible"


def test_the_cross_table_scores_each_plan_in_each_scenario():
    case = Case(1)
    outcome = case.solve(Criterion.WORST_REGRET)
    averages, regrets = (
        np.reshape(field(outcome, "SCENARIOS", name), (5, 4)) for name in ("mean_cost", "regret")
    )
    assert averages[:4] == pytest.approx(case.averages[case.averages.argmin(axis=0)])
    assert regrets == pytest.approx(averages - case.best)
    assert regrets[4].max() == pytest.approx(outcome.values["OBJECTIVE"])
    assert len(outcome.tables["ASSIGNMENTS"]) == 4 * 14
