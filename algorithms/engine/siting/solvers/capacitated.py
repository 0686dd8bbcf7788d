"""The p-median, fixed-charge and maximal covering models, solved by `location/capacitated`."""

from __future__ import annotations

import numpy as np

from ....requests.sites import SiteMethod
from ...core.effort import Effort
from ...core.run import Run
from ...location.capacitated.layout import Packing
from ...location.capacitated.model import CapacityModel
from ...location.capacitated.solve import move_to_nearest, solve_with_capacities
from ...location.problem import Problem, Solution
from ..problem import CAPACITY_MARGIN, Capacities, SitingProblem
from .base import Solver


class CapacitatedSolver(Solver):
    """Keeps to capacities. Existing sites fill up too, so they are candidates that must open."""

    def __init__(
        self, run: Run, problem: SitingProblem, method: SiteMethod, capacities: Capacities
    ) -> None:
        self._method = method
        self._existing_count = len(problem.kept)
        self._places = np.append(problem.usable, problem.kept)
        all_sites = Problem(
            costs=problem.costs.only_columns(self._places),
            weights=problem.weights * problem.travel_price,
            current=np.full(len(problem.weights), np.inf),
            count=self._with_existing(problem.count),
            site_costs=np.append(problem.site_costs, np.zeros(self._existing_count)),
            cutoff=problem.limit,
        )
        # No limit is the same as room for everything.
        capacity = np.minimum(capacities.of_place[self._places], capacities.loads.sum() + 1)
        packing = Packing(
            loads=capacities.loads,
            capacity=capacity * CAPACITY_MARGIN,
            is_fixed=~problem.is_new(self._places),
        )
        self._model = CapacityModel.of(
            all_sites, packing, must_serve=not problem.maximises_coverage, progress=run.progress
        )

    def solve(self, count: int | None, effort: Effort) -> Solution:
        """Choose the sites, and assign each point to the place of one of them, or to -1."""
        model = self._model
        packed = solve_with_capacities(model, self._with_existing(count), self._method, effort)
        layout = packed.layout
        bound = packed.bound
        claimed = None
        if not model.must_serve:
            move_to_nearest(model, layout)
            # The model bounds the weight left out, and the objective is the weight covered.
            bound = None if bound is None else float(model.weights.sum()) - bound
        elif model.packing.loads.all():
            # The check moves a point with no load to its nearest site, which may change the cost.
            _, claimed = model.score(layout)
        return Solution(
            sites=np.flatnonzero(layout.is_open & ~model.packing.is_fixed),
            bound=bound,
            claimed=claimed,
            assignment=np.append(self._places, -1)[layout.site],
            serves_most=packed.serves_most,
        )

    def _with_existing(self, count: int | None) -> int | None:
        return None if count is None else count + self._existing_count
