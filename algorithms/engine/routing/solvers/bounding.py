"""The bounds that go with a search's incumbent, found once and kept while they apply."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....requests.routing import RoutingGoal
from ...core.run import Deadline
from ..problem import Plan, Problem, renumber, served_jobs
from .bounds import Bounds, find_bounds
from .column_generation.bound import ColumnGeneration, is_affordable
from .pool import Pool
from .search import Search

# The fraction of its time that `tighten` gives to column generation. The rest is for the trees.
_GENERATION_SHARE = 0.9


class Bounding:
    """Bounds the plans that serve the same jobs as the incumbent. `stop_gap` is a fraction."""

    def __init__(self, search: Search, stop_gap: float) -> None:
        self._search = search
        self._stop_gap = stop_gap
        self._jobs = served_jobs([])
        self._bounds: Bounds | None = None
        self._is_tightened = False

    @property
    def is_tightened(self) -> bool:
        """Whether `tighten` has run for the incumbent's jobs."""
        return self._is_tightened and np.array_equal(self._jobs, served_jobs(self._search.plan))

    def quick(self, deadline: Deadline) -> Bounds:
        """Find the bounds that take little time, and join them with those that are known."""
        problem, plan = self._served()
        known = self._bounds.travel if self._bounds else None
        self._bounds = find_bounds(problem, len(plan), self._search.rank.travel, deadline, known)
        return self._bounds

    def tighten(self, deadline: Deadline) -> None:
        """Raise the bound on travel by column generation, where the time allows a start."""
        search = self._search
        problem, plan = self._served()
        self._is_tightened = True
        if not is_affordable(problem, deadline.left):
            return
        quick = self._bounds or self.quick(deadline.share(1 - _GENERATION_SHARE))
        pool = search.pool if problem is search.problem else Pool.of(problem, [])
        own = deadline.share(_GENERATION_SHARE)
        generation = ColumnGeneration(
            problem, plan, pool, (quick.fleet.routes, self.most_routes), own
        )
        generation.run(self._stop_gap)
        self._bounds = replace(quick, travel=np.maximum(generation.bounds, quick.travel))
        self.quick(deadline)

    @property
    def most_routes(self) -> int:
        """The most routes of the plans that the bound on travel is about."""
        search = self._search
        is_fewest = search.problem.goal == RoutingGoal.FEWEST_TEAMS
        return len(search.plan) if is_fewest else search.problem.most_routes

    def is_settled(self) -> bool:
        """Say whether the incumbent is proven to be within the stopping gap of the best."""
        search, bounds = self._search, self._bounds
        rank, goal = search.rank, search.problem.goal
        if bounds is None or rank.lost or not self.is_tightened or goal == RoutingGoal.EVEN_DAYS:
            return False
        if goal == RoutingGoal.FEWEST_TEAMS and bounds.fleet != (rank.busiest, rank.teams):
            return False
        return bounds.least_travel(self.most_routes) >= (1 - self._stop_gap) * rank.travel

    def _served(self) -> tuple[Problem, Plan]:
        """Restrict the problem and the incumbent to its jobs. Forget the bounds of other jobs."""
        search = self._search
        jobs = served_jobs(search.plan)
        if not np.array_equal(jobs, self._jobs):
            self._jobs, self._bounds, self._is_tightened = jobs, None, False
        numbers = np.searchsorted(jobs, np.arange(search.problem.size))
        return search.problem.only(jobs), renumber(search.plan, numbers)
