"""Reading the scenarios of a robust siting job."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....errors import AllocusError
from ....requests.sites import Criterion
from ....requests.siting import RobustPMedianRequest
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...core.words import count
from ...costs.travel import Travel
from ...inputs.numbers import read_weights
from ..problem import Scenario, SitingProblem


def read_scenario_weights(run: Run, request: RobustPMedianRequest) -> list[Floats]:
    """Read the weights in each field, or else one set of ones. Each must have some demand."""
    demand = request.demand
    columns = [read_weights(run, demand, field) for field in request.weight_fields or [""]]
    for field, weights in zip(request.weight_fields, columns):
        if not weights.any():
            raise AllocusError(
                f"Layer '{demand.name}', field '{field}': this scenario has no demand, since every "
                "weight is zero or NULL, and so no average cost. Remove it from the weight fields."
            )
    return columns


def read_scenarios(
    run: Run, request: RobustPMedianRequest, problem: SitingProblem, weights: list[Floats]
) -> list[Scenario]:
    """Pair the sets of weights and of travel costs in order. A single one of either serves all."""
    names = _name_scenarios(request.weight_fields, problem.travel)
    importances = _read_importance(request.importance, names)
    if len(names) == 1:
        run.warn(
            "There is only one scenario. Give several times of day, or several weight, cost or "
            "speed fields."
        )
    run.phase("Computing costs", 25, 50)
    scenarios = []
    for index, (name, importance) in enumerate(zip(names, importances)):
        variant = replace(
            problem,
            weights=weights[index % len(weights)],
            travel_scenario=index % len(problem.travel.scenarios),
        )
        scenarios.append(Scenario(name, importance, variant, _reachable_demand(name, variant)))
    return scenarios


def require_best_costs(criterion: Criterion, scenarios: list[Scenario], best: Floats) -> None:
    """Refuse relative regret if a scenario's `best` average cost, which divides it, is zero."""
    if criterion is Criterion.WORST_RELATIVE_REGRET and not best.all():
        raise AllocusError(
            f"Scenario '{scenarios[int(best.argmin())].name}' can be served at no cost, so its "
            "relative regret has no meaning. Use the worst regret, or fewer sites."
        )


def _name_scenarios(fields: Sequence[str], travel: Travel) -> list[str]:
    """Name each scenario by its weight field, its travel costs, or both, whichever vary."""
    lengths = {max(len(fields), 1), len(travel.scenarios)}
    size = max(lengths)
    if lengths - {1, size}:
        raise AllocusError(
            f"The scenario lists have unequal lengths: {count(len(fields), 'weight field')} "
            f"({', '.join(fields)}) and {len(travel.scenarios)} sets of travel costs "
            f"({', '.join(travel.scenario_names)}). Give the same number of each, or a single one."
        )
    varying = [names for names in (fields, travel.scenario_names) if len(names) == size]
    names = [" / ".join(filter(None, dict.fromkeys(parts))) for parts in zip(*varying)]
    if len(set(names)) == size and all(names):
        return names
    return [f"{number}: {name}".rstrip(": ") for number, name in enumerate(names or [""], start=1)]


def _read_importance(text: str, names: list[str]) -> list[float]:
    if not text.strip():
        return [1.0] * len(names)
    # With semicolons between the numbers, a comma is a decimal comma.
    words = re.split(r"[\s,]+", text.strip(" []"))
    if ";" in text:
        words = text.replace(",", ".").split(";")
    try:
        factors = [float(word) for word in words]
    except ValueError:
        factors = []
    if len(factors) != len(names) or not all(0 < factor < np.inf for factor in factors):
        raise AllocusError(
            f"The importance '{text}' must be {count(len(names), 'number')} above zero, one for "
            f"each scenario in this order: {', '.join(names)}."
        )
    return factors


def _reachable_demand(name: str, problem: SitingProblem) -> Ints:
    """List the points with weight that some site can serve. There must be one."""
    may_open = np.arange(len(problem.usable) if problem.count else 0)
    is_reached = np.isfinite(problem.location_problem.costs_with(may_open))
    points = np.flatnonzero(problem.weights * is_reached)
    if not len(points):
        raise AllocusError(
            f"Scenario '{name}' has no demand that any site can reach. Check its costs in "
            f"{problem.travel.source}."
        )
    return points
