"""The check on every answer: follow each way from station to station."""

from __future__ import annotations

import itertools

import numpy as np

from ..core.arrays import Flags
from ..core.grade import Grade, confirm
from .problem import Plan, Problem, Solution


def check_solution(problem: Problem, solution: Solution, seconds: float) -> Plan:
    """Re-score a solution, and stop if the solver's claims are wrong."""
    complies = follow_ways(problem, problem.open_with(solution.sites))
    could_comply = follow_ways(problem, problem.is_existing | problem.is_candidate)
    if problem.count is None:
        objective, is_allowed = (
            problem.costs[solution.sites].sum(),
            (complies == could_comply).all(),
        )
    else:
        objective, is_allowed = (
            problem.lengths[complies].sum(),
            len(solution.sites) <= problem.count,
        )
    if not (is_allowed and problem.is_candidate[solution.sites].all()):
        raise AssertionError("The solver's stations are not allowed, or leave a gap open.")
    confirm(solution.claimed, float(objective))
    grade = Grade(float(objective), solution.bound, seconds, maximised=problem.count is not None)
    today = follow_ways(problem, problem.is_existing)
    return Plan(np.sort(solution.sites), grade, complies, today, could_comply)


def follow_ways(problem: Problem, is_open: Flags) -> Flags:
    """Flag the pieces that comply with these stations open."""
    ways, complies = problem.ways, np.ones(len(problem.lengths), dtype=bool)
    stations = ways.visit_mark[is_open[ways.visit_site]]
    firsts = np.searchsorted(stations, ways.starts).tolist()
    for way, (first, end) in enumerate(itertools.pairwise(ways.starts.tolist())):
        marks = [first, *stations[firsts[way] : firsts[way + 1]].tolist(), end - 1]
        for here, there in itertools.pairwise(marks):
            if ways.at[there] - ways.at[here] > problem.max_gap:
                complies[ways.piece[here:there]] = False
    return complies
