import numpy as np

from allocus.algorithms.engine.core.ground import Ground
from allocus.algorithms.engine.costs.floors import floors_of_groups
from allocus.algorithms.engine.costs.straight import StraightCosts


def test_groups_keep_the_weight_and_come_near_each_plans_cost_from_below():
    chance, ground = np.random.default_rng(0), Ground(planar=True)
    space, weights = ground.in_space(chance.random((400, 2))), chance.uniform(1, 5, 400)
    costs = StraightCosts(ground, space, space)
    floors, totals = floors_of_groups(costs, weights, 100, 0)
    assert len(totals) <= 100
    assert np.isclose(totals.sum(), weights.sum())
    for _ in range(20):
        sites = chance.choice(400, 3, replace=False)
        exact = weights @ costs.only_columns(sites).closest()[1]
        assert 0.7 * exact < totals @ floors.only_columns(sites).closest()[1] <= exact
