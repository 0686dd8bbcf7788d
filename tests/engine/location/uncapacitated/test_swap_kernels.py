import numpy as np
import pytest

from allocus.algorithms.engine.location.uncapacitated.lists import Model
from allocus.algorithms.engine.location.uncapacitated.shortlists import Shortlists
from allocus.algorithms.engine.location.uncapacitated.swap import SwapSearch
from allocus.tests.support.engine_cases import effort, random_problem, score


@pytest.mark.parametrize("seed", range(10))
def test_every_swap_is_priced_as_rescoring_would(seed):
    problem, grid = random_problem(seed)
    model = Model.single(Shortlists(problem, complete=True).lists, problem.site_costs, 3)
    sites = [7, 2, 5]
    values = SwapSearch(model, effort().deadline, 0).values_after_swaps(np.array(sites))
    for new in set(range(grid.shape[1])) - set(sites):
        for slot in range(3):
            swapped = [*sites[:slot], new, *sites[slot + 1 :]]
            assert values[new, slot] == pytest.approx(score(problem, grid, swapped)[1])
