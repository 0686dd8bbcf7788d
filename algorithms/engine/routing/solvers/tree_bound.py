"""A Lagrangian bound on travel, after the spanning-tree bound of Held and Karp for one route.

Without their depots, `m` routes are a forest of `m` trees. With the `m` legs out and the `m` legs
back, every job has degree two. That rule is relaxed, with a multiplier for each job, and the
multipliers are improved by subgradient steps.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.run import Deadline
from ..problem import Problem
from .tree_kernels import spanning_tree


@dataclass(frozen=True)
class SubgradientParams:
    """The tuning of the subgradient method."""

    iterations: int = 120
    # The step size shrinks by this factor whenever the bound fails to rise.
    step_decay: float = 0.88
    # The direction is this mix of the subgradient and the direction before, to damp zigzags.
    subgradient_weight: float = 0.7
    momentum: float = 0.3
    # A step aims to raise the bound by no more than this fraction of the incumbent's travel.
    largest_rise: float = 0.2


_PARAMS = SubgradientParams()


def tree_bounds(problem: Problem, teams: int, incumbent: float, deadline: Deadline) -> Floats:
    """Bound the minutes of travel for each number of teams, from one to the number of jobs.

    The multipliers are tuned for `teams`, and `incumbent` is the travel of a plan with so many.
    """
    size = problem.size
    times = problem.times
    costs = np.minimum(times[:size, :size], times[:size, :size].T)
    legs_out = times[problem.depot_places, :size].min(axis=0)
    legs_back = times[:size, problem.depot_places].min(axis=1)
    multipliers = np.zeros(size)
    direction = np.zeros(size)
    best = np.zeros(size)
    step_size = 1.0
    for _ in range(_PARAMS.iterations):
        # The least forest of `m` trees is the least tree without its `m - 1` dearest edges.
        parents, edges = spanning_tree(costs, multipliers)
        by_cost = np.argsort(edges, kind="stable")
        forests = np.append(0.0, edges[by_cost[:-1]].cumsum())[::-1]
        outward, homeward = legs_out + multipliers, legs_back + multipliers
        firsts, lasts = np.argsort(outward), np.argsort(homeward)
        bounds = forests + outward[firsts].cumsum() + homeward[lasts].cumsum()
        bounds -= 2 * multipliers.sum()

        bound = bounds[teams - 1]
        step_size *= 1.0 if bound > best[teams - 1] else _PARAMS.step_decay
        best = np.maximum(best, bounds)

        children = by_cost[: size - teams]
        edge_ends = np.concatenate([children, parents[children], firsts[:teams], lasts[:teams]])
        subgradient = np.bincount(edge_ends, minlength=size) - 2.0
        if not subgradient.any() or bound >= incumbent or deadline.passed:
            break
        direction = _PARAMS.subgradient_weight * subgradient + _PARAMS.momentum * direction
        rise = min(incumbent - bound, _PARAMS.largest_rise * incumbent)
        multipliers += step_size * rise * direction / max(float(direction @ direction), 1.0)
    # Rounding must not lift a tight bound over the optimum.
    return np.asarray(best * (1 - 1e-12))
