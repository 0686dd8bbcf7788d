"""Set covering (Toregas and others, 1971): the cheapest sites that cover every set.

`members` has a row for each set and a column for each site. The automatic method reduces the
problem, runs the p-median's tree beside a local search, and hands hard cases to HiGHS.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from ....requests.sites import SiteMethod
from ...core.arrays import Floats, Ints
from ...core.effort import Effort
from ...core.highs import Program, solve_program
from ...core.rounds import search_in_rounds
from ..problem import Solution
from ..uncapacitated.branching import Tree
from ..uncapacitated.lists import Model
from .dominance import find_core
from .row_weighting import CoverSearch
from .sets import as_lists

_NO_SITES = np.zeros(0, dtype=np.int64)
# The work after which the tree hands over to HiGHS.
_TREE_WORK = 5_000_000_000


@dataclass(frozen=True)
class SetCoverParams:
    first_round: int = 1_000_000
    longest_round: int = 100_000_000
    # The second core is given a round's work divided by this.
    helper_divisor: int = 2
    # The first local search's work for each entry of the matrix: before the tree, and on its own.
    work_before_tree: int = 30
    work_alone: int = 100
    # Local search on its own ends after this many rounds with no gain.
    idle_rounds: int = 3
    # How far a bound must pass a whole number to rule that number out.
    whole_tolerance: float = 1e-6


_PARAMS = SetCoverParams()


@dataclass(frozen=True)
class Covering:
    """The cover found, or None if none was cheap enough. No cover costs less than `bound`."""

    sites: Ints | None
    bound: float


def solve_set_cover(
    members: csr_array, costs: Floats, method: SiteMethod, effort: Effort
) -> Solution:
    """Cover every row at the least cost, by the chosen method."""
    if not members.shape[0]:
        return Solution(_NO_SITES, bound=0.0)
    if method == SiteMethod.GREEDY:
        return Solution(_drop_redundant(members, costs, _greedy_cover(members, costs)))
    if method == SiteMethod.SWAP:
        return Solution(_drop_redundant(members, costs, _by_local_search(members, costs, effort)))
    if method == SiteMethod.PROGRAM:
        cover = _by_program(members, costs, effort, start=_greedy_cover(members, costs))
    else:
        cover = cheapest_cover(members, costs, effort)
    bound = cover.bound
    if (costs == costs.round()).all():
        bound = np.ceil(bound - _PARAMS.whole_tolerance)
    sites = _NO_SITES if cover.sites is None else cover.sites
    return Solution(_drop_redundant(members, costs, sites), abs(float(bound)))


def cheapest_cover(
    members: csr_array, costs: Floats, effort: Effort, at_most: int | None = None
) -> Covering:
    """Find the cheapest cover or, with `at_most` and unit costs, any of no more sites than that."""
    core = find_core(members, costs, effort.deadline)
    forced_cost = float(costs[core.forced].sum())
    if at_most is not None and forced_cost > at_most:
        return Covering(None, forced_cost)
    if not core.members.shape[0]:
        return Covering(core.forced, forced_cost)
    budget = None if at_most is None else at_most - forced_cost
    rest = _solve_core(core.members, costs[core.sites], effort, budget, forced_cost)
    sites = None if rest.sites is None else np.append(core.forced, core.sites[rest.sites])
    return Covering(sites, rest.bound + forced_cost)


def _solve_core(
    members: csr_array, costs: Floats, effort: Effort, budget: float | None, already: float
) -> Covering:
    """Find the cheapest cover of a reduced problem, or any cover within a whole `budget`.

    `already` is the cost of the sites outside it, which only the progress lines include.
    """
    below, enough = (np.inf, 0.0) if budget is None else (budget + 1, budget)
    search = CoverSearch(members, costs, below, effort.seed)
    search.run(min(_PARAMS.work_before_tree * members.nnz, _PARAMS.longest_round), enough)
    if search.value <= enough:
        return Covering(search.sites, 0.0)

    # As a siting problem, a row that is left uncovered costs more than the whole incumbent.
    lists = as_lists(members, np.full(members.shape[0], np.ceil(search.value) + 1))
    model = Model.single(lists, costs, count=None)
    tree = Tree(model, search, effort.quiet(), _first_multipliers(members, costs))
    helper = CoverSearch(members, costs, below, effort.seed + 1)
    # The helper must not read the tree while that runs, so its goal is set between rounds.
    goal = max(enough, tree.bound)

    def run_helper(work: int) -> None:
        helper.run(work // _PARAMS.helper_divisor, goal)

    def is_settled() -> bool:
        return tree.is_done or search.value <= enough or effort.deadline.passed

    for _ in search_in_rounds(
        advance=tree.advance,
        improve=run_helper,
        searches=(search, helper),
        rounds=(_PARAMS.first_round, _PARAMS.longest_round),
        is_settled=lambda: is_settled() or tree.work >= _TREE_WORK,
    ):
        goal = max(enough, tree.bound)
        effort.show(already + search.value, already + tree.bound)
    bound = max(tree.bound, 0.0)
    if is_settled():
        return Covering(search.sites, bound)

    # The tree is quick on easy cases; HiGHS's cuts do better on hard ones.
    exact = _by_program(members, costs, effort, start=search.sites, budget=budget or np.inf)
    search.offer(exact.sites)
    return Covering(search.sites, min(max(bound, exact.bound), search.value))


def _first_multipliers(members: csr_array, costs: Floats) -> Floats:
    """Give each row its least share of a site's cost, so that no reduced cost is negative."""
    shares = costs / np.maximum(np.bincount(members.indices, minlength=len(costs)), 1)
    return np.minimum.reduceat(shares[members.indices], members.indptr[:-1])


