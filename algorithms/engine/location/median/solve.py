"""The p-median and fixed-charge methods. All serve the most weight first, then minimise cost.

The heuristics and the branch and bound are in `uncapacitated`, and the program in `textbook`.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....memory import fits_in_memory
from ....requests.sites import SiteMethod
from ...core.arrays import Ints
from ...core.effort import Effort
from ..problem import Problem, Solution
from ..uncapacitated.branching import Tree
from ..uncapacitated.lists import Model
from ..uncapacitated.search import descend, search_and_prove, swap_only
from ..uncapacitated.shortlists import Shortlists
from ..uncapacitated.swap import SwapSearch


@dataclass(frozen=True)
class SolveParams:
    """How the tie is broken among plans that leave out different points of the same weight."""

    # Shares of the time left, for local search and then for the bound. HiGHS has the rest.
    swap_share: float = 0.3
    bound_share: float = 0.4
    # The penalties that the bound tries, as multiples of the largest cost.
    penalty_factors: tuple[float, ...] = (1.0, 3.0, 9.0, 27.0)


_PARAMS = SolveParams()


def needs_complete_lists(method: SiteMethod) -> bool:
    """Say whether a method looks at every pair, as greedy's first step and the program do."""
    return method in (SiteMethod.GREEDY, SiteMethod.PROGRAM)


def solve_median(
    shortlists: Shortlists, method: SiteMethod, effort: Effort, *starts: Ints
) -> Solution:
    """Minimise the weighted cost plus the site costs, by the chosen method.

    The swap and automatic methods begin from the best of `starts`, if there are any. Greedy gives
    its sites in the order of building.
    """
    if method == SiteMethod.GREEDY:
        return Solution(_greedy_sites(shortlists, effort))
    if method == SiteMethod.SWAP:
        return swap_only(shortlists, effort, *starts)
    if method == SiteMethod.PROGRAM:
        from .textbook import solve_textbook  # PuLP and HiGHS are slow to import

        solution = solve_textbook(shortlists, effort, _greedy_sites(shortlists, effort))
    else:
        solution = _automatic(shortlists, effort, *starts)
    problem = shortlists.problem
    if problem.count in (0, problem.candidate_count):
        # There is only one plan, so its cost is the bound even if time ran out.
        _, cost = problem.score(solution.sites)
        return Solution(solution.sites, bound=cost, serves_most=True)
    return solution


def _greedy_sites(shortlists: Shortlists, effort: Effort) -> Ints:
    return SwapSearch(shortlists.model(), effort.deadline, effort.seed).greedy_sites()


def _automatic(shortlists: Shortlists, effort: Effort, *starts: Ints) -> Solution:
    search = descend(shortlists, effort, *starts)
    if _serves_all(shortlists, search.sites):
        return replace(search_and_prove(shortlists, effort, search), serves_most=True)
    if effort.deadline.passed or shortlists.problem.count is None:
        return Solution(search.sites, bound=0.0)
    return _serve_most_first(shortlists.problem, effort, search.sites)


def _serves_all(shortlists: Shortlists, sites: Ints) -> bool:
    """Say whether every point that some candidate can serve is served."""
    missed = np.isinf(shortlists.problem.costs_with(sites))
    return not (missed & (shortlists.is_cut | shortlists.is_penalised)).any()


def _serve_most_first(problem: Problem, effort: Effort, start: Ints) -> Solution:
    """Settle who is served, since not everyone can be, and then where the sites go."""
    from ..covering.service import settle_service  # HiGHS is slow to import

    service = settle_service([problem], effort, start)
    if not service.is_only:
        complete = Shortlists(problem, complete=True)
        return _break_ties(complete, effort, service.sites, serves_most=service.is_most)
    served = Shortlists(problem.only(service.served[0]))
    solution = search_and_prove(served, effort, descend(served, effort, service.sites))
    return replace(solution, serves_most=True)


def _break_ties(
    shortlists: Shortlists, effort: Effort, start: Ints, *, serves_most: bool
) -> Solution:
    """Find the cheapest of the plans that serve as much weight as `start`."""
    from .textbook import model_size, solve_textbook  # PuLP and HiGHS are slow to import

    problem = shortlists.problem
    swapped = swap_only(shortlists, effort.share(_PARAMS.swap_share), start)
    sites = min(start, swapped.sites, key=problem.score)
    bound = _bound_by_penalty(shortlists, effort.share(_PARAMS.bound_share), sites)
    if fits_in_memory(model_size(shortlists)) and not effort.deadline.passed:
        exact = solve_textbook(shortlists, effort, sites, serves_most=True)
        sites = min(sites, exact.sites, key=problem.score)
        bound = max(bound, exact.bound or 0.0)
    return Solution(sites, bound, serves_most=serves_most)


def _bound_by_penalty(shortlists: Shortlists, effort: Effort, sites: Ints) -> float:
    """Bound the cost of plans that leave out no more weight than `sites` do.

    That limit is relaxed: each unit of unserved weight pays a penalty, and the penalty on the
    weight that `sites` leave out is taken off the bound again.
    """
    problem = shortlists.problem
    missed = np.isinf(problem.costs_with(sites)) & shortlists.is_penalised
    missed_weight = problem.weights[missed].sum()
    largest_cost = (shortlists.lists.dearest() / problem.weights).max()
    bound = 0.0
    for factor in _PARAMS.penalty_factors:
        if effort.deadline.passed:
            break
        penalty = largest_cost * factor
        model = Model.single(shortlists.with_penalty(penalty), problem.site_costs, problem.count)
        search = SwapSearch(model, effort.deadline, seed=0)
        search.polish(sites)
        tree = Tree(model, search, effort.quiet(), search.point_costs())
        tree.advance(0)  # The root alone.
        bound = max(bound, tree.bound - penalty * missed_weight)
    return bound
