"""The loop of column generation, and the Lagrangian bounds that it yields."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ....core.arrays import Flags, Floats, offsets
from ....core.run import Deadline
from ...problem import ROUNDING, Plan, Problem
from ..pool import Pool
from .cut_kernels import violated_sets
from .graph import make_graph
from .master import Master, Prices
from .pricing import Paths, Priced, Pricing


@dataclass(frozen=True)
class GenerationParams:
    """The tuning of column generation. Counts of columns are for each job."""

    first_columns: float = 2
    new_columns: float = 0.5
    kept_columns: float = 3
    most_columns: float = 6
    # The radius of the box, as a fraction of a job's first price and the mean one together.
    radius: float = 0.04
    # The share of the incumbent's travel that the first prices add up to.
    first_prices: float = 0.9
    # Routes are priced this far from the master's prices towards the best ones (Wentges, 1997).
    smoothing: float = 0.5
    # Cuts are sought once the master's optimum is this fraction of the travel above the bound.
    near: float = 0.004
    # The box is settled once that is this fraction of the gap to the incumbent, within these
    # fractions of the travel.
    settled_of_gap: float = 0.03
    settled: tuple[float, float] = (1e-6, 1e-3)
    most_cuts: int = 40
    least_violation: float = 0.05
    most_rounds: int = 500

    # It is not begun with more pairs of jobs than this, in all and for each second that it has.
    most_pairs: int = 1200**2
    pairs_a_second: int = 45_000
    # One pricing cannot be stopped, so it may make only so many labels, times the jobs, a second.
    label_work_a_second: float = 3e8


_PARAMS = GenerationParams()
# Shares and flows that should be whole may miss that by this much.
_TOLERANCE = 1e-6


def is_affordable(problem: Problem, seconds: float) -> bool:
    """Say whether column generation can do a few rounds in this time."""
    return problem.size**2 <= min(_PARAMS.most_pairs, _PARAMS.pairs_a_second * seconds)


class ColumnGeneration:
    """Bounds the travel of plans that serve every job, beginning from such a plan and a pool.

    The bound is sharpest for plans with `routes` routes, from the least to the most.
    """

    def __init__(
        self, problem: Problem, plan: Plan, pool: Pool, routes: tuple[int, int], deadline: Deadline
    ) -> None:
        self._problem = problem
        self._deadline = deadline
        own = Pool.of(problem, plan)
        self._incumbent = float(own.travel.sum())
        trips = len(plan) + int((own.stops < 0).sum())
        self._graph = make_graph(problem, routes=len(plan), trips=trips, travel=self._incumbent)
        self._pricing = Pricing(
            self._graph, _PARAMS.label_work_a_second * deadline.left / problem.size
        )
        most_visits = int(problem.most_visits.sum())
        self._shares = self._shares_of_a_trip()
        least_trips = max(routes[0], math.ceil(self._shares.sum(axis=1).max() - _TOLERANCE))
        self._trips = least_trips, routes[1] if problem.reload_time is None else most_visits
        self._master = Master(self._graph, (problem.least_visits, problem.most_visits), self._trips)
        first = _as_paths(own + pool.best(int(_PARAMS.first_columns * problem.size)))
        self._master.add_paths(first)
        # For each number of trips, from one.
        self._bounds = np.zeros(most_visits)

    @property
    def bounds(self) -> Floats:
        """The least travel for each number of routes, from one to the number of visits."""
        if self._problem.reload_time is None:
            return self._bounds
        least_from = np.minimum.accumulate(self._bounds[::-1])[::-1]
        return np.maximum(least_from, self._least(self._bounds))

    def run(self, stop_gap: float) -> None:
        """Generate columns and cuts until the bound is settled, or time runs out.

        It is also enough to come within the fraction `stop_gap` of the incumbent's travel.
        """
        master, size = self._master, self._graph.size
        trial = centre = self._first_prices()
        radius = _PARAMS.radius * (centre.jobs + centre.jobs.mean())
        best = -math.inf
        for _ in range(_PARAMS.most_rounds):
            pricing = Deadline.after(0)
            value, paths = self._price(trial)
            # The master is worth solving only if there is time to price after it.
            deadline = Deadline.after(self._deadline.left - pricing.elapsed)
            if value > best:
                centre, best = trial, value
            if deadline.passed or not -math.inf < value < (1 - stop_gap) * self._incumbent:
                return
            master.add_paths(paths)
            master.set_box(centre.jobs, radius)
            solved = master.solve(deadline)
            if solved is None or deadline.passed:
                return

            optimum, prices = solved
            cuts = self._separate() if optimum - best < _PARAMS.near * self._incumbent else None
            enough = _PARAMS.settled_of_gap * (self._incumbent - best)
            if optimum - best < np.clip(enough, *np.multiply(_PARAMS.settled, self._incumbent)):
                if cuts is None and master.artificial_flow() < _TOLERANCE:
                    return
                # The best prices within the box are found, so the box moves on.
                centre = prices
            if master.column_count > _PARAMS.most_columns * size:
                master.tidy(prices, int(_PARAMS.kept_columns * size))
            if cuts is not None:
                master.add_cuts(*cuts)
            trial = prices.towards(centre, _PARAMS.smoothing if len(paths.sizes) else 0.0)

    def _first_prices(self) -> Prices:
        """Guess that a job costs its nearest legs, and its share of a trip out to it."""
        costs, size = self._graph.costs, self._graph.size
        finite = np.where(np.isfinite(costs), costs, costs[np.isfinite(costs)].max())
        near = np.sort(finite[:size], axis=1)[:, :2].mean(axis=1)
        visits = self._problem.least_visits
        shares = self._shares[self._shares.sum(axis=1).argmax()] / visits + ROUNDING
        radial = shares * (finite[size, :size] + finite[:size, size]) + ROUNDING
        rest = max(_PARAMS.first_prices * self._incumbent - near @ visits, 0)
        jobs = near + radial * rest / (radial @ visits)
        return Prices(jobs, trip=0.0, arcs=np.zeros(costs.shape), of_cuts=0.0)

    def _price(self, prices: Prices) -> tuple[float, Paths]:
        """Raise the bounds by these prices. Give their Lagrangian value, and the routes to add."""
        priced = self._pricing.price(
            prices.reduced_costs(self._graph),
            most_paths=math.ceil(_PARAMS.new_columns * self._graph.size),
            tolerance=ROUNDING * self._problem.typical_leg,
        )
        bounds = self._lagrangian(prices, priced)
        self._bounds = np.maximum(self._bounds, bounds)
        return self._least(bounds), priced.paths

    def _lagrangian(self, prices: Prices, priced: Priced) -> Floats:
        """Bound the travel for each number of trips: what the prices pay, less what they overpay.

        The trips' reduced costs are bounded in two ways. No job ends more trips than it has visits,
        and together they use no more of the resource than its budget.
        """
        problem, graph = self._problem, self._graph
        if priced.least_rate == -math.inf:
            return np.full(len(self._bounds), -np.inf)
        visits = np.where(prices.jobs > 0, problem.least_visits, problem.most_visits)
        trips = np.arange(1, len(self._bounds) + 1)
        paid = prices.jobs @ visits + prices.of_cuts + prices.trip * trips
        bounds = paid + np.sort(np.repeat(priced.by_last_job, problem.most_visits)).cumsum()
        if graph.budget < math.inf:
            rate = priced.least_rate
            bounds = np.maximum(
                bounds, (paid + rate * graph.budget) / (1 - rate * graph.budget_rate)
            )
        # Rounding must not lift a tight bound over the optimum.
        return np.asarray(bounds - 1e-10 * np.abs(paid))

    def _least(self, bounds: Floats) -> float:
        return float(bounds[self._trips[0] - 1 : self._trips[1]].min())

    def _shares_of_a_trip(self) -> Floats:
        """Find the fractions of a trip that each job's visits take, of the load and of the time."""
        problem = self._problem
        capacity = max(kind.capacity for kind in problem.kinds)
        shortest_arrivals = self._graph.costs[:, :-1].min(axis=0)
        shares = (
            problem.depot_loads / max(capacity, ROUNDING),
            (problem.service + shortest_arrivals) / max(problem.working_times[0], ROUNDING),
        )
        return np.array(shares) * problem.least_visits

    def _separate(self) -> tuple[Flags, Floats] | None:
        """Find the cuts that the master's optimum breaks most, if any."""
        visits = self._problem.least_visits.astype(float)
        members, needs, shortfalls = violated_sets(self._master.flows(), self._shares, visits)
        distinct = np.unique(members, axis=0, return_index=True)[1]
        broken = distinct[shortfalls[distinct] > _PARAMS.least_violation]
        chosen = broken[np.argsort(-shortfalls[broken], kind="stable")[: _PARAMS.most_cuts]]
        return (members[chosen] > 0, needs[chosen]) if len(chosen) else None


def _as_paths(pool: Pool) -> Paths:
    """Cut a pool's routes into their trips."""
    starts = np.union1d(offsets(pool.sizes), np.flatnonzero(pool.stops < 0))
    return Paths(np.diff(starts), pool.jobs)