def _greedy_cover(members: csr_array, costs: Floats) -> Ints:
    """Open the site that covers the most new rows for its cost, until all are (Chvátal, 1979)."""
    by_site = members.T.tocsr()
    is_uncovered = np.ones(members.shape[0], dtype=bool)
    gains = np.diff(by_site.indptr).astype(np.float64)
    divisors = np.maximum(costs, 1e-200)  # A site may be free.
    order = []
    while is_uncovered.any():
        site = int(np.argmax(gains / divisors))
        order.append(site)
        rows = by_site.indices[by_site.indptr[site] : by_site.indptr[site + 1]]
        gains -= np.bincount(members[rows[is_uncovered[rows]]].indices, minlength=len(costs))
        is_uncovered[rows] = False
    return np.array(order, dtype=np.int64)


def _by_local_search(members: csr_array, costs: Floats, effort: Effort) -> Ints:
    """Search the reduced problem in rounds of doubling length, until a few have not helped."""
    core = find_core(members, costs, effort.deadline)
    if not core.members.shape[0]:
        return core.forced
    search = CoverSearch(core.members, costs[core.sites], np.inf, effort.seed)
    work = min(_PARAMS.work_alone * core.members.nnz, _PARAMS.longest_round)
    idle = 0
    while search.sites is None or (idle < _PARAMS.idle_rounds and not effort.deadline.passed):
        before = search.value
        search.run(work)
        idle = idle + 1 if search.value == before else 0
        work = min(2 * work, _PARAMS.longest_round)
    return np.append(core.forced, core.sites[search.sites])


def _by_program(
    members: csr_array, costs: Floats, effort: Effort, *, start: Ints | None, budget: float = np.inf
) -> Covering:
    """Solve the textbook integer program. With a whole `budget`, any cover within it will do."""
    matrix = members
    row_lower, row_upper = np.ones(members.shape[0]), np.full(members.shape[0], np.inf)
    if budget < np.inf:
        matrix = vstack([members, costs[None]])
        row_lower, row_upper = np.append(row_lower, 0), np.append(row_upper, budget)
        effort = replace(effort, gap=np.inf)
    program = Program(
        costs=costs,
        matrix=csr_array(matrix),
        row_lower=row_lower,
        row_upper=row_upper,
        integer=np.ones(len(costs), dtype=bool),
    )
    first = None if start is None else np.isin(np.arange(len(costs)), start).astype(float)
    answer = solve_program(program, effort, first)
    sites = None if answer.values is None else np.flatnonzero(answer.values > 0.5)
    # An infeasible program proves only that every cover is over the budget.
    return Covering(sites, max(min(answer.bound, budget + 1), 0.0))


def _drop_redundant(members: csr_array, costs: Floats, sites: Ints) -> Ints:
    """Close, dearest first, the sites whose rows the others cover."""
    by_site = members[:, sites].T.tocsr()
    times_covered = by_site.sum(axis=0)
    keep = np.ones(len(sites), dtype=bool)
    for slot in np.argsort(-costs[sites], kind="stable"):
        rows = by_site.indices[by_site.indptr[slot] : by_site.indptr[slot + 1]]
        if (times_covered[rows] > 1).all():
            times_covered[rows] -= 1
            keep[slot] = False
    return np.sort(sites[keep])
