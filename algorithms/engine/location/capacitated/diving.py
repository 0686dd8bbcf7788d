"""Plans for many points a site, by diving on the Lagrangian bound.

With many small loads the linear relaxation is tight, and annealing point by point is slow. A dive
opens the sites that the relaxation favours most, solves it again, and repeats. Prices then assign
the points. Later dives keep most of the best plan, and choose again in one region.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...core.arrays import Flags, Floats
from ...core.effort import Effort
from ...core.machine import on_all_cores
from ...core.run import Deadline
from .assignment_kernels import assign_in_order
from .auction_kernels import best_relocations, find_prices, hold_auction
from .bound import KnapsackBound
from .bound_kernels import trim
from .layout import TINY, Layout
from .model import CapacityModel
from .search import AnnealingSearch


@dataclass(frozen=True)
class DivingParams:
    least_points: int = 1500
    least_points_a_site: int = 20
    # The share of the time for the bound before the first dive.
    bound_share: float = 0.4
    # It takes a round for each of these gaps to aim across, as shares of the bound.
    core_gaps: tuple[float, ...] = (0.1, 0.05, 0.03, 0.02, 0.01, 0.01, 0.01)
    core_steps: int = 150
    # A round's candidates: so many a site at random and by reduced cost, and those opened of late.
    drawn_a_site: int = 3
    priced_a_site: int = 4
    least_fraction: float = 0.02
    # After so many rounds with no better plan a dive begins afresh, or the search may end.
    rounds_to_restart: int = 8
    idle_rounds: int = 20
    packing_temperature: float = 0.01

    # A dive chooses among this many candidates for each site, the best by reduced cost.
    core_a_site: int = 8
    # Its steps on the bound after each choice, and the gap that they aim across.
    steps: int = 40
    target_share: float = 0.02
    # A choice opens all the sites whose fraction is this high, and at least this share of the rest.
    sure_fraction: float = 0.85
    least_share: float = 0.04
    # Where any number may open, the dive ends once no fraction is this high and the load fits.
    last_fraction: float = 0.4
    # A later dive closes between these numbers of sites.
    region: tuple[int, int] = (4, 12)
    most_relocations: int = 6
    least_gain: float = 1e-5


_PARAMS = DivingParams()


def suits_diving(model: CapacityModel, count: int | None) -> bool:
    """Say whether all must be served, and the points are many, and many to a site."""
    packing, points = model.packing, len(model.weights)
    sites = count or packing.loads.sum() / max(np.median(packing.capacity), TINY)
    return model.must_serve and points >= max(
        _PARAMS.least_points, _PARAMS.least_points_a_site * sites
    )


class DivingSearch(AnnealingSearch):
    """Raises the bound, and then dives on two cores. Annealing packs what a dive leaves out."""

    _has_dived: bool = False

    def run(self, effort: Effort, *, stop_when_idle: bool = True) -> None:
        """Dive until the gap closes or time ends."""
        if not self._has_dived:
            self._bound_on_cores(effort.deadline.share(_PARAMS.bound_share))
        model, root = self._model, self.relaxation
        diver, idle = _Diver(model, self._count, root, effort.deadline), 0
        while not (effort.deadline.passed or self.is_within_gap()):
            if stop_when_idle and idle == _PARAMS.idle_rounds:
                return
            # The first dive begins afresh, and so does one more whenever the others are stuck.
            is_stuck = not self._has_dived or (idle + 1) % _PARAMS.rounds_to_restart == 0
            seeds = self._random.integers(2**31, size=2).tolist()
            steps = [partial(diver.dive, seeds[0], None if is_stuck else self.incumbent)]
            if self._has_dived:
                steps.append(partial(diver.dive, seeds[1], self.incumbent))
            else:
                steps.append(partial(diver.improve, self.incumbent.is_open.copy()))
            idle, self._has_dived = idle + 1, True
            for layout in map(self._packed, list(on_all_cores(lambda step: step(), steps))):
                if model.score(layout) < model.score(self.incumbent):
                    self.incumbent, idle = layout, 0
            root.ascend(model.value(self.incumbent), _PARAMS.steps, effort.deadline)
            self._show()

    def _bound_on_cores(self, deadline: Deadline) -> None:
        """Raise the bound on a few candidates at a time, pricing all of them after each round."""
        model, latest = self._model, self.relaxation
        sites, fractions = int(self.incumbent.is_open.sum()), np.zeros(len(latest.open_fractions))
        for gap in _PARAMS.core_gaps:
            allowed = self.incumbent.is_open | (fractions > _PARAMS.least_fraction)
            allowed[self._random.permutation(len(allowed))[: _PARAMS.drawn_a_site * sites]] = True
            allowed[np.argsort(latest.reduced_costs)[: _PARAMS.priced_a_site * sites]] = True
            core = KnapsackBound(model.only(allowed), self._count, latest)
            core.ascend(np.inf, _PARAMS.core_steps, deadline, gap)
            latest = KnapsackBound(model, self._count, core)
            fractions = latest.open_fractions = core.open_fractions
            if latest.bound > self.relaxation.bound:
                self.relaxation = latest
            self._show()
            if deadline.passed:
                return

    def _first_plan(self) -> Layout:
        return self._packed(self._assign(self._sites_without_capacities()))

    def _packed(self, layout: Layout) -> Layout:
        left_out, _ = self._model.score(layout)
        return self._anneal(layout, _PARAMS.packing_temperature) if left_out else layout


class _Diver:
    """Makes plans for `count` sites from a bound, which it only reads."""

    def __init__(
        self, model: CapacityModel, count: int | None, root: KnapsackBound, deadline: Deadline
    ) -> None:
        self._model, self._count, self._root, self._deadline = model, count, root, deadline
        self._unit = float(root.typical_costs.sum() / max(model.packing.loads.sum(), TINY))

    def dive(self, seed: int, start: Layout | None = None) -> Layout:
        """Make a plan afresh, or from `start` with the sites of a random region closed."""
        model, root, random = self._model, self._root, np.random.default_rng(seed)
        is_fixed = model.packing.is_fixed.copy()
        sites = self._count or max(round(root.open_fractions.sum()), 1)
        allowed = is_fixed.copy()
        allowed[np.argsort(root.reduced_costs, kind="stable")[: _PARAMS.core_a_site * sites]] = True
        if start is not None:
            allowed |= start.is_open
            is_fixed |= start.is_open & ~self._region(start, random)
        bound = KnapsackBound(model.only(allowed), self._count, root)
        while self._count is None or is_fixed.sum() < self._count:
            bound.restart(is_fixed.copy())
            bound.ascend(np.inf, _PARAMS.steps, self._deadline, _PARAMS.target_share)
            fractions = np.where(allowed & ~is_fixed, bound.open_fractions, -1.0)
            chosen = np.argsort(-fractions, kind="stable")[: self._how_many(fractions, is_fixed)]
            if not len(chosen):
                break
            is_fixed[chosen] = True
        layout = self.improve(is_fixed)
        if self._count is None:
            layout.is_open[:] = model.packing.is_fixed | np.isin(
                np.arange(len(allowed)), layout.site
            )
        return layout

    def improve(self, is_open: Flags) -> Layout:
        """Assign the points to these sites, and move each site amid its points while that pays."""
        model, prices = self._model, np.zeros(len(is_open))
        best = self._assign(is_open, prices)
        for _ in range(_PARAMS.most_relocations):
            moved = best_relocations(model.lists, model.columns.opening, model.packing, best)
            sites = np.flatnonzero(best.is_open)
            if self._deadline.passed or (moved[sites] == sites).all():
                break
            prices[moved[sites]] = prices[sites]
            layout = self._assign(np.isin(np.arange(len(moved)), moved[sites]), prices)
            if model.value(layout) > model.value(best) * (1 - _PARAMS.least_gain):
                break
            best = layout
        return best

    def _region(self, layout: Layout, random: np.random.Generator) -> Flags:
        """Flag the open sites that are nearest to a random point, as far as its list goes."""
        lists, point = self._model.lists, random.integers(len(layout.site))
        near = lists.sites[lists.starts[point] : lists.starts[point + 1]]
        size = random.integers(_PARAMS.region[0], _PARAMS.region[1] + 1)
        return np.isin(np.arange(len(layout.is_open)), near[layout.is_open[near]][:size])

    def _how_many(self, fractions: Floats, is_fixed: Flags) -> int:
        """Choose how many sites to open next. Once time is up, that is all the rest."""
        packing, sure = self._model.packing, int((fractions >= _PARAMS.sure_fraction).sum())
        if self._count is not None:
            left = self._count - int(is_fixed.sum())
            least = int(_PARAMS.least_share * left) + 1
            return left if self._deadline.passed else min(max(sure, least), left)
        is_short = packing.capacity[is_fixed].sum() < packing.loads[self._model.weights > 0].sum()
        is_wanted = fractions.max() >= (0 if is_short else _PARAMS.last_fraction)
        return max(sure, int(is_wanted))

    def _assign(self, is_open: Flags, prices: Floats) -> Layout:
        model, loads = self._model, self._model.packing.loads
        lists = trim(model.lists, is_open, np.full(len(loads), np.inf))
        layout = model.empty_layout(is_open)
        find_prices(lists, model.packing, prices, self._unit)
        hold_auction(lists, loads, layout, prices, self._unit)
        # The unserved go first to any room that is left, and then all to any that is nearer.
        order = np.lexsort((-loads, layout.site >= 0))
        assign_in_order(lists, loads, layout, order=order, duals=np.zeros(len(prices)))
        return layout
