"""The p-median and fixed-charge methods. Both serve the most weight first, then minimise cost."""

from __future__ import annotations

from dataclasses import replace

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


def needs_complete_lists(method: SiteMethod) -> bool:
    """Greedy's first site and the textbook program both look at every pair."""
    return method in (SiteMethod.GREEDY, SiteMethod.PROGRAM)


def solve_median(
    shortlists: Shortlists, method: SiteMethod, effort: Effort, *starts: Ints
) -> Solution:
    """Solve by one of the four methods. Greedy gives its sites in the order of building."""
    problem = shortlists.problem
    if method == SiteMethod.SWAP:
        return swap_only(shortlists, effort, *starts)
    if method == SiteMethod.AUTOMATIC:
        solution = _automatic(shortlists, effort, *starts)
    else:
        model = Model.single(shortlists.lists, problem.site_costs, problem.count)
        solution = Solution(SwapSearch(model, effort.deadline, effort.seed).greedy_sites())
        if method == SiteMethod.GREEDY:
            return solution
        from .textbook import solve_textbook  # PuLP and HiGHS are slow to import

        solution = solve_textbook(shortlists, effort, solution.sites)
    if problem.count in (0, problem.candidate_count):
        return Solution(solution.sites, problem.score(solution.sites)[1], serves_most=True)
    return solution


def _automatic(shortlists: Shortlists, effort: Effort, *starts: Ints) -> Solution:
    search = descend(shortlists, effort, *starts)
    if _serves_all(shortlists, search.sites):
        return replace(search_and_prove(shortlists, effort, search), serves_most=True)
    if effort.deadline.passed or shortlists.problem.count is None:
        return Solution(search.sites, bound=0.0)
    return _serve_most_first(shortlists.problem, effort, search.sites)


def _serves_all(shortlists: Shortlists, sites: Ints) -> bool:
    """Whether every point that some candidate can serve is served."""
    missed = np.isinf(shortlists.problem.costs_with(sites))
    return not (missed & (shortlists.is_cut | shortlists.is_penalised)).any()


def _serve_most_first(problem: Problem, effort: Effort, start: Ints) -> Solution:
    """Islands or a cut-off leave someone out. Settle who is served, then where the sites go."""
    from ..covering.service import settle_service

    service = settle_service([problem], effort, start)
    if not service.is_only:
        lists = Shortlists(problem, complete=True)
        return _break_ties(lists, effort, service.sites, proven=service.is_most)
    served = Shortlists(problem.only(service.served[0]))
    solution = search_and_prove(served, effort, descend(served, effort, service.sites))
    return replace(solution, serves_most=True)


def _break_ties(shortlists: Shortlists, effort: Effort, start: Ints, *, proven: bool) -> Solution:
    """The cheapest of the plans that serve as much weight as `start`."""
    from .textbook import model_size, solve_textbook

    problem = shortlists.problem
    sites = min(start, swap_only(shortlists, effort.share(0.3), start).sites, key=problem.score)
    bound = _bound_by_penalty(shortlists, effort.share(0.4), sites)
    if fits_in_memory(model_size(shortlists)) and not effort.deadline.passed:
        exact = solve_textbook(shortlists, effort, sites, serves_most=True)
        sites = min(sites, exact.sites, key=problem.score)
        bound = max(bound, exact.bound or 0.0)
    return Solution(sites, bound, serves_most=proven)


def _bound_by_penalty(shortlists: Shortlists, effort: Effort, sites: Ints) -> float:
    """A bound for plans that leave out no more than `sites` do: charge for it, then refund it."""
    problem = shortlists.problem
    missed = np.isinf(problem.costs_with(sites)) & shortlists.is_penalised
    furthest = (shortlists.lists.dearest() / problem.weights).max()
    bound = 0.0
    for penalty in furthest * 3.0 ** np.arange(4):
        if effort.deadline.passed:
            break
        lists = shortlists.with_penalty(penalty)
        search = SwapSearch(
            Model.single(lists, problem.site_costs, problem.count), effort.deadline, 0
        )
        search.polish(sites)
        tree = Tree(search.model, search, effort, search.costs_under(search.sites))
        tree.advance(0)
        bound = max(bound, tree.bound - penalty * problem.weights[missed].sum())
    return bound
