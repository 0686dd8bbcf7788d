import numpy as np
import pytest

from allocus.algorithms.engine.districting.check import audit, confirm_limits
from allocus.tests.support.district_cases import random_map


def test_the_audit_stops_a_district_in_two_pieces():
    problem, plan = random_map(3, 6, 2), np.array([0, 0, 1, 1, 0, 0])
    with pytest.raises(AssertionError, match="connectivity"):
        confirm_limits(problem, plan, audit(problem, plan))
