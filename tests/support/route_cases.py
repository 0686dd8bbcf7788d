"""Small seeded routing problems, and their answers by enumeration."""

import functools
import itertools
import math

import numpy as np

from allocus.algorithms.engine.routing.problem import Kind, Lunch, Problem
from allocus.algorithms.engine.routing.solvers.reach import Reach


def random_day(seed, goal, size=6):
    """By turns a map or a lopsided table, with windows, loads, lunch, unlike teams or too few."""
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 70, (size + 2, 2))
    times = np.hypot(*(xy[:, None] - xy).T)
    if seed % 2:
        times = random.uniform(5, 80, times.shape).round(seed % 4 - 1)
        times[random.random(times.shape) < 0.05] = np.inf
        np.fill_diagonal(times, 0)
    opens, closes = np.zeros(size), np.full(size, np.inf)
    if seed % 3 == 1:
        opens = random.uniform(480, 720, size).round()
        closes = opens + random.uniform(60, 200, size).round()
    capacity = 12 if seed % 5 < 2 else math.inf
    kinds, able = [Kind(0, 510, 900, capacity, size)], np.ones((1, size), dtype=bool)
    if seed % 4 > 1:
        kinds = [Kind(0, 510, 900, capacity, 2), Kind(1, (540, 730)[seed % 8 > 5], 960, 15, 2)]
        able = random.random((2, size)) < 0.8
    problem = Problem(
        times,
        random.integers(0, 100, size).astype(float),
        opens,
        closes,
        random.integers(1, 8, size).astype(float),
        random.integers(1, 5, size).astype(float),
        kinds,
        able,
        (size, 2, 1)[seed % 7 % 3] if goal != 2 else 2 + seed % 2,
        goal,
        Lunch(45, 660, 720) if seed % 3 == 2 or seed % 9 == 1 else Lunch(),
        is_metric=seed % 2 == 0,
    )
    return problem.only(np.flatnonzero(Reach.of(problem).possible.any(axis=0)))


def working_day(problem, kind, order):
    """The length of a route's day and its travel, or None if it breaks a rule."""
    team, lunch = problem.kinds[kind], problem.lunch
    if (
        problem.loads[list(order)].sum() > team.capacity
        or not problem.has_skills[kind, list(order)].all()
    ):
        return None
    home = problem.size + team.depot
    legs = [problem.times[pair] for pair in zip((home, *order), (*order, home))]
    # The clocks that are possible so far, each with whether the break is behind it.
    clocks = {(team.start, not lunch.length or team.start > lunch.earliest)}
    for leg, job in zip(legs, (*order, None)):
        rests = [
            max(t + leg, lunch.earliest) for t, done in clocks if not done and t <= lunch.latest
        ]
        clocks = {(t + leg, done) for t, done in clocks} | {(t + lunch.length, True) for t in rests}
        if job is not None:
            begun = [(max(t, problem.opens[job]), done) for t, done in clocks]
            clocks = {(t + problem.service[job], d) for t, d in begun if t <= problem.closes[job]}
    ends = [t for t, done in clocks if t <= team.end and (done or t <= lunch.latest)]
    return (min(ends) - team.start, sum(legs)) if ends else None


def best_rank(problem):
    """Priority left out, longest day, teams and travel, as the goal counts them."""
    jobs, kinds = range(problem.size), range(len(problem.kinds))

    @functools.cache
    def routes(members, kind):
        days = (working_day(problem, kind, order) for order in itertools.permutations(members))
        days = sorted(filter(None, days))
        return [day for at, day in enumerate(days) if all(day[1] < o[1] for o in days[:at])]

    def plans(left, free, teams):
        if not left:
            yield 0, 0, 0, 0
            return
        first, *others = left
        for lost, *rest in plans(others, free, teams):
            yield lost + problem.priorities[first], *rest
        subsets = (c for n in range(len(left)) for c in itertools.combinations(others, n))
        for rest, kind in itertools.product(subsets, kinds) if teams else ():
            for day, travel in routes((first, *rest), kind) if free[kind] else ():
                fewer = [count - (at == kind) for at, count in enumerate(free)]
                remaining = [job for job in others if job not in rest]
                for lost, longest, used, more in plans(remaining, fewer, teams - 1):
                    yield lost, max(longest, day), used + 1, travel + more

    free = [kind.available for kind in problem.kinds]
    return min(
        (lost, round(longest, 6) * (problem.goal == 2), used * (1, 0, -1)[problem.goal], travel)
        for lost, longest, used, travel in plans(list(jobs), free, problem.most_teams)
    )


def rank_of(problem, routes):
    days = [working_day(problem, *route) for route in routes]
    visited = [job for route in routes for job in route.jobs]
    lost = sum(problem.priorities[job] for job in range(problem.size) if job not in visited)
    longest = max((day for day, _ in days), default=0) * (problem.goal == 2)
    return lost, longest, len(routes) * (1, 0, -1)[problem.goal], sum(travel for _, travel in days)
