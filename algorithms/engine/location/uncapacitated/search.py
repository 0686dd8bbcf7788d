"""Whole methods on short lists: iterated local search alone, or beside branch and bound.

Whenever a plan or the bound reaches the end of a list, the lists grow and the method starts again
from its best plan.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.effort import Effort
from ...core.rounds import search_in_rounds
from ..problem import Solution
from .branching import Tree
from .shortlists import Shortlists
from .swap import SwapSearch

# The work in the first round of a search.
_FIRST_ROUND = 5_000_000
# The work for each list entry after which the tree counts as slow.
_PATIENCE = 100_000


@dataclass(frozen=True)
class SearchParams:
    longest_round: int = 400_000_000
    # The second core is given a round's work divided by this.
    helper_divisor: int = 2
    # HiGHS is tried on at most this many list entries, for this share of the time left.
    largest_program: int = 50_000
    program_share: float = 0.4
    # Its cuts do best on a covering with many sites, so there it is tried sooner by this factor.
    many_sites: int = 20
    covering_divisor: int = 8
    # Local search alone ends after a run of iterations with no gain: so many for each candidate,
    # up to a limit, and so many more for each open site.
    idle_a_candidate: int = 20
    idle_limit: int = 2000
    idle_a_site: int = 40
    # A gain below this share of the value is rounding error.
    least_gain: float = 1e-12


_PARAMS = SearchParams()


def descend(shortlists: Shortlists, effort: Effort, *starts: Ints) -> SwapSearch:
    """Find a plan that no single swap improves, on lists long enough to show its true cost.

    The descent begins from the best of `starts`, or from greedy adding.
    """
    latest: list[Ints] = []
    while True:
        search = SwapSearch(shortlists.model(), effort.deadline, effort.seed)
        for sites in [*starts, *latest] or [search.greedy_sites()]:
            search.offer(sites)
        search.polish(search.sites)
        latest = [search.sites]
        if effort.deadline.passed or not shortlists.widen(search.point_costs()):
            return search


def shake_until_idle(search: SwapSearch, effort: Effort) -> Iterator[None]:
    """Run iterated local search until it has long stopped helping, yielding at each better plan."""
    patience = min(_PARAMS.idle_limit, _PARAMS.idle_a_candidate * len(search.model.opening))
    patience += _PARAMS.idle_a_site * len(search.sites)
    idle = 0
    while idle < patience and not effort.deadline.passed:
        before = search.value
        # A search with no points makes no iterations, and must still end.
        idle += search.shake_and_descend(_FIRST_ROUND) or patience
        effort.show(search.value)
        if search.value < before - _PARAMS.least_gain * abs(before):
            idle = 0
            yield


def swap_only(shortlists: Shortlists, effort: Effort, *starts: Ints) -> Solution:
    """Find a good plan by iterated local search alone, which proves no bound."""
    search = descend(shortlists, effort, *starts)
    best = _TrueBest(shortlists, search)
    while _outgrows_lists(shortlists, search, shake_until_idle(search, effort)):
        search = descend(shortlists, effort, search.sites, best.solution.sites)
        best.consider(search)
    best.consider(search)
    return best.solution


def improve_and_prove(
    tree: Tree, search: SwapSearch, effort: Effort, program: Callable[[Effort], float]
) -> Iterator[None]:
    """Branch on one core and run iterated local search on another, yielding after each round.

    Where the lists are short and the tree is slow, the gap is spread over many separate places,
    which suits HiGHS's cuts better. So `program`, which returns a bound, is then given one turn.
    """
    helper = search.spawn()
    entries = len(search.lists.costs)
    may_try_program = entries <= _PARAMS.largest_program
    patience = _PATIENCE * entries
    if len(search.sites) >= _PARAMS.many_sites and not search.lists.costs.any():
        patience //= _PARAMS.covering_divisor
    for _ in search_in_rounds(
        advance=tree.advance,
        improve=lambda work: helper.shake_and_descend(work // _PARAMS.helper_divisor),
        searches=(search, helper),
        rounds=(_FIRST_ROUND, _PARAMS.longest_round),
        is_settled=lambda: tree.is_done or effort.deadline.passed,
    ):
        if may_try_program and tree.work > patience and not tree.is_done:
            tree.accept_bound(program(effort.share(_PARAMS.program_share)))
            may_try_program = False
        effort.show(search.value, tree.bound)
        yield


def search_and_prove(
    shortlists: Shortlists,
    effort: Effort,
    search: SwapSearch,
    multipliers: Floats | None = None,
    known_bound: float = 0.0,
) -> Solution:
    """Improve the search's plan until it is proven or time ends.

    The bound holds for plans that serve every point that can be served. It starts from the
    `multipliers`, if there are any.
    """
    best = _TrueBest(shortlists, search)
    bound = known_bound
    while not effort.deadline.passed:
        tree = Tree(search.model, search, effort, search.point_costs(), multipliers=multipliers)
        if known_bound:
            tree.accept_bound(known_bound)
        tree.advance(0)  # The root alone.
        multipliers = tree.root_prices
        # A multiplier that is held down by the end of its list weakens the bound.
        widened = not (tree.is_done or effort.deadline.passed) and shortlists.widen(multipliers)
        if not widened:
            program = partial(_bound_by_program, shortlists, search)
            rounds = improve_and_prove(tree, search, effort, program)
            widened = _outgrows_lists(shortlists, search, rounds)
        best.consider(search)
        bound = max(bound, tree.bound)
        if effort.deadline.passed or not (widened or shortlists.widen(search.point_costs())):
            break
        search = descend(shortlists, effort, search.sites, best.solution.sites)
        best.consider(search)
    return replace(best.solution, bound=bound, multipliers=multipliers)


def _outgrows_lists(shortlists: Shortlists, search: SwapSearch, rounds: Iterator[None]) -> bool:
    """Run the rounds until the search's plan makes the lists grow. False if they end first."""
    return any(shortlists.widen(search.point_costs()) for _ in rounds)


def _bound_by_program(shortlists: Shortlists, search: SwapSearch, effort: Effort) -> float:
    from .program import improve_by_program  # HiGHS is slow to import

    if shortlists.leaves_unserved(search.point_costs()):
        return 0.0
    return improve_by_program(search, shortlists.is_penalised, effort)


class _TrueBest:
    """The best plan by its true score, which short lists may understate."""

    def __init__(self, shortlists: Shortlists, search: SwapSearch) -> None:
        self._shortlists = shortlists
        self._score = (np.inf, np.inf)
        self.consider(search)

    def consider(self, search: SwapSearch) -> None:
        """Keep the search's plan if it is no worse, and claim its value if that is the true one."""
        shortlists = self._shortlists
        score = shortlists.problem.score(search.sites)
        if score <= self._score:
            costs = search.point_costs()
            is_exact = (
                search.lists is shortlists.lists
                and shortlists.is_exact_for(costs)
                and not shortlists.leaves_unserved(costs)
            )
            self._score = score
            self.solution = Solution(search.sites, claimed=search.value if is_exact else None)
