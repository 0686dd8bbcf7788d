"""What follows from each job's distance from the depots."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Flags, FloatGrid, Floats
from ..problem import ROUNDING, Problem


@dataclass(frozen=True)
class Reach:
    """The least minutes from each kind's depot to each job, and back, a row for each kind.

    A cost table can make a way past other jobs the quicker one, so those ways count too.
    """

    problem: Problem
    there: FloatGrid
    back: FloatGrid

    @classmethod
    def of(cls, problem: Problem) -> Reach:
        homes = [problem.home(kind) for kind in range(len(problem.kinds))]
        ways = []
        for times in (problem.times, problem.times.T):
            quickest = {home: _quickest(times, home, problem.service) for home in set(homes)}
            ways.append(np.array([quickest[home] for home in homes]))
        return cls(problem, *ways)

    def per_kind(self, name: str) -> FloatGrid:
        return np.array([[getattr(kind, name)] for kind in self.problem.kinds], dtype=float)

    @property
    def begins(self) -> FloatGrid:
        """The earliest that work can begin."""
        return np.maximum(self.per_kind("start") + self.there, self.problem.opens)

    @property
    def returns(self) -> FloatGrid:
        """The earliest that a team can be back."""
        return self.begins + self.problem.service + self.back

    def tests(self) -> dict[str, Flags]:
        """Conditions that a kind of team must meet to do a job."""
        problem, ends = self.problem, self.per_kind("end") + ROUNDING
        return {
            "skill": problem.able,
            "way": np.isfinite(self.there + self.back),
            "load": problem.loads <= self.per_kind("capacity") + ROUNDING,
            "shift": self.per_kind("start") + self.there + problem.service + self.back <= ends,
            "window": (self.begins <= problem.closes + ROUNDING) & (self.returns <= ends),
            "lunch": self._fits_round_lunch(ends),
        }

    @property
    def possible(self) -> Flags:
        return np.asarray(np.all(list(self.tests().values()), axis=0))

    def _fits_round_lunch(self, ends: FloatGrid) -> Flags:
        problem, lunch = self.problem, self.problem.lunch
        is_free = np.array([[not lunch.is_due(kind.start)] for kind in problem.kinds])
        latest, over = lunch.latest + ROUNDING, lunch.earliest + lunch.length
        rested = np.maximum(self.per_kind("start") + self.there + lunch.length, over)
        rested = np.maximum(rested, problem.opens)
        after = (rested <= problem.closes + ROUNDING) & (
            rested + problem.service + self.back <= ends
        )
        before = (self.begins + problem.service <= latest) & (
            np.maximum(self.returns + lunch.length, over) <= ends
        )
        return np.asarray(is_free | (self.returns <= latest) | after | before)


def _quickest(times: FloatGrid, home: int, service: Floats) -> Floats:
    size = len(service)
    least, changed = times[home, :size].copy(), np.arange(size)
    while len(changed):
        before = least.copy()
        for job in changed.tolist():
            np.minimum(least, least[job] + service[job] + times[job, :size], out=least)
        changed = np.flatnonzero(least < before - ROUNDING)
    return least
