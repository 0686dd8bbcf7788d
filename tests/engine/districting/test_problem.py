from dataclasses import replace

import numpy as np
import pytest

from allocus.algorithms.engine.districting.check import total_distance
from allocus.algorithms.engine.districting.problem import Measure
from allocus.algorithms.requests.districting import Compactness
from allocus.tests.support.district_cases import COMPACTNESS_MEASURES, random_map


def test_the_quick_search_for_a_centre_finds_the_best():
    problem = replace(random_map(1, 400, 2), measure=Measure.DISTANCE)
    plan = np.arange(400) // 250
    assert problem.value(plan) == pytest.approx(total_distance(problem, plan))


def test_each_choice_of_compactness_names_a_measure():
    assert tuple(Measure[choice.name] for choice in Compactness) == (
        *COMPACTNESS_MEASURES,
        Measure.TRAVEL,
    )
