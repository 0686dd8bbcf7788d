"""The peers, called as their documentation shows."""

import numpy as np
import pulp
from spopt import locate

from allocus.benchmarks import instances


def _solved(model):
    problem = model.solve(pulp.HiGHS(msg=False), results=False).problem
    return {"objective": problem.objective.value()}


def spopt_pmedian(name):
    grid, count = instances.orlib_grid(name)
    return lambda: _solved(locate.PMedian.from_cost_matrix(grid, np.ones(len(grid)), count))
