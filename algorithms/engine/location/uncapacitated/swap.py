"""The incumbent for one set of lists, and the heuristics that improve it.

These are greedy adding (Kuehn and Hamburger, 1963), the swap descent of Teitz and Bart (1968), and
an iterated local search around that descent. Their loops are in `swap_kernels`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import FloatGrid, Floats, Ints
from ...core.run import Deadline
from . import swap_kernels as kernels
from .lists import ANY_COUNT, Columns, Model
from .swap_kernels import ACTIVE_COUNT, OPEN_COUNT, WORK, Plan


@dataclass(frozen=True)
class SwapParams:
    # The work between two looks at the clock: a tenth of a second or so.
    work_slice: int = 30_000_000
    # A saving below this share of the problem's scale is rounding error.
    tolerance: float = 1e-13
    # How many flips can be undone.
    log_length: int = 4096


_PARAMS = SwapParams()


class SwapSearch:
    """The best `sites` found for a model with one scenario, and their `value`.

    `columns` spares regrouping the model's lists, for a caller that has done so already.
    """

    def __init__(
        self, model: Model, deadline: Deadline, seed: int, columns: Columns | None = None
    ) -> None:
        lists = model.lists
        self.model = model
        self.lists = lists
        self.sites: Ints = np.zeros(0, dtype=np.int64)
        self.value = np.inf
        self._columns = kernels.by_site(lists, model.opening) if columns is None else columns
        self._deadline = deadline
        self._random = np.random.default_rng(seed)
        self._plan = _empty_plan(len(lists.fallback), len(model.opening))
        scale = lists.dearest().sum() + np.abs(model.opening).sum() + abs(model.constants[0])
        self._tolerance = _PARAMS.tolerance * (scale or lists.fallback.sum())
        self._tried_starts: set[bytes] = set()

    def spawn(self) -> SwapSearch:
        """Make another search of the same model, with its own seed, for another core."""
        return SwapSearch(self.model, self._deadline, self._draw_seed(), self._columns)

    @property
    def work(self) -> int:
        """The work done, in list entries. It stands in for time, so that a seed repeats."""
        return int(self._plan.counters[WORK])

    def greedy_sites(self) -> Ints:
        """Find the sites that greedy adding opens, in its order."""
        count = ANY_COUNT if self.model.count is None else self.model.count
        return kernels.add_greedily(self.lists, self._columns, count)

    def costs_under(self, sites: Ints) -> Floats:
        """Find each point's weighted cost, by the lists, if these sites open."""
        is_open = np.zeros(len(self.model.opening), dtype=bool)
        is_open[sites] = True
        return kernels.costs_under(self.lists, is_open)

    def point_costs(self) -> Floats:
        """Find each point's weighted cost, by the lists, in the best plan."""
        return self.costs_under(self.sites)

    def offer(self, sites: Ints) -> None:
        """Keep these sites if they are the best so far."""
        fixed = self.model.opening[sites].sum() + self.model.constants[0]
        value = float(self.costs_under(sites).sum() + fixed)
        if value < self.value:
            self.sites, self.value = np.sort(sites), value

    def polish(self, sites: Ints) -> None:
        """Descend from these sites to a local optimum and offer it, unless that was done before."""
        key = np.sort(sites).tobytes()
        if key in self._tried_starts:
            return
        self._tried_starts.add(key)
        self._load(sites)
        # A move can make a distant swap improving, so only a sweep with no move ends the descent.
        while not self._deadline.passed:
            if not self._sweep():
                break
        self._offer_plan()

    def shake_and_descend(self, work: int) -> int:
        """Run iterated local search from the best plan for this much work. Returns iterations."""
        self._load(self.sites)
        has_points = len(self.lists.fallback) > 0
        until = self.work + work
        iterations = 0
        while self.work < until and not self._deadline.passed and has_points:
            iterations += kernels.shake_and_descend(
                self.lists,
                self._columns,
                self._plan,
                any_count=self.model.count is None,
                tolerance=self._tolerance,
                until=min(self.work + _PARAMS.work_slice, until),
            )
        self._offer_plan()
        return iterations

    def values_after_swaps(self, sites: Ints) -> FloatGrid:
        """Total the points' costs with each candidate (a row) in place of each site (a column)."""
        self._load(sites)
        changes = kernels.evaluate_all_swaps(self._columns, self._plan)
        return np.asarray(self._plan.first_cost.sum() + changes)

    def _sweep(self) -> float:
        """Activate every site, descend until none is active, and return the change in cost."""
        plan = self._plan
        plan.is_active[:] = True
        plan.active[:] = np.arange(len(plan.active))
        plan.counters[ACTIVE_COUNT] = len(plan.active)
        change = 0.0
        while plan.counters[ACTIVE_COUNT] and not self._deadline.passed:
            change += kernels.descend(
                self.lists,
                self._columns,
                plan,
                any_count=self.model.count is None,
                tolerance=self._tolerance,
                until=self.work + _PARAMS.work_slice,
            )
        return change

    def _load(self, sites: Ints) -> None:
        # The kernels' generator belongs to the thread, which may differ from call to call.
        kernels.seed_thread(self._draw_seed())
        kernels.load(self.lists, self._plan, np.ascontiguousarray(sites, dtype=np.int64))

    def _offer_plan(self) -> None:
        self.offer(self._plan.opened[: self._plan.counters[OPEN_COUNT]])

    def _draw_seed(self) -> int:
        return int(self._random.integers(2**31))


def _empty_plan(points: int, sites: int) -> Plan:
    return Plan(
        is_open=np.zeros(sites, dtype=bool),
        opened=np.zeros(sites, dtype=np.int64),
        first=np.zeros(points, dtype=np.int32),
        second=np.zeros(points, dtype=np.int32),
        first_cost=np.zeros(points),
        second_cost=np.zeros(points),
        loss=np.zeros(sites),
        extra=np.zeros(sites + 1),
        is_active=np.zeros(sites, dtype=bool),
        active=np.zeros(sites, dtype=np.int64),
        log=np.zeros(_PARAMS.log_length, dtype=np.int64),
        counters=np.zeros(4, dtype=np.int64),
    )
