"""The exact method for small problems: list every route, and choose among them.

Routes are grown job by job in a dynamic program over sets of jobs, after Held and Karp (1962). Of
those with the same jobs and the same last one, only the ones that no other dominates go on.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ....requests.routing import RoutingGoal
from ...core.arrays import Floats
from ...core.effort import Effort
from ...core.highs import solve_program
from ...core.run import Deadline
from ..problem import NO_JOB, RELOAD, ROUNDING, Problem, Route
from .partitioning import Partitioning
from .pool import Pool
from .proof import Objective, Proof, objectives_of

# Listing gives up beyond this many partial routes, which take about a gigabyte.
_MOST_LABELS = 2_000_000


class _Label(NamedTuple):
    """A route so far. In every member but `stops`, less is better."""

    travel: float
    # The departure from the last stop, with the lunch break pending and with it taken.
    pending: float
    taken: float
    # On this trip: the most aboard, and what is aboard now that was picked up on the way.
    peak: float
    picked_up: float
    stops: tuple[int, ...]

    def dominates(self, other: _Label) -> bool:
        return all(own <= theirs for own, theirs in zip(self[:-1], other[:-1]))


def solve_by_enumeration(problem: Problem, effort: Effort) -> Proof:
    """Minimise each objective in turn over all routes, and hold it at that value for the next."""
    routes, lengths = [], []
    deadline = effort.building()
    try:
        for kind in range(len(problem.kinds)):
            for stops, length in _Lister(problem, kind, deadline).routes():
                jobs = [stop for stop in stops if stop != RELOAD]
                for day in np.flatnonzero(problem.possible_days[jobs].all(axis=0)).tolist():
                    routes.append(Route(kind, stops, day))
                    lengths.append(length)
    except TimeoutError:
        return Proof()
    if not routes:
        return Proof(is_most_served=True, is_complete=True)

    model = Partitioning.of(problem, Pool.of(problem, routes), problem.most_teams, serve_all=False)
    model = _with_worst(problem, model, np.array(lengths))
    proof = Proof()
    for objective in objectives_of(problem):
        costs, constant = _costs(problem, model, objective)
        program = replace(model.program(costs), constant=constant)
        answer = solve_program(program, objective.effort(effort))
        plan = None if answer.values is None else model.plan(problem, answer.values)
        proof, goes_on = proof.after(objective, answer, plan, effort.gap)
        if not goes_on:
            break
        model = model.limited(csr_array(costs[None]), objective.limit(answer) - constant)
    return proof


def _with_worst(problem: Problem, model: Partitioning, lengths: Floats) -> Partitioning:
    """Make the last column the longest day or the teams on the busiest day, as the goal has it."""
    pool = model.pool
    days = pool.fleets // len(problem.kinds)
    if problem.goal == RoutingGoal.EVEN_DAYS:
        # A job has one route a day at most, so this sum is that route's length.
        visits = pool.visits(problem.size).toarray()
        rows = [lengths * own * (days == day) for own in visits for day in set(days[own > 0])]
    else:
        rows = [(days == day).astype(float) for day in range(problem.days)]
    matrix = np.array([model.by_route(row) for row in rows])
    matrix[:, -1] = -1
    return model.limited(csr_array(matrix), 0.0)


def _costs(problem: Problem, model: Partitioning, objective: Objective) -> tuple[Floats, float]:
    """Give an objective's cost for each column, and its constant."""
    costs = model.by_route(0.0)
    if objective is Objective.LOST_PRIORITY:
        weights = problem.priorities / problem.priorities.min()
        costs[len(model.pool) : -1] = -weights[model.pattern_jobs]
        return costs, float(weights.sum())
    if objective is Objective.GOAL:
        costs[-1] = 1
        return costs, 0.0
    if objective is Objective.IDLE_TEAMS:
        return model.by_route(-1.0), problem.most_routes
    return model.by_route(1.0 if objective is Objective.ROUTES else model.pool.travel), 0.0


