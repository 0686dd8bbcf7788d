"""The textbook integer program (ReVelle and Swain), written in PuLP."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pulp

from ....memory import require_memory
from ...core.arrays import Floats, Ints
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT, solve_model
from ...core.run import Deadline
from ...core.words import count
from ..problem import Solution
from ..uncapacitated.shortlists import Shortlists


class OutOfTimeError(Exception):
    """The time limit came while the model was being built."""


@dataclass(frozen=True)
class Assignment:
    """The expressions of one scenario, and their variables' values in the starting plan."""

    cost: pulp.LpAffineExpression
    unserved: pulp.LpAffineExpression
    start: dict[pulp.LpVariable, float]


def model_size(*scenarios: Shortlists) -> float:
    """The bytes that the program would take."""
    return 3.0 * BYTES_A_COEFFICIENT * sum(len(each.lists.costs) for each in scenarios)


def new_model(
    scenarios: list[Shortlists], start: Ints
) -> tuple[pulp.LpProblem, list[pulp.LpVariable], dict[pulp.LpVariable, float]]:
    """A model with a variable for each candidate, and those variables' starting values."""
    problem = scenarios[0].problem
    require_memory(
        model_size(*scenarios),
        f"The integer program for {count(sum(len(s.lists.costs) for s in scenarios), 'pair')}",
        "Use the automatic method, which proves its answers in far less.",
    )
    model = pulp.LpProblem("siting")
    opens = [
        model.add_variable(f"y{site}", cat="Binary") for site in range(len(problem.site_costs))
    ]
    if problem.count is not None:
        model += pulp.lpSum(opens) == problem.count
    return model, opens, {opens[site]: 1.0 for site in start.tolist()}


def add_assignment(
    model: pulp.LpProblem,
    opens: list[pulp.LpVariable],
    shortlists: Shortlists,
    start: Ints,
    building: Deadline,
    label: str = "x",
) -> Assignment:
    """Each point goes to one open site, or to its fallback."""
    lists, weights = shortlists.lists, shortlists.problem.weights
    is_open = set(start.tolist())
    cost: dict[pulp.LpVariable, float] = {}
    unserved, values = {}, {}
    for point, fallback in enumerate(lists.fallback.tolist()):
        if building.passed:
            raise OutOfTimeError
        entries = slice(lists.starts[point], lists.starts[point + 1])
        sites = lists.sites[entries].tolist()
        shares = [model.add_variable(f"{label}_{point}_{site}", 0, 1) for site in sites]
        stays = model.add_variable(f"{label}_{point}", 0, 1)
        model += pulp.LpAffineExpression([(share, 1) for share in (*shares, stays)]) == 1
        for site, share in zip(sites, shares):
            model += pulp.LpConstraint({share: 1, opens[site]: -1}, pulp.LpConstraintLE)
        cost.update(zip(shares, lists.costs[entries].tolist()))
        if shortlists.is_penalised[point]:
            unserved[stays] = float(weights[point])
        else:
            cost[stays] = fallback
        values[next((x for site, x in zip(sites, shares) if site in is_open), stays)] = 1.0
    return Assignment(pulp.LpAffineExpression(cost), pulp.LpAffineExpression(unserved), values)


def opened(opens: list[pulp.LpVariable]) -> Ints:
    """The sites that the solved model opens."""
    return np.flatnonzero([(variable.varValue or 0) > 0.5 for variable in opens])


def solve_textbook(
    shortlists: Shortlists, effort: Effort, start: Ints, *, serves_most: bool = False
) -> Solution:
    """Serve the most weight, unless `start` is known to, and then minimise cost."""
    site_costs: Floats = shortlists.problem.site_costs
    model, opens, values = new_model([shortlists], start)
    try:
        assignment = add_assignment(model, opens, shortlists, start, effort.building())
    except OutOfTimeError:
        effort.run.warn("The time limit came before the integer program was built.")
        return Solution(start, bound=0.0)
    values.update(assignment.start)
    unserved = sum(weight * values.get(each, 0) for each, weight in assignment.unserved.items())
    serves_most = serves_most or not unserved
    if not serves_most:
        model.setObjective(assignment.unserved)
        answer = solve_model(model, effort.share(0.5).exact(), values)
        values = {each: round(each.varValue) for each in model.variables()}
        unserved = sum(weight * values[each] for each, weight in assignment.unserved.items())
        serves_most = answer.bound >= unserved - 1e-6 * (1 + unserved)
    if len(assignment.unserved):
        model += assignment.unserved <= unserved * (1 + 1e-9)
    model.setObjective(assignment.cost + pulp.lpDot(site_costs.tolist(), opens))
    answer = solve_model(model, effort, values)
    return Solution(opened(opens), max(answer.bound, 0.0), serves_most=serves_most)
