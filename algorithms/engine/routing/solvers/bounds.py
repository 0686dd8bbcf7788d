"""Lower bounds on the teams, the travel and the longest day of any plan that serves every job.

Travel is bounded by spanning trees (`tree_bound`), and by each job's share of a trip from the
depot. Teams are bounded by the time that they need, as bins in bin packing, and by a clique of jobs
of which no two can share a team.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import FloatGrid, Floats, Ints
from ...core.run import Deadline
from ..problem import ROUNDING, Problem
from .reach import Reach
from .tree_bound import tree_bounds

# The clique is sought among this many jobs with the tightest windows, from this many first jobs.
_CLIQUE_JOBS = 1000
_CLIQUE_STARTS = 30
# Shares that add up to whole teams may exceed them by this much through rounding.
_SHARE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Bounds:
    """Lower bounds, in teams and minutes. `travel[m - 1]` is for plans with exactly `m` teams."""

    teams: int
    travel: Floats
    longest: float

    def least_travel(self, most_teams: int) -> float:
        """Bound the travel of plans with up to so many teams."""
        return float(self.travel[self.teams - 1 : max(most_teams, self.teams)].min())


def find_bounds(problem: Problem, teams: int, incumbent: float, deadline: Deadline) -> Bounds:
    """Find bounds that are sharpest near `teams`. `incumbent` is the travel of such a plan."""
    reach = Reach.of(problem)
    working_times = _working_times(problem)
    capacity = max(kind.capacity for kind in problem.kinds)
    round_trips = _least_round_trips(problem)

    # Each job takes at least this share of a team, and so of that team's trip to its furthest job.
    time_for_work = np.maximum(
        working_times[0] - round_trips, np.maximum(problem.service, ROUNDING)
    )
    shares = (problem.service / time_for_work, problem.loads / max(capacity, ROUNDING))
    travel = np.maximum(
        tree_bounds(problem, teams, incumbent, deadline),
        max(round_trips @ each for each in shares),
    )
    busy = problem.service.sum() + travel
    least_teams = max(
        _teams_by_time(busy, working_times),
        *map(_teams_by_packing, shares),
        _teams_by_clique(problem, reach, capacity),
    )
    return Bounds(least_teams, travel, _longest_day(problem, reach, busy, least_teams))


def _least_round_trips(problem: Problem) -> Floats:
    """Find the least travel of any route through each job."""
    reach = Reach.of(replace(problem, service=np.zeros(problem.size)))
    return np.asarray(np.where(problem.has_skills, reach.round_trips, np.inf).min(axis=0))


def _working_times(problem: Problem) -> Floats:
    """List the minutes that each team has for work and travel, most first."""
    lunch = problem.lunch
    times = []
    for kind in problem.kinds:
        minutes = kind.end - kind.start
        if lunch.is_due(kind.start):
            # The team takes the break, or is back before it must begin.
            minutes = max(minutes - lunch.length, min(lunch.latest, kind.end) - kind.start)
        times += [minutes] * min(kind.available, problem.size)
    return np.sort(times)[::-1]


def _teams_by_time(busy: Floats, working_times: Floats) -> int:
    """Find the fewest teams `m` that have time for their work and travel, `busy[m - 1]`."""
    size = len(busy)
    available = np.append(working_times, np.zeros(size))[:size].cumsum()
    return int(np.argmax(busy <= available * (1 + 1e-9) + size * ROUNDING)) + 1


def _teams_by_packing(shares: Floats) -> int:
    """Bound the teams that can hold jobs which each take some share of one.

    The shares must add up. Also, of the `k` largest jobs no team holds more than it could of the
    smallest among them.
    """
    totals = np.append(0.0, np.sort(shares)[::-1].cumsum())
    counts = np.arange(1, len(totals))
    most_in_a_team = counts - np.searchsorted(totals, totals[1:] - 1 - _SHARE_TOLERANCE)
    by_count = int(np.ceil(counts / np.maximum(most_in_a_team, 1)).max())
    return max(math.ceil(shares.sum() - _SHARE_TOLERANCE), by_count)


def _teams_by_clique(problem: Problem, reach: Reach, capacity: float) -> int:
    """Grow sets of jobs of which no two can share a team, greedily, and give the largest size."""
    by_tightness = np.argsort(problem.closes - problem.opens - problem.service, kind="stable")
    jobs = by_tightness[:_CLIQUE_JOBS]
    earliest, latest = reach.start_windows()
    finishes = earliest[jobs] + problem.service[jobs]
    can_precede = finishes[:, None] + _least_between(problem, jobs) <= latest[jobs] + 2 * ROUNDING
    possible = reach.possible[:, jobs]
    have_a_kind_in_common = possible.T.astype(np.float32) @ possible > 0
    compatible = (can_precede | can_precede.T) & have_a_kind_in_common
    compatible &= problem.loads[jobs, None] + problem.loads[jobs] <= capacity + ROUNDING
    np.fill_diagonal(compatible, True)

    order = np.argsort(compatible.sum(axis=1), kind="stable")
    largest = 1
    for first in order[:_CLIQUE_STARTS].tolist():
        candidates = order[~compatible[first, order]]
        size = 1
        while len(candidates):
            candidates = candidates[~compatible[candidates[0], candidates]]
            size += 1
        largest = max(largest, size)
    return largest


def _least_between(problem: Problem, jobs: Ints) -> FloatGrid:
    """Bound the minutes from the end of one job to the start of another, even by way of a third."""
    direct = problem.times[np.ix_(jobs, jobs)]
    if problem.is_metric:
        return direct
    size = problem.size
    to_others = problem.times[:size, :size] + np.diag(np.full(size, np.inf))
    leaving = (to_others[jobs] + problem.service).min(axis=1)
    arriving = to_others[:, jobs].min(axis=0)
    return np.asarray(np.minimum(direct, leaving[:, None] + arriving))


def _longest_day(problem: Problem, reach: Reach, busy: Floats, least_teams: int) -> float:
    """Bound the longest day by that of any one job alone, and by the mean day."""
    possible = reach.possible
    days_alone = np.where(possible, reach.returns - reach.shift_starts, np.inf).min(axis=0)
    round_trips = np.where(possible, reach.round_trips, np.inf).min(axis=0)
    most_teams = max(min(problem.most_teams, problem.size), least_teams)
    mean_days = busy / np.arange(1, problem.size + 1)
    least_mean = mean_days[least_teams - 1 : most_teams].min()
    return float(max(days_alone.max(), least_mean, (round_trips + problem.service).max()))
