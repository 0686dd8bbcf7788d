"""A districting problem and its solution.

A plan is an array that gives each unit its district, counted from 0.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from ..core.arrays import Flags, FloatGrid, Floats, Ints, sums

# Room for rounding in a sum of workloads, as a share of the mean.
ROUNDING = 1e-9
# In a tie-break, a district that lies 100 % off the mean is charged this many typical boxes.
EVENNESS = 4.0
# Turns west, south, east and north into reaches, and back again.
OUTWARDS = (-1, -1, 1, 1)
# Up to this many units, trying every one as the centre is the quickest way to find the best.
_MOST_CENTRES_TRIED = 64


class Measure(IntEnum):
    """What a problem minimises. All but BALANCE have the names of the request's `Compactness`."""

    BOX = 0  # the largest height plus width of a district's bounding box
    CUT_EDGES = 1  # the number of neighbouring pairs in different districts
    DISTANCE = 2  # the sum of workload times distance to the district's best centre
    BALANCE = 3  # the largest workload of a district
    TRAVEL = 4  # the sum of each unit's entry for its district in `Problem.travel`


class Band(NamedTuple):
    """The least and the most that a district may hold."""

    lower: float = 0.0
    upper: float = math.inf

    @classmethod
    def around(cls, mean: float, percent: float) -> Band:
        """Make the band that reaches `percent` of the mean to either side of it."""
        return cls(max(mean * (1 - percent / 100), 0.0), mean * (1 + percent / 100))

    def violation(self, totals: Floats, mean: float) -> float:
        """Measure how far the worst district lies outside, as a share of the mean."""
        outside = max(totals.max() - self.upper, self.lower - totals.min()) / (mean or 1.0)
        return float(outside) if outside > ROUNDING else 0.0


class Rank(NamedTuple):
    """The order of plans, least first: by their violations of limits, then by the measure.

    `band_violation` is of the workload band, and `other_violation` of the second band and the cap
    on moving. Both are in shares of a district's mean.
    """

    other_violation: float
    band_violation: float
    value: float

    @property
    def is_feasible(self) -> bool:
        """Say whether the plan keeps every limit."""
        return not self.other_violation and not self.band_violation


