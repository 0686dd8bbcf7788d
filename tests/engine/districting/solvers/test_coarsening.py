from dataclasses import replace

import numpy as np
import pytest

from allocus.algorithms.engine.districting.check import audit, confirm_limits
from allocus.algorithms.engine.districting.problem import Band
from allocus.algorithms.engine.districting.solvers.coarsening import coarsened, is_large
from allocus.algorithms.engine.districting.solvers.stages import solve_stages
from allocus.algorithms.engine.districting.solvers.starts import random_plan
from allocus.algorithms.requests.districting import DistrictMethod
from allocus.tests.support.district_cases import random_map
from allocus.tests.support.engine_cases import effort


@pytest.mark.parametrize("seed", range(3))
def test_a_plan_of_clusters_measures_the_same_on_the_units(seed):
    problem = random_map(seed, 600, 3)
    problem = replace(
        problem, locks=np.select([np.arange(600) < 5, np.arange(600) > 590], [0, 2], -1)
    )
    coarse, cluster = coarsened(problem, seed)
    assert coarse.size < problem.size / 4
    assert coarse.locks[cluster].tolist() == problem.locks.tolist()
    plan = random_plan(coarse, np.random.default_rng(seed), from_home=False)
    on_clusters, found = audit(coarse, plan), audit(problem, plan[cluster])
    assert found.piece_counts.tolist() == [1, 1, 1]
    assert found.loads == pytest.approx(on_clusters.loads)
    assert found.boxes == pytest.approx(on_clusters.boxes)


def test_a_coarsened_map_ends_within_the_narrow_band():
    problem = random_map(2, 2400, 2)
    problem = replace(problem, band=Band.around(problem.mean, 0.5))
    assert is_large(problem)
    (stage,) = solve_stages(problem, None, DistrictMethod.AUTOMATIC, effort(seconds=3))
    found = audit(problem, stage.plan)
    confirm_limits(problem, stage.plan, found)
    assert np.abs(found.deviations).max() <= 0.5
