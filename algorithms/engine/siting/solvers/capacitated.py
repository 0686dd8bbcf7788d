"""Any of the models, with capacities."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ....errors import AllocusError
from ...core.arrays import Ints, owners
from ...core.effort import Effort
from ...core.run import Run
from ...core.words import count as counted
from ...core.words import number
from ...location.capacitated.capacity_kernels import Layout, Packing, assign_in_order
from ...location.capacitated.model import CapacityModel
from ...location.capacitated.solve import solve_with_capacities
from ...location.problem import Solution
from ..check import Allocation
from ..inputs.capacities import allocate_as_told, read_capacities, require_enough
from ..solve import Goal, Planner


class CapacityPlanner(Planner):
    """Existing sites fill up too, so here they are sites like the others, but fixed open."""

    def __init__(self, run: Run, goal: Goal, given: dict[str, Any]) -> None:
        super().__init__(goal)
        study, problem = goal.study, goal.problem
        capacities = read_capacities(run, study, given, goal.weights)
        self.capacities, self._places = capacities, np.append(study.usable, study.kept)
        self._problem = replace(
            problem,
            costs=study.travel.costs.only_columns(self._places),
            count=self._with_existing(problem.count),
            site_costs=np.append(problem.site_costs, np.zeros(len(study.kept))),
        )
        self._require_enough(problem.count)
        # No limit is the same as room for everything. The margin absorbs rounding in sums.
        capacity = np.minimum(capacities.of_place[self._places], capacities.loads.sum() + 1)
        is_fixed = ~study.is_new(self._places)
        packing = Packing(capacities.loads, capacity * (1 + 1e-9), is_fixed)
        self._model = CapacityModel.of(
            self._problem, packing, must_serve=not goal.covers, progress=run.progress
        )

    def solve(self, count: int | None, effort: Effort) -> Solution:
        self._require_enough(count)
        model = self._model
        packed = solve_with_capacities(model, self._with_existing(count), self.goal.method, effort)
        bound, (left_out, claimed) = packed.bound, model.score(packed.layout)
        if self.goal.covers:
            self._tidy(packed.layout)
            whole = float(model.weights.sum())
            bound, claimed = None if bound is None else whole - bound, whole - left_out
        sites = np.flatnonzero(packed.layout.is_open & ~model.packing.is_fixed)
        assignment: Ints = np.append(self._places, -1)[packed.layout.site]
        is_exact = not self.goal.covers and self.capacities.loads.all()
        return Solution(sites, bound, claimed if is_exact else None, assignment, packed.serves_most)

    def allocate(self, solution: Solution) -> Allocation:
        goal = self.goal
        places, limit = goal.study.open_places(solution.sites), goal.problem.cutoff
        told = solution.assignment if solution.assignment is not None else np.full(0, -1)
        allocation = allocate_as_told(
            goal.study, self.capacities, places, told, goal.weights, limit
        )
        squeezed = [row for row, why in allocation.reasons.items() if why.startswith("no capacity")]
        if squeezed and not goal.covers and limit == np.inf and len(solution.sites):
            outcome = "cannot be packed" if solution.serves_most else "was not packed in the time"
            raise AllocusError(
                f"Too little capacity: the load {outcome}, since each point goes whole to one site "
                f"that it can reach. The best plan leaves out {counted(len(squeezed), 'point')} of "
                f"'{goal.study.demand.name}' ({goal.study.demand.features(squeezed)}) with a load "
                f"of {number(self.capacities.loads[squeezed].sum())}. Open more sites or raise the "
                "capacities."
            )
        return allocation

    def today(self) -> None:
        """Nearest sites would overstate what today's capacities can serve."""

    def _with_existing(self, count: int | None) -> int | None:
        return None if count is None else count + len(self.goal.study.kept)

    def _require_enough(self, count: int | None) -> None:
        # Covering, a cut-off and scoring today's sites all expect to leave some demand out.
        if not self.goal.covers and self.goal.problem.cutoff == np.inf and count != 0:
            require_enough(self.goal.study, self.capacities, self._problem, count)

    def _tidy(self, layout: Layout) -> None:
        """Covering ignores cost, so move each point to its nearest site with room, twice over."""
        lists, loads = self._model.lists, self._model.packing.loads
        ranks = (np.arange(len(lists.sites)) - lists.starts[owners(lists.starts)]).astype(float)
        order = np.argsort(layout.site < 0, kind="stable")
        for _ in range(2):
            assign_in_order(lists._replace(costs=ranks), loads, layout, order, 0 * layout.room)
