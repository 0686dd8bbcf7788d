"""The check on the solvers: follow each team through its day, on the unrounded times."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from .problem import Plan, Problem, Route

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Visit:
    """`travel` is the leg that led here. The depot's visit has no job."""

    job: int | None
    travel: float
    arrival: float
    begin: float
    departure: float
    # When the break began, if it was taken on that leg.
    lunch: float | None


@dataclass(frozen=True)
class Day:
    """One team's day. The last visit is the return to the depot."""

    route: Route
    start: float
    visits: list[Visit]
    load: float
    lunch_length: float

    @property
    def finish(self) -> float:
        return self.visits[-1].arrival

    @property
    def travel(self) -> float:
        return sum(visit.travel for visit in self.visits)

    @property
    def service(self) -> float:
        return sum(visit.departure - visit.begin for visit in self.visits)

    @property
    def waiting(self) -> float:
        idle = self.finish - self.start - self.travel - self.service - self.lunch_length
        return idle if idle > _TOLERANCE else 0.0


def timetable(problem: Problem, plan: Plan) -> list[Day]:
    """Raises AssertionError for a plan that breaks any rule."""
    jobs = [job for route in plan for job in route.jobs]
    used = Counter(route.kind for route in plan)
    if len(set(jobs)) < len(jobs):
        raise AssertionError("The plan visits a job twice.")
    if len(plan) > problem.most_teams or any(
        n > problem.kinds[k].available for k, n in used.items()
    ):
        raise AssertionError("The plan uses more teams than there are.")
    return [_best_day(problem, route) for route in plan]


def _best_day(problem: Problem, route: Route) -> Day:
    """Try the break on every leg. Of the days that end first, take that with the earliest break."""
    kind, lunch = problem.kinds[route.kind], problem.lunch
    if sum(problem.loads[job] for job in route.jobs) > kind.capacity + _TOLERANCE:
        raise AssertionError("The plan overloads a team.")
    if not all(problem.able[route.kind, job] for job in route.jobs):
        raise AssertionError("The plan gives a job to a team without the skill.")
    is_due = lunch.length > 0 and kind.start <= lunch.earliest
    days = []
    for leg in [None, *range(len(route.jobs) + 1)] if is_due else [None]:
        day = _follow(problem, route, leg)
        last = min(kind.end, lunch.latest) if is_due and leg is None else kind.end
        if day is not None and day.finish <= last + _TOLERANCE:
            days.append(day)
    if not days:
        raise AssertionError("The plan has a team arrive late or overrun its shift.")
    return min(days, key=lambda day: round(day.finish, 6))


def _follow(problem: Problem, route: Route, lunch_leg: int | None) -> Day | None:
    kind, lunch, home = problem.kinds[route.kind], problem.lunch, problem.home(route.kind)
    clock, here, visits = kind.start, home, []
    for leg, place in enumerate([*route.jobs, home]):
        travel, paused = float(problem.times[here, place]), None
        arrival = clock + travel
        if leg == lunch_leg:
            if clock > lunch.latest + _TOLERANCE:
                return None
            paused = max(clock, lunch.earliest)
            arrival = max(arrival + lunch.length, paused + lunch.length)
        if place == home:
            visits.append(Visit(None, travel, arrival, arrival, arrival, paused))
            break
        begin = max(arrival, float(problem.opens[place]))
        if begin > problem.closes[place] + _TOLERANCE:
            return None
        clock, here = begin + float(problem.service[place]), place
        visits.append(Visit(place, travel, arrival, begin, clock, paused))
    load = float(sum(problem.loads[job] for job in route.jobs))
    return Day(route, kind.start, visits, load, 0.0 if lunch_leg is None else lunch.length)
