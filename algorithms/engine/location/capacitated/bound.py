"""The Lagrangian bound with capacities, raised by the volume algorithm (Barahona and Anbil, 2000).

The rows that send each point to one site are relaxed, with a multiplier each. That leaves a
fractional knapsack for each site, and the sites of least reduced cost open. The volume algorithm
is the subgradient method, but steps along a running average of the subgradients.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Flags, Floats, Ints, owners
from ...core.run import Deadline
from ..uncapacitated.swap_kernels import by_site
from .bound_kernels import fractions_served, solve_knapsacks, trim
from .model import CapacityModel


@dataclass(frozen=True)
class BoundParams:
    """The volume algorithm's constants."""

    # The running averages give each new value a weight of one in this many.
    memory: int = 15

    # The step size is this factor times the gap, over the squared length of the direction.
    first_factor: float = 0.2
    largest_factor: float = 2.0
    converged_factor: float = 1e-3
    # The factor grows with each better bound, and shrinks after `patience` steps without one.
    factor_growth: float = 1.1
    factor_shrinkage: float = 0.6
    patience: int = 15
    # The gap counts as at most this share of the bound, or of a typical plan's cost.
    largest_gap: float = 0.1

    # No point's typical cost is below this share of the mean.
    least_typical_cost: float = 0.05
    # The numbers of sites that typical costs and the largest scale assume, if any number may open.
    sites_for_typical_cost: int = 5
    sites_for_largest_scale: int = 10
    # A point's scale grows while more than this share of it stays unserved, and else shrinks.
    unserved_share: float = 0.9
    scale_growth: float = 1.1
    scale_shrinkage: float = 0.97
    # It grows to this many times the point's multiplier, or the typical cost of one site's points.
    largest_scale: float = 4

    # Longer lists than this are trimmed, this share of a point's multiplier and scale above it.
    least_to_trim: int = 100_000
    trim_margin: float = 0.15


_PARAMS = BoundParams()
# These stand in for a typical cost of zero, and for minus infinity where that would give NaN.
_LEAST_COST = 1e-9
_FAR_BELOW = -1e300


@dataclass(frozen=True)
class _Relaxed:
    """The relaxation's solution at some multipliers, whose value is a bound."""

    multipliers: Floats
    bound: float
    reduced_costs: Floats
    capacity_duals: Floats
    is_open: Flags
    # How much of each point is unserved: below zero if several sites take it.
    subgradient: Floats


