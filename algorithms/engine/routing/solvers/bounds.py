"""Lower bounds on the teams, the travel and the longest day of any plan that serves every job.

Travel is bounded by spanning trees (`tree_bound`), by each job's share of a trip from the depot,
and by whatever column generation has found. Teams are bounded by the time that they need, as bins
in bin packing, and by a clique of jobs of which no two can share a team.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import FloatGrid, Floats, Ints
from ...core.run import Deadline
from ..problem import ROUNDING, Fleet, Pattern, Problem
from .reach import Reach
from .relaxation import as_one_day
from .tree_bound import tree_bounds

# The clique is sought among this many jobs with the tightest windows, from this many first jobs.
_CLIQUE_JOBS = 1000
_CLIQUE_STARTS = 30
# Shares that add up to whole teams may exceed them by this much through rounding.
_SHARE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Bounds:
    """Lower bounds. `travel[m - 1]` is the minutes of plans with exactly `m` routes."""

    fleet: Fleet
    travel: Floats
    longest: float

    def least_travel(self, most_routes: int) -> float:
        """Bound the travel of plans with up to so many routes."""
        least = self.fleet.routes
        return float(self.travel[least - 1 : max(most_routes, least)].min())


def find_bounds(
    problem: Problem, routes: int, incumbent: float, deadline: Deadline, known: Floats | None = None
) -> Bounds:
    """Find bounds that are sharpest near so many `routes`, with `incumbent` minutes of travel.

    `known` are bounds on the travel for each number of routes, from another method.
    """
    plain, job_of_visit = as_one_day(problem)
    reach = Reach.of(plain)
    working_times = plain.working_times
    capacity = max(kind.capacity for kind in plain.kinds)
    round_trips = _least_round_trips(plain)

    # Each job takes at least this share of a team, and so of that team's trip to its furthest job.
    time_for_work = np.maximum(working_times[0] - round_trips, np.maximum(plain.service, ROUNDING))
    shares = (plain.service / time_for_work, plain.loads / max(capacity, ROUNDING))
    travel = np.maximum(
        tree_bounds(plain, min(routes, plain.size), incumbent, deadline),
        max(round_trips @ each for each in shares),
    )
    if extra_visits := int(problem.most_visits.sum()) - plain.size:
        # Without the visits beyond each job's fewest, a plan may have fewer routes.
        travel = np.pad(np.minimum.accumulate(travel), (0, extra_visits), "edge")
    if known is not None:
        travel = np.maximum(travel, known)
    busy = plain.service.sum() + travel
    least_routes = max(
        _teams_by_time(busy, working_times),
        *map(_teams_by_packing, shares),
        _teams_by_clique(plain, reach, capacity),
    )
    fleet = Fleet(least_routes, least_routes)
    if problem.days > 1:
        first_visits = np.unique(job_of_visit, return_index=True)[1]
        arrivals = (plain.legs + np.diag(np.full(len(plain.legs), np.inf))).min(axis=0)
        with_travel = (plain.service + arrivals[: plain.size]) / working_times[0]
        by_job = np.array([*shares, with_travel])[:, first_visits]
        fleet = _fleet_by_days(problem, by_job, least_routes)
    return Bounds(fleet, travel, _longest_day(plain, reach, busy, fleet.routes))


def _fleet_by_days(problem: Problem, shares: FloatGrid, least_routes: int) -> Fleet:
    """Bound the teams by the visits that must fall within each run of days.

    A row of `shares` is the fraction of a team that one visit to each job takes of some resource.
    """
    days = problem.days
    classes: dict[tuple[Pattern, ...], list[int]] = defaultdict(list)
    for job, patterns in enumerate(problem.patterns):
        classes[patterns].append(job)
    # For each resource, first day and day after the last.
    needs = np.zeros((len(shares), days + 1, days + 1))
    visits = np.zeros((days + 1, days + 1))
    for patterns, jobs in classes.items():
        forced = np.full((days + 1, days + 1), days)
        for pattern in patterns:
            before = np.searchsorted(pattern, np.arange(days + 1))
            np.minimum(forced, before - before[:, None], out=forced)
        needs += shares[:, jobs].sum(axis=1)[:, None, None] * forced
        visits = np.maximum(visits, forced)
    routes = np.maximum(np.ceil(needs.max(axis=0) - _SHARE_TOLERANCE), visits)
    routes[0, days] = max(routes[0, days], least_routes)
    firsts, ends = np.triu_indices(days + 1, 1)
    teams = np.ceil(routes[firsts, ends] / (ends - firsts)).max()

    # Runs that do not overlap need routes of their own.
    until = np.zeros(days + 1)
    for end in range(1, days + 1):
        until[end] = (until[:end] + routes[:end, end]).max()
    return Fleet(int(teams), int(until[days]))


def _least_round_trips(problem: Problem) -> Floats:
    """Find the least travel of any route through each job."""
    reach = Reach.of(replace(problem, service=np.zeros(problem.size)))
    return np.asarray(np.where(problem.has_skills, reach.round_trips, np.inf).min(axis=0))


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
    most_teams = max(problem.most_teams, least_teams)
    mean_days = busy / np.arange(1, len(busy) + 1)
    least_mean = mean_days[least_teams - 1 : most_teams].min()
    return float(max(days_alone.max(), least_mean, (round_trips + problem.service).max()))
