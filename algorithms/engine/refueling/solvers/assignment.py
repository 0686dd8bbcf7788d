"""The linear program of capacitated flow refueling (Upchurch, Kuby and Lim, 2009).

A trip's vehicles are shared among itineraries, which are found as columns by their price. Each stop
takes one of a station's capacity, times how far the station is open. Cover sets are added as rows,
which a plan with whole stations meets anyway and a fractional one does not.

The columns are the sites, the trips, then the itineraries. The rows are the sites' capacities, one
for each trip that ties it to its itineraries, the budget, then the cover sets.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, hstack

from ...core.arrays import Flags, Floats, Ints, owners
from ...core.linear import GrowingProgram, Optimum
from ...core.run import Deadline
from ...location.flow.cover_sets import zero_one
from ...location.flow.greedy import room_in
from ..problem import Itineraries, Problem
from .itineraries import cheapest_itineraries, shortest_itineraries
from .itinerary_kernels import Tariff
from .pool import separator_for


@dataclass(frozen=True)
class AssignmentParams:
    # Pricing a trip gives up after so many labels. The bound allows for that.
    most_labels: int = 3000
    # Shares of a trip's worth: what an itinerary must gain, and what breaks ties by stop and range.
    least_gain: float = 1e-7
    tie_break: float = 1e-11
    least_violation: float = 0.02
    least_share: float = 1e-7
    # A site with no limit is taken to hold this many stops for each vehicle.
    most_stops: int = 4


_PARAMS = AssignmentParams()


class Master:
    """The program for some trips. `bound` is the least that its objective can be, as last set.

    It minimises minus the flow or, with no budget, the cost plus a penalty for each trip left out.
    """

    def __init__(self, problem: Problem, capacities: Floats, trips: Ints) -> None:
        self._problem, self._trips = problem, trips
        self._capacities = np.minimum(capacities, _PARAMS.most_stops * problem.vehicles.sum() + 1)
        self._size = size = len(capacities)
        self._is_allowed = problem.is_usable & (capacities > 0)
        self._separator = separator_for(problem)
        self.shares, self.bound = np.zeros(size), -np.inf
        self._parts: list[Itineraries] = []
        self._last: Optimum | None = None

        site_costs = problem.costs * problem.is_candidate
        if problem.budget is None:
            penalty = float(site_costs.sum()) + 1
            costs = np.append(site_costs, np.full(len(trips), -penalty))
            self._scale, self._constant = float(site_costs.max()) or 1.0, penalty * len(trips)
        else:
            costs = np.append(np.zeros(size), -problem.flows[trips])
            self._scale, self._constant = float(problem.flows[trips].mean()) or 1.0, 0.0
        self._program = GrowingProgram()
        self._program.add_columns(csc_array((0, len(costs))), costs / self._scale, most=1.0)
        signs = np.repeat([-1.0, 1.0], [size, len(trips)])
        self._program.add_rows(csr_array(eye_array(len(costs)) * signs), np.zeros(len(costs)))
        budget = np.inf if problem.budget is None else room_in(problem.budget)
        self._program.add_rows(csr_array(site_costs[None]), np.array([budget]))

    def restrict(self, is_open: Flags, is_free: Flags) -> None:
        """Open some sites, let others open in part, and close the rest."""
        self._is_allowed = (is_open | is_free) & (self._capacities > 0)
        self._program.set_limits(
            np.arange(self._size), is_open.astype(float), (is_open | is_free).astype(float)
        )
        self.bound = -np.inf

    def start_with_shortest(self) -> None:
        """Give each trip its shortest itinerary. The sites that are allowed must serve them all."""
        self._add(shortest_itineraries(self._problem, self._is_allowed, self._trips))

    def solve(self, deadline: Deadline, enough: float = np.inf, *, with_cuts: bool = False) -> bool:
        """Add columns and rows until the optimum or a bound of `enough`. False if time ended."""
        while optimum := self._program.solve(deadline):
            self._last, self.shares = optimum, optimum.values[: self._size].clip(0, 1)
            new, most_gain = self._price(optimum)
            bound = (optimum.objective - most_gain) * self._scale + self._constant
            self.bound = max(self.bound, bound)
            if self.bound >= enough:
                return True
            has_new_rows = with_cuts and self._cut(optimum)
            if not (len(new.trip) or has_new_rows):
                return True
            self._add(new)
            if deadline.passed:
                break
        return False

    def itineraries(self) -> Itineraries:
        """Give the last solution's, or else the first ones, cut down to keep every limit."""
        every = Itineraries.joined(self._parts)
        if self._last:
            shares = self._last.values[self._size + len(self._trips) :]
            used = np.flatnonzero(shares > _PARAMS.least_share)
            every = every.take(used)._replace(share=shares[used])
        share = every.share / np.maximum(np.bincount(every.trip, every.share)[every.trip], 1)
        stops = every._replace(share=share).stops_by_site(self._problem.vehicles, self._size)
        overload = np.ones(len(share))
        np.maximum.at(
            overload, owners(every.starts), stops[every.site] / self._capacities[every.site]
        )
        return every._replace(share=share / overload).take(np.argsort(every.trip, kind="stable"))

    def _price(self, optimum: Optimum) -> tuple[Itineraries, float]:
        """Find itineraries that would lower the objective, and the most that any could."""
        problem, size = self._problem, self._size
        worth, vehicles = (
            optimum.prices[size : size + len(self._trips)],
            problem.vehicles[self._trips],
        )
        asked = np.flatnonzero(worth > _PARAMS.least_gain)
        worth, vehicles = worth[asked], np.maximum(vehicles[asked], 1e-100)
        tie_break = _PARAMS.tie_break / (float(problem.vehicles.mean()) or 1)
        of_site = optimum.prices[:size] / np.maximum(self._capacities, 1e-100) + tie_break
        tariff = Tariff(
            of_site, tie_break / problem.fleet.ranges.max(), _PARAMS.most_labels, np.inf
        )
        most_prices = (worth - _PARAMS.least_gain * np.maximum(worth, 2)) / vehicles
        found = cheapest_itineraries(
            problem, self._is_allowed, self._trips[asked], tariff, most_prices
        )
        return found.itineraries, float(np.maximum(worth - vehicles * found.least_prices, 0).sum())

    def _cut(self, optimum: Optimum) -> bool:
        """Add cover sets that the solution covers too little, and say whether there were any."""
        below = optimum.values[self._size :][: len(self._trips)] - _PARAMS.least_violation
        asked = np.flatnonzero(below > 0)
        found = self._separator.cuts(self.shares, self._trips[asked], below[asked])
        sets = zero_one(found.set_sizes, found.members, self._size)[found.link_sets]
        rows = np.searchsorted(self._trips, found.link_trips)
        kept = np.flatnonzero(sets @ self.shares < below[rows])
        trips = zero_one(np.ones(len(kept), dtype=np.int64), rows[kept], len(self._trips))
        self._program.add_rows(hstack([-sets[kept], trips], "csr"), np.zeros(len(kept)))
        return bool(len(kept))

    def _add(self, new: Itineraries) -> None:
        count, of_stop = len(new.trip), owners(new.starts)
        loads = self._problem.vehicles[new.trip][of_stop] / self._capacities[new.site]
        rows = np.append(new.site, self._size + np.searchsorted(self._trips, new.trip))
        entries = np.append(loads, -np.ones(count)), (rows, np.append(of_stop, np.arange(count)))
        matrix = csc_array(entries, shape=(self._program.shape[0], count))
        self._program.add_columns(matrix, np.zeros(count), most=np.inf)
        self._parts.append(new)
