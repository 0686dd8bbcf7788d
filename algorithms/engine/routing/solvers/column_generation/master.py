"""The master problem: a linear program over the routes found so far.

Its rows are each job's visits, the number of trips, and the cuts. Two artificial columns for each
job hold that job's dual price within a box, which stops prices from swinging (Marsten, Hogan and
Blankenship, 1975).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, hstack, vstack

from ....core.arrays import Flags, FloatGrid, Floats, Ints, offsets, spans, sums
from ....core.linear import GrowingProgram
from ....core.run import Deadline
from .graph import Graph
from .pricing import Paths

# The visits by which a job may be overserved. Beyond that, its price falls below its box.
_MOST_SURPLUS = 1.0
# A cut or a route counts as slack by more than this.
_SLACK = 1e-4


@dataclass(frozen=True)
class Prices:
    """Dual prices, with all that the Lagrangian value needs of them."""

    jobs: Floats
    trip: float
    # What the cuts pay a route for each arc, and what they charge in all.
    arcs: FloatGrid
    of_cuts: float

    def towards(self, other: Prices, fraction: float) -> Prices:
        """Go part of the way to other prices."""
        pairs = zip(vars(self).values(), vars(other).values())
        return Prices(*(own + fraction * (theirs - own) for own, theirs in pairs))

    def reduced_costs(self, graph: Graph) -> FloatGrid:
        """Price every arc. A trip's price is on its last one."""
        return graph.costs - self.arcs - np.append(self.jobs, self.trip)


class Master:
    """`visits` and `trips` are the least and the most of each."""

    def __init__(self, graph: Graph, visits: tuple[Ints, Ints], trips: tuple[int, int]) -> None:
        self._graph = graph
        size = graph.size
        self._paths = Paths(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))
        # A row of flags for each cut's set, and the trips that must enter it.
        self._cuts = np.zeros((0, size + 1), dtype=bool)
        self._needs = np.zeros(0)
        # Of the columns, at the last optimum.
        self._values = np.zeros(0)
        self._program = GrowingProgram(choose_simplex=True)
        least, most = (np.append(visits[at], trips[at]).astype(float) for at in (0, 1))
        self._program.add_rows(csr_array((size + 1, 0)), most, least)
        unit = eye_array(size + 1, size)
        self._artificials = 2 * size
        self._program.add_columns(csc_array(unit), np.zeros(size), most=np.inf)
        self._program.add_columns(csc_array(-unit), np.zeros(size), most=_MOST_SURPLUS)

    @property
    def column_count(self) -> int:
        return len(self._paths.sizes)

    def set_box(self, centre: Floats, radius: Floats) -> None:
        """Hold the jobs' prices near a centre."""
        costs = np.append(centre + radius, radius - centre)
        self._program.set_costs(np.arange(self._artificials), costs)

    def add_paths(self, paths: Paths) -> None:
        """Add a column for each route."""
        size, count = self._graph.size, len(paths.sizes)
        routes, tails, heads = paths.arcs(size)
        # The arc into the depot counts the trip.
        visits = csc_array((np.ones(len(heads)), (heads, routes)), shape=(size + 1, count))
        matrix = vstack([visits, self._entries(self._cuts, paths)], "csc")
        costs = sums(routes, self._graph.costs[tails, heads], count)
        self._program.add_columns(matrix, costs, most=np.inf)
        own = self._paths
        self._paths = Paths(np.append(own.sizes, paths.sizes), np.append(own.jobs, paths.jobs))

    def add_cuts(self, sets: Flags, needs: Floats) -> None:
        """Have so many trips enter each set of jobs."""
        blank = csr_array((len(needs), self._artificials))
        rows = hstack([blank, self._entries(sets, self._paths)], "csr")
        self._program.add_rows(rows, np.full(len(needs), np.inf), needs)
        self._cuts, self._needs = np.vstack([self._cuts, sets]), np.append(self._needs, needs)

    def solve(self, deadline: Deadline) -> tuple[float, Prices] | None:
        """Give the optimum and its prices, or None if time ends first."""
        optimum = self._program.solve(deadline)
        if optimum is None:
            return None
        self._values = optimum.values
        size = self._graph.size
        of_cuts = np.maximum(optimum.duals[size + 1 :], 0)
        binding = self._cuts[of_cuts > 0]
        prices = Prices(
            jobs=optimum.duals[:size],
            trip=float(optimum.duals[size]),
            arcs=(~binding.T * of_cuts[of_cuts > 0]) @ binding.astype(float),
            of_cuts=float(of_cuts @ self._needs),
        )
        return optimum.objective, prices

    def artificial_flow(self) -> float:
        """Sum the visits that the last optimum leaves to the artificial columns."""
        return float(self._values[: self._artificials].sum())

    def flows(self) -> FloatGrid:
        """Sum the last optimum's routes on each arc."""
        width = self._graph.size + 1
        routes, tails, heads = self._paths.arcs(width - 1)
        values = self._values[self._artificials :]
        return sums(tails * width + heads, values[routes], width**2).reshape(width, width)

    def tidy(self, prices: Prices, most_columns: int) -> None:
        """Drop the dearest routes at the last optimum, and the cuts that are slack at it."""
        size, paths = self._graph.size, self._paths
        slack = self._entries(self._cuts, paths) @ self._values[self._artificials :]
        is_slack = slack > self._needs + _SLACK
        self._program.remove_rows(size + 1 + np.flatnonzero(is_slack))
        self._cuts, self._needs = self._cuts[~is_slack], self._needs[~is_slack]

        routes, tails, heads = paths.arcs(size)
        reduced_costs = sums(routes, prices.reduced_costs(self._graph)[tails, heads])
        order = np.argsort(reduced_costs, kind="stable")
        dropped = np.sort(order[most_columns:])
        dropped = dropped[reduced_costs[dropped] > _SLACK]
        self._program.remove_columns(self._artificials + dropped)
        kept = np.delete(np.arange(len(order)), dropped)
        sizes = paths.sizes[kept]
        self._paths = Paths(sizes, paths.jobs[spans(offsets(paths.sizes)[kept], sizes)])

    def _entries(self, sets: Flags, paths: Paths) -> csr_array:
        """Count how often each route, in columns, enters each set, in rows."""
        if not len(sets) or not len(paths.sizes):
            return csr_array((len(sets), len(paths.sizes)))
        _, tails, heads = paths.arcs(self._graph.size)
        by_node = np.ascontiguousarray(sets.T)
        enters = by_node[heads] & ~by_node[tails]
        counts = np.add.reduceat(enters, offsets(paths.sizes + 1)[:-1], axis=0, dtype=np.int16)
        return csr_array(counts.T, dtype=float)
