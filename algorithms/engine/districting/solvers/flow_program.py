"""The flow-based integer program of Atasagun and others.

Each district is a tree, down which workload flows from an extra vertex, the base. Numbers in
brackets are the paper's. `Model` holds (8) and (11) to (23), with the largest workload and box as
upper bounds and with no need for positive coordinates.
"""

from __future__ import annotations

import itertools
import math

import numpy as np
import pulp

from ....memory import require_memory
from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT
from ..problem import Problem
from .bounds import LIMIT_TOLERANCE
from .model import Model, OutOfTimeError, coefficient_count, within_locks

# HiGHS cannot tell a demand from none if it is under this share of an arc's capacity.
_LEAST_DEMAND_SHARE = 1e-4


def solve_flow_program(problem: Problem, effort: Effort) -> tuple[Ints | None, float]:
    """Build and solve the program, and return the best plan found, if any, and the bound."""
    tree_size = problem.count * (2 * problem.size**2 + 2 * len(problem.edges) * problem.count)
    size = coefficient_count(problem) + tree_size
    require_memory(
        size * BYTES_A_COEFFICIENT, "The flow-based integer program", "Use the automatic method."
    )
    try:
        model = Model(problem, within_locks(problem), effort.building())
        _add_trees(model)
    except OutOfTimeError:
        return None, -math.inf
    return model.solve(effort)


def _add_trees(model: Model) -> None:
    """Require the arcs in use to form one tree for each district."""
    problem = model.problem
    member = model.member
    demands = problem.loads / problem.loads.mean()
    capacity = min(problem.band.upper / problem.loads.mean() * (1 + LIMIT_TOLERANCE), problem.size)
    if demands.min() < _LEAST_DEMAND_SHARE * capacity:
        # Units that draw no flow could form a ring of their own, so each draws one instead.
        demands = np.ones(problem.size)
        capacity = problem.size
    base = -1
    between = [(i, j) for a, b in problem.edges.tolist() for i, j in ((a, b), (b, a))]
    arcs = [(base, unit) for unit in model.units] + between
    used = {arc: model.variable(whole=True) for arc in arcs}
    flow = {arc: model.variable(None) for arc in arcs}
    # The arcs into each unit, of which the first is from the base.
    into: list[list[tuple[int, int]]] = [[] for _ in model.units]
    for arc in arcs:
        into[arc[1]].append(arc)
    model.require([pulp.lpSum(used[base, unit] for unit in model.units) == problem.count])  # (3)
    model.require(pulp.lpSum(used[arc] for arc in own) == 1 for own in into)  # (4)
    model.require(  # (5), from which (7) follows
        pulp.lpSum(flow[arc] for arc in own) - pulp.lpSum(flow[j, i] for i, j in own[1:]) == demand
        for own, demand in zip(into, demands.tolist())
    )
    model.require(flow[arc] <= capacity * used[arc] for arc in arcs)  # (6)
    model.require(  # (9), summed over the other districts of j
        used[i, j] + member[i][q] + pulp.lpSum(member[j][p] for p in model.districts if p != q) <= 2
        for i, j in between
        for q in model.districts
    )
    model.require(  # (10), for different units
        used[base, i] + used[base, j] + member[i][q] + member[j][q] <= 3
        for i, j in itertools.combinations(model.units, 2)
        for q in model.districts
    )
