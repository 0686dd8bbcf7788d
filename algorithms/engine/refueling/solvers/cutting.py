"""The automatic method for the most flow, where cover sets are found only as they are needed.

The volume algorithm bounds the relaxation that the pool of sets gives, and its average solution is
then cut off by more sets (relax and cut). Meanwhile a local search improves plans among the sites
that the relaxation favours. Where the pool stays small, branch and bound follows. It values plans
by the trips themselves, and begins again with more sets if the pool has overvalued some.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....threads import Task
from ...core.arrays import Flags, Floats, Ints
from ...core.effort import Effort
from ...location.flow.branching import FlowTree
from ...location.flow.branching_kernels import BOUND, STEP_SIZE, Dual, lower_the_bound
from ...location.flow.cover_sets import CoverSets
from ...location.flow.greedy import SetScore, SwapSearch, room_in
from ..problem import Solution
from .pool import Pool


@dataclass(frozen=True)
class CuttingParams:
    """The tuning of the method. Work is counted roughly in array entries read."""

    # A round has batches of steps. The plan that it cuts off is the mean of the later batches.
    batches: int = 12
    steps: int = 10
    early_batches: int = 2
    first_step_size: float = 0.1
    least_step_size: float = 0.01
    # The weight of the round before in that plan.
    inertia: float = 0.3
    # A set is added if it takes this share from a trip. With detours, a round tries so many trips.
    least_violation: float = 0.02
    detours_a_round: int = 10_000
    # The rounds have stalled when so many in a row close under this share of the gap.
    stall_rounds: int = 4
    least_progress: float = 0.05

    # From this size a pool drops its idle sets.
    large_pool: int = 1_000_000
    slack: float = 0.1
    # The local search's candidates: so many for each station of the plan, and at least the second.
    core_a_station: int = 8
    least_core: int = 200
    rounds_before_search: int = 3
    search_evaluations: int = 200
    trips_searched: int = 20_000

    # Up to this many trips, each local search is waited for, so that a seed repeats its answer.
    # The tree is tried on them, if there are at most so many pairs of a set and a site.
    few_trips: int = 10_000
    most_tree_pairs: float = 2e9
    first_tree_work: int = 100_000_000
    plans_cut_off: int = 20
    rounding_error: float = 1e-9


_PARAMS = CuttingParams()


def cut_and_branch(pool: Pool, budget: float, effort: Effort) -> Solution:
    """Choose new stations for the most flow, and bound it."""
    state = _State(pool, budget, effort)
    work = _PARAMS.first_tree_work
    while not state.is_settled:
        state.cut_until_stalled()
        pairs = math.prod(pool.cover_sets().members.shape)
        if state.is_small and pairs <= _PARAMS.most_tree_pairs:
            state.branch(work)
            work *= 2
    return Solution(state.sites, state.bound, state.flow)


def plan_of(shares: Floats, costs: Floats, budget: float) -> Ints:
    """Round a fractional plan: open the sites with the largest shares that fit."""
    order = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    return order[np.cumsum(costs[order]) <= room_in(budget)]


class _State:
    """The best `sites` so far, their true `flow`, and a `bound` on any plan's."""

    def __init__(self, pool: Pool, budget: float, effort: Effort) -> None:
        self._pool, self._budget, self._effort = pool, budget, effort
        problem = pool.problem
        self.sites: Ints = np.zeros(0, dtype=np.int64)
        self.flow, self.bound = pool.base_flow, pool.base_flow + float(pool.flows.sum())
        self._free = np.flatnonzero(problem.is_candidate & (problem.costs <= room_in(budget)))
        self._shares, self._profits = np.zeros((2, len(problem.costs)))
        self._step_size, self._rounds, self._searches = _PARAMS.first_step_size, 0, 0
        self.is_small = len(pool.trips) <= _PARAMS.few_trips
        self._is_proven = not len(self._free)
        if self._is_proven:
            self.bound = self.flow

    @property
    def is_settled(self) -> bool:
        """Whether the plan is within the gap, or time has ended and there is a plan."""
        is_close = (
            self.bound - self.flow <= max(self._effort.gap, _PARAMS.rounding_error) * self.flow
        )
        return self._is_proven or is_close or (self._effort.deadline.passed and self._rounds > 0)

    def offer(self, sites: Ints) -> float:
        """Keep a plan if it is the best so far, and return its flow."""
        flow = self._pool.flow_of(sites)
        if flow > self.flow:
            self.sites, self.flow = np.sort(sites), flow
        return flow

    def cut_until_stalled(self) -> None:
        """Run rounds of cuts on this thread, and local search on another."""
        pool, bounds = self._pool, [math.inf] * _PARAMS.stall_rounds
        search: Task[list[Ints]] | None = None
        while not self.is_settled:
            self._cut()
            if search is None and self._rounds >= _PARAMS.rounds_before_search:
                search = Task(
                    self._search, pool.cover_sets(), self._shares, self._profits, self.sites
                )
            self._lower_bound()
            if search and (self.is_small or search.wait(0)):
                self._take(search.result())
                search = None
            self._effort.show(-self.flow, -self.bound)
            bounds.append(self.bound)
            gain = bounds[-1 - _PARAMS.stall_rounds] - self.bound
            if self.is_small and gain <= _PARAMS.least_progress * (self.bound - self.flow):
                break
        if search:
            self._take(search.result())
        elif not self._searches:
            self._take(self._search(pool.cover_sets(), self._shares, self._profits, self.sites))

    def branch(self, work: int) -> None:
        """Search a tree for this much work, or for longer while the pool overvalues no plan."""
        if self.is_settled:
            return
        pool, effort = self._pool, self._effort
        sets = pool.cover_sets().restricted(pool.problem.is_candidate)
        search = _CheckedSearch(self, sets, self._budget, effort)
        tree = FlowTree(sets, search, effort)
        while not (tree.is_done or effort.deadline.passed):
            tree.advance(_PARAMS.first_tree_work)
            self.bound = min(self.bound, -tree.bound)
            effort.show(-self.flow, -self.bound)
            if search.overvalued and tree.work >= work:
                break
        self.bound = max(min(self.bound, -tree.bound), self.flow)
        self._is_proven = tree.is_done
        for sites in search.overvalued[-_PARAMS.plans_cut_off :]:
            if not self.is_settled:
                pool.cut_off_plan(sites)

    def _cut(self) -> None:
        pool = self._pool
        if pool.size > _PARAMS.large_pool:
            pool.drop_idle(self._shares, _PARAMS.slack)
        most_trips = len(pool.trips) if pool.problem.detours is None else _PARAMS.detours_a_round
        pool.cut_off_shares(self._shares, _PARAMS.least_violation, most_trips)
        self._rounds += 1

    def _lower_bound(self) -> None:
        pool, graph = self._pool, self._pool.cover_sets().as_graph()
        state = np.array([np.inf, max(self._step_size, _PARAMS.least_step_size), 0.0])
        profits, shares, mean = np.zeros((3, len(graph.costs)))
        dual = Dual(pool.multipliers, profits, shares, np.zeros(len(graph.needs)), state)
        for batch in range(_PARAMS.batches):
            target = self.flow - pool.base_flow
            lower_the_bound(graph, self._free, room_in(self._budget), dual, target, _PARAMS.steps)
            mean += (shares - mean) / max(batch + 1 - _PARAMS.early_batches, 1)
            if self._effort.deadline.passed:
                break
        self.bound = max(min(self.bound, pool.base_flow + state[BOUND]), self.flow)
        self._shares = mean + _PARAMS.inertia * (self._rounds > 1) * (self._shares - mean)
        self._step_size, self._profits = state[STEP_SIZE], profits

    def _search(self, sets: CoverSets, shares: Floats, profits: Floats, best: Ints) -> list[Ints]:
        """Improve a rounded plan and the best one, among the sites that the relaxation favours."""
        pool, effort, costs = self._pool, self._effort, sets.costs
        rounded = plan_of(shares, costs, self._budget)
        size = max(_PARAMS.core_a_station * len(rounded), _PARAMS.least_core)
        worth = (profits / np.maximum(costs, 1e-100))[self._free]
        favoured = self._free[np.lexsort((-worth, -shares[self._free].round(2)))[:size]]
        core = np.union1d(np.union1d(favoured, rounded), best)
        # Every other search goes faster, on the largest trips alone.
        largest = np.argsort(-pool.flows, kind="stable")[: _PARAMS.trips_searched]
        trips = pool.trips if self._searches % 2 else pool.trips[np.sort(largest)]
        score = pool.separator.score_on(core, trips)
        score = score or SetScore(sets.restricted(np.isin(sets.sites, core)))
        plans, self._searches = [], self._searches + 1
        for start in (rounded, best)[: 1 + bool(len(best))]:
            search = SwapSearch(score, self._budget, effort.deadline, effort.seed + self._searches)
            search.polish(np.searchsorted(core, start))
            if start is best:
                search.iterate(_PARAMS.search_evaluations * score.work)
            plans.append(core[search.sites])
        return plans

    def _take(self, plans: list[Ints]) -> None:
        for sites in plans:
            self.offer(sites)
            if self.is_small or self._pool.problem.must_survive:
                self._pool.cut_off_plan(sites)


class _CheckedSearch(SwapSearch):
    """A local search on the pool's sets, whose incumbent has its true value."""

    def __init__(self, state: _State, sets: CoverSets, budget: float, effort: Effort) -> None:
        super().__init__(SetScore(sets), budget, effort.deadline, effort.seed)
        self.sites, self.value = np.searchsorted(sets.sites, state.sites), -state.flow
        self.overvalued: list[Ints] = []
        self._state, self._site_of_column = state, sets.sites
        self._checked: set[bytes] = set()

    def keep_if_better(self, is_open: Flags, flow: float) -> None:
        if -flow < self.value and is_open.tobytes() not in self._checked:
            self._checked.add(is_open.tobytes())
            true_flow = self._state.offer(self._site_of_column[is_open])
            if true_flow < flow * (1 - _PARAMS.rounding_error):
                self.overvalued.append(self._site_of_column[is_open])
            super().keep_if_better(is_open, true_flow)
