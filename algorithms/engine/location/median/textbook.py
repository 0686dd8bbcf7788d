"""The textbook integer program (ReVelle and Swain, 1970), written in PuLP."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pulp

from ....memory import require_memory
from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT, solve_model
from ...core.run import Deadline
from ...core.words import count
from ..problem import Solution
from ..uncapacitated.shortlists import Shortlists

# A pair's variable stands once in its point's row, and with its site's in a row of their own.
_COEFFICIENTS_A_PAIR = 3.0


@dataclass(frozen=True)
class TextbookParams:
    # The share of the time left for finding the least unserved weight.
    service_share: float = 0.5
    # The error of HiGHS's bound on that weight, and the share by which a later plan may exceed it.
    bound_tolerance: float = 1e-6
    weight_slack: float = 1e-9


_PARAMS = TextbookParams()


class OutOfTimeError(Exception):
    """The time limit came while the model was being built."""


@dataclass(frozen=True)
class Assignment:
    """One scenario's weighted cost and unserved weight, and its variables' starting values."""

    cost: pulp.LpAffineExpression
    unserved: pulp.LpAffineExpression
    start: dict[pulp.LpVariable, float]


def model_size(*scenarios: Shortlists) -> float:
    """Estimate the bytes that the program would take."""
    return _COEFFICIENTS_A_PAIR * BYTES_A_COEFFICIENT * _pair_count(*scenarios)


def _pair_count(*scenarios: Shortlists) -> int:
    return sum(len(each.lists.costs) for each in scenarios)


def new_model(
    scenarios: list[Shortlists], start: Ints
) -> tuple[pulp.LpProblem, list[pulp.LpVariable], dict[pulp.LpVariable, float]]:
    """Start a model. Returns it, each candidate's variable, and their values in `start`."""
    problem = scenarios[0].problem
    require_memory(
        model_size(*scenarios),
        f"The integer program for {count(_pair_count(*scenarios), 'pair')}",
        "Use the automatic method, which proves its answers in far less.",
    )
    model = pulp.LpProblem("siting")
    opens = [
        model.add_variable(f"y{site}", cat="Binary") for site in range(problem.candidate_count)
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
    """Add the variables and rows that send each point to one open site, or to its fallback.

    The variables' names begin with `label`. Raises OutOfTimeError once `building` has passed.
    """
    lists, weights = shortlists.lists, shortlists.problem.weights
    is_open = set(start.tolist())
    cost: dict[pulp.LpVariable, float] = {}
    unserved: dict[pulp.LpVariable, float] = {}
    values: dict[pulp.LpVariable, float] = {}
    for point, fallback in enumerate(lists.fallback.tolist()):
        if building.passed:
            raise OutOfTimeError
        entries = slice(lists.starts[point], lists.starts[point + 1])
        sites = lists.sites[entries].tolist()
        shares = [model.add_variable(f"{label}_{point}_{site}", 0, 1) for site in sites]
        falls_back = model.add_variable(f"{label}_{point}", 0, 1)
        model += pulp.LpAffineExpression([(share, 1) for share in (*shares, falls_back)]) == 1
        for site, share in zip(sites, shares):
            model += pulp.LpConstraint({share: 1, opens[site]: -1}, pulp.LpConstraintLE)
        cost.update(zip(shares, lists.costs[entries].tolist()))
        if shortlists.is_penalised[point]:
            unserved[falls_back] = float(weights[point])
        else:
            cost[falls_back] = fallback
        open_shares = (share for site, share in zip(sites, shares) if site in is_open)
        values[next(open_shares, falls_back)] = 1.0
    return Assignment(pulp.LpAffineExpression(cost), pulp.LpAffineExpression(unserved), values)


def opened(opens: list[pulp.LpVariable]) -> Ints:
    """List the sites that the solved model opens."""
    return np.flatnonzero([(variable.varValue or 0) > 0.5 for variable in opens])


def solve_textbook(
    shortlists: Shortlists, effort: Effort, start: Ints, *, serves_most: bool = False
) -> Solution:
    """Serve the most weight, unless `start` is known to, and then minimise cost."""
    model, opens, values = new_model([shortlists], start)
    try:
        assignment = add_assignment(
            model, opens, shortlists, start=start, building=effort.building()
        )
    except OutOfTimeError:
        effort.run.warn("The time limit came before the integer program was built.")
        return Solution(start, bound=0.0)
    values.update(assignment.start)
    unserved = _evaluate(assignment.unserved, values)
    serves_most = serves_most or not unserved
    if not serves_most:
        model.setObjective(assignment.unserved)
        answer = solve_model(model, effort.share(_PARAMS.service_share).exact(), values)
        values = {each: round(each.varValue) for each in model.variables()}
        unserved = _evaluate(assignment.unserved, values)
        serves_most = answer.bound >= unserved - _PARAMS.bound_tolerance * (1 + unserved)
    if len(assignment.unserved):
        model += assignment.unserved <= unserved * (1 + _PARAMS.weight_slack)
    site_costs = pulp.lpDot(shortlists.problem.site_costs.tolist(), opens)
    model.setObjective(assignment.cost + site_costs)
    answer = solve_model(model, effort, values)
    return Solution(opened(opens), max(answer.bound, 0.0), serves_most=serves_most)


def _evaluate(terms: pulp.LpAffineExpression, values: dict[pulp.LpVariable, float]) -> float:
    return sum(weight * values.get(variable, 0) for variable, weight in terms.items())
