"""Runs on the engine alone, where the instance's costs would be a table of millions of rows."""

import numpy as np

from allocus.algorithms.engine.costs.straight import StraightCosts
from allocus.algorithms.engine.ground import Ground
from allocus.algorithms.engine.run import Deadline, Run
from allocus.algorithms.engine.siting.median import solve_median
from allocus.algorithms.engine.siting.problem import AUTOMATIC, Problem
from allocus.algorithms.engine.siting.shortlists import Shortlists
from allocus.algorithms.engine.solving import Effort
from allocus.benchmarks import instances


class _RoundedDown(StraightCosts):
    def grid(self, progress=None):
        return np.floor(super().grid())


def tsplib(name, count, seconds):
    """The time limit covers the costs too."""
    ground = Ground(planar=True)
    space = ground.in_space(instances.tsplib_points(name))
    problem = Problem.of(_RoundedDown(ground, space, space), np.ones(len(space)), count)

    def solve():
        effort = Effort(Run(), Deadline.after(seconds))
        solution = solve_median(Shortlists(problem), AUTOMATIC, effort)
        return {"objective": problem.score(solution.sites)[1], "bound": solution.bound}

    return solve
