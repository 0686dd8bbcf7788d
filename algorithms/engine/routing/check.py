"""The check on the solvers: follow each team through its day, on the unrounded times."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from .problem import Day, Plan, Problem, Route, Visit

_TOLERANCE = 1e-6


def timetable(problem: Problem, plan: Plan) -> list[Day]:
    """Work out the times of every route. Raise AssertionError if the plan breaks any rule."""
    jobs = [job for route in plan for job in route.jobs]
    if len(set(jobs)) < len(jobs):
        raise AssertionError("The plan visits a job twice.")
    used = Counter(route.kind for route in plan)
    is_kind_overused = any(used[kind] > problem.kinds[kind].available for kind in used)
    if len(plan) > problem.most_teams or is_kind_overused:
        raise AssertionError("The plan uses more teams than there are.")
    return [_best_day(problem, route) for route in plan]


def confirm_every_job(job_count: int, planned: Iterable[int], left_out: Iterable[int]) -> None:
    """Raise AssertionError unless each row of the jobs layer is planned or left out, just once."""
    if sorted([*planned, *left_out]) != list(range(job_count)):
        raise AssertionError("A job is lost, or is planned twice.")


def _best_day(problem: Problem, route: Route) -> Day:
    """Try the break on every leg. Of the days that end first, take that with the earliest break."""
    kind = problem.kinds[route.kind]
    lunch = problem.lunch
    if sum(problem.loads[job] for job in route.jobs) > kind.capacity + _TOLERANCE:
        raise AssertionError("The plan overloads a team.")
    if not all(problem.has_skills[route.kind, job] for job in route.jobs):
        raise AssertionError("The plan gives a job to a team without the skill.")
    is_due = lunch.length > 0 and kind.start <= lunch.earliest
    lunch_legs = [None, *range(len(route.jobs) + 1)] if is_due else [None]
    days = []
    for leg in lunch_legs:
        day = _follow(problem, route, leg)
        # A team may go without its break only if it is back before the break must begin.
        latest = min(kind.end, lunch.latest) if is_due and leg is None else kind.end
        if day is not None and day.finish <= latest + _TOLERANCE:
            days.append(day)
    if not days:
        raise AssertionError("The plan has a team arrive late or overrun its shift.")
    return min(days, key=lambda day: round(day.finish, 6))


def _follow(problem: Problem, route: Route, lunch_leg: int | None) -> Day | None:
    """Time a route with the break on this leg. Give None if the break or a job begins late."""
    lunch = problem.lunch
    start = problem.kinds[route.kind].start
    depot = problem.depot_place(route.kind)
    clock, here = start, depot
    visits = []
    for leg, place in enumerate([*route.jobs, depot]):
        travel = float(problem.times[here, place])
        arrival = clock + travel
        lunch_start = None
        if leg == lunch_leg:
            if clock > lunch.latest + _TOLERANCE:
                return None
            lunch_start = max(clock, lunch.earliest)
            arrival = max(arrival + lunch.length, lunch_start + lunch.length)
        begin = departure = arrival
        if place != depot:
            begin = max(arrival, float(problem.opens[place]))
            if begin > problem.closes[place] + _TOLERANCE:
                return None
            departure = begin + float(problem.service[place])
        visits.append(
            Visit(
                job=None if place == depot else place,
                travel=travel,
                arrival=arrival,
                begin=begin,
                departure=departure,
                lunch=lunch_start,
            )
        )
        clock, here = departure, place
    return Day(
        route=route,
        start=start,
        visits=visits,
        load=float(sum(problem.loads[job] for job in route.jobs)),
        lunch_length=0.0 if lunch_leg is None else lunch.length,
    )
