"""The integer program of Serra and Marianov (1996): shared sites, and assignments by scenario."""

from __future__ import annotations

import pulp

from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.highs import solve_model
from ..median.textbook import OutOfTimeError, add_assignment, new_model, opened
from ..problem import Solution
from ..uncapacitated.shortlists import Shortlists
from .objective import RobustObjective

# HiGHS lets a row be broken by a fixed amount, which matters less once the row is scaled up.
_ROW_SCALE = 1000


def solve_by_program(
    scenarios: list[Shortlists], objective: RobustObjective, effort: Effort, start: Ints
) -> Solution:
    """Solve the program with HiGHS, warm-started from a plan that serves everyone."""
    model, opens, start_values = new_model(scenarios, start)
    build_by = effort.building()
    terms = []
    try:
        for index, each in enumerate(scenarios):
            assignment = add_assignment(model, opens, each, start, build_by, f"x{index}")
            start_values.update(assignment.start)
            scaled_cost = assignment.cost * float(objective.scale[index])
            terms.append(scaled_cost - float(objective.offset[index]))
            if len(assignment.unserved):
                model += assignment.unserved <= 0
    except OutOfTimeError:
        effort.run.warn("The time limit came before the integer program was built.")
        return Solution(start, bound=0.0, serves_most=True)
    if objective.is_sum:
        model.setObjective(pulp.lpSum(terms))
    else:
        worst = model.add_variable("worst")
        start_values[worst] = objective.true_value([each.problem for each in scenarios], start)
        for term in terms:
            model += _ROW_SCALE * (term - worst) <= 0
        model.setObjective(pulp.lpSum([worst]))
    answer = solve_model(model, effort, start_values)
    return Solution(opened(opens), answer.bound, serves_most=True)
