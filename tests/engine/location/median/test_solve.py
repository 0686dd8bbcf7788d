from dataclasses import replace

import numpy as np
import pytest

from allocus.algorithms.engine.location.median.solve import solve_median
from allocus.algorithms.engine.location.problem import Problem
from allocus.algorithms.engine.location.uncapacitated import shortlists as shortlists_module
from allocus.algorithms.engine.location.uncapacitated.program import improve_by_program
from allocus.algorithms.engine.location.uncapacitated.search import descend
from allocus.algorithms.engine.location.uncapacitated.shortlists import Shortlists
from allocus.algorithms.requests.sites import SiteMethod
from allocus.tests.support.engine_cases import best_score, effort, listed, random_problem, score


def solve(problem, method, **limits):
    lists = Shortlists(problem, complete=method in (SiteMethod.GREEDY, SiteMethod.PROGRAM))
    return solve_median(lists, method, effort(**limits))


def assert_proven_best(problem, grid, solution):
    best = best_score(problem, grid)
    assert problem.count in (None, len(set(solution.sites)))
    assert score(problem, grid, solution.sites) == pytest.approx(best)
    assert solution.bound == pytest.approx(best[1], rel=1e-6, abs=1e-6)
    assert solution.serves_most


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("method", [SiteMethod.AUTOMATIC, SiteMethod.PROGRAM])
def test_exact_methods_equal_enumeration(seed, method):
    problem, grid = random_problem(seed)
    assert_proven_best(problem, grid, solve(problem, method))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("method", [SiteMethod.AUTOMATIC, SiteMethod.PROGRAM])
def test_most_weight_is_served_first(seed, method):
    problem, grid = random_problem(seed, holes=0.7)
    if seed % 4 == 0:
        problem = replace(problem, cutoff=np.median(grid[np.isfinite(grid)]))
    assert_proven_best(problem, grid, solve(problem, method))


@pytest.mark.parametrize("seed", range(40))
def test_cut_lists_give_the_same_optimum(seed, monkeypatch):
    for name, value in (("_SHORTEST", 2), ("SITES_IN_VIEW", 0)):
        monkeypatch.setattr(shortlists_module, name, value)
    monkeypatch.setattr("allocus.algorithms.engine.costs.base.Costs.is_grid_cheap", False)
    problem, grid = random_problem(seed, holes=0.2 * (seed % 3), points=30, candidates=14)
    assert np.diff(Shortlists(problem).lists.starts).max() < 2
    assert_proven_best(problem, grid, solve(problem, SiteMethod.AUTOMATIC))


@pytest.mark.parametrize("seed", range(20))
def test_greedy_adds_the_best_site_each_time(seed):
    problem, grid = random_problem(seed)
    order = solve(problem, SiteMethod.GREEDY).sites.tolist()
    assert len(set(order)) == problem.count
    for step, site in enumerate(order):
        options = [score(problem, grid, [*order[:step], other]) for other in range(grid.shape[1])]
        assert options[site] == pytest.approx(min(options))


@pytest.mark.parametrize("seed", range(15))
def test_swap_search_ends_where_no_swap_helps_and_claims_no_bound(seed):
    problem, grid = random_problem(seed, points=40, candidates=25)
    solution = solve(problem, SiteMethod.SWAP)
    sites = solution.sites.tolist()
    swaps = [[*sites[:at], new, *sites[at + 1 :]] for at in range(len(sites)) for new in range(25)]
    assert solution.claimed == pytest.approx(min(score(problem, grid, s)[1] for s in swaps))
    assert solution.bound is None


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("limits", [{"gap": 0.05}, {"seconds": 0}])
@pytest.mark.parametrize("method", [SiteMethod.AUTOMATIC, SiteMethod.PROGRAM])
def test_a_search_cut_short_gives_a_plan_and_a_valid_bound(seed, limits, method):
    problem, grid = random_problem(seed, points=40, candidates=13)
    solution = solve(problem, method, **limits)
    assert len(set(solution.sites)) == problem.count
    assert solution.bound <= best_score(problem, grid)[1] * (1 + 1e-9)


def test_the_same_seed_gives_the_same_plan_among_ties():
    xy = np.array([(x, y) for x in range(12) for y in range(12)])
    grid = np.abs(xy[:, None] - xy).sum(axis=2).astype(float)
    problem = Problem.of(listed(grid), np.ones(len(grid)), 20)
    first, second = (solve(problem, SiteMethod.AUTOMATIC, seed=4, gap=0.01).sites for _ in range(2))
    assert first.tolist() == second.tolist()


@pytest.mark.parametrize("seed", range(20))
def test_highs_on_the_lists_finds_and_proves_the_optimum(seed):
    problem, grid = random_problem(seed)
    shortlists = Shortlists(problem, complete=True)
    search = descend(shortlists, effort(seconds=0))
    bound = improve_by_program(search, shortlists.is_penalised, effort())
    best = best_score(problem, grid)[1]
    assert (search.value, bound) == pytest.approx((best, best))
