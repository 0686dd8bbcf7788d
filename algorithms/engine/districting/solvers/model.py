"""What the integer programs share: units in numbered districts, the limits and the measures."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pulp
from scipy.spatial.distance import cdist

from ...core.arrays import Floats, Ints
from ...core.effort import Effort
from ...core.highs import solve_model
from ...core.run import Deadline
from ..problem import BALANCE, BOX, CUT_EDGES, ROUNDING, Band, Problem


class OutOfTimeError(Exception):
    """The time for building the model has passed."""


class Model:
    """`member[unit][district]` is 1 where a unit lies. Nothing here keeps a district connected.

    `allowed` says where each unit may lie. Workloads are in means and lengths in unit widths, since
    HiGHS's tolerances are absolute.
    """

    def __init__(self, problem: Problem, allowed: np.ndarray, deadline: Deadline) -> None:
        self.problem, self._allowed, self._deadline = problem, allowed, deadline
        self.program = pulp.LpProblem("districts")
        self._numbers = itertools.count()
        self.districts, self.units = range(problem.count), range(problem.size)
        self.member = [
            [self.variable(int(may), whole=True) for may in row] for row in allowed.tolist()
        ]
        self._members_of = list(zip(*self.member))
        self.require(pulp.lpSum(row) == 1 for row in self.member)
        self.require(pulp.lpSum(members) >= 1 for members in self._members_of)
        for members in self._members_of:
            self._hold(members, problem.loads, problem.band, 1)
            self._hold(members, problem.seconds, problem.second_band, 1)
        if problem.most_moved < math.inf:
            self._limit_moving()
        measures = {BALANCE: self._largest_load, BOX: self._largest_box, CUT_EDGES: self._cut_edges}
        self.objective, self.scale = measures.get(problem.measure, self._distances)()
        self.program.setObjective(self.objective)

    def variable(self, most: float | None = 1, *, whole: bool = False) -> pulp.LpVariable:
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        return self.program.add_variable(f"x{next(self._numbers)}", 0, most, kind)

    def require(self, rows: Iterable[pulp.LpConstraint]) -> None:
        for done, row in enumerate(rows):
            if done % 256 == 0 and self._deadline.passed:
                raise OutOfTimeError
            self.program.addConstraint(row)

    def solve(self, effort: Effort) -> tuple[Ints | None, float]:
        """The best assignment found, and the bound."""
        answer = solve_model(self.program, effort)
        if answer.values is None:
            return None, answer.bound * self.scale
        values = np.array([[each.varValue for each in row] for row in self.member])
        return values.argmax(axis=1), answer.bound * self.scale

    def _hold(
        self, members: Sequence[pulp.LpVariable], amounts: Floats, band: Band, is_open: Any
    ) -> None:
        mean = amounts.sum() / self.problem.count or 1.0
        total = _weighted(members, amounts / mean)
        if band.upper < math.inf:
            self.require([total <= (band.upper / mean + ROUNDING) * is_open])
        if band.lower > 0:
            self.require([total >= (band.lower / mean - ROUNDING) * is_open])

    def _limit_moving(self) -> None:
        problem, homes = self.problem, self.problem.homes
        able = np.flatnonzero((homes >= 0) & (homes < problem.count))
        stay = [self.member[unit][homes[unit]] for unit in able]
        needed = (problem.loads[homes >= 0].sum() - problem.most_moved) / problem.mean
        self.require([_weighted(stay, problem.loads[able] / problem.mean) >= needed - ROUNDING])

    def _largest_load(self) -> tuple[pulp.LpAffineExpression, float]:
        largest, shares = self.variable(None), self.problem.loads / self.problem.mean
        self.require(largest >= _weighted(members, shares) for members in self._members_of)
        return 1 * largest, self.problem.mean

    def _largest_box(self) -> tuple[pulp.LpAffineExpression, float]:
        """Each side is measured outwards from where it lies at the least, so none is negative."""
        reach = self.problem.boxes * [-1, -1, 1, 1] / self.problem.unit_width
        largest = self.variable(None)
        for district, members in enumerate(self._members_of):
            may = self._allowed[:, district]
            must = may & (self._allowed.sum(axis=1) == 1)
            least = (
                reach[must].max(axis=0)
                if must.any()
                else reach[may].min(axis=0, initial=reach.max())
            )
            beyond, sides = reach - least, [self.variable(None) for _ in range(4)]
            self.require(
                sides[side] >= beyond[unit, side] * members[unit]
                for unit, side in np.argwhere((beyond > 0) & may[:, None]).tolist()
            )
            self.require([largest >= pulp.lpSum(sides) + least.sum()])
        return 1 * largest, self.problem.unit_width

    def _cut_edges(self) -> tuple[pulp.LpAffineExpression, float]:
        """An edge is cut once, in the district of its first end."""
        ends = [
            (self.variable(), self.member[first][district], self.member[second][district])
            for first, second in self.problem.edges.tolist()
            for district in self.districts
        ]
        self.require(cut >= first - second for cut, first, second in ends)
        return pulp.lpSum(cut for cut, _, _ in ends), 1.0

    def _distances(self) -> tuple[pulp.LpAffineExpression, float]:
        """Each unit goes to a centre in its own district, and there are only `count` centres."""
        problem = self.problem
        goes = [[self.variable(whole=unit == to) for unit in self.units] for to in self.units]
        self.require(pulp.lpSum(row) == 1 for row in zip(*goes))
        self.require([pulp.lpSum(goes[unit][unit] for unit in self.units) == problem.count])
        for centre, row in enumerate(goes):
            others = [unit for unit in self.units if unit != centre]
            self._hold(
                row, problem.loads, Band(problem.least_load, problem.band.upper), row[centre]
            )
            self.require(row[unit] <= row[centre] for unit in others)
            self.require(
                row[unit] <= 1 - own + its
                for unit in others
                for own, its in zip(self.member[unit], self.member[centre])
            )
        scale = problem.loads.mean() * problem.unit_width
        costs = cdist(problem.centres, problem.centres) * problem.loads / scale
        return _weighted([each for row in goes for each in row], costs.ravel()), scale


def coefficient_count(problem: Problem) -> int:
    """About how large a model is."""
    pairs = 0 if problem.measure in (BALANCE, BOX, CUT_EDGES) else 3 * problem.size**2
    return problem.count * (pairs + 12 * problem.size + 9 * len(problem.edges))


def within_locks(problem: Problem) -> np.ndarray:
    """Where each unit may lie."""
    locks = problem.locks[:, None]
    return np.asarray((locks < 0) | (locks == np.arange(problem.count)))


def _weighted(variables: Sequence[pulp.LpVariable], weights: Floats) -> pulp.LpAffineExpression:
    return pulp.LpAffineExpression(list(zip(variables, weights.tolist())))
