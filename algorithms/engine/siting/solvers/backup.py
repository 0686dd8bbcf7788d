"""Backup cover: a point counts only with several sites in reach. `location/flow` solves it."""

from __future__ import annotations

import numpy as np

from ....memory import require_memory
from ....requests.sites import SiteMethod
from ...core.effort import Effort
from ...core.run import Run
from ...core.words import count
from ...location.covering.multicover import solve_multicover
from ...location.flow.cover_sets import CoverSets, zero_one
from ...location.flow.solve import most_flow
from ...location.problem import Solution, fill_up
from ..problem import SitingProblem
from .base import Solver

_BYTES_A_PAIR = 64


def find_cover_sets(run: Run, problem: SitingProblem, *, at_most: bool) -> CoverSets:
    """Give each point one set: the candidates in reach, of which it needs what today's sites lack.

    With `at_most`, a point that has too few in reach needs all of those.
    """
    costs, (points, _) = problem.costs.only_columns(problem.usable), problem.costs.shape
    size = len(problem.usable)
    require_memory(
        costs.expected_entries(np.full(points, size), problem.limit) * _BYTES_A_PAIR,
        f"Covering {count(points, 'demand point')} from {count(size, 'candidate')}",
        "Use a smaller radius or fewer candidates, or merge the demand into a coarser grid.",
    )
    near = costs.within(problem.limit, run.progress)
    needs = problem.times_covered - problem.sites_in_reach(problem.kept)
    needs = np.minimum(needs, near.counts) if at_most else needs
    sets = CoverSets(
        links=zero_one(np.ones(points, dtype=np.int64), np.arange(points), points),
        members=zero_one(near.counts, near.columns, size),
        needs=needs.astype(np.int32),
        flows=problem.weights,
        sites=np.arange(size),
        costs=problem.site_costs if at_most else np.ones(size),
    )
    return sets.restricted(np.ones(size, dtype=bool))


def cover_all_again(sets: CoverSets, method: SiteMethod, effort: Effort) -> Solution:
    """Meet every set's need at the least cost."""
    found = solve_multicover(sets.members, sets.needs, sets.costs, method, effort)
    if found.bound is None or not (sets.costs == sets.costs.round()).all():
        return found
    return Solution(found.sites, float(np.ceil(found.bound - 1e-6)) + 0.0)


class BackupSolver(Solver):
    """Maximises the weight that has enough sites within the radius."""

    def __init__(self, run: Run, problem: SitingProblem, method: SiteMethod) -> None:
        self._method, self._sets = method, find_cover_sets(run, problem, at_most=False)

    def solve(self, count: int | None, effort: Effort) -> Solution:
        """Choose the `count` sites that give the most weight its cover."""
        sites, bound = most_flow(self._sets, count or 0, self._method, effort)
        sites = fill_up(sites, count or 0, len(self._sets.sites))
        return Solution(sites, bound, claimed=-self._sets.value(sites, count or 0))
