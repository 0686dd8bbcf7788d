"""The assignment model that both integer programs share: districts, limits and measures.

It follows Atasagun and others, with the tool's further limits and measures.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pulp
from scipy.spatial.distance import cdist

from ...core.arrays import Flags, Floats, Ints
from ...core.effort import Effort
from ...core.highs import solve_model
from ...core.run import Deadline
from ..problem import ROUNDING, Band, Measure, Problem

_ROWS_BETWEEN_CLOCK_CHECKS = 256
# An objective, and the factor that puts it in the problem's units.
_Objective = tuple[pulp.LpAffineExpression, float]


class OutOfTimeError(Exception):
    """The time for building the model has passed."""


class Model:
    """An integer program that assigns units to districts, but does not keep them connected.

    `member[unit][district]` is 1 where a unit lies, and `allowed` marks where it may. Workloads are
    in means and lengths in unit widths, since HiGHS's tolerances are absolute. `objective` times
    `scale` is the problem's measure.
    """

    def __init__(self, problem: Problem, allowed: Flags, deadline: Deadline) -> None:
        self.problem = problem
        self._allowed = allowed
        self._deadline = deadline
        self.program = pulp.LpProblem("districts")
        self._numbers = itertools.count()
        self.districts = range(problem.count)
        self.units = range(problem.size)
        self.member = [
            [self.variable(int(may), whole=True) for may in row] for row in allowed.tolist()
        ]
        self._members_of = list(zip(*self.member))
        self.require(pulp.lpSum(row) == 1 for row in self.member)
        self.require(pulp.lpSum(members) >= 1 for members in self._members_of)
        for members in self._members_of:
            self._require_band(members, problem.loads, problem.band)
            self._require_band(members, problem.second_loads, problem.second_band)
        if problem.most_moved < math.inf:
            self._limit_moving()
        add_objective = {
            Measure.BALANCE: self._add_largest_load,
            Measure.BOX: self._add_largest_box,
            Measure.CUT_EDGES: self._add_cut_edges,
            Measure.DISTANCE: self._add_distances,
            Measure.TRAVEL: self._add_travel,
        }[problem.measure]
        self.objective, self.scale = add_objective()
        self.program.setObjective(self.objective)

    def variable(self, most: float | None = 1, *, whole: bool = False) -> pulp.LpVariable:
        """Add a variable from 0 to `most`, or with no upper bound if that is None."""
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        return self.program.add_variable(f"x{next(self._numbers)}", 0, most, kind)

    def require(self, rows: Iterable[pulp.LpConstraint]) -> None:
        """Add constraints. Raises OutOfTimeError once the deadline has passed."""
        for done, row in enumerate(rows):
            if done % _ROWS_BETWEEN_CLOCK_CHECKS == 0 and self._deadline.passed:
                raise OutOfTimeError
            self.program.addConstraint(row)

    def solve(self, effort: Effort) -> tuple[Ints | None, float]:
        """Run HiGHS, and return the best assignment found, if any, and the bound."""
        answer = solve_model(self.program, effort)
        if answer.values is None:
            return None, answer.bound * self.scale
        values = np.array([[each.varValue for each in row] for row in self.member])
        return values.argmax(axis=1), answer.bound * self.scale

    def _require_band(
        self, members: Sequence[pulp.LpVariable], amounts: Floats, band: Band, is_open: Any = 1
    ) -> None:
        """Hold the members' total within a band, or at 0 where the variable `is_open` is 0."""
        mean = amounts.sum() / self.problem.count or 1.0
        total = _weighted(members, amounts / mean)
        if band.upper < math.inf:
            self.require([total <= (band.upper / mean + ROUNDING) * is_open])
        if band.lower > 0:
            self.require([total >= (band.lower / mean - ROUNDING) * is_open])

    def _limit_moving(self) -> None:
        """Require enough workload to stay in its home district."""
        problem = self.problem
        homes = problem.homes
        can_stay = np.flatnonzero((homes >= 0) & (homes < problem.count))
        stay = [self.member[unit][homes[unit]] for unit in can_stay]
        least = (problem.loads[homes >= 0].sum() - problem.most_moved) / problem.mean
        self.require([_weighted(stay, problem.loads[can_stay] / problem.mean) >= least - ROUNDING])

    def _add_largest_load(self) -> _Objective:
        largest = self.variable(None)
        shares = self.problem.loads / self.problem.mean
        self.require(largest >= _weighted(members, shares) for members in self._members_of)
        return 1 * largest, self.problem.mean

    def _add_largest_box(self) -> _Objective:
        """Measure each side outwards from where it lies at the least, so none is negative."""
        reach = self.problem.reaches / self.problem.unit_width
        largest = self.variable(None)
        for district, members in enumerate(self._members_of):
            may = self._allowed[:, district]
            must = may & (self._allowed.sum(axis=1) == 1)
            if must.any():
                least = reach[must].max(axis=0)
            else:
                least = reach[may].min(axis=0, initial=reach.max())
            beyond = reach - least
            sides = [self.variable(None) for _ in range(4)]
            self.require(
                sides[side] >= beyond[unit, side] * members[unit]
                for unit, side in np.argwhere((beyond > 0) & may[:, None]).tolist()
            )
            self.require([largest >= pulp.lpSum(sides) + least.sum()])
        return 1 * largest, self.problem.unit_width

    def _add_cut_edges(self) -> _Objective:
        """Count each cut edge once, in the district of its first end."""
        ends = [
            (self.variable(), self.member[first][district], self.member[second][district])
            for first, second in self.problem.edges.tolist()
            for district in self.districts
        ]
        self.require(cut >= first - second for cut, first, second in ends)
        return pulp.lpSum(cut for cut, _, _ in ends), 1.0

    def _add_travel(self) -> _Objective:
        travel = self.problem.travel_table
        scale = float(travel.min(axis=1).mean()) or 1.0
        return _weighted(
            [each for row in self.member for each in row], travel.ravel() / scale
        ), scale

    def _add_distances(self) -> _Objective:
        """Send each unit to a centre in its own district, and allow only `count` centres."""
        problem = self.problem
        # `serves[centre][unit]`. A unit that serves itself is a centre.
        serves = [
            [self.variable(whole=unit == centre) for unit in self.units] for centre in self.units
        ]
        self.require(pulp.lpSum(row) == 1 for row in zip(*serves))
        self.require([pulp.lpSum(serves[unit][unit] for unit in self.units) == problem.count])
        band = Band(problem.least_load, problem.band.upper)
        for centre, row in enumerate(serves):
            others = [unit for unit in self.units if unit != centre]
            self._require_band(row, problem.loads, band, is_open=row[centre])
            self.require(row[unit] <= row[centre] for unit in others)
            self.require(
                row[unit] <= 1 - own + its
                for unit in others
                for own, its in zip(self.member[unit], self.member[centre])
            )
        scale = problem.loads.mean() * problem.unit_width
        costs = cdist(problem.centres, problem.centres) * problem.loads / scale
        return _weighted([each for row in serves for each in row], costs.ravel()), scale


def coefficient_count(problem: Problem) -> int:
    """Estimate how many coefficients the model has."""
    pairs = 3 * problem.size**2 if problem.measure is Measure.DISTANCE else 0
    return problem.count * (pairs + 12 * problem.size + 9 * len(problem.edges))


def within_locks(problem: Problem) -> Flags:
    """Mark, for each unit and district, whether the locks let the unit lie there."""
    locks = problem.locks[:, None]
    return np.asarray((locks < 0) | (locks == np.arange(problem.count)))


def _weighted(variables: Sequence[pulp.LpVariable], weights: Floats) -> pulp.LpAffineExpression:
    return pulp.LpAffineExpression(list(zip(variables, weights.tolist())))
