"""The methods for siting with capacities."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....memory import fits_in_memory, require_memory
from ....requests.sites import SiteMethod
from ...core.arrays import Flags, owners
from ...core.effort import Effort
from ...core.words import count as counted
from ..uncapacitated.lists import Model
from ..uncapacitated.swap import SwapSearch
from .bound import KnapsackBound, first_of
from .capacity_kernels import Layout, anneal, assign_in_order, find_rents
from .model import CapacityModel
from .program import improve_by_program, program_size

_COOLING = np.append(np.geomspace(1, 0.03, 12), 0.0)
_MOST_STEPS = 200_000
_IDLE_ROUNDS = 60
# Past this many pairs HiGHS gains nothing in any time that a user would wait.
_LARGEST_PROGRAM = 300_000


@dataclass(frozen=True)
class Packed:
    """`bound` is on the cost or, for covering, on the weight left out."""

    layout: Layout
    bound: float | None
    serves_most: bool


class _Search:
    """Anneals from the sites that the bound favours, and keeps the best plan."""

    def __init__(self, model: CapacityModel, count: int | None, effort: Effort) -> None:
        self.model, self.count, self._effort = model, count, effort
        self._random = np.random.default_rng(effort.seed)
        self.relaxation = KnapsackBound(model, count)
        self.best = self._anneal(self._assign(self._sites_without_capacities()), 0.05)

    def is_close(self) -> bool:
        value = self.model.value(self.best)
        scale = value if self.model.must_serve else self.model.weights.sum() - value
        return value - self.relaxation.bound <= max(0.999 * self._effort.gap, 1e-9) * scale

    def run(self, effort: Effort, patience: int = _IDLE_ROUNDS) -> None:
        idle = 0
        while idle < patience and not (effort.deadline.passed or self.is_close()):
            self.relaxation.ascend(self.model.value(self.best), 60, effort.deadline)
            idle += self.relaxation.has_settled
            is_open = self.best.is_open.copy()
            if self._random.random() < 0.5:
                is_open = self._favoured_sites(0.4 if idle else 0.05)
            layout = self._anneal(self._assign(is_open), 10 ** self._random.uniform(-1.7, 0))
            if self.model.score(layout) < self.model.score(self.best):
                self.best, idle = layout, 0
            effort.run.progress(self._effort.deadline.fraction)

    def _favoured_sites(self, noise: float) -> Flags:
        packing, usage = self.model.packing, self.relaxation.usage
        merit = usage + noise * self._random.random(len(usage)) * np.sqrt(usage + 0.01)
        order = np.argsort(-np.where(packing.is_fixed, np.inf, merit), kind="stable")
        wanted = packing.loads[self.model.weights > 0].sum()
        if self.count is None:
            enough = int(np.searchsorted(np.cumsum(packing.capacity[order]), wanted)) + 1
            size = max(enough, round(usage.sum() - 0.5), int(packing.is_fixed.sum()))
            return first_of(order, size + int(self._random.integers(2)))
        is_open = first_of(order, self.count)
        # Sites too small for the demand give way to the best liked of the larger ones.
        for site in order[self.count :] if self.model.must_serve else ():
            movable = np.flatnonzero(is_open & ~packing.is_fixed)
            if packing.capacity[is_open].sum() >= wanted or not len(movable):
                break
            smallest = movable[packing.capacity[movable].argmin()]
            if packing.capacity[site] > packing.capacity[smallest]:
                is_open[smallest], is_open[site] = False, True
        return is_open

    def _sites_without_capacities(self) -> Flags:
        """A plan that at least has a site wherever one is needed."""
        model, is_fixed = self.model, self.model.packing.is_fixed
        opening = model.columns.opening - is_fixed * 2 * (model.lists.fallback.sum() + 1)
        free = Model.single(model.lists, opening, self.count)
        search = SwapSearch(
            free, self._effort.deadline.share(0.2), 0, model.columns._replace(opening=opening)
        )
        search.polish(search.greedy_sites())
        return np.isin(np.arange(len(opening)), search.sites)

    def _assign(self, is_open: Flags) -> Layout:
        """Heavy points first, each to the site that is cheapest once crowding is charged for."""
        model, loads = self.model, self.model.packing.loads
        layout = model.empty_layout(is_open)
        order = np.argsort(-loads if model.must_serve else -model.weights / (loads + 1e-300))
        rents = find_rents(model.lists, model.packing, is_open, self.relaxation.stride.sum())
        assign_in_order(model.lists, loads, layout, order, rents * model.must_serve)
        return layout

    def _anneal(self, layout: Layout, heat: float) -> Layout:
        model = self.model
        steps, scale = min(60 * len(layout.site), _MOST_STEPS), self.relaxation.stride.mean()
        for temperature in heat * scale * _COOLING:
            if self._effort.deadline.passed:
                break
            seed = int(self._random.integers(2**31))
            anneal(model.lists, model.columns, model.packing, layout, temperature, steps, seed)
        if self.count is None:
            in_use = np.isin(np.arange(len(layout.is_open)), layout.site)
            layout.is_open[:] = model.packing.is_fixed | in_use
        return layout


def solve_with_capacities(
    model: CapacityModel, count: int | None, method: SiteMethod, effort: Effort
) -> Packed:
    """Serve the most weight within the capacities, and then, unless covering, minimise cost."""
    entries = len(model.lists.costs)
    if method == SiteMethod.PROGRAM:
        require_memory(
            program_size(entries),
            f"The integer program for {counted(entries, 'pair')}",
            "Use the automatic method.",
        )
    search = _Search(model, count, effort)
    if method != SiteMethod.PROGRAM:
        can_prove = method != SiteMethod.SWAP and entries <= 20 * _LARGEST_PROGRAM
        search.run(effort.share(0.5) if can_prove else effort)
    best, serves_most = search.best, True
    if model.must_serve and model.score(best)[0] > 0:
        best, serves_most = _serve_more(model, count, best, effort.share(0.6))
    if method == SiteMethod.SWAP:
        return Packed(best, None, serves_most)

    left_out, cost = model.score(best)
    value, use = cost if model.must_serve else left_out, np.ones(entries, dtype=bool)
    bound = 0.0
    if method != SiteMethod.PROGRAM and not (model.must_serve and left_out):
        bound = min(max(search.relaxation.bound, 0.0), value)
        if search.is_close():
            return Packed(best, bound, serves_most)
        use = search.relaxation.entry_bounds() <= value * (1 + 1e-9)
    if not model.must_serve:
        # The gap is asked of the weight covered, and the program counts the weight left out.
        effort = replace(
            effort, gap=effort.gap * min((model.weights.sum() - value) / (value or 1), 1)
        )
    if method == SiteMethod.PROGRAM or (
        use.sum() <= _LARGEST_PROGRAM and fits_in_memory(program_size(use.sum()))
    ):
        best, proven = improve_by_program(model, count, use, best, effort)
        bound = max(bound, min(proven, value)) if model.is_complete else bound
    else:
        search.best = best
        search.run(effort, patience=2**62)
        best = search.best
    return Packed(best, bound, serves_most)


def _serve_more(
    model: CapacityModel, count: int | None, start: Layout, effort: Effort
) -> tuple[Layout, bool]:
    """Leave out as little weight as can be, and say whether that is proven."""
    use = np.ones(len(model.lists.costs), dtype=bool)
    is_whole = model.is_complete and len(use) <= _LARGEST_PROGRAM
    if not is_whole:
        use = start.is_open[model.lists.sites]
    best, bound = improve_by_program(model, count, use, start, effort.exact(), serve_more=True)
    left_out = model.score(best)[0]
    return best, not left_out or (is_whole and bound >= left_out - 1e-6 * (1 + left_out))


def move_to_nearest(model: CapacityModel, layout: Layout) -> None:
    """Move each point to its nearest site with room, since a covering plan ignores costs."""
    lists = model.lists
    ranks = (np.arange(len(lists.sites)) - lists.starts[owners(lists.starts)]).astype(float)
    order = np.argsort(layout.site < 0, kind="stable")
    for _ in range(2):
        assign_in_order(
            lists._replace(costs=ranks), model.packing.loads, layout, order, 0 * layout.room
        )