class _Lister:
    """Lists the routes of one kind of team. It raises TimeoutError if they are too many."""

    def __init__(self, problem: Problem, kind: int, deadline: Deadline) -> None:
        self._problem = problem
        self._kind = problem.kinds[kind]
        self._depot = problem.depot_place(kind)
        self._deadline = deadline
        self._jobs = np.flatnonzero(problem.has_skills[kind]).tolist()
        self._times = problem.times.tolist()
        loads = problem.loads if problem.loads.sum() > self._kind.capacity else 0 * problem.loads
        is_outbound = (problem.deliveries == NO_JOB) & (not problem.is_collecting)
        self._outbound = (loads * is_outbound).tolist()
        dropped = np.where(problem.pickups == NO_JOB, 0, loads[problem.pickups])
        self._picked_up = (loads * ~is_outbound - dropped).tolist()
        self._ready = np.maximum(problem.ready, self._kind.start).tolist()
        self._days = [
            sum(1 << day for day in np.flatnonzero(row).tolist()) for row in problem.possible_days
        ]
        self._label_count = 0

    def routes(self) -> Iterator[tuple[tuple[int, ...], float]]:
        """Give the stops and the working day of every route that a best plan might have."""
        start = self._kind.start
        clocks = (start, math.inf) if self._problem.lunch.is_due(start) else (math.inf, start)
        # By the set of jobs done, and then by the last job and the time that its trip waited for.
        layer: dict[int, dict[tuple[int, float], list[_Label]]] = {
            0: {(self._depot, start): [_Label(0.0, *clocks, 0.0, 0.0, ())]}
        }
        while layer:
            following: dict[int, dict[tuple[int, float], list[_Label]]] = {}
            for done, by_last in layer.items():
                if self._deadline.passed or self._label_count > _MOST_LABELS:
                    raise TimeoutError
                is_empty = not any(self._is_aboard(job, done) for job in self._jobs)
                if done and is_empty:
                    yield from self._finished(by_last)
                for job in self._next_jobs(done):
                    for ready, label in self._extensions(by_last, job, done, is_empty=is_empty):
                        kept = following.setdefault(done | 1 << job, defaultdict(list))[job, ready]
                        if not any(other.dominates(label) for other in kept):
                            kept[:] = [*(each for each in kept if not label.dominates(each)), label]
                            self._label_count += 1
            layer = following

    def _is_aboard(self, job: int, done: int) -> bool:
        delivery = int(self._problem.deliveries[job])
        return delivery != NO_JOB and bool(done >> job & 1) and not done >> delivery & 1

    def _next_jobs(self, done: int) -> Iterator[int]:
        days = -1
        for job in self._jobs:
            days &= self._days[job] if done >> job & 1 else -1
        for job in self._jobs:
            pickup = int(self._problem.pickups[job])
            is_loaded = pickup == NO_JOB or done >> pickup & 1
            if not done >> job & 1 and is_loaded and days & self._days[job]:
                yield job

    def _extensions(
        self, by_last: dict[tuple[int, float], list[_Label]], job: int, done: int, *, is_empty: bool
    ) -> Iterator[tuple[float, _Label]]:
        """Go on to a job, on the same trip or on a new one that may wait for goods to come."""
        may_start_trip = not done or (is_empty and self._problem.reload_time is not None)
        waits = {
            self._ready[other] for other in self._jobs if may_start_trip and not done >> other & 1
        }
        for (last, ready), labels in by_last.items():
            for label in labels:
                starts = [(last, ready, label)] if done else []
                starts += [(self._depot, wait, self._load(label, last, wait)) for wait in waits]
                for place, trip_ready, start in starts:
                    served = (
                        self._serve(start, place, job) if self._ready[job] <= trip_ready else None
                    )
                    if served is not None:
                        yield trip_ready, served

    def _drive(self, label: _Label, leg: float) -> tuple[float, float]:
        lunch = self._problem.lunch
        taken = label.taken + leg
        if label.pending <= lunch.latest + ROUNDING:
            taken = min(taken, max(label.pending + leg, lunch.earliest) + lunch.length)
        return label.pending + leg, taken

    def _load(self, label: _Label, last: int, ready: float) -> _Label:
        """Go to the depot, or be there at the start, and leave it no sooner than `ready`."""
        leg = self._times[last][self._depot]
        loading = (self._problem.reload_time or 0.0) if label.stops else 0.0
        pending, taken = (max(each + loading, ready) for each in self._drive(label, leg))
        stops = (*label.stops, RELOAD) if label.stops else ()
        return _Label(label.travel + leg, pending, taken, 0.0, 0.0, stops)

    def _serve(self, label: _Label, place: int, job: int) -> _Label | None:
        problem = self._problem
        leg = self._times[place][job]
        service = float(problem.service[job])
        latest = min(problem.closes[job], self._kind.end - service) + ROUNDING
        begins = (max(each, float(problem.opens[job])) for each in self._drive(label, leg))
        pending, taken = (each + service if each <= latest else math.inf for each in begins)
        picked_up = label.picked_up + self._picked_up[job]
        peak = max(label.peak + self._outbound[job], picked_up)
        if min(pending, taken) == math.inf or peak > self._kind.capacity + ROUNDING:
            return None
        return _Label(label.travel + leg, pending, taken, peak, picked_up, (*label.stops, job))

    def _finished(
        self, by_last: dict[tuple[int, float], list[_Label]]
    ) -> Iterator[tuple[tuple[int, ...], float]]:
        """End the routes through one set. Give the shortest, and for even days any quicker."""
        ends = []
        for (last, _), labels in by_last.items():
            leg = float(self._problem.legs[last, self._depot])
            for label in labels:
                pending, taken = self._drive(label, leg)
                finish = pending if pending <= self._problem.lunch.latest + ROUNDING else taken
                if finish <= self._kind.end + ROUNDING:
                    ends.append((label.travel + leg, finish, label.stops))
        soonest = math.inf
        for _, finish, stops in sorted(ends):
            if finish < soonest:
                yield stops, finish - self._kind.start
                soonest = finish if self._problem.goal == RoutingGoal.EVEN_DAYS else -math.inf
