"""The best plan found so far for one set of lists, and the searches that improve it."""

from __future__ import annotations

import numpy as np

from ...core.arrays import FloatGrid, Floats, Ints
from ...core.run import Deadline
from . import swap_kernels as kernels
from .lists import Columns, Lists, Model
from .swap_kernels import OPEN, WAITING, WORK, Plan

# Entries scanned between two looks at the clock: a tenth of a second or so.
WORK_SLICE = 30_000_000


class SwapSearch:
    """Work is counted in list entries and not in seconds, so that a seed repeats its answer."""

    def __init__(
        self, model: Model, deadline: Deadline, seed: int, columns: Columns | None = None
    ) -> None:
        lists = model.lists
        columns = kernels.by_site(lists, model.opening) if columns is None else columns
        self.model, self.lists, self.columns, self.count = model, lists, columns, model.count
        self.sites: Ints = np.zeros(0, dtype=np.int64)
        self.value = np.inf
        self._deadline = deadline
        self._random = np.random.default_rng(seed)
        self._plan = _empty_plan(len(lists.fallback), len(columns.opening))
        scale = lists.dearest().sum() + np.abs(model.opening).sum() + abs(model.constants[0])
        self._noise = 1e-13 * (scale or lists.fallback.sum())
        self._tried: set[bytes] = set()

    def twin(self) -> SwapSearch:
        """Another search on the same lists, for another core."""
        seed = int(self._random.integers(2**31))
        return SwapSearch(self.model, self._deadline, seed, self.columns)

    @property
    def work(self) -> int:
        return int(self._plan.counters[WORK])

    def greedy_sites(self) -> Ints:
        """The sites that greedy adding opens, in its order."""
        count = -1 if self.count is None else self.count
        return kernels.add_greedily(self.lists, self.columns, count)

    def costs_under(self, sites: Ints) -> Floats:
        is_open = np.zeros(len(self.columns.opening), dtype=bool)
        is_open[sites] = True
        return kernels.costs_under(self.lists, is_open)

    def offer(self, sites: Ints) -> None:
        """Keep these sites if they are the best so far."""
        fixed = self.model.opening[sites].sum() + self.model.constants[0]
        value = float(self.costs_under(sites).sum() + fixed)
        if value < self.value:
            self.sites, self.value = np.sort(sites), value

    def polish(self, sites: Ints) -> None:
        """Swap from these sites until no single move helps, and offer the result."""
        key = np.sort(sites).tobytes()
        if key in self._tried:
            return
        self._tried.add(key)
        plan = self._load(sites)
        while not self._deadline.passed:
            plan.is_waiting[:], plan.waiting[:] = True, np.arange(len(plan.waiting))
            plan.counters[WAITING] = len(plan.waiting)
            saved = 0.0
            while plan.counters[WAITING] and not self._deadline.passed:
                saved += kernels.descend(*self._arguments(WORK_SLICE))
            # A move can make a distant swap worthwhile, so only an idle sweep ends the search.
            if not saved:
                break
        self.offer(plan.opened[: plan.counters[OPEN]])

    def wander(self, work: int) -> int:
        """Shake the best plan and descend, over and over. Returns the number of tries."""
        plan = self._load(self.sites)
        tries, until = 0, self.work + work
        while self.work < until and not self._deadline.passed and len(plan.first):
            tries += kernels.wander(*self._arguments(min(WORK_SLICE, until - self.work)))
        self.offer(plan.opened[: plan.counters[OPEN]])
        return tries

    def values_after_swaps(self, sites: Ints) -> FloatGrid:
        """The total with each candidate (a row) in place of each of `sites` (a column)."""
        plan = self._load(sites)
        return np.asarray(plan.first_cost.sum() + kernels.price_all_swaps(self.columns, plan))

    def _load(self, sites: Ints) -> Plan:
        kernels.seed_thread(int(self._random.integers(2**31)))
        kernels.load(self.lists, self._plan, np.ascontiguousarray(sites, dtype=np.int64))
        return self._plan

    def _arguments(self, work: int) -> tuple[Lists, Columns, Plan, bool, float, int]:
        any_count = self.count is None
        return self.lists, self.columns, self._plan, any_count, self._noise, self.work + work


def _empty_plan(points: int, sites: int) -> Plan:
    return Plan(
        is_open=np.zeros(sites, dtype=bool),
        opened=np.zeros(sites, dtype=np.int64),
        first=np.zeros(points, dtype=np.int32),
        second=np.zeros(points, dtype=np.int32),
        first_cost=np.zeros(points),
        second_cost=np.zeros(points),
        loss=np.zeros(sites),
        relief=np.zeros(sites + 1),
        is_waiting=np.zeros(sites, dtype=bool),
        waiting=np.zeros(sites, dtype=np.int64),
        log=np.zeros(4096, dtype=np.int64),
        counters=np.zeros(4, dtype=np.int64),
    )
