from dataclasses import replace

import pytest

from allocus.algorithms.engine.districting.problem import Band, Measure
from allocus.algorithms.engine.districting.solvers.bounds import quick_bound
from allocus.tests.support.district_cases import COMPACTNESS_MEASURES, optimum, random_map
from allocus.tests.support.engine_cases import effort


@pytest.mark.parametrize("measure", [*COMPACTNESS_MEASURES, Measure.BALANCE])
def test_a_quick_bound_never_passes_the_optimum(measure):
    for seed in range(20):
        problem = random_map(seed, 8, 1 + seed % 4)
        problem = replace(problem, measure=measure, band=Band(0, 1.3 * problem.mean))
        assert 0 <= quick_bound(problem, effort()) <= optimum(problem) * (1 + 1e-9)
