"""Simulated annealing by ruin and recreate, after Christiaens and Vanden Berghe (2020).

The steps are in `anneal_kernels`. This module lays out their arrays, and sets the temperature and
the penalties between batches of steps.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....requests.routing import RoutingGoal
from ...core.arrays import Floats, Ints, SmallInts
from ...core.run import Deadline
from ..problem import ROUNDING, Plan, Problem, Rank, Route
from . import anneal_kernels as kernels

# Neighbours are found for this many jobs at a time, to spare memory.
_BLOCK_ROWS = 256


@dataclass(frozen=True)
class AnnealingParams:
    """The annealer's tuning. Temperatures, costs and penalties are in typical legs."""

    neighbours: int = 100
    initial_temperature: float = 0.5
    final_temperature: float = 0.01

    # The temperature is set this often in a run, but not for fewer steps than `smallest_batch`.
    batches: int = 100
    smallest_batch: int = 20
    # The most steps times jobs between looks at the clock.
    most_work_a_batch: int = 300_000
    # The clock hastens the cooling only past this fraction of the time, so a quick run repeats.
    clock_threshold: float = 0.02

    # The blink rate is `scale / (jobs + offset) - cut`, if that is over the least: a handful of
    # jobs have so few greedy plans that the best may not be among them.
    least_blink_rate: float = 0.01
    blink_scale: float = 1.5
    blink_offset: int = 4
    blink_cut: float = 0.02

    # The fixed cost of a team: for the fewest teams, and for even days, where it breaks ties.
    team_cost: float = 8
    even_team_cost: float = -1e-3

    # Where jobs must be left out, one of mean priority costs this, and so many mean service times.
    absence_penalty: float = 6
    absence_services: float = 2
    # Where all may fit, an absent job costs this, and `load_penalty` for each mean load.
    packing_penalty: float = 2
    load_penalty: float = 3
    # What that penalty gains in as many steps as there are jobs.
    penalty_growth: float = 0.2
    # The gain decays over this many steps for each job.
    penalty_memory: int = 200

    # For even days, a day that is `excess_unit` of the mean over the target costs `excess_cost` at
    # first, and `excess_growth` times that by the end.
    excess_unit: float = 0.02
    excess_cost: float = 0.01
    excess_growth: float = 300
    # From this fraction of the run, the target is `final_margin` under the best longest day, and
    # each minute over it also costs `final_slope` minutes of travel.
    final_phase: float = 0.85
    final_margin: float = 0.1
    final_slope: float = 3.0


_PARAMS = AnnealingParams()


