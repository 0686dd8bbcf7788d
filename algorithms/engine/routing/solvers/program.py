"""The integer program of Atasagun and others, widened to every rule of a plain problem.

It is an arc-flow model with lifted Miller-Tucker-Zemlin constraints on the times. Numbers in
brackets are the paper's. Each kind of team has its own arcs, and each job one start.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections import defaultdict
from typing import Any

import numpy as np
import pulp

from ....memory import require_memory
from ....requests.routing import RoutingGoal
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT, solve_model
from ..problem import ROUNDING, Plan, Problem, Route
from .proof import Objective, Proof, objectives_of
from .reach import Reach

# In an arc, this stands for the depot of the arc's kind of team.
_DEPOT = -1
_COEFFICIENTS_AN_ARC = 12
# HiGHS's tolerances can hide a time as small as this fraction of its constraint's big M.
_NEGLIGIBLE = 1e-4


def solve_exactly(problem: Problem, effort: Effort) -> Proof:
    """Minimise each objective in turn, and hold it at that value for the next."""
    arcs = len(problem.kinds) * problem.size**2
    require_memory(
        _COEFFICIENTS_AN_ARC * arcs * BYTES_A_COEFFICIENT,
        "The integer program",
        "Use the automatic method.",
    )
    proof = Proof()
    with contextlib.suppress(TimeoutError):
        model = _Model(problem, effort)
        for objective in objectives_of(problem):
            expression = model.expression(objective)
            # The second term keeps a variable in an objective that is constant.
            model.lp.setObjective(expression + 0 * model.longest)
            answer = solve_model(model.lp, objective.effort(effort))
            plan = None if answer.values is None else model.plan()
            proof, goes_on = proof.after(objective, answer, plan, effort.gap)
            if not goes_on:
                break
            model.lp += expression <= objective.limit(answer)
    return proof


class _Model:
    """The program in PuLP. Building it raises TimeoutError if that takes too long."""

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem = problem
        self.lp = pulp.LpProblem("routes")
        self._deadline = effort.building()
        self._numbers = itertools.count()
        reach = Reach.of(problem)
        self._horizon = _horizon(problem)
        self._earliest, latest = reach.start_windows()
        self._latest = np.maximum(np.minimum(latest, self._horizon), self._earliest) + ROUNDING

        # When each job begins (31), and the longest working day.
        self._begin = list(map(self._variable, self._earliest, self._latest))
        self.longest = self._variable(0, self._horizon)
        # Whether a team of some kind drives from a tail to a head, and whether any team does.
        self._arcs = self._make_arcs(reach)
        self._driven: dict[tuple[int, int], Any] = defaultdict(int)
        for (_, tail, head), arc in self._arcs.items():
            self._driven[tail, head] += arc
        self._job_pairs = [pair for pair in self._driven if _DEPOT not in pair]
        # Whether a job's team has had its break when the job begins.
        self._after_lunch = [
            self._variable(0, problem.has_lunch, whole=True) for _ in range(problem.size)
        ]

        # The arcs of each kind into and out of each place.
        self._into: dict[tuple[int, int], list[pulp.LpVariable]] = defaultdict(list)
        self._out_of: dict[tuple[int, int], list[pulp.LpVariable]] = defaultdict(list)
        for (kind, tail, head), arc in self._arcs.items():
            self._out_of[kind, tail].append(arc)
            self._into[kind, head].append(arc)
        self._add_flow_conservation()
        kinds = range(len(problem.kinds))
        self._teams = pulp.lpSum(self._out_of[kind, _DEPOT] for kind in kinds)
        self._visited = [
            pulp.lpSum(self._into[kind, job] for kind in kinds) for job in range(problem.size)
        ]
        self._add_degree_limits()
        self._add_working_time_cuts()
        self._add_times_between_jobs()
        self._add_lunch_at_jobs()
        self._add_times_at_depots()
        self._add_loads()

    def expression(self, objective: Objective) -> Any:
        """Give the expression of an objective."""
        problem = self.problem
        if objective is Objective.LOST_PRIORITY:
            weights = problem.priorities / problem.priorities.min()
            return pulp.lpSum(each * (1 - visited) for each, visited in zip(weights, self._visited))
        if objective is Objective.GOAL:
            return self.longest + 0 if problem.goal == RoutingGoal.EVEN_DAYS else self._teams
        if objective is Objective.IDLE_TEAMS:
            return problem.size - self._teams
        return pulp.lpSum(self._leg(*key) * arc for key, arc in self._arcs.items())  # (25)

    def plan(self) -> Plan:
        """Read the routes from the last solution."""
        chosen = [key for key, arc in self._arcs.items() if arc.varValue > 0.5]
        following = {tail: head for _, tail, head in chosen}
        plan = []
        for kind, tail, head in chosen:
            if tail == _DEPOT:
                jobs = [head]
                while following[jobs[-1]] != _DEPOT:
                    jobs.append(following[jobs[-1]])
                plan.append(Route(kind, tuple(jobs)))
        return plan

    def _variable(self, lower: float, upper: float, *, whole: bool = False) -> pulp.LpVariable:
        category = "Integer" if whole else "Continuous"
        return self.lp.add_variable(f"x{next(self._numbers)}", float(lower), float(upper), category)

    def _check_clock(self) -> None:
        if self._deadline.passed:
            raise TimeoutError

    def _leg(self, kind: int, tail: int, head: int) -> float:
        depot = self.problem.depot_place(kind)
        return float(self.problem.legs[tail if tail >= 0 else depot, head if head >= 0 else depot])

    def _make_arcs(self, reach: Reach) -> dict[tuple[int, int, int], pulp.LpVariable]:
        arcs = {}
        for kind, is_possible in enumerate(reach.possible):
            places = [_DEPOT, *np.flatnonzero(is_possible).tolist()]
            for tail, head in itertools.permutations(places, 2):
                self._check_clock()
                if math.isfinite(self._leg(kind, tail, head)):
                    arcs[kind, tail, head] = self._variable(0, 1, whole=True)
        return arcs

    def _add_flow_conservation(self) -> None:
        """Make a team that arrives leave again. With the degree limits, this is (26) to (29)."""
        for key in sorted({*self._into, *self._out_of}):
            self.lp += pulp.lpSum(self._into[key]) == pulp.lpSum(self._out_of[key])

    def _add_degree_limits(self) -> None:
        """Limit the teams that set out, and visit each job at most once."""
        for at, kind in enumerate(self.problem.kinds):
            self.lp += pulp.lpSum(self._out_of[at, _DEPOT]) <= kind.available
        self.lp += self._teams <= self.problem.most_teams
        for visited in self._visited:
            self.lp += visited <= 1

    def _add_working_time_cuts(self) -> None:
        """Fit the work and travel in the shifts. That is implied, but not in the relaxation."""
        problem = self.problem
        busy = defaultdict(list)
        for (kind, tail, head), arc in self._arcs.items():
            service = 0.0 if head == _DEPOT else float(problem.service[head])
            busy[kind].append((self._leg(kind, tail, head) + service) * arc)
        for kind, terms in busy.items():
            shift = min(problem.kinds[kind].end - problem.kinds[kind].start, self._horizon)
            teams = pulp.lpSum(self._out_of[kind, _DEPOT])
            self.lp += pulp.lpSum(terms) <= (shift + ROUNDING) * teams
        self.lp += pulp.lpSum(busy.values()) <= min(problem.most_teams, problem.size) * self.longest

    def _add_times_between_jobs(self) -> None:
        """Begin job j no sooner than a job and a leg after i, if i leads straight to it (30).

        If j leads straight to i and no team waits, i begins exactly a job and a leg later, which
        gives the lifted term. The paper's big M, the shift, is too small for a table in which a
        detour can be quicker, so each pair has its own.
        """
        problem = self.problem
        begin, after_lunch = self._begin, self._after_lunch
        first_start = min(kind.start for kind in problem.kinds)
        can_wait = problem.has_lunch or (problem.opens > first_start).any()
        lunch_length = problem.lunch.length if problem.has_lunch else 0.0
        position = [self._variable(0, problem.size) for _ in begin]
        for i, j in self._job_pairs:
            self._check_clock()
            driven = self._driven[i, j]
            lag = float(problem.service[i] + problem.times[i, j])
            big_m = max(float(self._latest[i] - self._earliest[j]) + lag + lunch_length, 0.0)
            lunch_between = lunch_length * (after_lunch[j] - after_lunch[i])
            left_side = begin[i] - begin[j] + lunch_between + big_m * driven
            if not can_wait and (j, i) in self._driven:
                reverse_lag = float(problem.service[j] + problem.times[j, i])
                left_side += (big_m - lag - reverse_lag) * self._driven[j, i]
            self.lp += left_side <= big_m - lag
            if lunch_length:
                self.lp += after_lunch[j] >= after_lunch[i] + driven - 1
            if lag < _NEGLIGIBLE * big_m + _NEGLIGIBLE:
                # Jobs that take no time could otherwise form a subtour.
                self.lp += position[j] >= position[i] + 1 - (problem.size + 1) * (1 - driven)

    def _add_lunch_at_jobs(self) -> None:
        """Begin a job after the break can be over, or finish it before the break must begin."""
        problem = self.problem
        lunch = problem.lunch
        if not problem.has_lunch:
            return
        # A team that is due no break counts as having had it.
        exempt_kinds = [at for at, kind in enumerate(problem.kinds) if not lunch.is_due(kind.start)]
        for job, (begin, after_lunch) in enumerate(zip(self._begin, self._after_lunch)):
            took_lunch = after_lunch - pulp.lpSum(self._into[kind, job] for kind in exempt_kinds)
            self.lp += took_lunch >= 0
            self.lp += begin >= (lunch.earliest + lunch.length) * took_lunch
            finish = begin + float(problem.service[job])
            self.lp += finish <= lunch.latest + self._horizon * (
                after_lunch + 1 - self._visited[job]
            )

    def _add_times_at_depots(self) -> None:
        """Tie each route's first and last jobs to its shift, its break and the longest day."""
        problem = self.problem
        lunch = problem.lunch
        big_m = 2 * self._horizon
        for (at, tail, head), arc in self._arcs.items():
            if _DEPOT not in (tail, head):
                continue
            kind = problem.kinds[at]
            leg = self._leg(at, tail, head)
            unless_unused = big_m * (1 - arc)
            lunch_length = lunch.length if lunch.is_due(kind.start) else 0.0
            if tail == _DEPOT:
                arrival = kind.start + leg + lunch_length * self._after_lunch[head]
                self.lp += self._begin[head] >= arrival - unless_unused
                continue
            finish = self._variable(0, min(kind.end, self._horizon) + ROUNDING)
            lunch_on_leg = self._variable(0, lunch_length > 0, whole=True)
            departure = self._begin[tail] + float(problem.service[tail])
            self.lp += finish >= departure + leg + lunch_length * lunch_on_leg - unless_unused
            self.lp += self.longest >= finish - kind.start - unless_unused
            if lunch_length:
                self.lp += finish >= (lunch.earliest + lunch_length) * lunch_on_leg
                self.lp += finish <= lunch.latest + big_m * (lunch_on_leg + self._after_lunch[tail])

    def _add_loads(self) -> None:
        """Add up the load along each route, and hold it to the capacity at the route's end."""
        problem = self.problem
        total = float(problem.loads.sum())
        capacities = [min(kind.capacity, total) for kind in problem.kinds]
        if min(capacities) >= total:
            return
        largest = max(capacities)
        carried = [self._variable(load, largest + ROUNDING) for load in problem.loads]
        for i, j in self._job_pairs:
            unless_unused = largest * (1 - self._driven[i, j])
            self.lp += carried[j] >= carried[i] + float(problem.loads[j]) - unless_unused
        for (kind, tail, head), arc in self._arcs.items():
            if head == _DEPOT:
                self.lp += carried[tail] <= largest + ROUNDING - (largest - capacities[kind]) * arc


def _horizon(problem: Problem) -> float:
    """Find a time by which any route is over, so that a very long shift makes no big M larger."""
    longest_legs = np.where(np.isfinite(problem.times), problem.times, 0).max(axis=1)
    last_start = max(kind.start for kind in problem.kinds)
    last_wait = max(problem.opens.max(), last_start, problem.lunch.earliest)
    return last_wait + problem.service.sum() + longest_legs.sum() + problem.lunch.length
