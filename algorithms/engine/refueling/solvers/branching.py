"""Branch and bound on the Lagrangian bound for the most flow."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.branch_and_bound import CLOSED, FREE, OPEN, BestFirst, Node
from ...core.effort import Effort
from . import branching_kernels as kernels
from .branching_kernels import BEST, PACE, Descent
from .greedy import FlowSearch

# Steps in a round, the share of its gap that a round must close for another, and the first pace.
_ROOT, _BELOW_ROOT = (100, 0.02, 0.1), (25, 0.25, 0.2)
_WORK_SLICE = 50_000_000


class FlowTree(BestFirst):
    """Values and bounds are minus the flow served."""

    def __init__(self, search: FlowSearch, effort: Effort) -> None:
        self._search, self._graph = search, search.graph
        needs, sizes = search.needs, np.diff(search.graph.trip_starts)
        prices = np.repeat(0.5 * needs.flows / sizes, sizes)
        # The flow that rests on each site. Branching where it is large moves the bound most.
        self._stakes = needs.members.T @ (needs.trips.T @ (needs.flows / sizes))
        whole = bool(
            (needs.flows == needs.flows.round()).all() and needs.already == round(needs.already)
        )
        super().__init__(search, effort, len(needs.sites), (prices,), needs.total, whole=whole)

    def _explore(self, node: Node) -> list[Node]:
        costs = self._graph.costs
        while node.bound < self._enough():
            opened = np.flatnonzero(node.status == OPEN)
            budget = self._search.budget - costs[opened].sum()
            node.status[(node.status == FREE) & (costs > budget)] = CLOSED
            free = np.flatnonzero(node.status == FREE)
            if budget < 0 or costs[free].sum() <= budget:
                self._search.offer(np.append(opened, free))
                return []
            descent, bound = self._descend(node, free, opened, budget)
            if node.bound >= self._enough():
                break
            fixed = self._fix(node, free, budget, descent.worth[free], bound)
            if self._effort.deadline.passed:
                return [node]
            if fixed <= 0.2 * len(free):
                left = np.flatnonzero(node.status == FREE)
                doubt = np.minimum(descent.usage[left], 1 - descent.usage[left]) + 1e-6
                return self._split(node, left[np.argmax(doubt * self._stakes[left])])
        self._prune(node.bound)
        return []

    def _descend(
        self, node: Node, free: Ints, opened: Ints, budget: float
    ) -> tuple[Descent, float]:
        is_root, sites = node is self._root, len(node.status)
        steps, stall, pace = _ROOT if is_root else _BELOW_ROOT
        graph, links, served = kernels.restrict(self._graph, node.status, budget)
        served += self._search.needs.already
        state, lack = np.array([np.inf, pace, 0.0]), np.zeros(len(graph.set_starts) - 1)
        descent = Descent(node.multipliers[0][links], np.zeros(sites), np.zeros(sites), lack, state)
        size = 4 * len(links) + 2 * int(graph.set_starts[-1]) + 30 * len(free)
        at_once = min(max(_WORK_SLICE // size, 1), steps)
        self.work += 10 * len(self._graph.trip_sets) + 100_000
        while True:
            before = -served - state[BEST]
            for _ in range(-(-steps // at_once)):
                kernels.descend(graph, free, budget, descent, -self._enough() - served, at_once)
                if self._effort.deadline.passed:
                    break
            self.work += steps * size
            bound = -served - float(state[BEST])
            node.bound = max(node.bound, bound)
            if node.bound < self._enough():
                order = free[np.argsort(-descent.usage[free], kind="stable")]
                favoured = order[np.cumsum(graph.costs[order]) <= budget]
                self._suggest(np.append(opened, favoured), 0.5 if is_root else 0.1)
            if is_root:
                self._effort.show(-self._search.value, -node.bound)
            stalled = bound - before <= stall * (self._enough() - before) < np.inf
            settled = stalled and (not is_root or state[PACE] < 0.01 or bound == before)
            if node.bound >= self._enough() or settled or self._effort.deadline.passed:
                node.multipliers[0][links] = descent.prices
                return descent, bound

    def _fix(self, node: Node, free: Ints, budget: float, worth: Floats, bound: float) -> int:
        """Going against the knapsack costs at least a site's worth beyond the going rate."""
        costs = self._graph.costs[free]
        order = np.argsort(-worth / costs)
        edge = min(
            int(np.searchsorted(np.cumsum(costs[order]), budget, side="right")), len(free) - 1
        )
        surplus = worth - costs * worth[order[edge]] / costs[order[edge]]
        return self._decide(node, free, surplus > 0, bound + np.abs(surplus))
