"""Small seeded routing problems, and their answers by enumeration."""

import functools
import itertools
import math
from dataclasses import replace

import numpy as np

from allocus.algorithms.engine.routing.inputs.reasons import impossible_jobs
from allocus.algorithms.engine.routing.problem import RELOAD, Kind, Lunch, Problem, Rank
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


def random_week(seed, goal, size=5):
    """A `random_day` with any of days, reloads, late goods, pairs, collecting and open routes."""
    problem = random_day(seed, goal, size)
    rng = np.random.default_rng((seed, 1))
    size = problem.size
    has_days, reloads, is_late, has_pairs, is_collecting, is_open = rng.random(6) < 0.5
    choices = [((0,), (1,)), ((0,),), ((1,),), ((0, 1),), ((0,), (1,)), ((1,), (0, 1))]
    patterns = [choices[at] if has_days else ((0,),) for at in rng.integers(6, size=size)]
    loads, deliveries = problem.loads.copy(), np.full(size, -1)
    pairs = rng.permutation(size)[: 2 * has_pairs * rng.integers(1, 3)]
    for pickup, delivery in zip(pairs[::2], pairs[1::2]):
        deliveries[pickup], loads[delivery], patterns[delivery] = delivery, 0, patterns[pickup]
    problem = replace(
        problem,
        loads=loads,
        service=problem.service // 2,
        kinds=[kind._replace(capacity=min(kind.capacity, 8 + seed % 5)) for kind in problem.kinds],
        days=1 + int(has_days),
        patterns=patterns,
        deliveries=deliveries,
        ready=rng.choice([0.0, 0, 560, 640, 740], size) * is_late * ~np.isin(range(size), pairs),
        reload_time=float(rng.choice([0, 15])) if reloads else None,
        is_collecting=bool(is_collecting),
        is_open=bool(is_open),
    )
    impossible = {*impossible_jobs(problem, [frozenset()] * size)}
    impossible |= {other for job in impossible for other in (deliveries[job], problem.pickups[job])}
    return problem.only(np.array(sorted(set(range(size)) - impossible), dtype=int))


def _trip_fits(problem, capacity, trip):
    pairs = [(a, b) for a, b in enumerate(problem.deliveries) if b >= 0 and {a, b} & {*trip}]
    if not all(a in trip and b in trip[trip.index(a) :] for a, b in pairs):
        return False
    single = [job for job in trip if not any(job in pair for pair in pairs)]
    for at in range(len(trip) + 1):
        done = trip[:at]
        aboard = [job for job in single if (job in done) == problem.is_collecting]
        aboard += [a for a, b in pairs if a in done and b not in done]
        if sum(problem.loads[job] for job in aboard) > capacity:
            return False
    return True


def working_day(problem, kind, stops):
    """The length of a route's day and its travel, or None if it breaks a rule."""
    team, lunch = problem.kinds[kind], problem.lunch
    trips = [[]]
    for stop in stops:
        trips.append([]) if stop == RELOAD else trips[-1].append(stop)
    if not all(problem.has_skills[kind, job] for trip in trips for job in trip):
        return None
    if not all(_trip_fits(problem, team.capacity, trip) for trip in trips):
        return None
    home = problem.size + team.depot
    # Each place, with the earliest and latest start there, and the time that it takes.
    calls = []
    for trip in trips:
        loading = problem.reload_time if calls else 0
        calls.append((home, problem.ready[trip].max() - loading, math.inf, loading))
        calls += [(j, problem.opens[j], problem.closes[j], problem.service[j]) for j in trip]
    calls.append((calls[-1][0] if problem.is_open else home, 0, math.inf, 0))
    # The clocks that are possible so far, each with whether the break is behind it.
    clocks = {(team.start, not lunch.length or team.start > lunch.earliest)}
    here, travel = home, 0
    for place, opens, closes, minutes in calls:
        leg = problem.times[here, place]
        here, travel = place, travel + leg
        rests = [
            max(t + leg, lunch.earliest) for t, done in clocks if not done and t <= lunch.latest
        ]
        clocks = {(t + leg, done) for t, done in clocks} | {(t + lunch.length, True) for t in rests}
        begun = [(max(t, opens), done) for t, done in clocks]
        clocks = {(t + minutes, done) for t, done in begun if t <= closes}
    ends = [t for t, done in clocks if t <= team.end and (done or t <= lunch.latest)]
    return (min(ends) - team.start, travel) if ends else None


def _orders(problem, members):
    """Every order of some jobs, with a reload or none between each two."""
    gaps = ((), (RELOAD,)) if problem.reload_time is not None else ((),)
    for first, *rest in itertools.permutations(members):
        for between in itertools.product(gaps, repeat=len(rest)):
            yield first, *(stop for gap, job in zip(between, rest) for stop in (*gap, job))


def _rank(problem, lost, longest, teams_by_day, travel):
    busiest = max(teams_by_day) * (problem.goal == 0)
    teams = sum(teams_by_day) * (1, 0, -1)[problem.goal]
    return lost, round(longest, 6) * (problem.goal == 2), busiest, teams, travel


def best_rank(problem):
    """Priority left out, longest day, busiest day, routes and travel, as the goal counts them."""
    kinds = range(len(problem.kinds))

    @functools.cache
    def routes(members, kind):
        days = (working_day(problem, kind, order) for order in _orders(problem, members))
        days = sorted(filter(None, days))
        return [day for at, day in enumerate(days) if all(day[1] < o[1] for o in days[:at])]

    @functools.cache
    def plans(left, free, teams):
        """The longest day, the teams and the travel of each plan for one day's jobs."""
        if not left:
            return {(0, 0, 0)}
        first, *others = left
        found = set()
        subsets = (c for n in range(len(left)) for c in itertools.combinations(others, n))
        for rest, kind in itertools.product(subsets, kinds) if teams else ():
            for day, travel in routes((first, *rest), kind) if free[kind] else ():
                fewer = tuple(count - (at == kind) for at, count in enumerate(free))
                remaining = tuple(job for job in others if job not in rest)
                for longest, used, more in plans(remaining, fewer, teams - 1):
                    found.add((max(longest, day), used + 1, travel + more))
        return found

    def ranks():
        free = tuple(kind.available for kind in problem.kinds)
        for chosen in itertools.product(*((*own, ()) for own in problem.patterns)):
            lost = sum(problem.priorities[job] for job, days in enumerate(chosen) if not days)
            by_day = (
                tuple(job for job, days in enumerate(chosen) if day in days)
                for day in range(problem.days)
            )
            for week in itertools.product(*(plans(j, free, problem.most_teams) for j in by_day)):
                longest, teams, travel = zip(*week)
                yield _rank(problem, lost, max(longest), teams, sum(travel))

    return Rank(*min(ranks()))


def rank_of(problem, routes):
    days = [working_day(problem, route.kind, route.stops) for route in routes]
    visited = [job for route in routes for job in route.jobs]
    lost = sum(problem.priorities[job] for job in range(problem.size) if job not in visited)
    teams = [sum(route.day == day for route in routes) for day in range(problem.days)]
    longest = max((day for day, _ in days), default=0)
    return _rank(problem, lost, longest, teams, sum(travel for _, travel in days))
