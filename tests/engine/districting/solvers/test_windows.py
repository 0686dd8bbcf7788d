import numpy as np
import pytest

from allocus.algorithms.engine.core.run import Deadline
from allocus.algorithms.engine.districting.problem import Band, Problem
from allocus.algorithms.engine.districting.solvers.windows import window_bound


def of_points(xy, loads, count, band):
    free, edges = np.full(len(xy), -1), np.zeros((0, 2), dtype=np.int64)
    boxes = np.hstack([xy, xy])
    return Problem(edges, np.zeros(0), boxes, xy, loads, 0 * loads, free, free, count, band=band)


@pytest.mark.parametrize("band", [Band(100, 100), Band()])
def test_the_bound_comes_near_the_nine_squares_of_a_grid(band):
    xy = np.indices((30, 30)).reshape(2, -1).T.astype(float)
    assert 16.5 < window_bound(of_points(xy, np.ones(900), 9, band), 10, Deadline.after(60)) <= 18


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_lies_just_under_the_best_of_all_splits(seed):
    chance = np.random.default_rng(seed)
    xy, loads = chance.random((10, 2)) * [1, 1 + seed], chance.uniform(1, 3, 10)
    problem = of_points(xy, loads, 2, Band.around(loads.sum() / 2, 15))
    plans = np.arange(1, 512)[:, None] >> np.arange(10) & 1
    best = min(problem.value(plan) for plan in plans if problem.rank(plan).is_feasible)
    assert 0.6 * best < window_bound(problem, 0.3 * best, Deadline.after(60)) <= best
