"""Set covering: the cheapest sites that cover every set."""

from __future__ import annotations

from dataclasses import dataclass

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
from .cover_kernels import search_covers
from .dominance import find_core, incidence
from .sets import as_lists

_NOTHING = np.zeros(0, dtype=np.int64)
_FIRST_ROUND, _LONGEST_ROUND = 1_000_000, 100_000_000
_TREE_WORK = 5_000_000_000


@dataclass(frozen=True)
class Covering:
    """`sites` is None if no cover below the asked cost was found. None costs less than `bound`."""

    sites: Ints | None
    bound: float


class CoverSearch:
    """The best cover so far. With no cover yet, `value` is the cost to get below."""

    def __init__(self, members: csr_array, costs: Floats, below: float, seed: int) -> None:
        self._members, self._matrix, self._costs = members, incidence(members), costs
        self._random = np.random.default_rng(seed)
        self.sites: Ints | None = None
        self.value = below
        self.work = 0

    def offer(self, sites: Ints | None) -> None:
        if sites is None or self._costs[sites].sum() >= self.value:
            return
        is_open = np.zeros(len(self._costs), dtype=np.float32)
        is_open[sites] = 1
        if (self._members @ is_open).all():
            self.sites, self.value = sites, float(self._costs[sites].sum())

    def polish(self, sites: Ints) -> None:
        self.offer(sites)
        self.wander(20 * self._members.nnz, 0.0, sites)

    def wander(self, work: int, enough: float, start: Ints | None = None) -> None:
        if start is None:
            start = _NOTHING if self.sites is None else self.sites
        seed = int(self._random.integers(2**31))
        found, spent = search_covers(
            self._matrix, self._costs, start, self.value, enough, work, seed
        )
        self.work += spent
        self.offer(found)


def solve_set_cover(
    members: csr_array, costs: Floats, method: SiteMethod, effort: Effort
) -> Solution:
    """Solve by one of the four methods."""
    if not members.shape[0]:
        return Solution(_NOTHING, 0.0)
    if method == SiteMethod.GREEDY:
        return Solution(_without_spares(members, costs, greedy_cover(members, costs)))
    if method == SiteMethod.SWAP:
        return Solution(_without_spares(members, costs, search_only(members, costs, effort)))
    if method == SiteMethod.PROGRAM:
        cover = cover_by_program(members, costs, effort, greedy_cover(members, costs))
    else:
        cover = cheapest_cover(members, costs, effort)
    bound = np.ceil(cover.bound - 1e-6) if (costs == costs.round()).all() else cover.bound
    sites = _NOTHING if cover.sites is None else cover.sites
    return Solution(_without_spares(members, costs, sites), float(bound))


def _without_spares(members: csr_array, costs: Floats, sites: Ints) -> Ints:
    """Close, dearest first, the sites that the others make needless."""
    by_site = members[:, sites].T.tocsr()
    times, keep = by_site.sum(axis=0), np.ones(len(sites), dtype=bool)
    for slot in np.argsort(-costs[sites], kind="stable"):
        rows = by_site.indices[by_site.indptr[slot] : by_site.indptr[slot + 1]]
        if (times[rows] > 1).all():
            times[rows] -= 1
            keep[slot] = False
    return np.sort(sites[keep])


def cheapest_cover(
    members: csr_array, costs: Floats, effort: Effort, at_most: int | None = None
) -> Covering:
    """The cheapest cover, or with `at_most` and unit costs any cover of no more sites than that."""
    core = find_core(members, costs, effort.deadline)
    paid = float(costs[core.forced].sum())
    if at_most is not None and paid > at_most:
        return Covering(None, paid)
    if not core.members.shape[0]:
        return Covering(core.forced, paid)
    allowed = None if at_most is None else at_most - paid
    rest = _solve_core(core.members, costs[core.sites], effort, allowed)
    sites = None if rest.sites is None else np.append(core.forced, core.sites[rest.sites])
    return Covering(sites, rest.bound + paid)


