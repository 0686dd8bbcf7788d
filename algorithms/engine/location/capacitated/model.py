"""Siting where each point goes whole to one site, and each site has a capacity."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....memory import require_memory
from ...core.arrays import Flags, Floats, Ints, offsets, owners
from ...core.words import count
from ...costs.base import Progress, ignore_progress
from ..problem import Problem
from ..uncapacitated.lists import Columns, Lists
from ..uncapacitated.swap_kernels import by_site
from .bound_kernels import trim
from .layout import TINY, Layout, Packing

# Up to this many pairs all are listed. Beyond, a list should hold about so many open sites.
_ALL_PAIRS = 3_000_000
_OPEN_SITES_LISTED = 7
_BYTES_AN_ENTRY = 64
# Penalties stay within a million times each other, so that their sums keep their precision.
_LEAST_WEIGHT_SHARE = 1e-6


@dataclass(frozen=True)
class CapacityModel:
    """Minimise the weight left out or, with `must_serve`, that first and then the cost.

    A point's fallback in the lists is what leaving it out costs: its weight, or with `must_serve`
    a penalty that is more than any plan costs.
    """

    lists: Lists
    columns: Columns
    packing: Packing
    # The most that a point's multiplier may be: its fallback or, where its list was cut, its last
    # listed cost, so that the bound holds for the sites that are not listed too.
    ceiling: Floats
    weights: Floats
    must_serve: bool

    @classmethod
    def of(
        cls,
        problem: Problem,
        packing: Packing,
        *,
        must_serve: bool,
        progress: Progress = ignore_progress,
    ) -> CapacityModel:
        """List each point's nearest sites. The problem's columns include the existing sites."""
        points, sites = problem.costs.shape
        length = _list_length(problem, packing) if must_serve else sites
        lengths = np.full(points, length)
        require_memory(
            problem.costs.expected_entries(lengths, problem.cutoff) * _BYTES_AN_ENTRY,
            f"Siting with capacities for {count(points, 'point')} and {count(sites, 'site')}",
            "Use fewer candidates, or merge the demand into a coarser grid.",
        )
        near = problem.costs.nearest(lengths, problem.cutoff, progress)
        point = owners(near.starts)
        is_reached = near.counts > 0
        costs = near.costs * problem.weights[point] if must_serve else np.zeros(len(point))
        last_costs = np.append(0.0, costs)[near.starts[1:]] * is_reached

        weights = fallback = problem.weights
        if must_serve:
            weights, fallback = _penalise(problem, packing.loads, last_costs)
        # What nothing can reach is no part of any total.
        weights, fallback = weights * is_reached, fallback * is_reached

        fits = packing.loads[point] <= packing.capacity[near.columns]
        starts = offsets(np.bincount(point[fits], minlength=points))
        lists = Lists(starts, near.columns[fits], costs[fits], fallback)
        is_cut = (near.counts == length) & (length < sites)
        return cls(
            lists=lists,
            columns=by_site(lists, problem.site_costs),
            packing=packing,
            ceiling=np.where(is_cut, last_costs, fallback),
            weights=weights,
            must_serve=must_serve,
        )

    @property
    def is_complete(self) -> bool:
        """Tell whether no list was cut."""
        return bool((self.ceiling == self.lists.fallback).all())

    def only(self, allowed: Flags) -> CapacityModel:
        """Make the model in which no other sites may open. They keep their numbers."""
        lists = trim(self.lists, allowed, np.full(len(self.weights), np.inf))
        opening = np.where(allowed, self.columns.opening, np.inf)
        return replace(self, lists=lists, columns=by_site(lists, opening))

    def empty_layout(self, is_open: Flags) -> Layout:
        """Make the plan in which these sites are open, and no point is served."""
        unserved = np.full(len(self.weights), -1)
        return Layout(is_open, unserved, self.lists.fallback.copy(), self.packing.capacity.copy())

    def layout_of(self, is_open: Flags, entries: Ints) -> Layout:
        """Make the plan that uses these list entries."""
        layout = self.empty_layout(is_open)
        points = owners(self.lists.starts)[entries]
        layout.site[points] = self.lists.sites[entries]
        layout.cost[points] = self.lists.costs[entries]
        np.subtract.at(layout.room, layout.site[points], self.packing.loads[points])
        return layout

    def score(self, layout: Layout) -> tuple[float, float]:
        """Give the weight left out, and the cost of the rest and of the sites."""
        served = layout.site >= 0
        cost = layout.cost[served].sum() + self.columns.opening[layout.is_open].sum()
        return float(self.weights[~served].sum()), float(cost)

    def value(self, layout: Layout) -> float:
        """Give the plan's total with the fallbacks of the unserved, which is what is bounded."""
        return float(layout.cost.sum() + self.columns.opening[layout.is_open].sum())


def _list_length(problem: Problem, packing: Packing) -> int:
    """Choose how many of its nearest sites each point lists."""
    points, sites = problem.costs.shape
    if points * sites <= _ALL_PAIRS:
        return sites
    open_sites = problem.count or packing.loads.sum() / max(np.median(packing.capacity), TINY)
    wanted = int(_OPEN_SITES_LISTED * sites / max(open_sites, 1))
    return min(max(wanted, _ALL_PAIRS // points), sites)


def _penalise(problem: Problem, loads: Floats, last_costs: Floats) -> tuple[Floats, Floats]:
    """Give each point's weight if it is left out, and a penalty in proportion to that weight."""
    weights = problem.weights
    heaviest = weights.max()
    lightest = max(weights[weights > 0].min(initial=heaviest), _LEAST_WEIGHT_SHARE * heaviest) or 1
    # A load with no weight must be served too.
    weights = np.maximum(weights, lightest) * (weights + loads > 0)
    dearest_plan = last_costs.sum() + problem.site_costs.sum() or 1
    return weights, np.ceil(2 * dearest_plan * weights / lightest)