@dataclass(frozen=True)
class Problem:
    """Units to be grouped into `count` connected districts. Lengths are on a flat map."""

    # Each pair of neighbouring units once, and the length of the border that it shares.
    edges: Ints
    borders: Floats
    # Each unit's west, south, east and north, and its centroid.
    boxes: FloatGrid
    centres: FloatGrid
    # Each unit's workload, and its amount of the second field to balance.
    loads: Floats
    second_loads: Floats
    # The district that each unit must be in, or -1 if it is free.
    locks: Ints
    # The district that each unit is in today, or -1. One that will be dissolved is `count`.
    homes: Ints
    count: int
    measure: Measure = Measure.BOX
    band: Band = Band()  # noqa: RUF009
    second_band: Band = Band()  # noqa: RUF009
    # The most workload that may leave its home district.
    most_moved: float = math.inf
    # Each unit's workload times its cost to each district's fixed centre.
    travel: FloatGrid | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.count <= self.size:
            raise ValueError(f"{self.size} units cannot make {self.count} districts.")

    @property
    def size(self) -> int:
        """Count the units."""
        return len(self.loads)

    @property
    def mean(self) -> float:
        """Give the mean workload of a district."""
        return float(self.loads.sum()) / self.count

    @property
    def is_labelled(self) -> bool:
        """Say whether it matters which district has which number."""
        is_tied = self.most_moved < math.inf or self.measure is Measure.TRAVEL
        return is_tied or bool((self.locks >= 0).any())

    @property
    def travel_table(self) -> FloatGrid:
        """Give `travel`, or a table with no columns."""
        return np.zeros((self.size, 0)) if self.travel is None else self.travel

    def group_travel(self, groups: Ints) -> FloatGrid | None:
        """Add up the rows of `travel`, given each unit's group."""
        if self.travel is None:
            return None
        return np.column_stack([sums(groups, column) for column in self.travel.T])

    @property
    def is_integral(self) -> bool:
        """Say whether the measure takes whole values only."""
        if self.measure is Measure.BALANCE:
            return bool((self.loads == np.round(self.loads)).all())
        return self.measure is Measure.CUT_EDGES

    @property
    def least_load(self) -> float:
        """Give the workload that any one district must hold, when the others hold all they can."""
        others = (self.count - 1) * self.band.upper if self.count > 1 else 0.0
        return max(self.band.lower, float(self.loads.sum()) - others)

    @property
    def reaches(self) -> FloatGrid:
        """Give each unit's box with west and south negated.

        The box round several units is then the maximum of their reaches, and its height plus width
        is the sum of that.
        """
        return self.boxes * OUTWARDS

    @cached_property
    def unit_width(self) -> float:
        """Give the mean side of a unit's box, or for points their typical spacing."""
        side = np.mean(self.boxes[:, 2:] - self.boxes[:, :2])
        return float(side or np.ptp(self.centres, axis=0).mean() / math.sqrt(self.size)) or 1.0

    @property
    def typical_box(self) -> float:
        """Estimate the height plus width of a square district with the mean number of units."""
        return 2 * self.unit_width * math.sqrt(self.size / self.count)

    @cached_property
    def pieces(self) -> Ints:
        """Give the connected piece of the map that each unit is in."""
        return self.pieces_of(np.zeros(self.size, dtype=np.int64))

    def graph(self, lengths: Floats, among: Flags | None = None) -> csr_array:
        """Make a matrix of the edges, one way round. `among` marks those to keep."""
        chosen = slice(None) if among is None else among
        return csr_array((lengths[chosen], self.edges[chosen].T), shape=(self.size, self.size))

    def pieces_of(self, plan: Ints) -> Ints:
        """Number the connected pieces of a plan's districts, and give each unit's."""
        inner = self.graph(np.ones(len(self.edges)), ~self.is_cut(plan))
        return connected_components(inner, directed=False)[1].astype(np.int64)

    def is_cut(self, plan: Ints) -> Flags:
        """Mark the edges whose ends lie in different districts."""
        return np.asarray(plan[self.edges[:, 0]] != plan[self.edges[:, 1]])

    def totals(self, plan: Ints) -> Floats:
        """Sum the workload of each district."""
        return sums(plan, self.loads, self.count)

    def moved(self, plan: Ints) -> Flags:
        """Mark the units that have a home district and lie outside it."""
        return np.asarray((self.homes >= 0) & (self.homes != plan))

    def moved_percent(self, plan: Ints) -> float:
        """Give the workload that leaves its home district, in percent of all."""
        return float(100 * self.loads[self.moved(plan)].sum() / self.loads.sum())

    def group_reaches(self, groups: Ints, size: int) -> FloatGrid:
        """Find the reaches of the box round each of `size` groups, given each unit's group."""
        found = np.full((size, 4), -np.inf)
        np.maximum.at(found, groups, self.reaches)
        return found

    def box_sizes(self, plan: Ints) -> Floats:
        """Measure each district's height plus width."""
        return self.group_reaches(plan, self.count).sum(axis=1)

    def value(self, plan: Ints) -> float:
        """Score a plan by the problem's measure."""
        if self.measure is Measure.BOX:
            return float(self.box_sizes(plan).max())
        if self.measure is Measure.CUT_EDGES:
            return float(self.is_cut(plan).sum())
        if self.measure is Measure.BALANCE:
            return float(self.totals(plan).max())
        if self.measure is Measure.TRAVEL:
            return float(self.travel_table[np.arange(self.size), plan].sum())
        return sum(self._median_cost(np.flatnonzero(plan == each)) for each in range(self.count))

    def rank(self, plan: Ints) -> Rank:
        """Score a plan by its violations of the limits, and by the measure."""
        second_totals = sums(plan, self.second_loads, self.count)
        second_violation = self.second_band.violation(second_totals, second_totals.mean())
        over_cap = (self.loads[self.moved(plan)].sum() - self.most_moved) / (self.mean or 1.0)
        return Rank(
            other_violation=second_violation + (over_cap if over_cap > ROUNDING else 0),
            band_violation=self.band.violation(self.totals(plan), self.mean),
            value=self.value(plan),
        )

    def tie_breaker(self, plan: Ints) -> float:
        """Score a plan among those of equal rank: its boxes, borders and unevenness, as a length.

        A measure of the worst district alone would leave the others free to be ragged or tiny.
        """
        deviations = self.totals(plan) / (self.mean or 1.0) - 1
        unevenness = EVENNESS * self.typical_box * deviations @ deviations
        borders = self.borders[self.is_cut(plan)].sum()
        return float(self.box_sizes(plan).sum() + borders + unevenness)

    def subproblem(self, plan: Ints, districts: Ints) -> tuple[Problem, Ints, Ints]:
        """Make the problem of redrawing some districts alone.

        Returns that problem, the units that it holds, and their part of the plan in its numbers.
        """
        # Any other home counts as dissolved. The last entry lets -1 stay -1.
        new_number = np.full(self.count + 2, len(districts))
        new_number[districts] = np.arange(len(districts))
        new_number[-1] = -1
        is_inside = np.isin(plan, districts)
        units = np.flatnonzero(is_inside)
        is_inner_edge = is_inside[self.edges].all(axis=1)
        part = replace(
            self,
            edges=(np.cumsum(is_inside) - 1)[self.edges[is_inner_edge]],
            borders=self.borders[is_inner_edge],
            boxes=self.boxes[units],
            centres=self.centres[units],
            loads=self.loads[units],
            second_loads=self.second_loads[units],
            locks=new_number[self.locks[units]],
            homes=new_number[self.homes[units]],
            count=len(districts),
            travel=None if self.travel is None else self.travel[np.ix_(units, districts)],
            most_moved=self.most_moved - self.loads[self.moved(plan) & ~is_inside].sum(),
        )
        return part, units, new_number[plan[units]]

    def _median_cost(self, members: Ints) -> float:
        """Sum workload times distance to the member that makes that sum least.

        The sum is convex in the centre's position, so the tangent plane at each member tried
        bounds it from below at all the others.
        """
        xy = self.centres[members]
        loads = self.loads[members]
        if len(members) <= _MOST_CENTRES_TRIED:
            return float((cdist(xy, xy) @ loads).min())
        best = math.inf
        bounds = np.zeros(len(members))
        while bounds.min() < best:
            tried = int(bounds.argmin())
            away = xy - xy[tried]
            distances = np.hypot(*away.T)
            total = float(distances @ loads)
            gradient = -(loads / np.where(distances > 0, distances, np.inf)) @ away
            best = min(best, total)
            bounds = np.maximum(bounds, total + away @ gradient)
            bounds[tried] = np.inf
        return best


@dataclass(frozen=True)
class Stage:
    """The solution of one problem: the best plan found, which may break limits, and a lower bound.

    An infinite bound proves that no plan keeps the limits.
    """

    problem: Problem
    plan: Ints | None
    bound: float

    @property
    def is_feasible(self) -> bool:
        """Say whether there is a plan, and it keeps every limit."""
        return self.plan is not None and self.problem.rank(self.plan).is_feasible
