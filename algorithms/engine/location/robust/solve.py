"""The choice of method for the p-median over scenarios (Serra and Marianov, 1996)."""

from __future__ import annotations

from functools import partial

from ....requests.sites import RobustMethod
from ...core.arrays import Ints
from ...core.effort import Effort
from ..problem import Solution
from ..uncapacitated.shortlists import Shortlists
from .branching import search_and_prove
from .exchange import exchange_from
from .objective import RobustObjective


def solve_robust(
    scenarios: list[Shortlists],
    objective: RobustObjective,
    *,
    method: RobustMethod,
    effort: Effort,
    starts: list[Ints],
) -> Solution:
    """Choose the sites that minimise the objective, starting from the plans in `starts`.

    Each scenario's weights must add up to one. The exchange heuristic gives no bound.
    """
    true_value = partial(objective.true_value, [each.problem for each in scenarios])
    start = min(starts, key=true_value)
    if not len(start):
        return Solution(start, bound=true_value(start))
    if method is RobustMethod.PROGRAM:
        from .program import solve_by_program  # PuLP and HiGHS are slow to import

        return solve_by_program(scenarios, objective, effort, start)
    if method is RobustMethod.EXCHANGE:
        search = exchange_from(scenarios, objective, effort, [start])
        return Solution(min(search.sites, start, key=true_value))
    return search_and_prove(scenarios, objective, effort, starts)
