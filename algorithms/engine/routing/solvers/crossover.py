"""Crossing two plans, after the selective route exchange of Nagata and Kobayashi (2010)."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict

import numpy as np

from ..problem import RELOAD, Fleet, Plan, Problem, Route


def cross(
    problem: Problem, donor: Plan, host: Plan, fleet: Fleet, rng: np.random.Generator
) -> Plan:
    """Put some neighbouring routes of the donor in the place of the host's most like them.

    Jobs that this leaves without their visits are left out, for the annealer to insert again.
    """
    nearness = np.minimum(problem.times[rng.integers(problem.size)], np.finfo(np.float32).max)
    count = int(rng.integers(1, max(len(donor) // 2, 1) + 1))
    given = sorted(donor, key=lambda route: nearness[list(route.jobs)].mean())[:count]
    given_days = days_of_jobs(given)

    def is_given(job: int, day: int) -> bool:
        return job in given_days and (day in given_days[job] or problem.most_visits[job] == 1)

    kept = [
        (route, _without(route, {job for job in route.jobs if is_given(job, route.day)}))
        for route in host
    ]
    kept.sort(key=lambda pair: -len(pair[1].stops) / len(pair[0].stops))
    rest = [route for _, route in kept[: max(len(host) - count, 0)] if route.stops]
    return without_broken_patterns(problem, _within(problem, given + rest, fleet))


def without_broken_patterns(problem: Problem, routes: Plan) -> Plan:
    """Take off some routes the jobs whose visits make none of their patterns."""
    days_of = days_of_jobs(routes)
    broken = {job for job, days in days_of.items() if days not in problem.patterns[job]}
    return [route for route in (_without(each, broken) for each in routes) if route.stops]


def difference(plan: Plan, other: Plan) -> float:
    """Give the fraction of a plan's legs that another drives in neither direction."""

    def legs(routes: Plan) -> set[frozenset[int]]:
        stops = ((RELOAD, *route.stops, RELOAD) for route in routes)
        return {frozenset(leg) for own in stops for leg in zip(own, own[1:])}

    own = legs(plan)
    return len(own - legs(other)) / max(len(own), 1)


def days_of_jobs(plan: Plan) -> dict[int, tuple[int, ...]]:
    """Give the days on which a plan visits each of its jobs, in rising order."""
    days_of: dict[int, tuple[int, ...]] = defaultdict(tuple)
    for route in sorted(plan, key=lambda route: route.day):
        for job in route.jobs:
            days_of[job] += (route.day,)
    return dict(days_of)


def _without(route: Route, jobs: set[int]) -> Route:
    """Take jobs off a route, and with them any reload that is left with no trip."""
    if jobs.isdisjoint(route.stops):
        return route
    runs = itertools.groupby((s for s in route.stops if s not in jobs), lambda s: s == RELOAD)
    stops = [stop for is_reload, trip in runs if not is_reload for stop in (RELOAD, *trip)]
    return route._replace(stops=tuple(stops[1:]))


def _within(problem: Problem, routes: Plan, fleet: Fleet) -> Plan:
    """Keep the routes, first come first served, for which there are teams."""
    by_day: Counter[int] = Counter()
    by_kind: Counter[tuple[int, int]] = Counter()
    kept = []
    for route in routes:
        is_free = by_kind[route.day, route.kind] < problem.kinds[route.kind].available
        if is_free and by_day[route.day] < fleet.teams:
            by_day[route.day] += 1
            by_kind[route.day, route.kind] += 1
            kept.append(route)
    return kept[: fleet.routes]
