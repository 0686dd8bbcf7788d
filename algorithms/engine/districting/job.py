"""The districts job."""

from __future__ import annotations

from dataclasses import replace

from ...requests.districting import DistrictsRequest
from ...tables import Outcome
from ..core.effort import Effort
from ..core.run import Run
from .check import check_design
from .inputs.layers import read_inputs
from .inputs.obstacles import check_pieces, evident_obstacle, no_plan_error
from .outputs.layers import make_outcome
from .outputs.renumbering import renumbered
from .solve import nearest_miss, solve_stages


def districts(run: Run, request: DistrictsRequest) -> Outcome:
    """Design the districts, check them and describe them."""
    inputs = read_inputs(run, request)
    problem = inputs.problem

    run.phase("Drawing districts", 25, 80)
    effort = Effort.start(run, request)
    check_pieces(problem, inputs.units)
    obstacle = evident_obstacle(request, problem, inputs.units)
    if obstacle:
        raise no_plan_error(request, nearest_miss(problem, effort), obstacle)
    slack = request.slack if request.max_deviation is None else None
    stages = solve_stages(problem, slack, request.method, effort)
    seconds = effort.deadline.elapsed
    last = stages[-1]
    if last.plan is None or not last.is_feasible:
        raise no_plan_error(request, last)

    run.phase("Checking and outlining the districts", 80, 85)
    stages[-1] = replace(last, plan=renumbered(last.problem, last.plan))
    design = check_design(stages, slack, seconds)
    return make_outcome(run, request, inputs, design)
