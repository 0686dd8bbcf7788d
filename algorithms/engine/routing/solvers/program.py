"""The integer program of Atasagun and others, widened to every rule that the tool has.

Numbers in brackets are the paper's. Each kind of team has its own arcs, and each job one start.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp

from ....memory import require_memory
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT, solve_model
from ..problem import EVEN_DAYS, FEWEST_TEAMS, ROUNDING, Plan, Problem, Route
from .reach import Reach

_BASE = -1


@dataclass
class Proof:
    """The plans found, and what holds of those that serve the most priority.

    `bound` is on the goal's own measure, and `travel` among the plans that are best in that.
    """

    plans: list[Plan]
    is_most_served: bool = False
    bound: float = 0.0
    travel: float = 0.0


def solve_exactly(problem: Problem, effort: Effort) -> Proof:
    """Minimise each aim in turn, and hold it there for the next."""
    arcs = len(problem.kinds) * problem.size**2
    require_memory(
        12 * arcs * BYTES_A_COEFFICIENT, "The integer program", "Use the automatic method."
    )
    proof = Proof([])
    with contextlib.suppress(TimeoutError):
        model = _Model(problem, effort)
        for name, aim in model.aims():
            model.lp.setObjective(aim + 0 * model.longest)
            is_last = name == "travel"
            answer = solve_model(model.lp, effort if is_last else effort.share(0.7).exact())
            if answer.values is not None:
                proof.plans.append(model.plan())
            bound = answer.bound if math.isfinite(answer.bound) else 0.0
            is_proven = answer.objective - bound <= 1e-6 * max(abs(bound), 1)
            if name == "lost":
                proof.is_most_served = is_proven
            elif name != "idle":
                setattr(proof, name, max(bound, 0.0))
            if answer.values is None or not (is_proven or name == "bound"):
                break
            model.lp += aim <= answer.objective + 1e-6
    return proof


class _Model:
    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.problem, self._deadline = problem, effort.building()
        self.lp, self._names = pulp.LpProblem("routes"), itertools.count()
        reach = Reach.of(problem)
        possible, service = reach.possible, problem.service
        self._earliest = np.where(possible, reach.begins, np.inf).min(axis=0)
        latest = np.where(possible, reach.per_kind("end") - reach.back, -np.inf).max(axis=0)
        # A shift that is long beyond need would make the big coefficients needlessly big.
        legs = np.where(np.isfinite(problem.times), problem.times, 0).max(axis=1)
        waits = max(problem.opens.max(), reach.per_kind("start").max(), problem.lunch.earliest)
        self._horizon = waits + service.sum() + legs.sum() + problem.lunch.length
        latest = np.minimum(np.minimum(latest - service, problem.closes), self._horizon)
        self._latest = np.maximum(latest, self._earliest) + ROUNDING
        self.begin = list(map(self._variable, self._earliest, self._latest))  # (31)
        self.longest = self._variable(0, self._horizon)
        self.arcs: dict[tuple[int, int, int], pulp.LpVariable] = {}
        for kind, able in enumerate(possible):
            for tail, head in itertools.permutations([_BASE, *np.flatnonzero(able).tolist()], 2):
                self._check_clock()
                if math.isfinite(self._leg(kind, tail, head)):
                    self.arcs[kind, tail, head] = self._variable(0, 1, whole=True)
        self._steps: dict[tuple[int, int], Any] = defaultdict(int)
        for (_, tail, head), arc in self.arcs.items():
            self._steps[tail, head] += arc
        self._pairs = [(tail, head) for tail, head in self._steps if _BASE not in (tail, head)]
        self._rested = [self._variable(0, problem.has_lunch, whole=True) for _ in service]
        self._add_degrees()
        self._add_timing()
        self._add_depot_timing()
        self._add_loads()

    def aims(self) -> Iterable[tuple[str, Any]]:
        problem = self.problem
        worth = problem.priorities / problem.priorities.min()
        yield "lost", pulp.lpSum(each * (1 - seen) for each, seen in zip(worth, self._visited))
        if problem.goal == FEWEST_TEAMS:
            yield "bound", self._teams
        if problem.goal == EVEN_DAYS:
            yield "bound", self.longest + 0
            yield "idle", problem.size - self._teams
        yield "travel", pulp.lpSum(self._leg(*key) * arc for key, arc in self.arcs.items())  # (25)

    def plan(self) -> Plan:
        chosen = [key for key, arc in self.arcs.items() if arc.varValue > 0.5]
        following, plan = {tail: head for _, tail, head in chosen}, []
        for kind, _, first in (key for key in chosen if key[1] == _BASE):
            jobs = [first]
            while following[jobs[-1]] != _BASE:
                jobs.append(following[jobs[-1]])
            plan.append(Route(kind, tuple(jobs)))
        return plan

    def _variable(self, lower: float, upper: float, *, whole: bool = False) -> pulp.LpVariable:
        kind = "Integer" if whole else "Continuous"
        return self.lp.add_variable(f"x{next(self._names)}", float(lower), float(upper), kind)

    def _check_clock(self) -> None:
        if self._deadline.passed:
            raise TimeoutError

    def _leg(self, kind: int, tail: int, head: int) -> float:
        home = self.problem.home(kind)
        return float(self.problem.times[tail if tail >= 0 else home, head if head >= 0 else home])

    def _add_degrees(self) -> None:
        """(26) to (29). A job may be left out, but a team that arrives must leave."""
        problem = self.problem
        into, out_of = defaultdict(list), defaultdict(list)
        for (kind, tail, head), arc in self.arcs.items():
            out_of[kind, tail].append(arc)
            into[kind, head].append(arc)
        kinds = range(len(problem.kinds))
        for key in sorted({*into, *out_of}):
            self.lp += pulp.lpSum(into[key]) == pulp.lpSum(out_of[key])
        for kind in kinds:
            self.lp += pulp.lpSum(out_of[kind, _BASE]) <= problem.kinds[kind].available
        self._teams = pulp.lpSum(out_of[kind, _BASE] for kind in kinds)
        self.lp += self._teams <= problem.most_teams
        self._visited = [pulp.lpSum(into[k, job] for k in kinds) for job in range(problem.size)]
        self._is_exempt = [
            pulp.lpSum(
                into[k, job] for k in kinds if not problem.lunch.is_due(problem.kinds[k].start)
            )
            for job in range(problem.size)
        ]
        for visited in self._visited:
            self.lp += visited <= 1
        # No team works longer than its shift: implied, but the relaxation would not know.
        work = defaultdict(list)
        for (kind, tail, head), arc in self.arcs.items():
            service = problem.service[head] if head >= 0 else 0.0
            work[kind].append((self._leg(kind, tail, head) + float(service)) * arc)
        for kind, terms in work.items():
            shift = min(problem.kinds[kind].end - problem.kinds[kind].start, self._horizon)
            self.lp += pulp.lpSum(terms) <= (shift + ROUNDING) * pulp.lpSum(out_of[kind, _BASE])
        self.lp += pulp.lpSum(work.values()) <= min(problem.most_teams, problem.size) * self.longest

    def _add_timing(self) -> None:
        """(30). If j leads straight to i and no team waits, i begins exactly a job and a leg later.

        That gives the lifted term. The paper's big number, the shift, is too small for a table in
        which a detour can be quicker, so each pair has its own.
        """
        problem, begin, rested, lunch = self.problem, self.begin, self._rested, self.problem.lunch
        can_wait = problem.has_lunch or (problem.opens > min(k.start for k in problem.kinds)).any()
        order = [self._variable(0, problem.size) for _ in begin]
        pause = lunch.length * problem.has_lunch
        for i, j in self._pairs:
            self._check_clock()
            step, gap = self._steps[i, j], float(problem.service[i] + problem.times[i, j])
            big = max(float(self._latest[i] - self._earliest[j]) + gap + pause, 0.0)
            left = begin[i] - begin[j] + pause * (rested[j] - rested[i]) + big * step
            if not can_wait and (j, i) in self._steps:
                left += (big - gap - float(problem.service[j] + problem.times[j, i])) * self._steps[
                    j, i
                ]
            self.lp += left <= big - gap
            if pause:
                self.lp += rested[j] >= rested[i] + step - 1
            if gap < 1e-4 * big + 1e-4:
                # Jobs that take no time could otherwise form a ring of their own.
                self.lp += order[j] >= order[i] + 1 - (problem.size + 1) * (1 - step)
        for job in range(problem.size if pause else 0):
            due = rested[job] - self._is_exempt[job]
            self.lp += due >= 0
            self.lp += begin[job] >= (lunch.earliest + pause) * due
            end = begin[job] + float(problem.service[job])
            self.lp += end <= lunch.latest + self._horizon * (rested[job] + 1 - self._visited[job])

    def _add_depot_timing(self) -> None:
        problem, lunch, big = self.problem, self.problem.lunch, 2 * self._horizon
        for (at, tail, head), arc in self.arcs.items():
            if _BASE not in (tail, head):
                continue
            kind, leg, unless = problem.kinds[at], self._leg(at, tail, head), big * (1 - arc)
            pause = lunch.length * lunch.is_due(kind.start)
            if tail == _BASE:
                self.lp += (
                    self.begin[head] >= kind.start + leg + pause * self._rested[head] - unless
                )
                continue
            finish = self._variable(0, min(kind.end, self._horizon) + ROUNDING)
            on_the_way = self._variable(0, pause > 0, whole=True)
            back = self.begin[tail] + float(problem.service[tail]) + leg + pause * on_the_way
            self.lp += finish >= back - unless
            self.lp += self.longest >= finish - kind.start - unless
            if pause:
                self.lp += finish >= (lunch.earliest + pause) * on_the_way
                self.lp += finish <= lunch.latest + big * (on_the_way + self._rested[tail])

    def _add_loads(self) -> None:
        problem = self.problem
        total = float(problem.loads.sum())
        capacities = [min(kind.capacity, total) for kind in problem.kinds]
        if min(capacities) >= total:
            return
        most = max(capacities)
        carried = [self._variable(load, most + ROUNDING) for load in problem.loads]
        for i, j in self._pairs:
            self.lp += carried[j] >= carried[i] + float(problem.loads[j]) - most * (
                1 - self._steps[i, j]
            )
        for (kind, tail, head), arc in self.arcs.items():
            if head == _BASE:
                self.lp += carried[tail] <= most + ROUNDING - (most - capacities[kind]) * arc
