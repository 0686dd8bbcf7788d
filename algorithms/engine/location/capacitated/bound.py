"""The Lagrangian bound with capacities: as without, but a site gains only what fits in it."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Flags, Floats, Ints, owners
from ...core.run import Deadline
from .capacity_kernels import shares_served, value_sites
from .model import CapacityModel

_MEMORY = 15


class KnapsackBound:
    """Raises the bound by the volume algorithm. `count` includes the fixed sites."""

    def __init__(self, model: CapacityModel, count: int | None) -> None:
        self._model, self._count = model, count
        lists, sites = model.lists, len(model.packing.capacity)
        ranks = np.minimum(np.diff(lists.starts), sites // (2 * (count or 5)) + 2)
        nearby = np.append(0.0, lists.costs)[lists.starts[:-1] + ranks] * (ranks > 0)
        self.stride: Floats = model.weights / 2
        if model.must_serve:
            opening = model.columns.opening.mean() / len(nearby)
            self.stride = np.maximum(nearby + opening, 0.05 * nearby.mean() or 1e-9)
        self._prices = np.minimum(self.stride, model.ceiling)
        self._strides = self.stride
        self._pace, self._failures = 0.2, 0
        self.bound, self._values, self.rents, chosen, self._direction = self._evaluate(self._prices)
        self.usage: Floats = chosen.astype(np.float64)

    @property
    def has_settled(self) -> bool:
        return self._pace < 1e-3

    def ascend(self, target: float, steps: int, deadline: Deadline) -> None:
        """Take some steps towards `target`, the value of a good plan."""
        ceiling = self._model.ceiling
        for _ in range(steps):
            heading = self._direction * ((self._direction < 0) | (self._prices < ceiling))
            norm = self._strides @ heading**2
            if norm <= 0 or self.bound >= target:
                self._pace = 0.0
            if deadline.passed or self.has_settled:
                return
            # A plan that pays penalties is no guide to how far the bound can rise.
            shortfall = min(target - self.bound, 0.1 * max(self.stride.sum(), abs(self.bound)))
            step = self._pace * shortfall / norm * self._strides * heading
            prices = np.clip(self._prices + step, 0, ceiling)
            bound, values, rents, chosen, direction = self._evaluate(prices)
            self._direction += (direction - self._direction) / _MEMORY
            self.usage += (chosen - self.usage) / _MEMORY
            # A point that stays unserved, as on an island, needs a price as high as a site's.
            longest = 4 * np.maximum(self._prices, self.stride.sum() / (self._count or 10))
            self._strides = np.where(
                (self._direction > 0.9) & (self._prices < ceiling),
                np.minimum(1.1 * self._strides, longest),
                np.maximum(0.97 * self._strides, self.stride),
            )
            self._failures += 1
            if bound > self.bound:
                self.bound, self._prices, self._values, self.rents = bound, prices, values, rents
                self._pace, self._failures = min(self._pace * 1.1, 2.0), 0
            elif self._failures >= _MEMORY:
                self._pace, self._failures = self._pace * 0.6, 0

    def entry_bounds(self) -> Floats:
        """For each list entry, a bound on every plan that uses it."""
        lists, packing = self._model.lists, self._model.packing
        chosen = self._choose(self._values)
        replaced = 0.0
        if self._count is not None:
            replaced = self._values[chosen & ~packing.is_fixed].max(initial=-1e300)
        to_open = np.where(chosen, 0.0, self._values - replaced)
        point = owners(lists.starts)
        to_use = lists.costs - self._prices[point] + self.rents[lists.sites] * packing.loads[point]
        return np.asarray(self.bound + to_open[lists.sites] + np.maximum(to_use, 0))

    def _choose(self, values: Floats) -> Flags:
        is_fixed = self._model.packing.is_fixed
        if self._count is None:
            return is_fixed | (values < 0)
        return first_of(np.argsort(np.where(is_fixed, -np.inf, values), kind="stable"), self._count)

    def _evaluate(self, prices: Floats) -> tuple[float, Floats, Floats, Flags, Floats]:
        columns, packing = self._model.columns, self._model.packing
        values, rents = value_sites(columns, packing, prices)
        chosen = self._choose(values)
        shares = shares_served(columns, packing, prices, rents, np.flatnonzero(chosen))
        return float(prices.sum() + values[chosen].sum()), values, rents, chosen, 1 - shares


def first_of(order: Ints, count: int) -> Flags:
    """Flags for the first `count` sites in an order of them all."""
    flags = np.zeros(len(order), dtype=bool)
    flags[order[:count]] = True
    return flags
