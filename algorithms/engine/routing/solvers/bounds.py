"""Lower bounds on the teams, the travel and the longest day of any plan that serves every job."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import FloatGrid, Floats
from ...core.run import Deadline
from ..problem import ROUNDING, Problem
from .reach import Reach
from .tree_kernels import spanning_tree

_TREE_ROUNDS = 120
_MOST_PAIRED = 1000


@dataclass(frozen=True)
class Bounds:
    """`travel[m - 1]` is for plans with exactly `m` teams."""

    teams: int
    travel: Floats
    longest: float

    def least_travel(self, most_teams: int) -> float:
        return float(self.travel[self.teams - 1 : max(most_teams, self.teams)].min())


def find_bounds(problem: Problem, teams: int, known: float, deadline: Deadline) -> Bounds:
    """They are sharpest for about `teams` teams. `known` is the travel of some such plan."""
    reach = Reach.of(problem)
    possible = reach.possible
    rounds = np.where(possible, reach.there + reach.back, np.inf).min(axis=0)
    spans = _working_time(problem)
    capacity = max(kind.capacity for kind in problem.kinds)
    # Each job takes at least this share of a team, and so of that team's trip to its furthest job.
    direct = _least_direct(problem)
    shares = (
        problem.service / np.maximum(spans[0] - direct, np.maximum(problem.service, ROUNDING)),
        problem.loads / max(capacity, ROUNDING),
    )
    travel = np.maximum(_by_trees(problem, teams, known, deadline), max(direct @ s for s in shares))
    work = problem.service.sum()
    spans = np.append(spans, np.zeros(problem.size))[: problem.size]
    least = max(
        int(np.argmax(work + travel <= spans.cumsum() * (1 + 1e-9) + problem.size * ROUNDING)) + 1,
        *(math.ceil(each.sum() - 1e-6) for each in shares),
        *(_by_counting(each) for each in shares),
        _by_conflicts(problem, reach, capacity),
    )
    days = np.where(possible, reach.returns - reach.per_kind("start"), np.inf).min(axis=0)
    most = max(min(problem.most_teams, problem.size), least)
    shared = ((work + travel) / np.arange(1, problem.size + 1))[least - 1 : most].min()
    return Bounds(least, travel, float(max(days.max(), shared, (rounds + problem.service).max())))


def _least_direct(problem: Problem) -> Floats:
    """The least travel of any route through each job."""
    reach = Reach.of(problem.without_service())
    return np.asarray(np.where(problem.able, reach.there + reach.back, np.inf).min(axis=0))


def _working_time(problem: Problem) -> Floats:
    """The minutes that each team has for work and travel, most first."""
    lunch, spans = problem.lunch, []
    for kind in problem.kinds:
        span = kind.end - kind.start
        if lunch.is_due(kind.start):
            span = max(span - lunch.length, min(lunch.latest, kind.end) - kind.start)
        spans += [span] * min(kind.available, problem.size)
    return np.sort(spans)[::-1]


def _by_trees(problem: Problem, teams: int, known: float, deadline: Deadline) -> Floats:
    """Without their depots, `m` routes are a forest of `m` trees in which no job has three edges.

    Tolls on the jobs push the shortest forest towards that, as Held and Karp did for one route.
    """
    size, times = problem.size, problem.times
    gaps = np.minimum(times[:size, :size], times[:size, :size].T)
    homes = [problem.home(kind) for kind in range(len(problem.kinds))]
    ends = times[homes, :size].min(axis=0), times[:size, homes].min(axis=1)
    tolls, best, pace, drift = np.zeros(size), np.zeros(size), 1.0, np.zeros(size)
    for _ in range(_TREE_ROUNDS):
        parents, edges = spanning_tree(gaps, tolls)
        by_length = np.argsort(edges, kind="stable")
        firsts, lasts = (np.argsort(each + tolls) for each in ends)
        forests = np.append(0.0, edges[by_length[:-1]].cumsum())[::-1]
        bounds = forests + (ends[0] + tolls)[firsts].cumsum() + (ends[1] + tolls)[lasts].cumsum()
        bounds -= 2 * tolls.sum()
        pace *= 1.0 if bounds[teams - 1] > best[teams - 1] else 0.88
        best = np.maximum(best, bounds)
        kept = by_length[: size - teams]
        touching = np.concatenate([kept, parents[kept], firsts[:teams], lasts[:teams]])
        excess = np.bincount(touching, minlength=size) - 2.0
        drift = 0.7 * excess + 0.3 * drift
        if not excess.any() or bounds[teams - 1] >= known or deadline.passed:
            break
        room = min(known - bounds[teams - 1], 0.2 * known)
        tolls = tolls + pace * room * drift / max(float(drift @ drift), 1.0)
    return np.asarray(best * (1 - 1e-12))


def _by_counting(shares: Floats) -> int:
    """No team holds more of the largest jobs than it could of the smallest among them."""
    totals = np.append(0.0, np.sort(shares)[::-1].cumsum())
    counts = np.arange(1, len(totals))
    fitting = counts - np.searchsorted(totals, totals[1:] - 1 - 1e-6)
    return int(np.ceil(counts / np.maximum(fitting, 1)).max())


def _by_conflicts(problem: Problem, reach: Reach, capacity: float) -> int:
    """The size of a set of jobs of which no two can share a team."""
    jobs = np.argsort(problem.closes - problem.opens - problem.service, kind="stable")[
        :_MOST_PAIRED
    ]
    possible = reach.possible[:, jobs]
    ends = np.where(possible, reach.begins[:, jobs], np.inf).min(axis=0) + problem.service[jobs]
    latest = np.where(possible, reach.per_kind("end") - reach.back[:, jobs], -np.inf).max(axis=0)
    latest = np.minimum(latest - problem.service[jobs], problem.closes[jobs])
    follows = ends[:, None] + _least_gaps(problem, jobs) <= latest + 2 * ROUNDING
    together = (follows | follows.T) & (possible.T.astype(np.float32) @ possible > 0)
    together &= problem.loads[jobs, None] + problem.loads[jobs] <= capacity + ROUNDING
    np.fill_diagonal(together, True)
    order, largest = np.argsort(together.sum(axis=1), kind="stable"), 1
    for first in order[:30].tolist():
        rivals, size = order[~together[first, order]], 1
        while len(rivals):
            rivals, size = rivals[~together[rivals[0], rivals]], size + 1
        largest = max(largest, size)
    return largest


def _least_gaps(problem: Problem, jobs: np.ndarray) -> FloatGrid:
    """From the end of one job to the start of another: directly, or by way of any third."""
    direct = problem.times[np.ix_(jobs, jobs)]
    if problem.is_direct_quickest:
        return direct
    others = problem.times[: problem.size, : problem.size] + np.diag(np.full(problem.size, np.inf))
    detours = (others[jobs] + problem.service).min(axis=1)[:, None] + others[:, jobs].min(axis=0)
    return np.asarray(np.minimum(direct, detours))