def search_only(members: csr_array, costs: Floats, effort: Effort) -> Ints:
    """Local search until doubling its length has thrice not helped."""
    core = find_core(members, costs, effort.deadline)
    if not core.members.shape[0]:
        return core.forced
    search = CoverSearch(core.members, costs[core.sites], np.inf, effort.seed)
    work, idle = min(100 * core.members.nnz, _LONGEST_ROUND), 0
    while search.sites is None or (idle < 3 and not effort.deadline.passed):
        before = search.value
        search.wander(work, 0.0)
        idle, work = idle + 1 if search.value == before else 0, min(2 * work, _LONGEST_ROUND)
    return np.append(core.forced, core.sites[search.sites])


def greedy_cover(members: csr_array, costs: Floats) -> Ints:
    """Open the site that covers the most new sets for its cost, until all are covered."""
    by_site, bare = members.T.tocsr(), np.ones(members.shape[0], dtype=bool)
    gains = np.diff(by_site.indptr).astype(np.float64)
    order = []
    while bare.any():
        order.append(int(np.argmax(gains / np.maximum(costs, 1e-200))))
        rows = by_site.indices[by_site.indptr[order[-1]] : by_site.indptr[order[-1] + 1]]
        gains -= np.bincount(members[rows[bare[rows]]].indices, minlength=len(costs))
        bare[rows] = False
    return np.array(order, dtype=np.int64)


def cover_by_program(
    members: csr_array, costs: Floats, effort: Effort, start: Ints | None, most: float = np.inf
) -> Covering:
    """The textbook program (Toregas and others). With `most`, any cover within it will do."""
    rows = members.shape[0]
    program = Program(
        costs,
        csr_array(vstack([members, costs[None]]) if most < np.inf else members),
        np.append(np.ones(rows), [0] * (most < np.inf)),
        np.append(np.full(rows, np.inf), [most] * (most < np.inf)),
        np.ones(len(costs), dtype=bool),
    )
    first = None if start is None else np.isin(np.arange(len(costs)), start).astype(float)
    limits = effort if most == np.inf else Effort(effort.run, effort.deadline, np.inf, effort.seed)
    answer = solve_program(program, limits, first)
    sites = None if answer.values is None else np.flatnonzero(answer.values > 0.5)
    return Covering(sites, max(min(answer.bound, most + 1), 0.0))


def _solve_core(
    members: csr_array, costs: Floats, effort: Effort, allowed: float | None
) -> Covering:
    below, enough = (np.inf, 0.0) if allowed is None else (allowed + 1, allowed)
    search, helper = (CoverSearch(members, costs, below, effort.seed + k) for k in range(2))
    search.wander(min(30 * members.nnz, _LONGEST_ROUND), enough)
    if search.value <= enough:
        return Covering(search.sites, 0.0)
    lists = as_lists(members, np.full(members.shape[0], np.ceil(search.value) + 1))
    tree = Tree(Model.single(lists, costs, None), search, effort, _first_prices(members, costs))

    def is_settled() -> bool:
        return tree.is_done or search.value <= enough or effort.deadline.passed

    goal = max(enough, tree.bound)

    def wander(work: int) -> None:
        helper.wander(work // 2, goal)

    for _ in search_in_rounds(
        tree.advance,
        wander,
        (search, helper),
        (_FIRST_ROUND, _LONGEST_ROUND),
        lambda: is_settled() or tree.work >= _TREE_WORK,
    ):
        goal = max(enough, tree.bound)
        effort.run.progress(effort.deadline.fraction)
    bound = max(tree.bound, 0.0)
    if is_settled():
        return Covering(search.sites, bound)
    # The tree is quick on easy cases; HiGHS's cuts do better on hard ones.
    exact = cover_by_program(members, costs, effort, search.sites, allowed or np.inf)
    search.offer(exact.sites)
    return Covering(search.sites, min(max(bound, exact.bound), search.value))


def _first_prices(members: csr_array, costs: Floats) -> Floats:
    """Each row's least share of a site's cost. These never overpay a site."""
    shares = costs / np.maximum(np.bincount(members.indices, minlength=len(costs)), 1)
    return np.minimum.reduceat(shares[members.indices], members.indptr[:-1])
