import math
from dataclasses import replace

import numpy as np
import pytest

from allocus.algorithms.engine.districting.check import audit, confirm_limits, total_distance
from allocus.algorithms.engine.districting.problem import BALANCE, BOX, CUT_EDGES, DISTANCE, Band
from allocus.algorithms.engine.districting.solve import AUTOMATIC, FLOW_PROGRAM, solve_stages
from allocus.algorithms.engine.districting.solvers.bounds import quick_bound
from allocus.algorithms.engine.districting.solvers.proof import prove
from allocus.algorithms.engine.districting.solvers.search import Search
from allocus.algorithms.engine.districting.solvers.starts import random_plan
from allocus.benchmarks.on_engine import census_problem
from allocus.tests.support.data import needs_data
from allocus.tests.support.district_cases import (
    groups_of,
    keeps_limits,
    measured,
    optimum,
    random_map,
)
from allocus.tests.support.engine_cases import effort

MEASURES = (BOX, CUT_EDGES, DISTANCE)


def check(stage, expected):
    if expected == math.inf:
        assert (stage.is_feasible, stage.bound) == (False, math.inf)
        return
    groups = groups_of(stage.plan)
    assert keeps_limits(stage.problem, groups)
    assert audit(stage.problem, stage.plan).pieces.tolist() == [1] * stage.problem.count
    assert measured(stage.problem, groups) == pytest.approx(expected)
    assert expected * (1 - 1e-4) <= stage.bound <= expected * (1 + 1e-6)


@pytest.mark.parametrize(("method", "seeds"), [(AUTOMATIC, 8), (FLOW_PROGRAM, 3)])
@pytest.mark.parametrize("measure", MEASURES)
def test_both_stages_equal_enumeration(measure, method, seeds):
    for seed in range(seeds):
        problem = replace(random_map(seed, 9 - 2 * method, 2 + seed % 2), measure=measure)
        first, second = solve_stages(problem, 15, method, effort())
        least = optimum(replace(problem, measure=BALANCE))
        check(first, least)
        check(second, optimum(replace(problem, band=Band(0, 1.15 * least))))


def with_limits(seed):
    """By turns a second band, locks, and a cap on moving, all within a band."""
    problem, random = random_map(seed, 7), np.random.default_rng(seed)
    changes = {"measure": MEASURES[seed % 3], "band": Band.around(problem.mean, 45)}
    if seed % 4 == 1:
        seconds = random.uniform(1, 5, problem.size)
        changes |= {"seconds": seconds, "second_band": Band.around(seconds.sum() / 3, 35)}
    if seed % 4 == 2:
        changes["locks"] = random.permutation([-1, -1, -1, -1, 2, 2, 0])
    if seed % 4 == 3:
        homes = np.sort(random.integers(0, 4, problem.size))
        changes |= {"homes": homes, "most_moved": 0.35 * problem.loads.sum()}
    if seed % 7 == 6:
        kept = (problem.edges < 2).sum(axis=1) != 1
        changes |= {"edges": problem.edges[kept], "borders": problem.borders[kept]}
    return replace(problem, **changes)


@pytest.mark.parametrize("method", [AUTOMATIC, FLOW_PROGRAM])
@pytest.mark.parametrize("seed", range(24))
def test_limits_are_kept_or_shown_to_be_impossible(seed, method):
    problem = with_limits(seed)
    check(solve_stages(problem, None, method, effort())[0], optimum(problem))


@pytest.mark.parametrize("seed", range(24))
def test_the_search_and_the_proof_each_find_the_optimum_alone(seed):
    problem = with_limits(seed)
    searched, proved, best = Search(problem, 0, 0.0), Search(problem, 0, 0.0), optimum(problem)
    searched.improve(effort(), patience=6)
    poor = random_plan(problem, np.random.default_rng(seed), from_home=False)
    if poor is not None:
        proved.offer(poor)
    prove(proved, effort())
    for search in (searched, proved):
        assert (search.rank.value if search.rank.is_feasible else math.inf) == pytest.approx(best)


@pytest.mark.parametrize("measure", [*MEASURES, BALANCE])
def test_a_quick_bound_never_passes_the_optimum(measure):
    for seed in range(20):
        problem = random_map(seed, 8, 1 + seed % 4)
        problem = replace(problem, measure=measure, band=Band(0, 1.3 * problem.mean))
        assert 0 <= quick_bound(problem, effort()) <= optimum(problem) * (1 + 1e-9)


def test_the_quick_search_for_a_centre_finds_the_best():
    problem = replace(random_map(1, 400, 2), measure=DISTANCE)
    plan = np.arange(400) // 250
    assert problem.value(plan) == pytest.approx(total_distance(problem, plan))


def test_the_audit_stops_a_district_in_two_pieces():
    problem, plan = random_map(3, 6, 2), np.array([0, 0, 1, 1, 0, 0])
    with pytest.raises(AssertionError, match="connectivity"):
        confirm_limits(problem, plan, audit(problem, plan))


@needs_data
@pytest.mark.parametrize(
    ("name", "count", "best"), [("IA_county", 4, 33), ("AL_county", 7, 55), ("NH_tract", 2, 26)]
)
def test_published_fewest_cut_edges(name, count, best):
    problem = census_problem(name, count)
    search = Search(problem, 0, best)
    search.improve(effort())
    assert search.rank == (0, 0, best)
    assert 0.7 * best < quick_bound(problem, effort()) <= best
