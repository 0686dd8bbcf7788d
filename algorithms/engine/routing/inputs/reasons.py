"""Why a job is left out."""

from __future__ import annotations

import numpy as np

from ....clock import clock_text
from ...core.words import number
from ..problem import Problem
from ..solvers.reach import Reach


def impossible_jobs(problem: Problem, skills: list[frozenset[str]]) -> dict[int, str]:
    """The jobs that no team could do even with nothing else to do, each with the reason."""
    reach = Reach.of(problem)
    tests, reasons = reach.tests(), {}
    for job in np.flatnonzero(~reach.possible.any(axis=0)).tolist():
        kinds = np.arange(len(problem.kinds))
        for name, passed in tests.items():
            if not passed[kinds, job].any():
                reasons[job] = _reason(reach, name, job, kinds, skills[job])
                break
            kinds = kinds[passed[kinds, job]]
    return reasons


def _reason(reach: Reach, test: str, job: int, kinds: np.ndarray, skills: frozenset[str]) -> str:
    """`kinds` are those that passed every earlier test."""
    problem = reach.problem
    service, trips = problem.service[job], (reach.there + reach.back)[kinds, job]
    if problem.closes[job] < problem.opens[job]:
        return f"its time window ends before it starts: {window_text(problem, job)}"
    if test == "skill":
        return f"no team has the skills that it needs: {', '.join(sorted(skills))}"
    if test == "way":
        is_reached = np.isfinite(reach.there[kinds, job]).any()
        return (
            f"unreachable: no way leads {'back to a depot' if is_reached else 'to it from a depot'}"
        )
    if test == "load":
        most = number(reach.per_kind("capacity")[kinds].max())
        return f"its load of {number(problem.loads[job])} is more than the capacity of {most}"
    if test == "shift":
        shifts = (reach.per_kind("end") - reach.per_kind("start"))[kinds, 0]
        best = (trips - shifts).argmin()
        return (
            f"longer than the shift: {number(service)} min of work and "
            f"{number(trips[best].round(1))} min of travel do not fit in {number(shifts[best])} min"
        )
    if test == "window":
        return (
            f"its time window ({window_text(problem, job)}) cannot be met within the shift: work "
            f"could begin at {clock_text(reach.begins[kinds, job].min())}, and the team be back at "
            f"{clock_text(reach.returns[kinds, job].min())}"
        )
    return f"its {number(service)} min of work fit neither before nor after the lunch break"


def window_text(problem: Problem, job: int) -> str:
    opens, closes = problem.opens[job], problem.closes[job]
    if closes == np.inf:
        return f"from {clock_text(opens)}" if opens else ""
    return f"{clock_text(opens)} to {clock_text(closes)}" if opens else f"by {clock_text(closes)}"
