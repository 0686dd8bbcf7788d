"""The peers, called as their documentation shows."""

import time

import kmedoids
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


def spopt_pcenter(name):
    grid, count = instances.orlib_grid(name)
    return lambda: _solved(locate.PCenter.from_cost_matrix(grid, count))


def spopt_maxcoverage(name, radius):
    grid, count = instances.orlib_grid(name)
    return lambda: _solved(locate.MCLP.from_cost_matrix(grid, np.ones(len(grid)), radius, count))


def spopt_setcover(name, radius):
    grid, _ = instances.orlib_grid(name)
    return lambda: _solved(locate.LSCP.from_cost_matrix(grid, radius))


def fasterpam(name, count, seconds):
    """The best of as many random starts as fit in the time."""
    xy = instances.tsplib_points(name)
    grid = np.floor(np.hypot(xy[:, :1] - xy[:, 0], xy[:, 1:] - xy[:, 1]))

    def restart():
        start, losses = time.perf_counter(), []
        while not losses or time.perf_counter() - start < seconds:
            losses.append(kmedoids.fasterpam(grid, count, random_state=len(losses)).loss)
        return {"objective": min(losses), "starts": len(losses)}

    return restart
