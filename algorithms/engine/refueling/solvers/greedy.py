"""Greedy adding with substitution (after Lim and Kuby, 2010), for the most flow within a budget.

The automatic method also runs it as an iterated local search.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Flags, Floats, Ints, owners
from ...core.run import Deadline
from .cover_sets import BUDGET_TOLERANCE, CoverSets
from .graph import CoverGraph
from .greedy_kernels import flow_and_gains

# Far above the sum of any number of `LEAST_COST`s, so that free sites fit a budget of zero.
_ROOM_FOR_FREE_SITES = 1e-90


@dataclass(frozen=True)
class SwapParams:
    """The tuning of the swap search."""

    # The share of a trip's flow that sites gain for only helping towards it, while a plan is
    # built. Without it, trips that take two new stations would be overlooked.
    partial_credit: float = 0.3
    # A swap must raise the flow by more than this share.
    least_improvement: float = 1e-12
    # How many sites a perturbation closes.
    fewest_closed: int = 2
    most_closed: int = 4
    # The work that one evaluation of all the gains counts for.
    work_a_link: int = 3
    work_a_call: int = 20_000


_PARAMS = SwapParams()


class SwapSearch:
    """A local search. Its incumbent is the columns `sites`, whose `value` is minus their flow.

    `work` counts its effort in a way that does not depend on the clock.
    """

    def __init__(self, cover_sets: CoverSets, budget: float, deadline: Deadline, seed: int) -> None:
        self.cover_sets = cover_sets
        self.graph = cover_sets.as_graph()
        self.budget = budget * (1 + BUDGET_TOLERANCE) + _ROOM_FOR_FREE_SITES
        self.sites: Ints = np.zeros(0, dtype=np.int64)
        self.value = -cover_sets.base_flow
        self.work = 0
        self._deadline = deadline
        self._random = np.random.default_rng(seed)
        self._set_bits = _as_bitsets(self.graph)
        self._searched_plans: set[bytes] = set()

    def offer(self, sites: Ints) -> None:
        """Make these sites the incumbent if they fit the budget and serve more."""
        if self.graph.costs[sites].sum() <= self.budget:
            is_open = self._flags(sites)
            flow, _ = self._evaluate(is_open, partial_credit=0.0)
            self._keep_if_better(is_open, flow)

    def polish(self, sites: Ints) -> None:
        """Add to these sites greedily, then replace each in turn until that helps no more."""
        is_open = self._flags(sites)
        flow = self._add_greedily(is_open, _PARAMS.partial_credit)
        turn = 0
        failures = 0
        while failures < is_open.sum() and not self._deadline.passed:
            if not failures and is_open.tobytes() in self._searched_plans:
                break
            self._searched_plans.add(is_open.tobytes())
            turn += 1
            trial = is_open.copy()
            trial[np.flatnonzero(is_open)[turn % is_open.sum()]] = False
            trial_flow = self._add_greedily(trial, partial_credit=0.0)
            if trial_flow > flow * (1 + _PARAMS.least_improvement):
                is_open, flow = trial, trial_flow
                failures = 0
            else:
                failures += 1
        self._keep_if_better(is_open, flow)

    def iterate(self, work: int) -> None:
        """Perturb the incumbent and search from there, again and again, for this much work."""
        until = self.work + work
        while self.work < until and not self._deadline.passed:
            self.polish(self._perturbed())

    def _perturbed(self) -> Ints:
        """Close a few of the incumbent's sites, and open one at random, favouring large gains."""
        costs = self.graph.costs
        shuffled = self._random.permutation(self.sites)
        kept = shuffled[self._random.integers(_PARAMS.fewest_closed, _PARAMS.most_closed + 1) :]
        _, gains = self._evaluate(self._flags(kept), partial_credit=1.0)
        gains = gains * self._random.random(len(costs)) ** 2
        gains[costs > self.budget - costs[kept].sum()] = 0
        return np.append(kept, np.argmax(gains)) if gains.any() else kept

    def _add_greedily(self, is_open: Flags, partial_credit: float) -> float:
        """Open the site that gains most for its cost, while one fits. Returns the flow served."""
        costs = self.graph.costs
        while True:
            budget_left = self.budget - costs[is_open].sum()
            fits = ~is_open & (costs <= budget_left)
            # Once no second site can follow, only the true gain counts, whatever the cost.
            is_last = budget_left < 2 * costs[fits].min(initial=np.inf)
            flow, gains = self._evaluate(is_open, 0.0 if is_last else partial_credit)
            if not (gains * fits).any():
                return flow
            best = int(np.argmax(gains * fits / (1 if is_last else costs)))
            is_open[best] = True
            if is_last:
                return flow + float(gains[best])

    def _evaluate(self, is_open: Flags, partial_credit: float) -> tuple[float, Floats]:
        link_count = len(self.graph.trip_sets)
        self.work += _PARAMS.work_a_link * link_count + len(self._set_bits) + _PARAMS.work_a_call
        return flow_and_gains(self.graph, self._set_bits, is_open, partial_credit)

    def _flags(self, sites: Ints) -> Flags:
        is_open = np.zeros(len(self.graph.costs), dtype=bool)
        is_open[sites] = True
        return is_open

    def _keep_if_better(self, is_open: Flags, flow: float) -> None:
        value = -flow - self.cover_sets.base_flow
        if value < self.value:
            self.sites, self.value = np.flatnonzero(is_open), value


def _as_bitsets(graph: CoverGraph) -> Ints:
    """Pack each set's sites into words of 64 bits, one set after another."""
    words = (len(graph.costs) + 63) // 64
    sites = graph.set_sites.astype(np.int64)
    bits = np.zeros((len(graph.set_starts) - 1) * words, dtype=np.int64)
    np.bitwise_or.at(bits, owners(graph.set_starts) * words + (sites >> 6), 1 << (sites & 63))
    return bits
