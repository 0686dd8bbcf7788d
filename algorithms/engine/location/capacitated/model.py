"""Siting where each point goes whole to one site, and each site has a capacity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....memory import require_memory
from ...core.arrays import Flags, Floats, Ints, offsets, owners
from ...core.words import count as counted
from ...costs.base import Progress, ignore_progress
from ..problem import Problem
from ..uncapacitated.lists import Columns, Lists
from ..uncapacitated.swap_kernels import by_site
from .capacity_kernels import Layout, Packing

_ALL_PAIRS = 3_000_000
_SITES_IN_VIEW = 10
_BYTES_AN_ENTRY = 64


@dataclass(frozen=True)
class CapacityModel:
    """The lists' fallback is what going unserved costs: its weight, or with `must_serve` far more.

    `ceiling` is the same, but lowered to the last listed cost where a list was cut, so that a
    bound that uses it holds for the sites that are not listed too.
    """

    lists: Lists
    columns: Columns
    packing: Packing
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
        """The problem's columns are all the sites, existing ones too. Covering ignores costs."""
        points, sites = problem.costs.shape
        needed = problem.count or packing.loads.sum() / max(np.median(packing.capacity), 1e-300)
        length = sites
        if must_serve and points * sites > _ALL_PAIRS:
            length = min(
                max(int(_SITES_IN_VIEW * sites / max(needed, 1)), _ALL_PAIRS // points), sites
            )
        lengths = np.full(points, length)
        require_memory(
            problem.costs.expected_entries(lengths, problem.cutoff) * _BYTES_AN_ENTRY,
            f"Siting with capacities for {counted(points, 'point')} and {counted(sites, 'site')}",
            "Use fewer candidates, or merge the demand into a coarser grid.",
        )
        near = problem.costs.nearest(lengths, problem.cutoff, progress)
        point = owners(near.starts)
        costs = near.costs * problem.weights[point] * must_serve
        dearest = np.append(0.0, costs)[near.starts[1:]] * (near.counts > 0)
        fits = packing.loads[point] <= packing.capacity[near.columns]
        sizes = np.bincount(point[fits], minlength=points)

        weights = fallback = problem.weights
        if must_serve:
            # A load with no weight must be served too.
            lightest = (
                max(weights[weights > 0].min(initial=weights.max()), 1e-6 * weights.max()) or 1
            )
            weights = np.maximum(weights, lightest) * (weights + packing.loads > 0)
            fallback = 2 * (dearest.sum() + problem.site_costs.sum() or 1) * weights / lightest
            fallback = np.ceil(fallback)
        # What nothing can reach is no part of any total.
        weights, fallback = weights * (near.counts > 0), fallback * (near.counts > 0)
        lists = Lists(offsets(sizes), near.columns[fits], costs[fits], fallback)
        ceiling = np.where((near.counts == length) & (length < sites), dearest, fallback)
        columns = by_site(lists, problem.site_costs)
        return cls(lists, columns, packing, ceiling, weights, must_serve)

    @property
    def is_complete(self) -> bool:
        return bool((self.ceiling == self.lists.fallback).all())

    def empty_layout(self, is_open: Flags) -> Layout:
        unserved = np.full(len(self.weights), -1)
        return Layout(is_open, unserved, self.lists.fallback.copy(), self.packing.capacity.copy())

    def layout_of(self, is_open: Flags, entries: Ints) -> Layout:
        """The plan that uses these list entries."""
        layout, points = self.empty_layout(is_open), owners(self.lists.starts)[entries]
        layout.site[points], layout.paying[points] = (
            self.lists.sites[entries],
            self.lists.costs[entries],
        )
        np.subtract.at(layout.room, layout.site[points], self.packing.loads[points])
        return layout

    def score(self, layout: Layout) -> tuple[float, float]:
        """The weight left out, and the cost of the rest and of the sites."""
        served = layout.site >= 0
        cost = layout.paying[served].sum() + self.columns.opening[layout.is_open].sum()
        return float(self.weights[~served].sum()), float(cost)

    def value(self, layout: Layout) -> float:
        """The total that the bound is a bound on."""
        return float(layout.paying.sum() + self.columns.opening[layout.is_open].sum())
