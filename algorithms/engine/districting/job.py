"""The districts job."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...errors import AllocusError
from ...requests.districting import DistrictsRequest
from ...tables import Outcome
from ..core.arrays import Ints
from ..core.effort import Effort
from ..core.run import Run
from .check import Design, Trips, check_design, ungrouped, with_least_count
from .inputs.centres import read_journeys
from .inputs.layers import Inputs, read_inputs, with_workload_limit
from .inputs.obstacles import (
    check_limit,
    check_pieces,
    check_reached,
    evident_obstacle,
    no_plan_error,
)
from .outputs.layers import make_outcome
from .outputs.renumbering import renumbered
from .solve import solve_districts
from .solvers.fewest import fewest_districts
from .solvers.stages import nearest_miss

# With a workload limit, the share of the time in which the number of districts is sought.
_COUNTING_SHARE = 0.6


def districts(run: Run, request: DistrictsRequest) -> Outcome:
    """Design the districts, check them and describe them."""
    if request.workload_limit is not None:
        return _fewest_within(run, request, request.workload_limit)
    if request.centres is not None:
        if not len(request.centres):
            raise AllocusError(
                f"Layer '{request.centres.name}' has no centres. Give it some, or leave it out."
            )
        request = replace(request, district_count=len(request.centres))
    inputs = read_inputs(run, request)
    problem, units = inputs.for_solving

    run.phase("Drawing districts", 25, 80)
    effort = Effort.start(run, request)
    check_pieces(problem, units)
    obstacle = evident_obstacle(request, problem, units)
    if obstacle:
        raise no_plan_error(request, nearest_miss(problem, effort), obstacle)
    return make_outcome(run, request, inputs, _design(run, request, inputs, effort))


def _fewest_within(run: Run, request: DistrictsRequest, limit: float) -> Outcome:
    """Find how few districts keep to the limit, and then make that many compact."""
    # Today's districts can be matched with the new ones only once those are counted.
    inputs = read_inputs(run, replace(request, district_count=1, current_field=""))
    problem, units = inputs.for_solving
    check_limit(problem, units, limit)

    run.phase("Drawing districts", 25, 80)
    effort = Effort.start(run, request)
    fewest = fewest_districts(problem, limit, effort.share(_COUNTING_SHARE))
    request = replace(request, district_count=fewest.count)
    inputs = with_workload_limit(run, request, inputs, limit)
    design = _design(run, request, inputs, effort, fewest.plan)
    return make_outcome(run, request, inputs, with_least_count(design, fewest.bound))


def _design(
    run: Run, request: DistrictsRequest, inputs: Inputs, effort: Effort, start: Ints | None = None
) -> Design:
    """Solve for the request's measure of compactness, and check the plan."""
    has_limits = request.max_deviation is not None or request.workload_limit is not None
    slack, trips = None if has_limits else request.slack, None
    journeys = (
        read_journeys(run, request, inputs.units, inputs.centres) if request.is_by_travel else None
    )
    source = None if journeys is None else journeys.costs
    stages, columns = solve_districts(inputs, source, slack, request.method, effort, start)
    seconds, last = effort.deadline.elapsed, stages[-1]
    if last.plan is None or not last.is_feasible:
        raise no_plan_error(request, last)

    run.phase("Checking and outlining the districts", 80, 85)
    plan = renumbered(last.problem, last.plan)
    if journeys is not None:
        costs = journeys.costs.pair_costs(
            np.arange(len(inputs.units)), columns[plan[inputs.groups.of_unit]]
        )
        check_reached(inputs.units, costs)
        trips = Trips(costs, columns, journeys.unit, math.fsum(costs * inputs.problem.loads))
    design = check_design([*stages[:-1], replace(last, plan=plan)], slack, seconds, trips)
    return ungrouped(design, inputs.problem, inputs.groups.of_unit)
