import numpy as np
import pytest

from allocus.algorithms.engine.core.ground import Ground
from allocus.algorithms.engine.costs import straight


@pytest.mark.parametrize("planar", [True, False])
def test_the_search_tree_finds_what_the_full_grid_does(monkeypatch, planar):
    ground, xy = Ground(planar), np.random.default_rng(0).uniform(-50, 50, (90, 2))
    xy[[3, 70]] = np.nan
    costs = straight.StraightCosts(ground, ground.in_space(xy[:60]), ground.in_space(xy[60:]), 1.2)
    columns, least = costs.closest()
    monkeypatch.setattr(straight, "_MANY_PAIRS", 0)
    assert costs.closest()[0].tolist() == columns.tolist()
    assert costs.closest()[1] == pytest.approx(least)
