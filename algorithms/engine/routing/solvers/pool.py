"""The routes that the search has seen, which are recombined and which start the bound."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from ...core.arrays import Floats, Ints, least_of_each, offsets, set_keys, spans
from ..problem import RELOAD, Plan, Problem, Route


@dataclass(frozen=True)
class Pool:
    """Routes in arrays. A fleet is `day * len(kinds) + kind`."""

    fleets: Ints
    travel: Floats
    # The cost of the cheapest plan in which each was seen.
    plan_costs: Floats
    sizes: Ints
    # The jobs of all routes, end to end. One that follows a reload is stored as its complement.
    stops: Ints

    @classmethod
    def of(cls, problem: Problem, routes: Plan, plan_cost: float = -np.inf) -> Pool:
        """Make a pool of some routes. By default they count as the best that were seen."""
        stops = [
            ~stop if before == RELOAD else stop
            for route in routes
            for before, stop in zip((0, *route.stops), route.stops)
            if stop != RELOAD
        ]
        fleets = [route.day * len(problem.kinds) + route.kind for route in routes]
        return cls(
            fleets=np.array(fleets, dtype=np.int64),
            travel=np.array([_travel(problem, route) for route in routes]),
            plan_costs=np.full(len(routes), plan_cost),
            sizes=np.array([len(route.jobs) for route in routes], dtype=np.int64),
            stops=np.array(stops, dtype=np.int64),
        )

    def __len__(self) -> int:
        return len(self.sizes)

    def __add__(self, other: Pool) -> Pool:
        return Pool(*map(np.concatenate, zip(vars(self).values(), vars(other).values())))

    @property
    def jobs(self) -> Ints:
        """`stops` without the marks of reloads."""
        return np.maximum(self.stops, ~self.stops)

    def visits(self, job_count: int) -> csc_array:
        """Make a matrix with a one where a job, in rows, is on a route, in columns."""
        parts = np.ones(len(self.stops)), self.jobs, offsets(self.sizes)
        return csc_array(parts, shape=(job_count, len(self)))

    def only(self, chosen: Ints) -> Pool:
        """Keep some routes, in this order."""
        return Pool(
            fleets=self.fleets[chosen],
            travel=self.travel[chosen],
            plan_costs=self.plan_costs[chosen],
            sizes=self.sizes[chosen],
            stops=self.stops[spans(offsets(self.sizes)[chosen], self.sizes[chosen])],
        )

    def best(self, most: int) -> Pool:
        """Keep the shortest route through each set of jobs, for the sets of the best plans."""
        if not len(self):
            return self
        jobs = self.jobs
        keys = set_keys(offsets(self.sizes), jobs, int(jobs.max()) + 1)
        groups = np.unique(keys + self.fleets.astype(np.uint64), return_inverse=True)[1]
        shortest = least_of_each(groups, self.travel)
        plan_costs = self.plan_costs[least_of_each(groups, self.plan_costs)]
        order = np.argsort(plan_costs, kind="stable")[:most]
        kept = self.only(shortest[order])
        return Pool(kept.fleets, kept.travel, plan_costs[order], kept.sizes, kept.stops)

    def routes(self, problem: Problem) -> Plan:
        """Spell the routes out."""
        routes = []
        for fleet, coded in zip(self.fleets.tolist(), np.split(self.stops, self.sizes.cumsum())):
            stops = [
                s for each in coded.tolist() for s in ((RELOAD, ~each) if each < 0 else (each,))
            ]
            day, kind = divmod(fleet, len(problem.kinds))
            routes.append(Route(kind, tuple(stops), day))
        return routes


def _travel(problem: Problem, route: Route) -> float:
    depot = problem.depot_place(route.kind)
    places = [depot, *(depot if stop == RELOAD else stop for stop in route.stops)]
    return float(problem.times[places[:-1], places[1:]].sum() + problem.legs[places[-1], depot])
