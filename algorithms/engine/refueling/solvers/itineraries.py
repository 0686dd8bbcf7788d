"""Choosing where the vehicles of some trips stop."""

from __future__ import annotations

import numpy as np

from ...core.arrays import Flags, Floats, Ints
from ...core.machine import on_all_cores
from ..problem import Detours, Itineraries, Problem
from .itinerary_kernels import Priced, Tariff, price_trips
from .separator import blocks_of

# A stop counts for this share of the range, so that of equally short ways one with the fewest wins.
_STOP_AS_LENGTH = 1e-9
_NO_LIMIT = 2**62


def shortest_itineraries(problem: Problem, is_open: Flags, trips: Ints) -> Itineraries:
    """Find the shortest way of making each of some trips that these stations serve."""
    of_site = np.full(len(is_open), _STOP_AS_LENGTH * problem.fleet.ranges.max())
    tariff = Tariff(of_site, 1.0, _NO_LIMIT, np.inf)
    found = cheapest_itineraries(problem, is_open, trips, tariff, np.full(len(trips), np.inf))
    return found.itineraries


def cheapest_itineraries(
    problem: Problem, is_open: Flags, trips: Ints, tariff: Tariff, most_prices: Floats
) -> Priced:
    """Find each trip's cheapest itinerary, if that is under its most price."""
    none, grid = np.zeros(0, dtype=np.int64), np.zeros((0, 0))
    detours = problem.detours or Detours(none, none, grid, grid, grid, grid, grid, grid, grid, True)
    given = problem.visits.only(is_open), detours, problem.fleet
    parts = list(
        on_all_cores(
            lambda own: price_trips(*given, trips[own], is_open, tariff, most_prices[own]),
            blocks_of(len(trips)),
        )
    )
    itineraries = Itineraries.joined([part.itineraries for part in parts])
    return Priced(itineraries, np.concatenate([part.least_prices for part in parts]))
