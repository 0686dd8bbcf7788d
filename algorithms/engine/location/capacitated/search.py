"""A Lagrangian heuristic: simulated annealing, restarted from the sites that the bound favours."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Flags, Ints
from ...core.effort import Effort
from ..uncapacitated.lists import Model
from ..uncapacitated.swap import SwapSearch
from .annealing_kernels import anneal
from .assignment_kernels import assign_in_order, estimate_duals
from .bound import KnapsackBound, flag_first
from .layout import TINY, Layout
from .model import CapacityModel


@dataclass(frozen=True)
class SearchParams:
    """The search's constants. Temperatures are in units of a point's mean typical cost."""

    # The share of the time left for the first choice of sites, and the first annealing's start.
    first_sites_share: float = 0.2
    first_temperature: float = 0.05

    # A round takes this many steps on the bound, and then anneals once.
    bound_steps: int = 60
    # Once the bound has converged, the search ends after this many rounds with no better plan.
    idle_rounds: int = 60
    # The chance that a round starts from the bound's sites, and not from the incumbent's.
    restart_chance: float = 0.5
    # The noise on each site's open fraction, which is stronger while the search is idle.
    noise: float = 0.05
    idle_noise: float = 0.4
    # Noise grows with the open fraction plus this, so that a site that never opened has a chance.
    noise_floor: float = 0.01
    # A round's first temperature is ten to a random power between this and zero.
    least_exponent: float = -1.7

    # It then cools geometrically to this share of that, and ends with a descent.
    cooling_stages: int = 12
    cooled_share: float = 0.03
    moves_a_point: int = 60
    most_moves_a_stage: int = 200_000


_PARAMS = SearchParams()
_COOLING = np.append(np.geomspace(1, _PARAMS.cooled_share, _PARAMS.cooling_stages), 0.0)
# The search stops just inside the gap that was asked for, and never asks for less than rounding.
_INSIDE_GAP = 0.999
_LEAST_GAP = 1e-9


class AnnealingSearch:
    """Holds the incumbent and the bound for `count` sites. It has a first plan once it is made."""

    def __init__(self, model: CapacityModel, count: int | None, effort: Effort) -> None:
        self._model = model
        self._count = count
        self._effort = effort
        self._random = np.random.default_rng(effort.seed)
        self.relaxation = KnapsackBound(model, count)
        self.incumbent = self._first_plan()

    def is_within_gap(self) -> bool:
        """Tell whether the bound proves the incumbent as good as was asked."""
        value = self._model.value(self.incumbent)
        objective = value if self._model.must_serve else self._model.weights.sum() - value
        gap = max(_INSIDE_GAP * self._effort.gap, _LEAST_GAP)
        return bool(value - self.relaxation.bound <= gap * objective)

    def run(self, effort: Effort, *, stop_when_idle: bool = True) -> None:
        """Raise the bound and anneal by turns, until the gap closes or time ends."""
        model = self._model
        patience = _PARAMS.idle_rounds if stop_when_idle else math.inf
        idle = 0
        while idle < patience and not (effort.deadline.passed or self.is_within_gap()):
            target = model.value(self.incumbent)
            self.relaxation.ascend(target, _PARAMS.bound_steps, effort.deadline)
            if self.relaxation.has_converged:
                idle += 1
            is_open = self.incumbent.is_open.copy()
            if self._random.random() < _PARAMS.restart_chance:
                is_open = self._favoured_sites(_PARAMS.idle_noise if idle else _PARAMS.noise)
            temperature = 10 ** self._random.uniform(_PARAMS.least_exponent, 0)
            layout = self._anneal(self._assign(is_open), temperature)
            if model.score(layout) < model.score(self.incumbent):
                self.incumbent = layout
                idle = 0
            self._show()

    def _first_plan(self) -> Layout:
        first = self._assign(self._sites_without_capacities())
        return self._anneal(first, _PARAMS.first_temperature)

    def _show(self) -> None:
        left_out, cost = self._model.score(self.incumbent)
        if self._model.must_serve:
            self._effort.show(np.inf if left_out else cost, self.relaxation.bound)
        else:
            weight = self._model.weights.sum()
            self._effort.show(weight - left_out, weight - max(self.relaxation.bound, 0))

    def _sites_without_capacities(self) -> Flags:
        """Solve the problem without capacities, which at least puts a site wherever one must be."""
        model = self._model
        # A reward larger than all the penalties keeps the fixed sites open.
        reward = 2 * (model.lists.fallback.sum() + 1)
        opening = model.columns.opening - model.packing.is_fixed * reward
        search = SwapSearch(
            Model.single(model.lists, opening, self._count),
            self._effort.deadline.share(_PARAMS.first_sites_share),
            0,
            model.columns._replace(opening=opening),
        )
        search.polish(search.greedy_sites())
        return np.isin(np.arange(len(opening)), search.sites)

    def _favoured_sites(self, noise: float) -> Flags:
        """Round the relaxation's open fractions, with noise, to sites that can hold the load."""
        packing = self._model.packing
        fractions = self.relaxation.open_fractions
        draws = self._random.random(len(fractions))
        merit = fractions + noise * draws * np.sqrt(fractions + _PARAMS.noise_floor)
        order = np.argsort(-np.where(packing.is_fixed, np.inf, merit), kind="stable")
        load = packing.loads[self._model.weights > 0].sum()
        if self._count is None:
            enough = int(np.searchsorted(np.cumsum(packing.capacity[order]), load)) + 1
            fewest = max(enough, round(fractions.sum() - 0.5), int(packing.is_fixed.sum()))
            # Half of the time, one site more is tried.
            return flag_first(order, fewest + int(self._random.integers(2)))
        is_open = flag_first(order, self._count)
        if self._model.must_serve:
            self._swap_in_larger(is_open, order[self._count :], load)
        return is_open

    def _swap_in_larger(self, is_open: Flags, closed: Ints, load: float) -> None:
        """Replace the smallest open sites by larger `closed` ones, in turn, until the load fits."""
        capacity = self._model.packing.capacity
        for site in closed:
            movable = np.flatnonzero(is_open & ~self._model.packing.is_fixed)
            if capacity[is_open].sum() >= load or not len(movable):
                return
            smallest = movable[capacity[movable].argmin()]
            if capacity[site] > capacity[smallest]:
                is_open[smallest], is_open[site] = False, True

    def _assign(self, is_open: Flags) -> Layout:
        """Assign the points to these sites greedily.

        If all must be served, large loads go first and crowded sites are charged for. Otherwise
        the points with the most weight for their load go first.
        """
        model = self._model
        loads = model.packing.loads
        if model.must_serve:
            order = np.argsort(-loads)
            total_cost = self.relaxation.typical_costs.sum()
            duals = estimate_duals(model.lists, model.packing, is_open, total_cost)
        else:
            order = np.argsort(-model.weights / (loads + TINY))
            duals = np.zeros(len(is_open))
        layout = model.empty_layout(is_open)
        assign_in_order(model.lists, loads, layout, order=order, duals=duals)
        return layout

    def _anneal(self, layout: Layout, first_temperature: float) -> Layout:
        """Cool a plan in place, and close its empty sites if any number may open."""
        model = self._model
        moves = min(_PARAMS.moves_a_point * len(layout.site), _PARAMS.most_moves_a_stage)
        for temperature in first_temperature * self.relaxation.typical_costs.mean() * _COOLING:
            if self._effort.deadline.passed:
                break
            anneal(
                lists=model.lists,
                columns=model.columns,
                packing=model.packing,
                layout=layout,
                temperature=temperature,
                moves=moves,
                seed=int(self._random.integers(2**31)),
            )
        if self._count is None:
            in_use = np.isin(np.arange(len(layout.is_open)), layout.site)
            layout.is_open[:] = model.packing.is_fixed | in_use
        return layout
