"""Setting up and steering the ruin-and-recreate kernel."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ...core.arrays import Floats, SmallInts
from ...core.run import Deadline
from ..problem import EVEN_DAYS, ROUNDING, Plan, Problem, Rank, Route
from . import anneal_kernels as kernels

_NEIGHBOURS = 100
# Temperatures, in typical legs.
_HOT, _COLD = 0.5, 0.01
# What a waiting job's price gains in as many steps as there are jobs, in typical legs.
_PRICE_RISE = 0.2
# How many steps of how many jobs pass between looks at the clock.
_WORK_A_BATCH = 300_000


class Annealer:
    """What every run on one problem shares."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._times = np.ascontiguousarray(problem.times)
        self._reversed = np.ascontiguousarray(problem.times.T)
        self._neighbours = self._nearest_jobs()
        self._slots = [
            min(kind.available, problem.most_teams, problem.size) for kind in problem.kinds
        ]

    def rank(self, plan: Plan) -> Rank | None:
        """None for a plan that breaks a rule."""
        problem, state = self.problem, self._state(plan, self.problem.most_teams)
        if not kernels.begin(state, 0, False):
            return None
        teams = state.teams
        is_able = all(problem.able[route.kind, list(route.jobs)].all() for route in plan)
        if not is_able or (teams["load"] > teams["capacity"] + 2 * ROUNDING).any():
            return None
        return problem.ranked(plan, float(teams["day"].max()), float(teams["travel"].sum()))

    def mean_day(self, plan: Plan) -> float:
        state = self._state(plan, self.problem.most_teams)
        kernels.begin(state, 0, False)
        return float(state.teams["day"].sum() / max(len(plan), 1))

    def first_plan(self, seed: int) -> Plan:
        """Each job in turn, where it costs least."""
        state = self._state([], self.problem.most_teams)
        state.dials["blinking"] = 0.0
        kernels.begin(state, seed % 2**32, True)
        return self._best(state)

    def anneal(
        self,
        plan: Plan,
        most_teams: int,
        rng: np.random.Generator,
        steps: int,
        deadline: Deadline,
        *,
        to_fit: bool = False,
    ) -> Plan:
        """The best plan met while cooling, over `steps` or until the deadline if that is nearer.

        With `to_fit`, the run starts half cooled and ends at the first plan that serves every job.
        """
        problem, state = self.problem, self._state(plan, most_teams)
        dials, prices = state.dials[0], state.nodes["price"][: problem.size]
        kernels.begin(state, int(rng.integers(2**32)), True)
        is_all_wanted, leg = to_fit or not dials["best_lost"], problem.typical_leg
        if is_all_wanted:
            prices[:] = self._difficulties
            dials["price_step"] = leg * _PRICE_RISE / problem.size
        usual = prices.copy()
        batch = max(min(steps // 100, _WORK_A_BATCH // problem.size), 20)
        clock, done = Deadline.after(deadline.left), 0
        while done < steps and not deadline.passed:
            if to_fit and not dials["best_lost"]:
                break
            progress = max(done / steps, clock.fraction if clock.fraction > 0.02 else 0)
            cooled = (1 + progress) / 2 if to_fit else progress
            dials["temperature"] = leg * _HOT * (_COLD / _HOT) ** cooled
            prices += (usual - prices) * min(batch / (200 * problem.size), 1)
            if problem.goal == EVEN_DAYS:
                self._press_for_even_days(state, progress)
            kernels.anneal(state, int(rng.integers(2**32)), batch)
            done += batch
        return self._best(state)

    def _press_for_even_days(self, state: kernels.State, progress: float) -> None:
        """Pull days towards their mean ever harder. Last, save travel under the best longest."""
        dials, leg = state.dials[0], self.problem.typical_leg
        mean = state.teams["day"].sum() / min(dials["most_teams"], len(state.teams))
        dials["even_day"] = (
            mean if progress < 0.85 else max(dials["best_longest"] - 0.1 * leg, mean)
        )
        dials["even_slope"] = 0.0 if progress < 0.85 else 3.0
        dials["even_curve"] = leg * 0.01 * 300**progress / max(0.02 * mean, ROUNDING) ** 2

    @cached_property
    def _difficulties(self) -> Floats:
        """Prices that leave waiting the small jobs near a depot, which fit most easily."""
        problem, size = self.problem, self.problem.size
        away = (self._times[size:, :size] + self._reversed[size:, :size]).min(axis=0)
        away[~np.isfinite(away)] = 0
        bulk = problem.loads / max(problem.loads.mean(), ROUNDING)
        return np.asarray((2 + 3 * bulk) * problem.typical_leg + problem.service + away / 2)

    def _nearest_jobs(self) -> SmallInts:
        size = self.problem.size
        count, blocks = min(_NEIGHBOURS, size), []
        for first in range(0, size, 256):
            rows = np.arange(first, min(first + 256, size))
            gaps = np.minimum(self._times[rows, :size], self._reversed[rows, :size])
            gaps[np.arange(len(rows)), rows] = -1
            near = np.argpartition(gaps, count - 1, axis=1)[:, :count]
            order = np.argsort(np.take_along_axis(gaps, near, axis=1), axis=1)
            blocks.append(np.take_along_axis(near, order, axis=1).ravel())
        return np.concatenate(blocks).astype(np.int32)

    def _state(self, plan: Plan, most_teams: int) -> kernels.State:
        problem, size = self.problem, self.problem.size
        teams = self._teams()
        nodes = self._nodes(teams["kind"])
        free = np.cumsum([0, *self._slots])
        for route in plan:
            ring = [size + free[route.kind], *route.jobs]
            nodes["next"][ring], nodes["team"][ring] = np.roll(ring, -1), free[route.kind]
            teams["is_fresh"][free[route.kind]] = 0
            free[route.kind] += 1
        outside = np.flatnonzero(nodes["team"] < 0)
        waiting = np.zeros(size, dtype=np.int32)
        waiting[: len(outside)] = outside
        dials = np.zeros(1, kernels.DIALS)
        settings = {
            "lunch": problem.lunch.length,
            "lunch_from": problem.lunch.earliest,
            "lunch_until": problem.lunch.latest if problem.has_lunch else -math.inf,
            # A handful of jobs have so few greedy plans that the best may not be among them.
            "blinking": max(0.01, 1.5 / (size + 4) - 0.02),
            "team_price": problem.typical_leg * (8, 0, -1e-3)[problem.goal],
            "even_day": math.inf,
            "best_lost": math.inf,
            "goal": problem.goal,
            "job_count": size,
            "most_teams": most_teams,
            "waiting_count": len(outside),
            "neighbour_count": len(self._neighbours) // size,
        }
        for name, value in settings.items():
            dials[name] = value
        able = np.ascontiguousarray(problem.able).ravel()
        lists = np.zeros(len(teams), dtype=np.int32), waiting, waiting.copy()
        return kernels.State(
            nodes, teams, dials, self._times, self._reversed, able, self._neighbours, *lists
        )

    def _teams(self) -> kernels.Teams:
        kinds = self.problem.kinds
        teams = np.zeros(sum(self._slots), kernels.TEAM)
        teams["kind"], teams["is_fresh"] = np.repeat(np.arange(len(kinds)), self._slots), 1
        teams["kind_end"] = np.cumsum(self._slots)[teams["kind"]]
        for name in ("start", "end", "capacity"):
            teams[name] = np.repeat([getattr(kind, name) for kind in kinds], self._slots)
        is_owed = [self.problem.lunch.is_due(kind.start) for kind in kinds]
        teams["is_owed"] = np.repeat(is_owed, self._slots)
        return teams

    def _nodes(self, kinds: np.ndarray) -> kernels.Nodes:
        problem, size = self.problem, self.problem.size
        nodes = np.zeros(size + len(kinds), kernels.NODE)
        homes = np.array([problem.home(kind) for kind in range(len(problem.kinds))])
        nodes["place"] = np.append(np.arange(size), homes[kinds])
        nodes["team"] = np.append(np.full(size, -1), np.arange(len(kinds)))
        nodes["next"] = np.arange(len(nodes))
        jobs = nodes[:size]
        jobs["service"], jobs["opens"], jobs["closes"] = (
            problem.service,
            problem.opens,
            problem.closes,
        )
        jobs["load"], jobs["priority"] = (
            problem.loads,
            problem.priorities / problem.priorities.mean(),
        )
        jobs["price"] = jobs["priority"] * (6 * problem.typical_leg + 2 * problem.service.mean())
        return nodes

    def _best(self, state: kernels.State) -> Plan:
        following, size, plan = state.nodes["best"].tolist(), self.problem.size, []
        for slot in np.flatnonzero(state.nodes["best"][size:] < size).tolist():
            jobs = [following[size + slot]]
            while following[jobs[-1]] < size:
                jobs.append(following[jobs[-1]])
            plan.append(Route(int(state.teams["kind"][slot]), tuple(jobs)))
        return plan
