"""Closing every gap is a set cover. Closing the most with some stations is flow refueling."""

from __future__ import annotations

from ...requests.sites import SiteMethod
from ..core.effort import Effort
from ..location.covering.set_cover import solve_set_cover
from ..location.flow.solve import most_flow
from .problem import Problem, Solution
from .solvers.centring import centre_stations
from .solvers.windows import find_cover_sets


def solve(problem: Problem, method: SiteMethod, effort: Effort) -> Solution:
    """Choose new stations."""
    sets = find_cover_sets(problem)
    if problem.count is None:
        cover = solve_set_cover(sets.members, sets.costs, method, effort)
        columns, bound = cover.sites, cover.bound
    else:
        columns, bound = most_flow(sets, problem.count, method, effort)
    columns = centre_stations(sets, columns, problem.space[sets.sites])
    return Solution(sets.sites[columns], bound, abs(sets.value(columns, problem.count)))
