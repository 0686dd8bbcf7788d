"""Runs of the annealer: the temperature and the penalties, set between batches of steps."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .....requests.routing import RoutingGoal
from ....core.arrays import Floats, SmallInts, spans
from ....core.run import Deadline
from ...problem import ROUNDING, Fleet, Plan, Problem, Rank
from ..pool import Pool
from . import layout
from . import step_kernels as kernels
from .states import States


@dataclass(frozen=True)
class AnnealingParams:
    """The annealer's tuning. Temperatures, costs and penalties are in typical legs."""

    neighbours: int = 100
    # The jobs that a step removes on average, and the most in one string.
    mean_removed: float = 10
    longest_string: float = 10
    # The chance that the stretch which a split string spares stops growing.
    split_stop_rate: float = 0.01
    # The chance that two ruined routes swap their ends.
    crossing_rate: float = 0.5
    # The chance that the first job to be inserted gets a trip of its own, seldom the cheapest.
    opening_rate: float = 0.05
    # The price of a mean job's load over a capacity, at first. Between batches it is multiplied or
    # divided by the step, so that about this share of the plans in hand are overloaded.
    overload_price: float = 3.0
    overload_step: float = 1.15
    overloaded_share: float = 0.85
    initial_temperature: float = 1.5
    final_temperature: float = 0.03

    # The temperature is set this often in a run, but not for fewer steps than `smallest_batch`.
    batches: int = 50
    smallest_batch: int = 20
    # The most steps times jobs between looks at the clock.
    most_work_a_batch: int = 200_000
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

    # Routes are recorded from this fraction of the cooling on, in a table with so many places.
    recording_from: float = 0.6
    table_size: int = 2**13
    stops_a_place: int = 12
    most_seen: int = 2000


_PARAMS = AnnealingParams()
_KERNEL_PARAMS = (
    *("mean_removed", "longest_string", "split_stop_rate"),
    *("crossing_rate", "opening_rate"),
)


@dataclass(frozen=True)
class Cooling:
    """One run: it cools over `steps`, or until the deadline if that is nearer."""

    fleet: Fleet
    steps: int
    deadline: Deadline
    # The fraction of the cooling that is behind it at the start.
    cooled: float = 0.0
    # Whether to make room for every job, whatever its priority.
    can_serve_all: bool = False
    # Whether to stop at the first plan that serves every job.
    until_complete: bool = False
    # Whether plans on the way may break a capacity, at a price.
    may_overload: bool = False


