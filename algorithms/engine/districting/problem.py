"""A districting problem. A plan gives each unit its district, from 0."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from ..core.arrays import Flags, FloatGrid, Floats, Ints, sums

# The three measures of compactness, and the first stage's: the largest workload.
BOX, CUT_EDGES, DISTANCE, BALANCE = range(4)
# Room for rounding in a sum of workloads, as a share of the mean.
ROUNDING = 1e-9
# How many times its box a district is charged for lying 100 % off the mean, among plans that tie.
EVENNESS = 4.0
_FIRST_TRIED = 64


class Band(NamedTuple):
    """The least and the most that a district may hold."""

    lower: float = 0.0
    upper: float = math.inf

    @classmethod
    def around(cls, mean: float, percent: float) -> Band:
        return cls(max(mean * (1 - percent / 100), 0.0), mean * (1 + percent / 100))

    def excess(self, totals: Floats, mean: float) -> float:
        """How far the worst district lies outside, as a share of the mean."""
        outside = max(totals.max() - self.upper, self.lower - totals.min()) / (mean or 1.0)
        return float(outside) if outside > ROUNDING else 0.0


class Rank(NamedTuple):
    """Orders plans: by the other limits broken, then by the workload band, then by the measure."""

    breach: float
    excess: float
    value: float

    @property
    def is_feasible(self) -> bool:
        return not self.breach and not self.excess


@dataclass(frozen=True)
class Problem:
    """Lengths are on a flat map. `boxes` holds each unit's west, south, east and north.

    `locks` and `homes` hold districts, or -1 for none. A unit outside its home counts as moved,
    and a home of `count` is a district that no longer exists.
    """

    edges: Ints
    borders: Floats
    boxes: FloatGrid
    centres: FloatGrid
    loads: Floats
    seconds: Floats
    locks: Ints
    homes: Ints
    count: int
    measure: int = BOX
    band: Band = Band()  # noqa: RUF009
    second_band: Band = Band()  # noqa: RUF009
    most_moved: float = math.inf

    def __post_init__(self) -> None:
        if not 1 <= self.count <= self.size:
            raise ValueError(f"{self.size} units cannot make {self.count} districts.")

    @property
    def size(self) -> int:
        return len(self.loads)

    @property
    def mean(self) -> float:
        return float(self.loads.sum()) / self.count

    @property
    def is_labelled(self) -> bool:
        """Whether it matters which district has which number."""
        return self.most_moved < math.inf or bool((self.locks >= 0).any())

    @property
    def is_whole(self) -> bool:
        """Whether the measure takes whole values only."""
        if self.measure == BALANCE:
            return bool((self.loads == np.round(self.loads)).all())
        return self.measure == CUT_EDGES

    @property
    def least_load(self) -> float:
        """What any one district must hold, given the most that the others can."""
        others = (self.count - 1) * self.band.upper if self.count > 1 else 0.0
        return max(self.band.lower, float(self.loads.sum()) - others)

    @cached_property
    def pieces(self) -> Ints:
        """The connected piece of the map that each unit is in."""
        return self.pieces_of(np.zeros(self.size, dtype=np.int64))

    def graph(self, lengths: Floats, among: Flags | None = None) -> csr_array:
        """The edges with these lengths, one way round, or those of them marked in `among`."""
        chosen = slice(None) if among is None else among
        return csr_array((lengths[chosen], self.edges[chosen].T), shape=(self.size, self.size))

    def pieces_of(self, plan: Ints) -> Ints:
        """Number the connected pieces of a plan's districts."""
        inner = self.graph(np.ones(len(self.edges)), ~self.is_cut(plan))
        return connected_components(inner, directed=False)[1].astype(np.int64)

    def is_cut(self, plan: Ints) -> Flags:
        return np.asarray(plan[self.edges[:, 0]] != plan[self.edges[:, 1]])

    def totals(self, plan: Ints) -> Floats:
        return sums(plan, self.loads, self.count)

    def moved(self, plan: Ints) -> Flags:
        return np.asarray((self.homes >= 0) & (self.homes != plan))

    def box_sizes(self, plan: Ints) -> Floats:
        """Each district's height plus width."""
        reach = np.full((self.count, 4), -np.inf)
        np.maximum.at(reach, plan, self.boxes * [-1, -1, 1, 1])
        return reach.sum(axis=1)

    def value(self, plan: Ints) -> float:
        if self.measure == BOX:
            return float(self.box_sizes(plan).max())
        if self.measure == CUT_EDGES:
            return float(self.is_cut(plan).sum())
        if self.measure == BALANCE:
            return float(self.totals(plan).max())
        return sum(self._spread(np.flatnonzero(plan == each)) for each in range(self.count))

    def rank(self, plan: Ints) -> Rank:
        seconds = sums(plan, self.seconds, self.count)
        over = (self.loads[self.moved(plan)].sum() - self.most_moved) / (self.mean or 1.0)
        breach = self.second_band.excess(seconds, seconds.mean()) + (over if over > ROUNDING else 0)
        return Rank(breach, self.band.excess(self.totals(plan), self.mean), self.value(plan))

    def untidiness(self, plan: Ints) -> float:
        """What decides among plans that tie: boxes, borders and uneven workloads, as a length."""
        deviations = self.totals(plan) / (self.mean or 1.0) - 1
        unevenness = EVENNESS * self.typical_box * deviations @ deviations
        return float(
            self.box_sizes(plan).sum() + self.borders[self.is_cut(plan)].sum() + unevenness
        )

    @cached_property
    def unit_width(self) -> float:
        return float(np.mean(self.boxes[:, 2:] - self.boxes[:, :2])) or 1.0

    @property
    def typical_box(self) -> float:
        return 2 * self.unit_width * math.sqrt(self.size / self.count)

    def part(self, plan: Ints, districts: Ints) -> tuple[Problem, Ints, Ints]:
        """The problem of redrawing some districts alone, with its units and their plan."""
        renumbered = np.full(self.count + 2, len(districts))
        renumbered[districts], renumbered[-1] = np.arange(len(districts)), -1
        inside = np.isin(plan, districts)
        units, kept = np.flatnonzero(inside), inside[self.edges].all(axis=1)
        part = replace(
            self,
            edges=(np.cumsum(inside) - 1)[self.edges[kept]],
            borders=self.borders[kept],
            boxes=self.boxes[units],
            centres=self.centres[units],
            loads=self.loads[units],
            seconds=self.seconds[units],
            locks=renumbered[self.locks[units]],
            homes=renumbered[self.homes[units]],
            count=len(districts),
            most_moved=self.most_moved - self.loads[self.moved(plan) & ~inside].sum(),
        )
        return part, units, renumbered[plan[units]]

    def _spread(self, members: Ints) -> float:
        """Workload times distance to the best centre.

        The sum is convex, so each candidate tried rules out all that its tangent plane shows to
        be worse.
        """
        xy, loads = self.centres[members], self.loads[members]
        if len(members) <= _FIRST_TRIED:
            return float((cdist(xy, xy) @ loads).min())
        best, floor = math.inf, np.zeros(len(members))
        while floor.min() < best:
            tried = int(floor.argmin())
            away = xy - xy[tried]
            distances = np.hypot(*away.T)
            total = float(distances @ loads)
            slope = -(loads / np.where(distances > 0, distances, np.inf)) @ away
            best, floor = min(best, total), np.maximum(floor, total + away @ slope)
            floor[tried] = np.inf
        return best
