"""The check on the solvers: follow each team through its day, on the unrounded times."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from .problem import NO_JOB, RELOAD, Day, Plan, Problem, Route, Visit

_TOLERANCE = 1e-6


class _Call(NamedTuple):
    """What a stop asks of a team. `travel` is the leg to it, and `aboard` the load after it."""

    job: int | None
    travel: float
    opens: float
    closes: float
    service: float
    aboard: float


def timetable(problem: Problem, plan: Plan) -> list[Day]:
    """Work out the times of every route. Raise AssertionError if the plan breaks any rule."""
    _confirm_days(problem, plan)
    _confirm_teams(problem, plan)
    days = []
    for route in plan:
        _confirm_trips(problem, route)
        day = best_day(problem, route)
        if day is None:
            raise AssertionError("The plan has a team arrive late or overrun its shift.")
        if (
            max(each.aboard for each in day.visits)
            > problem.kinds[route.kind].capacity + _TOLERANCE
        ):
            raise AssertionError("The plan overloads a team.")
        days.append(day)
    return days


def confirm_every_job(job_count: int, planned: Iterable[int], left_out: Iterable[int]) -> None:
    """Raise AssertionError unless each row of the jobs layer is either planned or left out."""
    if sorted([*set(planned), *left_out]) != list(range(job_count)):
        raise AssertionError("A job is lost, or is both planned and left out.")


def best_day(problem: Problem, route: Route) -> Day | None:
    """Time a route, or give None if it cannot be on time.

    The break is tried on every leg. Of the days that end first, the one with the earliest wins.
    """
    kind = problem.kinds[route.kind]
    lunch = problem.lunch
    calls = _calls(problem, route)
    is_due = lunch.length > 0 and kind.start <= lunch.earliest
    # A break before setting out is of use only to a team that waits for goods.
    first_leg = 0 if calls[0].opens > kind.start else 1
    lunch_legs = [None, *range(first_leg, len(calls))] if is_due else [None]
    days = []
    for leg in lunch_legs:
        visits = _follow(problem, kind.start, calls, leg)
        # A team may go without its break only if it is back before the break must begin.
        latest = min(kind.end, lunch.latest) if is_due and leg is None else kind.end
        if visits is not None and visits[-1].arrival <= latest + _TOLERANCE:
            load = float(sum(problem.loads[job] for job in route.jobs))
            lunch_length = 0.0 if leg is None else lunch.length
            days.append(Day(route, kind.start, visits, load=load, lunch_length=lunch_length))
    return min(days, key=lambda day: round(day.finish, 6), default=None)


def _confirm_days(problem: Problem, plan: Plan) -> None:
    days_of = defaultdict(list)
    for route in plan:
        for job in route.jobs:
            days_of[job].append(route.day)
    for job, days in days_of.items():
        if len(set(days)) < len(days):
            raise AssertionError("The plan visits a job twice on one day.")
        if tuple(sorted(days)) not in problem.patterns[job]:
            raise AssertionError("The plan visits a job on days that it does not allow.")


def _confirm_teams(problem: Problem, plan: Plan) -> None:
    by_day = Counter(route.day for route in plan)
    by_kind = Counter((route.day, route.kind) for route in plan)
    if any(used > problem.most_teams for used in by_day.values()) or any(
        used > problem.kinds[kind].available for (_, kind), used in by_kind.items()
    ):
        raise AssertionError("The plan uses more teams than there are.")
    if not all(problem.has_skills[route.kind, job] for route in plan for job in route.jobs):
        raise AssertionError("The plan gives a job to a team without the skill.")


def _confirm_trips(problem: Problem, route: Route) -> None:
    trips = _trips(route)
    if len(trips) > 1 and problem.reload_time is None:
        raise AssertionError("The plan has a team reload, which is not allowed.")
    if not trips or len(trips) != route.stops.count(RELOAD) + 1:
        raise AssertionError("The plan has a trip with no job.")
    for trip in trips:
        for at, job in enumerate(trip):
            delivery, pickup = problem.deliveries[job], problem.pickups[job]
            if delivery not in (NO_JOB, *trip[at:]) or pickup not in (NO_JOB, *trip[:at]):
                raise AssertionError("The plan parts a pickup from its delivery, or swaps them.")


def _trips(route: Route) -> list[list[int]]:
    runs = itertools.groupby(route.stops, key=lambda stop: stop == RELOAD)
    return [list(jobs) for is_reload, jobs in runs if not is_reload]


def _calls(problem: Problem, route: Route) -> list[_Call]:
    """List a route's stops: the depot before each trip, the jobs, and the end."""
    here = depot = problem.depot_place(route.kind)
    depot_loads = problem.depot_loads
    calls: list[_Call] = []
    for trip in _trips(route):
        aboard = 0.0 if problem.is_collecting else float(depot_loads[trip].sum())
        loading = (problem.reload_time or 0.0) if calls else 0.0
        travel = float(problem.times[here, depot]) if calls else 0.0
        # Loading ends no sooner than the last of the trip's goods are ready.
        opens = float(problem.ready[trip].max()) - loading
        calls.append(_Call(None, travel, opens, float("inf"), loading, aboard))
        here = depot
        for job in trip:
            if problem.pickups[job] != NO_JOB:
                aboard -= problem.loads[problem.pickups[job]]
            elif problem.is_collecting or problem.deliveries[job] != NO_JOB:
                aboard += problem.loads[job]
            else:
                aboard -= problem.loads[job]
            call = _Call(
                job=job,
                travel=float(problem.times[here, job]),
                opens=float(problem.opens[job]),
                closes=float(problem.closes[job]),
                service=float(problem.service[job]),
                aboard=round(float(aboard), 9) + 0.0,
            )
            calls.append(call)
            here = job
    homeward = 0.0 if problem.is_open else float(problem.times[here, depot])
    return [*calls, _Call(None, homeward, 0.0, float("inf"), 0.0, 0.0)]


def _follow(
    problem: Problem, start: float, calls: list[_Call], lunch_leg: int | None
) -> list[Visit] | None:
    """Time the stops with the break on this leg. Give None if the break or a job begins late."""
    lunch = problem.lunch
    clock = start
    visits = []
    for leg, call in enumerate(calls):
        arrival = clock + call.travel
        lunch_start = None
        if leg == lunch_leg:
            if clock > lunch.latest + _TOLERANCE:
                return None
            lunch_start = max(clock, lunch.earliest)
            arrival = max(arrival + lunch.length, lunch_start + lunch.length)
        begin = max(arrival, call.opens)
        if begin > call.closes + _TOLERANCE:
            return None
        clock = begin + call.service
        visits.append(
            Visit(
                job=call.job,
                travel=call.travel,
                arrival=arrival,
                begin=begin,
                departure=clock,
                lunch=lunch_start,
                aboard=call.aboard,
            )
        )
    return visits
