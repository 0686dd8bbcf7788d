"""A plain problem that is no harder than a given one, for the bounds that know only plain ones."""

from __future__ import annotations

import math

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from ...core.arrays import Ints
from ..problem import Problem


def as_one_day(problem: Problem) -> tuple[Problem, Ints]:
    """Make a job of each visit, on one day with every day's teams. Also give each visit's job.

    Pairs are parted and carry nothing. A team that may reload has no limit on its load.
    """
    size = problem.size
    job_of_visit = np.repeat(np.arange(size), problem.least_visits)
    if problem.is_plain and not problem.is_open:
        return problem, job_of_visit
    times = problem.legs.copy()
    if problem.reload_time is not None:
        for depot in set(problem.depot_places):
            by_depot = problem.times[:size, depot, None] + problem.times[depot, :size]
            np.minimum(times[:size, :size], by_depot, out=times[:size, :size])
    if not problem.is_metric and (problem.most_visits > problem.least_visits).any():
        # Passing over a visit must not make a route longer.
        times = floyd_warshall(csgraph_from_dense(problem.times, null_value=np.inf))
        if problem.is_open:
            times[:, size:] = 0
    days = problem.possible_days.astype(np.float32)
    times[:size, :size][(days @ days.T == 0) | np.eye(size, dtype=bool)] = np.inf
    places = np.append(job_of_visit, np.arange(size, len(times)))
    times = times[np.ix_(places, places)]
    np.fill_diagonal(times, 0)

    kinds = [
        kind._replace(
            available=kind.available * problem.days,
            capacity=kind.capacity if problem.reload_time is None else math.inf,
        )
        for kind in problem.kinds
    ]
    plain = Problem(
        times=times,
        service=problem.service[job_of_visit],
        opens=np.maximum(problem.opens, problem.ready)[job_of_visit],
        closes=problem.closes[job_of_visit],
        loads=problem.depot_loads[job_of_visit],
        priorities=problem.priorities[job_of_visit],
        kinds=kinds,
        has_skills=problem.has_skills[:, job_of_visit],
        most_teams=problem.most_routes,
        goal=problem.goal,
        lunch=problem.lunch,
        is_metric=problem.is_metric,
    )
    return plain, job_of_visit