class KnapsackBound:
    """A lower bound on the model's value with `count` sites, the fixed ones included."""

    def __init__(
        self, model: CapacityModel, count: int | None, parent: KnapsackBound | None = None
    ) -> None:
        """A `parent` is the bound of a wider model, whose multipliers this one starts from."""
        self._model = model
        self._count = count
        self._packing = model.packing
        # Roughly what each point costs in a good plan.
        self.typical_costs: Floats = (
            parent.typical_costs if parent else _typical_costs(model, count)
        )
        # Each multiplier's step is in proportion to its scale, since their sizes differ widely.
        self._scales = self.typical_costs
        self._step_factor = _PARAMS.first_factor
        self._failures = 0
        multipliers = (
            parent.multipliers if parent else np.minimum(self.typical_costs, model.ceiling)
        )
        self._trim(multipliers)
        self._best = self._relax(multipliers)
        self._direction: Floats = (parent._direction if parent else self._best.subgradient).copy()
        # How often each site has opened of late, which estimates the linear program's solution.
        self.open_fractions: Floats = self._best.is_open.astype(np.float64)

    @property
    def multipliers(self) -> Floats:
        """Give each point's multiplier in the best bound."""
        return self._best.multipliers

    @property
    def reduced_costs(self) -> Floats:
        """Give each site's reduced cost in the best bound."""
        return self._best.reduced_costs

    def restart(self, is_fixed: Flags | None = None) -> None:
        """Take long steps again. With `is_fixed`, bound only the plans that open those sites."""
        self._step_factor, self._failures = _PARAMS.first_factor, 0
        if is_fixed is not None:
            self._packing = self._packing._replace(is_fixed=is_fixed)
            self._best = self._relax(self.multipliers)

    @property
    def bound(self) -> float:
        """Give the best bound so far."""
        return self._best.bound

    @property
    def has_converged(self) -> bool:
        """Tell whether the steps have become too short to raise the bound."""
        return self._step_factor < _PARAMS.converged_factor

    def ascend(
        self, target: float, steps: int, deadline: Deadline, most_gap: float = _PARAMS.largest_gap
    ) -> None:
        """Take up to this many steps towards `target`, the incumbent's value if there is one."""
        for _ in range(steps):
            multipliers = self._best.multipliers
            if (multipliers >= self._trimmed_at).any():
                self._trim(multipliers)
            ceiling = self._ceiling
            # A multiplier at its ceiling can only fall.
            direction = self._direction * ((self._direction < 0) | (multipliers < ceiling))
            norm = self._scales @ direction**2
            if norm <= 0 or self.bound >= target:
                self._step_factor = 0.0
            if deadline.passed or self.has_converged:
                return
            # A plan that pays penalties is no guide to how far the bound can rise.
            largest_gap = most_gap * max(self.typical_costs.sum(), abs(self.bound))
            step_size = self._step_factor * min(target - self.bound, largest_gap) / norm
            step = step_size * self._scales * direction
            trial = self._relax(np.clip(multipliers + step, 0, ceiling))
            self._direction += (trial.subgradient - self._direction) / _PARAMS.memory
            self.open_fractions += (trial.is_open - self.open_fractions) / _PARAMS.memory
            self._adapt_scales()
            self._keep_if_better(trial)

    def entry_bounds(self) -> Floats:
        """Bound, for each list entry, every plan that uses it, by its reduced cost."""
        lists, packing = self._model.lists, self._model.packing
        best = self._best
        # With a set number of sites, a closed one opens in place of the dearest that may close.
        replaced = 0.0
        if self._count is not None:
            replaced = best.reduced_costs[best.is_open & ~packing.is_fixed].max(initial=_FAR_BELOW)
        to_open = np.where(best.is_open, 0.0, best.reduced_costs - replaced)
        point = owners(lists.starts)
        for_capacity = best.capacity_duals[lists.sites] * packing.loads[point]
        to_assign = lists.costs - best.multipliers[point] + for_capacity
        return np.asarray(best.bound + to_open[lists.sites] + np.maximum(to_assign, 0))

    def _trim(self, multipliers: Floats) -> None:
        """Drop the entries that no multiplier is near, and hold the multipliers below those."""
        model = self._model
        self._ceiling, self._columns = model.ceiling, model.columns
        if len(model.lists.costs) > _PARAMS.least_to_trim and model.must_serve:
            room = _PARAMS.trim_margin * (multipliers + self._scales)
            self._ceiling = np.minimum(multipliers + room, model.ceiling)
            lists = trim(model.lists, np.isfinite(model.columns.opening), self._ceiling)
            self._columns = by_site(lists, model.columns.opening)
        self._trimmed_at = np.where(self._ceiling < model.ceiling, self._ceiling, np.inf)

    def _relax(self, multipliers: Floats) -> _Relaxed:
        columns, packing = self._columns, self._packing
        reduced_costs, duals = solve_knapsacks(columns, packing, multipliers)
        if self._count is None:
            is_open = packing.is_fixed | (reduced_costs < 0)
        else:
            order = np.argsort(np.where(packing.is_fixed, -np.inf, reduced_costs), kind="stable")
            is_open = flag_first(order, self._count)
        sites = np.flatnonzero(is_open)
        served = fractions_served(columns, packing, multipliers, duals=duals, sites=sites)
        return _Relaxed(
            multipliers=multipliers,
            bound=float(multipliers.sum() + reduced_costs[is_open].sum()),
            reduced_costs=reduced_costs,
            capacity_duals=duals,
            is_open=is_open,
            subgradient=1 - served,
        )

    def _adapt_scales(self) -> None:
        """Lengthen the steps of points that stay unserved.

        Such a point, as on an island, needs a multiplier that pays for a whole site.
        """
        multipliers = self._best.multipliers
        one_site = self.typical_costs.sum() / (self._count or _PARAMS.sites_for_largest_scale)
        largest = _PARAMS.largest_scale * np.maximum(multipliers, one_site)
        self._scales = np.where(
            (self._direction > _PARAMS.unserved_share) & (multipliers < self._model.ceiling),
            np.minimum(_PARAMS.scale_growth * self._scales, largest),
            np.maximum(_PARAMS.scale_shrinkage * self._scales, self.typical_costs),
        )

    def _keep_if_better(self, trial: _Relaxed) -> None:
        """Move to multipliers that raise the bound, and adapt the step size to how that goes."""
        self._failures += 1
        if trial.bound > self.bound:
            self._best = trial
            grown = self._step_factor * _PARAMS.factor_growth
            self._step_factor = min(grown, _PARAMS.largest_factor)
            self._failures = 0
        elif self._failures >= _PARAMS.patience:
            self._step_factor *= _PARAMS.factor_shrinkage
            self._failures = 0


def flag_first(order: Ints, count: int) -> Flags:
    """Flag the first `count` sites in an order of them all."""
    flags = np.zeros(len(order), dtype=bool)
    flags[order[:count]] = True
    return flags


def _typical_costs(model: CapacityModel, count: int | None) -> Floats:
    """Guess each point's cost in a good plan, which is where its multiplier starts."""
    if not model.must_serve:
        return model.weights / 2
    lists = model.lists
    # If one candidate in k opens, a point's nearest open site is about k / 2 down its list.
    rank = len(model.packing.capacity) // (2 * (count or _PARAMS.sites_for_typical_cost)) + 2
    ranks = np.minimum(np.diff(lists.starts), rank)
    travel = np.append(0.0, lists.costs)[lists.starts[:-1] + ranks] * (ranks > 0)
    opening = model.columns.opening.mean() / len(travel)
    least = _PARAMS.least_typical_cost * travel.mean() or _LEAST_COST
    return np.asarray(np.maximum(travel + opening, least))
