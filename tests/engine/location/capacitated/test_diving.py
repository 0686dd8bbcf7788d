"""Diving and its kernels, against the integer program and plain twins."""

from dataclasses import replace

import numpy as np
import pytest

from allocus.algorithms.engine.location.capacitated import bound, diving
from allocus.algorithms.engine.location.capacitated.bound_kernels import solve_knapsacks
from allocus.algorithms.engine.location.capacitated.layout import Packing
from allocus.algorithms.engine.location.capacitated.model import CapacityModel
from allocus.algorithms.engine.location.capacitated.solve import solve_with_capacities
from allocus.algorithms.engine.location.problem import Problem
from allocus.algorithms.requests.sites import SiteMethod
from allocus.tests.support.engine_cases import effort, listed


def crowded(seed, count):
    random = np.random.default_rng(seed)
    grid = np.linalg.norm(random.random((120, 1, 2)) ** 2 - random.random((1, 9, 2)), axis=2)
    loads = random.integers(0, 4, 120).astype(float)
    problem = Problem.of(listed(grid), random.uniform(1, 3, 120), count)
    problem = replace(problem, site_costs=random.uniform(3, 9, 9) * (count is None))
    capacity = np.round(loads.sum() / 3 * random.uniform(1.1, 1.4, 9))
    packing = Packing(loads, capacity, np.arange(9) < seed % 2)
    return CapacityModel.of(problem, packing, must_serve=True)


@pytest.mark.parametrize("seed", range(6))
def test_knapsacks_equal_sorting_by_ratio(seed):
    model = crowded(seed, 3)
    multipliers = np.random.default_rng(seed).uniform(0, 3, 120).round(seed % 3)
    columns = model.columns._replace(costs=model.columns.costs.round(seed % 3))
    found, _ = solve_knapsacks(columns, model.packing, multipliers)
    for site, room in enumerate(model.packing.capacity):
        own = slice(columns.starts[site], columns.starts[site + 1])
        points, total = columns.points[own], 0.0
        items = zip(multipliers[points] - columns.costs[own], model.packing.loads[points])
        for gain, load in sorted(items, key=lambda item: -item[0] / max(item[1], 1e-9)):
            share = (gain > 0) * (min(room / load, 1) if load else 1)
            total, room = total + share * gain, room - share * load
        assert found[site] == pytest.approx(-total)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("count", [3, None])
def test_dives_keep_the_capacities_and_come_near_the_optimum(monkeypatch, seed, count):
    model = crowded(seed, count)
    optimum = model.value(solve_with_capacities(model, count, SiteMethod.PROGRAM, effort()).layout)
    monkeypatch.setattr(bound, "_PARAMS", replace(bound._PARAMS, least_to_trim=0))
    monkeypatch.setattr(diving, "_PARAMS", replace(diving._PARAMS, idle_rounds=4))
    search = diving.DivingSearch(model, count, effort())
    search.run(effort())
    plan, packing = search.incumbent, model.packing
    assert plan.is_open[plan.site].all()
    assert (plan.site >= 0).all()
    assert (plan.is_open >= packing.is_fixed).all()
    assert count in (None, plan.is_open.sum())
    assert (np.bincount(plan.site, packing.loads, 9) <= packing.capacity).all()
    assert 0.9 * optimum < search.relaxation.bound <= optimum * (1 + 1e-9)
    assert model.value(plan) == pytest.approx(optimum, rel=0.03)
