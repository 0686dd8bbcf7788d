"""Maximum capture under Huff or logit choice (Benati and Hansen, 2002), by branch and bound.

Plans come from greedy adding with swaps. `share_kernels` states the bound. The tree minimises, so
its values are minus the weight won.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....requests.sites import QuickMethod
from ...core.arrays import Flags, FloatGrid, Floats, Ints
from ...core.branch_and_bound import FREE, OPEN, BestFirst, Node
from ...core.effort import Effort
from ..flow.greedy import SwapSearch
from ..problem import Solution, fill_up
from .share_kernels import BOUND, Dual, add_gains, lower_the_bound


@dataclass(frozen=True)
class ShareParams:
    """The tuning of the tree. The volume algorithm runs in batches of `steps`."""

    steps: int = 12
    first_step_size: float = 0.2
    # A batch has stalled if it closes no more than this share of the gap: at the root, and below.
    least_root_progress: float = 0.05
    least_progress: float = 0.25
    # A node is bounded again, and not split, if more than this share of its sites were fixed.
    fixed_share_to_repeat: float = 0.2
    search_share: float = 0.1
    node_work: int = 100_000
    work_between_looks: int = 100_000_000


_PARAMS = ShareParams()


@dataclass(frozen=True)
class Capture:
    """Each customer's pull to each candidate and to our `existing` sites, over the competitors'."""

    pulls: FloatGrid
    existing: Floats
    weights: Floats

    @property
    def costs(self) -> Floats:
        """Every site counts as one."""
        return np.ones(self.pulls.shape[1])

    @property
    def work(self) -> int:
        return self.pulls.size + _PARAMS.node_work

    def totals(self, sites: Ints) -> Floats:
        """Add up each customer's pull to the existing sites and these."""
        return np.asarray(self.existing + self.pulls[:, sites].sum(axis=1))

    def won(self, sites: Ints) -> float:
        totals = self.totals(sites)
        return float(self.weights @ (totals / (1 + totals)))

    def flow_and_gains(self, is_open: Flags, partial_credit: float) -> tuple[float, Floats]:
        """Compute the weight won, and what each other site would add, for the swap search."""
        gains, totals = np.zeros(len(is_open)), self.totals(np.flatnonzero(is_open))
        return add_gains(self.pulls, self.weights, totals, gains), gains * ~is_open


def solve_capture(capture: Capture, count: int, method: QuickMethod, effort: Effort) -> Solution:
    """Choose `count` sites that win the most weight. Greedy gives them in the order of building."""
    size = len(capture.costs)
    if count in (0, size):
        sites = np.arange(count)
        return Solution(sites, capture.won(sites), capture.won(sites))
    bound = None
    if method is QuickMethod.GREEDY:
        sites = greedy_order(capture, count)
    else:
        search = SwapSearch(capture, count, effort.deadline, effort.seed)
        search.polish(search.sites)
        if method is QuickMethod.AUTOMATIC:
            tree = _ShareTree(capture, count, search, effort)
            while not (tree.is_done or (effort.deadline.passed and tree.nodes)):
                tree.advance(_PARAMS.work_between_looks)
                effort.show(search.value, tree.bound)
            bound = -tree.bound
        sites = search.sites
    sites = fill_up(sites, count, size)
    return Solution(sites, bound, capture.won(sites))


def greedy_order(capture: Capture, count: int, enough: float = np.inf) -> Ints:
    """Open the site that adds most, until there are `count` or they win `enough`."""
    is_open, order = np.zeros(len(capture.costs), dtype=bool), list[int]()
    while len(order) < count:
        won, gains = capture.flow_and_gains(is_open, 0.0)
        if won >= enough:
            break
        order.append(int(np.argmax(np.where(is_open, -1, gains))))
        is_open[order[-1]] = True
    return np.array(order, dtype=np.int64)


class _ShareTree(BestFirst):
    """A node's multipliers are each customer's whole pull at its tangent, the open sites' too."""

    def __init__(self, capture: Capture, count: int, search: SwapSearch, effort: Effort) -> None:
        self._capture, self._count = capture, count
        super().__init__(
            search,
            effort,
            sites=len(capture.costs),
            multipliers=(capture.totals(search.sites),),
            scale=-search.value,
            whole=False,
        )

    def _explore(self, node: Node) -> list[Node]:
        while node.bound < self._enough():
            opened, free = np.flatnonzero(node.status == OPEN), np.flatnonzero(node.status == FREE)
            count = self._count - len(opened)
            if not 0 < count < len(free):
                self._incumbent.offer(np.append(opened, free[: max(count, 0)]))
                return []
            dual, bound = self._bound_node(node, opened, free, count)
            if node.bound >= self._enough():
                break
            order = np.argsort(-dual.profits, kind="stable")
            last_in, first_out = dual.profits[order[count - 1 : count + 1]]
            chosen = np.isin(np.arange(len(free)), order[:count])
            loss = np.where(chosen, dual.profits - first_out, last_in - dual.profits)
            fixed = self._decide(node, free, chosen, bound + loss)
            if self._effort.deadline.passed:
                return [node]
            is_free = node.status[free] == FREE
            if fixed <= _PARAMS.fixed_share_to_repeat * len(free):
                doubt = np.minimum(dual.shares, 1 - dual.shares) + 1e-6 * chosen
                return self._split(node, int(free[np.argmax(np.where(is_free, doubt, -1))]))
        self._prune(node.bound)
        return []

    def _bound_node(self, node: Node, opened: Ints, free: Ints, count: int) -> tuple[Dual, float]:
        """Raise the node's bound until it stalls. Returns the best dual point and its own bound."""
        capture, is_root = self._capture, node is self._root
        # What the open sites leave is a market of its own, in which they are competitors too.
        before = capture.totals(opened)
        pulls, weights = capture.pulls.take(free, axis=1), capture.weights / (1 + before)
        pulls /= 1 + before[:, None]
        won = float(weights @ before)
        first = np.maximum(
            (node.multipliers[0] - before) / (1 + before), count * pulls.mean(axis=1) / len(free)
        )
        state = np.array([np.inf, _PARAMS.first_step_size, 0.0])
        profits, shares = np.zeros((2, len(free)))
        dual = Dual(first / (1 + first), np.zeros(len(first)), profits, shares, state)
        least_progress = _PARAMS.least_root_progress if is_root else _PARAMS.least_progress
        while True:
            last = -won - state[BOUND]
            lower_the_bound(pulls, weights, count, dual, -self._enough() - won, _PARAMS.steps)
            self.work += _PARAMS.steps * pulls.size + _PARAMS.node_work
            bound = -won - float(state[BOUND])
            node.bound = max(node.bound, bound)
            if node.bound < self._enough():
                rounded = free[np.argsort(-dual.shares, kind="stable")[:count]]
                if capture.won(np.append(opened, rounded)) > -self._incumbent.value or is_root:
                    self._suggest(np.append(opened, rounded), _PARAMS.search_share)
            has_stalled = bound - last <= least_progress * (self._enough() - last) < np.inf
            if node.bound >= self._enough() or has_stalled or self._effort.deadline.passed:
                node.multipliers[0][:] = before + (1 + before) * dual.levels / (1 - dual.levels)
                return dual, bound
