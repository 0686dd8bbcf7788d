"""Greedy adding with substitution (after Lim and Kuby, 2010), for the most flow within a budget.

The automatic method also runs it as an iterated local search.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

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


class Score(Protocol):
    """The flow that any choice of some columns serves."""

    @property
    def costs(self) -> Floats:
        """What each column costs."""

    @property
    def work(self) -> int:
        """What each call counts for."""

    def flow_and_gains(self, is_open: Flags, partial_credit: float) -> tuple[float, Floats]:
        """Compute the flow served, and what each other column would add."""


class SetScore:
    """The score of some cover sets."""

    def __init__(self, cover_sets: CoverSets) -> None:
        self._graph, self._base_flow = cover_sets.as_graph(), cover_sets.base_flow
        self._set_bits = _as_bitsets(self._graph)
        self.costs = self._graph.costs
        link_work = _PARAMS.work_a_link * len(self._graph.trip_sets)
        self.work = link_work + len(self._set_bits) + _PARAMS.work_a_call

    def flow_and_gains(self, is_open: Flags, partial_credit: float) -> tuple[float, Floats]:
        flow, gains = flow_and_gains(self._graph, self._set_bits, is_open, partial_credit)
        return flow + self._base_flow, gains


def room_in(budget: float) -> float:
    """The most that a plan's costs may add up to."""
    return budget * (1 + BUDGET_TOLERANCE) + _ROOM_FOR_FREE_SITES


class SwapSearch:
    """A local search. Its incumbent is the columns `sites`, whose `value` is minus their flow.

    `work` counts its effort in a way that does not depend on the clock.
    """

    def __init__(self, score: Score, budget: float, deadline: Deadline, seed: int) -> None:
        self.budget = room_in(budget)
        self.sites: Ints = np.zeros(0, dtype=np.int64)
        self.value = -score.flow_and_gains(np.zeros(len(score.costs), dtype=bool), 0.0)[0]
        self.work = 0
        self._score = score
        self._deadline = deadline
        self._random = np.random.default_rng(seed)
        self._searched_plans: set[bytes] = set()

    def offer(self, sites: Ints) -> None:
        """Make these sites the incumbent if they fit the budget and serve more."""
        if self._score.costs[sites].sum() <= self.budget:
            is_open = self._flags(sites)
            flow, _ = self._evaluate(is_open, partial_credit=0.0)
            self.keep_if_better(is_open, flow)

    def greedy_sites(self) -> Ints:
        """Open the site that gains most for its cost, while one fits."""
        is_open = self._flags(self.sites[:0])
        self._add_greedily(is_open, _PARAMS.partial_credit)
        return np.flatnonzero(is_open)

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
        self.keep_if_better(is_open, flow)

    def iterate(self, work: int) -> None:
        """Perturb the incumbent and search from there, again and again, for this much work."""
        until = self.work + work
        while self.work < until and not self._deadline.passed:
            self.polish(self._perturbed())

    def _perturbed(self) -> Ints:
        """Close a few of the incumbent's sites, and open one at random, favouring large gains."""
        costs = self._score.costs
        shuffled = self._random.permutation(self.sites)
        kept = shuffled[self._random.integers(_PARAMS.fewest_closed, _PARAMS.most_closed + 1) :]
        _, gains = self._evaluate(self._flags(kept), partial_credit=1.0)
        gains = gains * self._random.random(len(costs)) ** 2
        gains[costs > self.budget - costs[kept].sum()] = 0
        return np.append(kept, np.argmax(gains)) if gains.any() else kept

    def _add_greedily(self, is_open: Flags, partial_credit: float) -> float:
        """Open the site that gains most for its cost, while one fits. Returns the flow served."""
        costs = self._score.costs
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
        self.work += self._score.work
        return self._score.flow_and_gains(is_open, partial_credit)

    def _flags(self, sites: Ints) -> Flags:
        is_open = np.zeros(len(self._score.costs), dtype=bool)
        is_open[sites] = True
        return is_open

    def keep_if_better(self, is_open: Flags, flow: float) -> None:
        """Make a plan the incumbent if its flow is the most so far."""
        if -flow < self.value:
            self.sites, self.value = np.flatnonzero(is_open), -flow


def _as_bitsets(graph: CoverGraph) -> Ints:
    """Pack each set's sites into words of 64 bits, one set after another."""
    words = (len(graph.costs) + 63) // 64
    sites = graph.set_sites.astype(np.int64)
    bits = np.zeros((len(graph.set_starts) - 1) * words, dtype=np.int64)
    np.bitwise_or.at(bits, owners(graph.set_starts) * words + (sites >> 6), 1 << (sites & 63))
    return bits
