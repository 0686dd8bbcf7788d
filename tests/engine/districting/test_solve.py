import math
from dataclasses import replace

import pytest

from allocus.algorithms.engine.districting.check import audit
from allocus.algorithms.engine.districting.problem import Band, Measure
from allocus.algorithms.engine.districting.solvers.stages import solve_stages
from allocus.algorithms.requests.districting import DistrictMethod
from allocus.tests.support.district_cases import (
    COMPACTNESS_MEASURES,
    groups_of,
    keeps_limits,
    measured,
    optimum,
    random_map,
    with_limits,
)
from allocus.tests.support.engine_cases import effort


def check(stage, expected):
    if expected == math.inf:
        assert (stage.is_feasible, stage.bound) == (False, math.inf)
        return
    groups = groups_of(stage.plan)
    assert keeps_limits(stage.problem, groups)
    assert audit(stage.problem, stage.plan).piece_counts.tolist() == [1] * stage.problem.count
    assert measured(stage.problem, groups) == pytest.approx(expected)
    assert expected * (1 - 1e-4) <= stage.bound <= expected * (1 + 1e-6)


@pytest.mark.parametrize(
    ("method", "size", "seeds"),
    [(DistrictMethod.AUTOMATIC, 9, 8), (DistrictMethod.FLOW_PROGRAM, 7, 3)],
)
@pytest.mark.parametrize("measure", COMPACTNESS_MEASURES)
def test_both_stages_equal_enumeration(measure, method, size, seeds):
    for seed in range(seeds):
        problem = replace(random_map(seed, size, 2 + seed % 2), measure=measure)
        first, second = solve_stages(problem, 15, method, effort())
        least = optimum(replace(problem, measure=Measure.BALANCE))
        check(first, least)
        check(second, optimum(replace(problem, band=Band(0, 1.15 * least))))


@pytest.mark.parametrize("method", [DistrictMethod.AUTOMATIC, DistrictMethod.FLOW_PROGRAM])
@pytest.mark.parametrize("seed", range(24))
def test_limits_are_kept_or_shown_to_be_impossible(seed, method):
    problem = with_limits(seed)
    check(solve_stages(problem, None, method, effort())[0], optimum(problem))
