"""Preprocessing: which kinds of team could do each job if they had nothing else to do, and when."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ...core.arrays import Flags, FloatGrid, Floats
from ..problem import ROUNDING, Problem


class Condition(Enum):
    """What a kind of team must meet to do a job."""

    SKILLS = auto()
    WAY = auto()
    LOAD = auto()
    SHIFT = auto()
    WINDOW = auto()
    READY = auto()
    LUNCH = auto()


@dataclass(frozen=True)
class Reach:
    """The least minutes from each kind's depot to each job, and back.

    Every array has a row for each kind of team, and a column for each job or one for all. A cost
    table can make a way past other jobs the quicker one, so those ways count too, with their work.
    """

    problem: Problem
    there: FloatGrid
    back: FloatGrid

    @classmethod
    def of(cls, problem: Problem) -> Reach:
        """Find the quickest ways of a problem."""
        depots = problem.depot_places

        def from_depots(times: FloatGrid) -> FloatGrid:
            quickest = {each: quickest_from(each, times, problem.service) for each in set(depots)}
            return np.array([quickest[depot] for depot in depots])

        return cls(problem, there=from_depots(problem.legs), back=from_depots(problem.legs.T))

    @property
    def shift_starts(self) -> FloatGrid:
        """When each kind sets out."""
        return np.array([[kind.start] for kind in self.problem.kinds], dtype=float)

    @property
    def shift_ends(self) -> FloatGrid:
        """When each kind must be back."""
        return np.array([[kind.end] for kind in self.problem.kinds], dtype=float)

    @property
    def capacities(self) -> FloatGrid:
        """The most that each kind can carry."""
        return np.array([[kind.capacity] for kind in self.problem.kinds], dtype=float)

    @property
    def round_trips(self) -> FloatGrid:
        """The least minutes there and back."""
        return self.there + self.back

    @property
    def begins(self) -> FloatGrid:
        """The earliest that work can begin."""
        departures = np.maximum(self.shift_starts, self.problem.ready)
        return np.maximum(departures + self.there, self.problem.opens)

    @property
    def returns(self) -> FloatGrid:
        """The earliest that a team can be back."""
        return self.begins + self.problem.service + self.back

    @property
    def possible(self) -> Flags:
        """Whether a kind meets every condition for a job."""
        return np.asarray(np.all(list(self.conditions().values()), axis=0))

    def conditions(self) -> dict[Condition, Flags]:
        """Test each condition, the plainest first."""
        problem = self.problem
        ends = self.shift_ends + ROUNDING

        def is_in_time(begins: FloatGrid) -> Flags:
            is_back = begins + problem.service + self.back <= ends
            return np.asarray((begins <= problem.closes + ROUNDING) & is_back)

        return {
            Condition.SKILLS: problem.has_skills,
            Condition.WAY: np.isfinite(self.round_trips),
            Condition.LOAD: problem.loads <= self.capacities + ROUNDING,
            Condition.SHIFT: self.shift_starts + self.there + problem.service + self.back <= ends,
            Condition.WINDOW: is_in_time(np.maximum(self.shift_starts + self.there, problem.opens)),
            Condition.READY: is_in_time(self.begins),
            Condition.LUNCH: self._fits_round_lunch(ends),
        }

    def start_windows(self) -> tuple[Floats, Floats]:
        """Tighten each job's window: give the earliest and latest that any team can begin it."""
        possible = self.possible
        earliest = np.where(possible, self.begins, np.inf).min(axis=0)
        last_departure = np.where(possible, self.shift_ends - self.back, -np.inf).max(axis=0)
        return earliest, np.minimum(last_departure - self.problem.service, self.problem.closes)

    def _fits_round_lunch(self, ends: FloatGrid) -> Flags:
        problem = self.problem
        lunch = problem.lunch
        last_start = lunch.latest + ROUNDING
        first_end = lunch.earliest + lunch.length
        is_exempt = np.array([[not lunch.is_due(kind.start)] for kind in problem.kinds])
        is_back_first = self.returns <= last_start

        arrivals = np.maximum(self.shift_starts + self.there + lunch.length, first_end)
        begins = np.maximum(arrivals, self.begins)
        fits_after = begins <= problem.closes + ROUNDING
        fits_after &= begins + problem.service + self.back <= ends

        fits_before = self.begins + problem.service <= last_start
        fits_before &= np.maximum(self.returns + lunch.length, first_end) <= ends
        return np.asarray(is_exempt | is_back_first | fits_after | fits_before)


def quickest_from(place: int, times: FloatGrid, service: Floats) -> Floats:
    """Find the least minutes to each job, by the label correcting of Bellman and Ford."""
    size = len(service)
    least = times[place, :size].copy()
    changed = np.arange(size)
    while len(changed):
        before = least.copy()
        for job in changed.tolist():
            np.minimum(least, least[job] + service[job] + times[job, :size], out=least)
        changed = np.flatnonzero(least < before - ROUNDING)
    return least
