"""Greedy adding with swaps, for the most flow within a budget."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Flags, Ints, owners
from ...core.run import Deadline
from .cover_sets import Needs
from .branching_kernels import Graph, price_sites

_HOPE = 0.3


def as_graph(needs: Needs) -> Graph:
    trips, members = needs.trips, needs.members
    return Graph(
        trips.indptr.astype(np.int64),
        trips.indices.astype(np.int32),
        members.indptr.astype(np.int64),
        members.indices.astype(np.int32),
        needs.flows,
        # Sites are ranked by worth for their cost.
        np.maximum(needs.costs, 1e-100),
    )


class FlowSearch:
    """The best plan so far, whose value is minus the flow that it serves."""

    def __init__(self, needs: Needs, budget: float, deadline: Deadline, seed: int) -> None:
        self.needs, self.graph, self.budget = needs, as_graph(needs), budget * (1 + 1e-9) + 1e-90
        self._deadline, self._random = deadline, np.random.default_rng(seed)
        words, sites = (len(needs.sites) + 63) // 64, self.graph.set_sites.astype(np.int64)
        self._bits = np.zeros(needs.members.shape[0] * words, dtype=np.int64)
        np.bitwise_or.at(
            self._bits, owners(self.graph.set_starts) * words + (sites >> 6), 1 << (sites & 63)
        )
        self.sites: Ints = np.zeros(0, dtype=np.int64)
        self.value, self.work = -needs.already, 0
        self._tried: set[bytes] = set()

    def offer(self, sites: Ints) -> None:
        if self.graph.costs[sites].sum() <= self.budget:
            self._keep(self._flags(sites), self._price(self._flags(sites), 0.0)[0])

    def polish(self, sites: Ints) -> None:
        """Spend what is left of the budget, then replace single sites until that helps no more."""
        is_open = self._flags(sites)
        flow, idle, turn = self._fill(is_open, _HOPE), 0, 0
        while idle < is_open.sum() and not self._deadline.passed:
            if not idle and is_open.tobytes() in self._tried:
                break
            self._tried.add(is_open.tobytes())
            trial, turn = is_open.copy(), turn + 1
            trial[np.flatnonzero(is_open)[turn % is_open.sum()]] = False
            other = self._fill(trial, 0.0)
            idle += 1
            if other > flow * (1 + 1e-12):
                is_open, flow, idle = trial, other, 0
        self._keep(is_open, flow)

    def wander(self, work: int) -> None:
        """Close a few of the best plan's sites, open one at random, and polish, over and over."""
        until = self.work + work
        while self.work < until and not self._deadline.passed:
            kept = self._random.permutation(self.sites)[self._random.integers(2, 5) :]
            gains = (
                self._price(self._flags(kept), 1.0)[1]
                * self._random.random(len(self.graph.costs)) ** 2
            )
            gains[self.graph.costs > self.budget - self.graph.costs[kept].sum()] = 0
            self.polish(np.append(kept, np.argmax(gains)) if gains.any() else kept)

    def _fill(self, is_open: Flags, hope: float) -> float:
        """Open the site that adds most for its cost, while one fits. Returns the flow served."""
        costs = self.graph.costs
        while True:
            left = self.budget - costs[is_open].sum()
            fits = ~is_open & (costs <= left)
            # Only what is opened for certain counts once no second site can follow.
            is_last = left < 2 * costs[fits].min(initial=np.inf)
            flow, gains = self._price(is_open, 0.0 if is_last else hope)
            if not (gains * fits).any():
                return flow
            best = int(np.argmax(gains * fits / (1 if is_last else costs)))
            is_open[best] = True
            if is_last:
                return flow + float(gains[best])

    def _price(self, is_open: Flags, hope: float) -> tuple[float, np.ndarray]:
        self.work += 3 * len(self.graph.trip_sets) + len(self._bits) + 20_000
        return price_sites(self.graph, self._bits, is_open, hope)

    def _flags(self, sites: Ints) -> Flags:
        is_open = np.zeros(len(self.graph.costs), dtype=bool)
        is_open[sites] = True
        return is_open

    def _keep(self, is_open: Flags, flow: float) -> None:
        if -flow - self.needs.already < self.value:
            self.sites, self.value = np.flatnonzero(is_open), -flow - self.needs.already
