import math

import numpy as np
import pytest

from allocus.algorithms.engine.districting.solvers.bounds import quick_bound
from allocus.algorithms.engine.districting.solvers.proof import prove
from allocus.algorithms.engine.districting.solvers.search import Search
from allocus.algorithms.engine.districting.solvers.starts import random_plan
from allocus.benchmarks.on_engine import census_problem
from allocus.tests.support.data import needs_data
from allocus.tests.support.district_cases import (
    optimum,
    with_limits,
)
from allocus.tests.support.engine_cases import effort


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