class Annealer:
    """What every run on one problem shares. Runs may go on in several threads at once."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._times = np.ascontiguousarray(problem.times)
        self._reversed_times = np.ascontiguousarray(problem.times.T)
        self._neighbours = self._nearest_jobs()
        self._slots_by_kind = [
            min(kind.available, problem.most_teams, problem.size) for kind in problem.kinds
        ]

    def rank(self, plan: Plan) -> Rank | None:
        """Rank a plan, or give None if it breaks a rule."""
        problem = self.problem
        state = self._state(plan, problem.most_teams)
        if not kernels.begin(state, 0, insert_absent=False):
            return None
        teams = state.teams
        has_skills = all(problem.has_skills[route.kind, list(route.jobs)].all() for route in plan)
        if not has_skills or (teams["load"] > teams["capacity"] + 2 * ROUNDING).any():
            return None
        return problem.rank(plan, float(teams["day"].max()), float(teams["travel"].sum()))

    def mean_day(self, plan: Plan) -> float:
        """Find the mean working day of a plan, in minutes."""
        state = self._state(plan, self.problem.most_teams)
        kernels.begin(state, 0, insert_absent=False)
        return float(state.teams["day"].sum() / max(len(plan), 1))

    def first_plan(self, seed: int) -> Plan:
        """Build a plan by inserting each job in turn where it costs least."""
        state = self._state([], self.problem.most_teams)
        state.scalars["blink_rate"] = 0.0
        kernels.begin(state, seed % 2**32, insert_absent=True)
        return self._best_plan(state)

    def anneal(
        self,
        plan: Plan,
        rng: np.random.Generator,
        *,
        most_teams: int,
        steps: int,
        deadline: Deadline,
        until_complete: bool = False,
    ) -> Plan:
        """Cool over `steps`, or until the deadline if that is nearer, and give the best plan met.

        With `until_complete`, start half cooled and stop at the first plan that serves every job.
        """
        problem = self.problem
        leg = problem.typical_leg
        state = self._state(plan, most_teams)
        scalars = state.scalars[0]
        kernels.begin(state, int(rng.integers(2**32)), insert_absent=True)

        penalties = state.nodes["penalty"][: problem.size]
        if until_complete or not scalars["best_lost"]:
            penalties[:] = self._packing_penalties
            scalars["penalty_step"] = leg * _PARAMS.penalty_growth / problem.size
        base_penalties = penalties.copy()

        batch = min(steps // _PARAMS.batches, _PARAMS.most_work_a_batch // problem.size)
        batch = max(batch, _PARAMS.smallest_batch)
        decay = min(batch / (_PARAMS.penalty_memory * problem.size), 1)
        cooling = _PARAMS.final_temperature / _PARAMS.initial_temperature
        clock = Deadline.after(deadline.left)
        for done in range(0, steps, batch):
            if deadline.passed or (until_complete and not scalars["best_lost"]):
                break
            time_used = clock.fraction
            progress = max(done / steps, time_used if time_used > _PARAMS.clock_threshold else 0)
            cooled = (1 + progress) / 2 if until_complete else progress
            scalars["temperature"] = leg * _PARAMS.initial_temperature * cooling**cooled
            penalties += (base_penalties - penalties) * decay
            if problem.goal == RoutingGoal.EVEN_DAYS:
                self._charge_long_days(state, progress)
            kernels.anneal(state, int(rng.integers(2**32)), batch)
        return self._best_plan(state)

    def _charge_long_days(self, state: kernels.State, progress: float) -> None:
        """Pull days towards their mean ever harder. Last, save travel under the best longest."""
        scalars = state.scalars[0]
        leg = self.problem.typical_leg
        mean = state.teams["day"].sum() / min(scalars["most_teams"], len(state.teams))
        if progress < _PARAMS.final_phase:
            scalars["target_day"] = mean
            scalars["excess_linear"] = 0.0
        else:
            scalars["target_day"] = max(scalars["best_longest"] - _PARAMS.final_margin * leg, mean)
            scalars["excess_linear"] = _PARAMS.final_slope
        unit_cost = leg * _PARAMS.excess_cost * _PARAMS.excess_growth**progress
        scalars["excess_quadratic"] = unit_cost / max(_PARAMS.excess_unit * mean, ROUNDING) ** 2

    @cached_property
    def _packing_penalties(self) -> Floats:
        """Penalties that leave absent the small jobs near a depot, which fit most easily."""
        problem = self.problem
        size = problem.size
        round_trips = (self._times[size:, :size] + self._reversed_times[size:, :size]).min(axis=0)
        round_trips[~np.isfinite(round_trips)] = 0
        relative_loads = problem.loads / max(problem.loads.mean(), ROUNDING)
        legs = _PARAMS.packing_penalty + _PARAMS.load_penalty * relative_loads
        return np.asarray(legs * problem.typical_leg + problem.service + round_trips / 2)

    def _nearest_jobs(self) -> SmallInts:
        """List each job's neighbours end to end: itself, and then the others by travel time."""
        size = self.problem.size
        count = min(_PARAMS.neighbours, size)
        blocks = []
        for first in range(0, size, _BLOCK_ROWS):
            rows = np.arange(first, min(first + _BLOCK_ROWS, size))
            times = np.minimum(self._times[rows, :size], self._reversed_times[rows, :size])
            times[np.arange(len(rows)), rows] = -1
            nearest = np.argpartition(times, count - 1, axis=1)[:, :count]
            order = np.argsort(np.take_along_axis(times, nearest, axis=1), axis=1)
            blocks.append(np.take_along_axis(nearest, order, axis=1).ravel())
        return np.concatenate(blocks).astype(np.int32)

    def _state(self, plan: Plan, most_teams: int) -> kernels.State:
        """Lay out a plan for the kernels. `kernels.begin` then works out its times."""
        size = self.problem.size
        teams = self._teams()
        nodes = self._nodes(teams["kind"])
        next_slot = np.cumsum([0, *self._slots_by_kind])
        for route in plan:
            slot = next_slot[route.kind]
            next_slot[route.kind] += 1
            ring = [size + slot, *route.jobs]
            nodes["next"][ring] = [*route.jobs, size + slot]
            nodes["team"][ring] = slot
            teams["is_never_used"][slot] = 0
        left_out = np.flatnonzero(nodes["team"] < 0)
        absent = np.zeros(size, dtype=np.int32)
        absent[: len(left_out)] = left_out
        return kernels.State(
            nodes=nodes,
            teams=teams,
            scalars=self._scalars(most_teams, len(left_out)),
            times=self._times,
            reversed_times=self._reversed_times,
            has_skills=np.ascontiguousarray(self.problem.has_skills).ravel(),
            neighbours=self._neighbours,
            touched=np.zeros(len(teams), dtype=np.int32),
            absent=absent,
            accepted_absent=absent.copy(),
        )

    def _scalars(self, most_teams: int, absent_count: int) -> kernels.ScalarsArray:
        problem = self.problem
        blink_rate = _PARAMS.blink_scale / (problem.size + _PARAMS.blink_offset) - _PARAMS.blink_cut
        team_costs = {
            RoutingGoal.FEWEST_TEAMS: _PARAMS.team_cost,
            RoutingGoal.LEAST_TRAVEL: 0,
            RoutingGoal.EVEN_DAYS: _PARAMS.even_team_cost,
        }
        values = {
            "lunch": problem.lunch.length,
            "lunch_from": problem.lunch.earliest,
            "lunch_until": problem.lunch.latest if problem.has_lunch else -math.inf,
            "blink_rate": max(_PARAMS.least_blink_rate, blink_rate),
            "team_cost": problem.typical_leg * team_costs[problem.goal],
            "target_day": math.inf,
            "best_lost": math.inf,
            "is_even_days": problem.goal == RoutingGoal.EVEN_DAYS,
            "team_sign": problem.team_sign,
            "job_count": problem.size,
            "most_teams": most_teams,
            "absent_count": absent_count,
            "neighbour_count": len(self._neighbours) // problem.size,
        }
        scalars = np.zeros(1, kernels.SCALARS)
        for name, value in values.items():
            scalars[name] = value
        return scalars

    def _teams(self) -> kernels.Teams:
        """Make a slot for each team that might be used, kind after kind."""
        kinds = self.problem.kinds
        slots = self._slots_by_kind
        teams = np.zeros(sum(slots), kernels.TEAM)
        teams["kind"] = np.repeat(np.arange(len(kinds)), slots)
        teams["kind_end"] = np.cumsum(slots)[teams["kind"]]
        teams["is_never_used"] = 1
        for name in ("start", "end", "capacity"):
            teams[name] = np.repeat([getattr(kind, name) for kind in kinds], slots)
        is_due = [self.problem.lunch.is_due(kind.start) for kind in kinds]
        teams["is_lunch_due"] = np.repeat(is_due, slots)
        return teams

    def _nodes(self, slot_kinds: Ints) -> kernels.Nodes:
        """Make the nodes of the empty plan: every job is absent, and every ring is one node."""
        problem = self.problem
        size = problem.size
        nodes = np.zeros(size + len(slot_kinds), kernels.NODE)
        nodes["place"] = np.append(np.arange(size), np.array(problem.depot_places)[slot_kinds])
        nodes["team"] = np.append(np.full(size, -1), np.arange(len(slot_kinds)))
        nodes["next"] = np.arange(len(nodes))
        jobs = nodes[:size]
        jobs["service"] = problem.service
        jobs["opens"] = problem.opens
        jobs["closes"] = problem.closes
        jobs["load"] = problem.loads
        jobs["priority"] = problem.priorities / problem.priorities.mean()
        jobs["penalty"] = jobs["priority"] * (
            _PARAMS.absence_penalty * problem.typical_leg
            + _PARAMS.absence_services * problem.service.mean()
        )
        return nodes

    def _best_plan(self, state: kernels.State) -> Plan:
        size = self.problem.size
        following = state.nodes["best_next"].tolist()
        plan = []
        for slot in np.flatnonzero(state.nodes["best_next"][size:] < size).tolist():
            jobs = [following[size + slot]]
            while following[jobs[-1]] < size:
                jobs.append(following[jobs[-1]])
            plan.append(Route(int(state.teams["kind"][slot]), tuple(jobs)))
        return plan