class Annealer:
    """What every run on one problem shares. Runs may go on in several threads at once."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._states = States(problem, _PARAMS.neighbours)
        # As the last run has measured it.
        self.steps_a_second = math.inf

    def rank(self, plan: Plan) -> Rank | None:
        """Rank a plan, or give None if it breaks a limit on times, loads or skills."""
        problem = self.problem
        state = self._states.make(plan)
        if not kernels.begin(state, insert_absent=False):
            return None
        teams = state.teams
        has_skills = all(problem.has_skills[route.kind, list(route.jobs)].all() for route in plan)
        if not has_skills or (teams["room"] < -ROUNDING).any():
            return None
        return problem.rank(plan, float(teams["day_length"].max()), float(teams["travel"].sum()))

    def mean_day(self, plan: Plan) -> float:
        """Find the mean working day of a plan, in minutes."""
        state = self._states.make(plan)
        kernels.begin(state, insert_absent=False)
        return float(state.teams["day_length"].sum() / max(len(plan), 1))

    def first_plan(self, seed: int) -> Plan:
        """Build a plan by inserting each job in turn where it costs least."""
        state = self._state([], np.random.default_rng(seed))
        state.scalars["blink_rate"] = 0.0
        kernels.begin(state, insert_absent=True)
        return self._states.best_plan(state)

    def anneal(self, plan: Plan, rng: np.random.Generator, run: Cooling) -> tuple[Plan, Pool]:
        """Make a run from a plan. Give the best plan met, and the routes seen."""
        problem = self.problem
        leg = problem.typical_leg
        steps, deadline, until_complete = run.steps, run.deadline, run.until_complete
        state = self._state(plan, rng)
        scalars = state.scalars[0]
        scalars["most_teams"], scalars["most_routes"] = run.fleet
        kernels.begin(state, insert_absent=True)
        if run.may_overload and problem.loads.any() and not scalars["has_trips"]:
            scalars["overload_price"] = _PARAMS.overload_price * leg / problem.loads.mean()

        penalties = state.jobs["penalty"]
        if run.can_serve_all or not scalars["best_lost"]:
            penalties[:] = self._packing_penalties
            scalars["penalty_step"] = leg * _PARAMS.penalty_growth / problem.size
        base_penalties = penalties.copy()

        batch = min(steps // _PARAMS.batches, _PARAMS.most_work_a_batch // problem.size)
        batch = max(batch, _PARAMS.smallest_batch)
        decay = min(batch / (_PARAMS.penalty_memory * problem.size), 1)
        cooling = _PARAMS.final_temperature / _PARAMS.initial_temperature
        recorder = _Recorder(state, problem, steps)
        clock = Deadline.after(deadline.left)
        for done in range(0, steps, batch):
            if deadline.passed or (until_complete and not scalars["best_lost"]):
                break
            time_used = clock.fraction
            progress = max(done / steps, time_used if time_used > _PARAMS.clock_threshold else 0)
            coolness = run.cooled + (1 - run.cooled) * progress
            scalars["temperature"] = leg * _PARAMS.initial_temperature * cooling**coolness
            penalties += (base_penalties - penalties) * decay
            if problem.goal == RoutingGoal.EVEN_DAYS:
                self._charge_long_days(state, progress)
            elif coolness >= _PARAMS.recording_from and not until_complete:
                recorder.record()
            kernels.anneal(state, recorder.seen, recorder.stops, batch)
            self.steps_a_second = (done + batch) / max(clock.elapsed, ROUNDING)
            is_too_often = scalars["overloaded_steps"] > _PARAMS.overloaded_share * batch
            scalars["overload_price"] *= _PARAMS.overload_step ** (1 if is_too_often else -1)
        return self._states.best_plan(state), recorder.drain()

    def _state(self, plan: Plan, rng: np.random.Generator) -> layout.State:
        """Lay out a plan, with the costs and chances of a run."""
        problem = self.problem
        state = self._states.make(plan)
        blink_rate = _PARAMS.blink_scale / (problem.size + _PARAMS.blink_offset) - _PARAMS.blink_cut
        team_costs = {
            RoutingGoal.FEWEST_TEAMS: _PARAMS.team_cost,
            RoutingGoal.LEAST_TRAVEL: 0,
            RoutingGoal.EVEN_DAYS: _PARAMS.even_team_cost,
        }
        for name in _KERNEL_PARAMS:
            state.scalars[name] = getattr(_PARAMS, name)
        state.scalars["blink_rate"] = max(_PARAMS.least_blink_rate, blink_rate)
        state.scalars["team_cost"] = problem.typical_leg * team_costs[problem.goal]
        state.scalars["random_state"] = rng.integers(1, 2**63)
        state.jobs["penalty"] = (state.jobs["priority"] * problem.most_visits.mean()) * (
            _PARAMS.absence_penalty * problem.typical_leg
            + _PARAMS.absence_services * problem.service.mean()
        )
        return state

    def _charge_long_days(self, state: layout.State, progress: float) -> None:
        """Pull days towards their mean ever harder. Last, save travel under the best longest."""
        scalars = state.scalars[0]
        leg = self.problem.typical_leg
        mean = state.teams["day_length"].sum() / min(scalars["most_routes"], len(state.teams))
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
        round_trips = (problem.legs[size:, :size] + problem.legs[:size, size:].T).min(axis=0)
        round_trips[~np.isfinite(round_trips)] = 0
        relative_loads = problem.loads / max(problem.loads.mean(), ROUNDING)
        legs = _PARAMS.packing_penalty + _PARAMS.load_penalty * relative_loads
        each_visit = legs * problem.typical_leg + problem.service + round_trips / 2
        leads = np.where(problem.pickups < 0, np.arange(size), problem.pickups)
        return np.bincount(leads, each_visit * problem.least_visits, size).astype(float)


class _Recorder:
    """The table in which the kernels record routes. It is emptied into a pool before it fills."""

    def __init__(self, state: layout.State, problem: Problem, steps: int) -> None:
        self._state = state
        places = min(_PARAMS.table_size, 2 ** steps.bit_length())
        self.seen: layout.SeenRoutes = np.zeros(places, layout.SEEN)
        self.stops: SmallInts = np.zeros(places * _PARAMS.stops_a_place, dtype=np.int32)
        self._pool = Pool.of(problem, [])

    def record(self) -> None:
        """Record the plan of the moment, and have the kernels record those that follow."""
        scalars = self._state.scalars[0]
        scalars["is_recording"] = 1
        # The kernels fill half of the places at most.
        used = (
            2 * scalars["seen_count"] / len(self.seen),
            scalars["seen_stop_count"] / len(self.stops),
        )
        if max(used) > 1 / 2:
            self.drain()
        kernels.record_plan(self._state, self.seen, self.stops)

    def drain(self) -> Pool:
        """Empty the table, and give the best of all routes so far."""
        scalars = self._state.scalars[0]
        if scalars["seen_count"]:
            seen = self.seen[self.seen["size"] > 0]
            found = Pool(
                fleets=seen["fleet"],
                travel=seen["travel"],
                plan_costs=seen["plan_cost"],
                sizes=seen["size"],
                stops=self.stops[spans(seen["first"], seen["size"])].astype(np.int64),
            )
            self._pool = (self._pool + found).best(_PARAMS.most_seen)
            self.seen["size"] = scalars["seen_count"] = scalars["seen_stop_count"] = 0
        return self._pool
