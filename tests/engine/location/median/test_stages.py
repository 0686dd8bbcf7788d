"""Merged demand and cores of candidates, against the solver that lists every point."""

from dataclasses import replace

import numpy as np
import pytest

from allocus.algorithms.engine.costs import base
from allocus.algorithms.engine.costs.merged import MergedCosts, group_rows
from allocus.algorithms.engine.location.median import stages
from allocus.algorithms.engine.location.median.solve import solve_median
from allocus.algorithms.engine.location.problem import Problem
from allocus.algorithms.engine.location.uncapacitated.shortlists import Shortlists
from allocus.algorithms.errors import AllocusError
from allocus.algorithms.requests.sites import SiteMethod
from allocus.tests.support.engine_cases import effort
from allocus.tests.support.networks import ragged_streets, road_table, travel

SMALL = {"least_entries": 0, "usual_entries": 3000, "first_core": 6, "least_core": 3}


def town(seed):
    """By turns: roads or straight lines, existing sites, and a number of sites or site costs."""
    random = np.random.default_rng(seed)
    roads = ragged_streets(seed, 14) if seed % 2 else None
    costs = travel(roads, random.uniform(0, 1300, (500, 2))).costs
    problem = Problem.of(costs.only_columns(np.arange(90)), random.uniform(1, 9, 500), 4)
    if seed % 3 == 0:
        problem = replace(problem, current=costs.only_columns(np.array([499])).closest()[1])
    if seed % 4 > 1:
        problem = replace(problem, count=None, site_costs=random.uniform(30, 90, 90))
    return problem


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("most_entries", [3000, 10**6])
def test_the_bound_holds_and_the_last_stage_finds_the_optimum(monkeypatch, seed, most_entries):
    problem = town(seed)
    _, optimum = problem.score(
        solve_median(Shortlists(problem), SiteMethod.AUTOMATIC, effort()).sites
    )
    monkeypatch.setattr(base, "BLOCK_CELLS", 5000)
    monkeypatch.setattr(
        stages, "_PARAMS", replace(stages._PARAMS, **SMALL, most_entries=most_entries)
    )
    assert stages.needs_stages(problem)
    found = stages.solve_in_stages(problem, effort())
    unserved, value = problem.score(found.sites)
    assert (unserved, problem.count in (None, len(set(found.sites)))) == (0, True)
    assert 0.9 * optimum < found.bound <= optimum * (1 + 1e-9)
    assert value == pytest.approx(optimum, rel=1e-9 if most_entries > 3000 else 0.03)


@pytest.mark.parametrize("seed", range(4))
def test_with_no_time_the_first_stage_still_gives_a_plan_and_a_valid_bound(monkeypatch, seed):
    problem = town(seed)
    optimum = solve_median(Shortlists(problem), SiteMethod.AUTOMATIC, effort()).bound
    monkeypatch.setattr(stages, "_PARAMS", replace(stages._PARAMS, **SMALL))
    found = stages.solve_in_stages(problem, effort(seconds=0))
    assert found.bound <= optimum * (1 + 1e-9) <= problem.score(found.sites)[1] * (1 + 1e-8)


def test_an_island_gets_its_site_and_too_many_pairs_are_refused(monkeypatch):
    places = [*((x, 0) for x in range(0, 3000, 10)), (500, 4000)]
    roads = road_table([[(0, 0), (3000, 0)], [(0, 4000), (3000, 4000)]])
    problem = Problem.of(travel(roads, places).costs, np.ones(len(places)), 3)
    monkeypatch.setattr(stages, "_PARAMS", replace(stages._PARAMS, **SMALL))
    assert problem.score(stages.solve_in_stages(problem, effort()).sites) == pytest.approx(
        (0, 112.5), rel=1e-3
    )
    assert stages.solve_in_stages(replace(problem, count=1), effort()) is None
    monkeypatch.setattr(stages, "_PARAMS", replace(stages._PARAMS, most_pairs=1000))
    with pytest.raises(AllocusError, match="90,601 near pairs, and the limit is 1,000"):
        stages.solve_in_stages(problem, effort())


def test_groups_keep_to_their_bank_and_cost_the_mean_of_their_members():
    banks = road_table([[(0, 0), (4000, 0)], [(4000, 0), (4000, 30)], [(4000, 30), (0, 30)]])
    places = [(x, y) for y in (0, 30) for x in range(0, 2000, 10)]
    costs, weights = travel(banks, places).costs, np.arange(1.0, 401)
    group, centres = group_rows(costs, weights, 30, seed=0)
    assert len(centres) == 30
    assert not set(group[:200]) & set(group[200:])
    means = [np.average(costs.grid()[group == g], 0, weights[group == g]) for g in range(30)]
    assert MergedCosts.of(costs, weights, group, centres).grid() == pytest.approx(np.array(means))


@pytest.mark.parametrize("roads", [None, ragged_streets(0, 5)])
def test_points_on_one_place_become_one_at_no_change_in_cost(roads):
    places = [(50, 0), (250, 100), (50, 0), (300, 300), (50, 0)]
    problem = Problem.of(travel(roads, places).costs, np.arange(1.0, 6), 1)
    merged = problem.merged()
    assert sorted(merged.weights) == [2, 4, 9]
    assert merged.score(np.array([1])) == pytest.approx(problem.score(np.array([1])))
