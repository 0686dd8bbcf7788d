"""The districts job."""

from __future__ import annotations

from dataclasses import replace

from ...requests.districting import DistrictsRequest
from ...tables import Outcome
from ..core.effort import Effort
from ..core.run import Run
from .check import Design, check_design, ungrouped, with_least_count
from .fewest import fewest_districts
from .inputs.layers import Inputs, read_inputs, with_workload_limit
from .inputs.obstacles import check_limit, check_pieces, evident_obstacle, no_plan_error
from .outputs.layers import make_outcome
from .outputs.renumbering import renumbered
from .problem import Stage
from .solve import nearest_miss, solve_stages

# With a workload limit, the share of the time in which the number of districts is sought.
_COUNTING_SHARE = 0.6


def districts(run: Run, request: DistrictsRequest) -> Outcome:
    """Design the districts, check them and describe them."""
    if request.workload_limit is not None:
        return _fewest_within(run, request, request.workload_limit)
    inputs = read_inputs(run, request)
    problem, units = inputs.for_solving

    run.phase("Drawing districts", 25, 80)
    effort = Effort.start(run, request)
    check_pieces(problem, units)
    obstacle = evident_obstacle(request, problem, units)
    if obstacle:
        raise no_plan_error(request, nearest_miss(problem, effort), obstacle)
    slack = request.slack if request.max_deviation is None else None
    stages = solve_stages(problem, slack, request.method, effort)
    return make_outcome(run, request, inputs, _checked(run, request, inputs, stages, effort))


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
    stages = solve_stages(inputs.for_solving[0], None, request.method, effort, fewest.plan)
    design = _checked(run, request, inputs, stages, effort)
    return make_outcome(run, request, inputs, with_least_count(design, fewest.bound))


def _checked(
    run: Run, request: DistrictsRequest, inputs: Inputs, stages: list[Stage], effort: Effort
) -> Design:
    seconds, last = effort.deadline.elapsed, stages[-1]
    if last.plan is None or not last.is_feasible:
        raise no_plan_error(request, last)
    run.phase("Checking and outlining the districts", 80, 85)
    last = replace(last, plan=renumbered(last.problem, last.plan))
    design = check_design([*stages[:-1], last], request.slack if len(stages) > 1 else None, seconds)
    return ungrouped(design, inputs.problem, inputs.groups.of_unit)
