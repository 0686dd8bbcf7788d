"""From a problem and a plan to the kernels' arrays, and back."""

from __future__ import annotations

import math

import numpy as np

from .....requests.routing import RoutingGoal
from ....core.arrays import SmallInts, offsets
from ...problem import NO_JOB, RELOAD, ROUNDING, Plan, Problem, Route
from . import layout

# Neighbours are found for this many jobs at a time, to spare memory.
_BLOCK_ROWS = 256


class States:
    """Makes the states of one problem, which share its matrices."""

    def __init__(self, problem: Problem, neighbours: int) -> None:
        self._problem = problem
        size = problem.size
        self._times = np.ascontiguousarray(problem.legs)
        self._reversed_times = np.ascontiguousarray(problem.legs.T)
        self._homeward = np.ascontiguousarray(problem.times[:size, size:])
        self._neighbours = self._nearest_jobs(min(neighbours, size))
        self._first_team = size * int(problem.most_visits.max())
        # A pickup needs a team that can do its delivery too.
        partners = np.where(problem.deliveries == NO_JOB, np.arange(size), problem.deliveries)
        self._has_skills = (problem.has_skills & problem.has_skills[:, partners]).ravel()
        self._jobs, self._patterns = self._lay_out_jobs()
        self._fleets, self._teams = self._lay_out_teams()

    def make(self, plan: Plan) -> layout.State:
        """Lay out a plan. The kernels' `begin` then works out its times."""
        problem = self._problem
        size, first_team = problem.size, self._first_team
        fleets, jobs = self._fleets.copy(), self._jobs.copy()
        links = np.zeros(first_team + len(self._teams), layout.LINK)
        links["place"] = np.append(np.arange(first_team) % size, self._teams["depot"])
        links["team"] = np.append(np.full(first_team, -1), np.arange(len(self._teams)))
        links["next"] = np.arange(len(links))
        visits = np.zeros(size, dtype=np.int64)
        # By day, so that the same visit to a pickup and to its delivery is on one route.
        for route in sorted(plan, key=lambda route: route.day):
            fleet = fleets[route.day * len(problem.kinds) + route.kind]
            depot = first_team + fleet["used_end"]
            fleet["used_end"] += 1
            stops = np.array(route.stops)
            own = stops[stops != RELOAD]
            nodes = own + size * visits[own]
            visits[own] += 1
            links["next"][np.append(depot, nodes)] = np.append(nodes, depot)
            links["reloads"][nodes] = (np.roll(stops, 1) == RELOAD)[stops != RELOAD]
        left_out = np.flatnonzero((visits == 0) & (problem.pickups == NO_JOB))
        jobs["is_absent"][left_out] = 1
        absent = np.zeros(size, dtype=np.int32)
        absent[: len(left_out)] = left_out
        return layout.State(
            links=links,
            stops=np.zeros(len(links), layout.STOP),
            jobs=jobs,
            teams=self._teams.copy(),
            fleets=fleets,
            days=np.zeros(problem.days, layout.DAY),
            scalars=self._scalars(len(left_out)),
            times=self._times,
            reversed_times=self._reversed_times,
            homeward=self._homeward,
            has_skills=self._has_skills,
            neighbours=self._neighbours,
            patterns=self._patterns,
            touched=np.zeros(len(self._teams), dtype=np.int32),
            absent=absent,
            accepted_absent=absent.copy(),
        )

    def best_plan(self, state: layout.State) -> Plan:
        """Read the best plan that a run has met."""
        size, first_team = self._problem.size, self._first_team
        following = state.stops["best_next"].tolist()
        reloads = state.stops["best_reloads"].tolist()
        plan = []
        for slot in np.flatnonzero(state.stops["best_next"][first_team:] < first_team).tolist():
            stops: list[int] = []
            node = following[first_team + slot]
            while node < first_team:
                stops += [RELOAD, node % size] if reloads[node] else [node % size]
                node = following[node]
            day, kind = divmod(int(state.teams["fleet"][slot]), len(self._problem.kinds))
            plan.append(Route(kind, tuple(stops), day))
        return plan

    def _nearest_jobs(self, count: int) -> SmallInts:
        """List each job's neighbours end to end: itself, and then the others by travel time.

        Jobs that can never be visited on the same day as it come last.
        """
        size = self._problem.size
        days = self._problem.possible_days.astype(np.float32)
        blocks = []
        for first in range(0, size, _BLOCK_ROWS):
            rows = np.arange(first, min(first + _BLOCK_ROWS, size))
            times = np.minimum(self._times[rows, :size], self._reversed_times[rows, :size])
            times[days[rows] @ days.T == 0] = np.inf
            times[np.arange(len(rows)), rows] = -1
            nearest = np.argpartition(times, count - 1, axis=1)[:, :count]
            order = np.argsort(np.take_along_axis(times, nearest, axis=1), axis=1)
            blocks.append(np.take_along_axis(nearest, order, axis=1).ravel())
        return np.concatenate(blocks).astype(np.int32)

    def _lay_out_jobs(self) -> tuple[layout.Jobs, SmallInts]:
        problem = self._problem
        is_delivery = problem.pickups != NO_JOB
        jobs = np.zeros(problem.size, layout.JOB)
        jobs["service"] = problem.service
        jobs["opens"] = problem.opens
        jobs["closes"] = problem.closes
        jobs["ready"] = problem.ready
        jobs["inbound" if problem.is_collecting else "outbound"] = problem.depot_loads
        lifted = problem.loads - problem.depot_loads
        jobs["lifted"] = np.where(is_delivery, -lifted[problem.pickups], lifted)
        jobs["lead"] = np.where(is_delivery, problem.pickups, np.arange(problem.size))
        jobs["delivery"] = problem.deliveries
        priorities = problem.priorities / problem.priorities.mean()
        jobs["priority"] = np.bincount(jobs["lead"], priorities, problem.size)

        written = [
            [number for pattern in patterns for number in (len(pattern), *pattern)]
            for patterns in problem.patterns
        ]
        starts = offsets(np.array([len(each) for each in written]))
        jobs["first_pattern"], jobs["pattern_end"] = starts[:-1], starts[1:]
        return jobs, np.concatenate(written).astype(np.int32)

    def _lay_out_teams(self) -> tuple[layout.Fleets, layout.Teams]:
        """Make a slot for each team that might be used, day after day and kind after kind."""
        problem = self._problem
        kinds = problem.kinds
        most_on_day = np.minimum(problem.possible_days.sum(axis=0), problem.most_teams)
        slots = np.minimum(most_on_day[:, None], [kind.available for kind in kinds]).ravel()
        starts = offsets(slots)
        fleets = np.zeros(len(slots), layout.FLEET)
        fleets["first_slot"] = fleets["used_end"] = starts[:-1]
        fleets["slot_end"] = starts[1:]

        teams = np.zeros(starts[-1], layout.TEAM)
        teams["fleet"] = np.repeat(np.arange(len(slots)), slots)
        teams["day"], kind_of_slot = np.divmod(teams["fleet"], len(kinds))
        for name in ("start", "end", "capacity"):
            teams[name] = np.array([getattr(kind, name) for kind in kinds])[kind_of_slot]
        teams["shift"] = teams["end"] - teams["start"] + ROUNDING
        teams["node"] = self._first_team + np.arange(len(teams))
        teams["depot"] = np.array(problem.depot_places)[kind_of_slot]
        is_due = [problem.lunch.is_due(kind.start) for kind in kinds]
        teams["is_lunch_due"] = np.array(is_due)[kind_of_slot]
        return fleets, teams

    def _scalars(self, absent_count: int) -> layout.ScalarsArray:
        problem = self._problem
        # Pairs too need the load at each stop.
        has_trips = problem.has_trips or problem.has_pairs
        values = {
            "lunch": problem.lunch.length,
            "lunch_from": problem.lunch.earliest,
            "lunch_until": problem.lunch.latest if problem.has_lunch else -math.inf,
            "reload_time": problem.reload_time or 0.0,
            "overload_price": math.inf,
            "target_day": math.inf,
            "best_lost": math.inf,
            "random_state": 1,
            "is_even_days": problem.goal == RoutingGoal.EVEN_DAYS,
            "team_sign": problem.team_sign,
            "may_reload": problem.reload_time is not None,
            "has_trips": has_trips,
            "is_timed": has_trips or problem.has_windows or problem.has_lunch,
            "job_count": problem.size,
            "kind_count": len(problem.kinds),
            "most_visits": self._first_team // problem.size,
            "first_team": self._first_team,
            "neighbour_count": len(self._neighbours) // problem.size,
            "most_teams": problem.most_teams,
            "most_routes": problem.most_routes,
            "absent_count": absent_count,
        }
        scalars = np.zeros(1, layout.SCALARS)
        for name, value in values.items():
            scalars[name] = value
        return scalars
