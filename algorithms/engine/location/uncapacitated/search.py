"""The automatic method: swaps for good plans, and the tree for a bound, on two cores."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.effort import Effort
from ...core.rounds import search_in_rounds
from ..problem import Solution
from .branching import Tree
from .lists import Model
from .shortlists import Shortlists
from .swap import SwapSearch

_FIRST_ROUND, _LONGEST_ROUND = 5_000_000, 400_000_000
_IDLE_TRIES = 2000
# In list entries, and in work for each of them.
_LARGEST_PROGRAM, _PATIENCE = 50_000, 100_000


def improve_and_prove(
    tree: Tree, search: SwapSearch, effort: Effort, program: Callable[[Effort], float] | None
) -> Iterator[None]:
    """Branch on one core and shake on another, pausing after each round to share the best plan.

    Where the lists are short and the tree is slow, the gap is spread over many separate places,
    which suits HiGHS's cuts better. So `program`, which returns a bound, is then given one turn.
    """
    helper = search.twin()
    for _ in search_in_rounds(
        tree.advance,
        lambda work: helper.wander(work // 2),
        (search, helper),
        (_FIRST_ROUND, _LONGEST_ROUND),
        lambda: tree.is_done or effort.deadline.passed,
    ):
        entries = len(search.lists.costs)
        is_slow = entries <= _LARGEST_PROGRAM and tree.work > _PATIENCE * entries
        if program and is_slow and not tree.is_done:
            tree.accept_bound(program(effort.share(0.4)))
            program = None
        effort.show(search.value, tree.bound)
        yield


def descend(shortlists: Shortlists, effort: Effort, *starts: Ints) -> SwapSearch:
    """A plan that no single swap improves, on lists long enough to show its true cost.

    It begins from the best of `starts`, or from greedy adding.
    """
    problem = shortlists.problem
    latest: list[Ints] = []
    while True:
        model = Model.single(shortlists.lists, problem.site_costs, problem.count)
        search = SwapSearch(model, effort.deadline, effort.seed)
        for sites in [*starts, *latest] or [search.greedy_sites()]:
            search.offer(sites)
        search.polish(search.sites)
        latest = [search.sites]
        if effort.deadline.passed or not shortlists.widen(search.costs_under(search.sites)):
            return search


def shake_until_idle(search: SwapSearch, effort: Effort) -> Iterator[None]:
    """Shake and descend until that has long stopped helping, pausing at each better plan."""
    idle, patience = 0, min(_IDLE_TRIES, 20 * len(search.model.opening)) + 40 * len(search.sites)
    while idle < patience and not effort.deadline.passed:
        before = search.value
        idle += search.wander(_FIRST_ROUND) or patience
        effort.run.progress(effort.deadline.fraction)
        if search.value < before - 1e-12 * abs(before):
            idle = 0
            yield


def swap_only(shortlists: Shortlists, effort: Effort, *starts: Ints) -> Solution:
    """The swap search as a method of its own."""
    search = descend(shortlists, effort, *starts)
    best = _Best(shortlists, search)
    while any(
        shortlists.widen(search.costs_under(search.sites)) for _ in shake_until_idle(search, effort)
    ):
        search = descend(shortlists, effort, search.sites, best.solution.sites)
        best.consider(search)
    best.consider(search)
    return best.solution


def search_and_prove(shortlists: Shortlists, effort: Effort, search: SwapSearch) -> Solution:
    """Improve the search's plan until it is proven or time ends.

    The bound holds for plans that serve every point that can be served.
    """
    best = _Best(shortlists, search)
    bound = 0.0
    prices: Floats | None = None
    while not effort.deadline.passed:
        tree = Tree(search.model, search, effort, search.costs_under(search.sites), prices)
        tree.advance(0)
        prices = tree.root_prices
        # A price held down by the end of its list weakens the bound.
        widened = not (tree.is_done or effort.deadline.passed) and shortlists.widen(prices)
        if not widened:
            for _ in improve_and_prove(
                tree, search, effort, partial(_by_program, shortlists, search)
            ):
                widened = shortlists.widen(search.costs_under(search.sites))
                if widened:
                    break
        best.consider(search)
        bound = max(bound, tree.bound)
        if effort.deadline.passed:
            break
        if not widened and not shortlists.widen(search.costs_under(search.sites)):
            break
        search = descend(shortlists, effort, search.sites, best.solution.sites)
        best.consider(search)
    return replace(best.solution, bound=bound)


def _by_program(shortlists: Shortlists, search: SwapSearch, effort: Effort) -> float:
    from .program import improve_by_program  # HiGHS is slow to import

    if shortlists.leaves_unserved(search.costs_under(search.sites)):
        return 0.0
    return improve_by_program(search, shortlists.is_penalised, effort)


class _Best:
    """The best plan by its true score, which short lists may understate."""

    def __init__(self, shortlists: Shortlists, search: SwapSearch) -> None:
        self._shortlists = shortlists
        self._score = (np.inf, np.inf)
        self.consider(search)

    def consider(self, search: SwapSearch) -> None:
        shortlists = self._shortlists
        score = shortlists.problem.score(search.sites)
        if score <= self._score:
            costs = search.costs_under(search.sites)
            exact = search.lists is shortlists.lists and shortlists.is_exact_for(costs)
            exact = exact and not shortlists.leaves_unserved(costs)
            self._score = score
            self.solution = Solution(search.sites, claimed=search.value if exact else None)
