"""The districts job."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from ...requests.districting import DistrictsRequest
from ...tables import Outcome
from ..core.arrays import Ints
from ..core.effort import Effort
from ..core.grade import Grade, confirm
from ..core.run import Deadline, Run
from ..core.words import number
from .check import audit, confirm_limits, total_distance
from .inputs.layers import Inputs, read_inputs
from .inputs.numbering import renumbered
from .inputs.obstacles import check_pieces, no_plan, plain_obstacle
from .outputs.layers import Design, make_outcome
from .problem import BOX, CUT_EDGES, Problem
from .solve import Stage, solve_stages
from .solvers.search import Search

# How long to look for the best balance once it is plain that the limits cannot be kept.
_CONSOLATION_SECONDS = 2.0


def districts(run: Run, request: DistrictsRequest) -> Outcome:
    """Design the districts, check them and describe them."""
    inputs = read_inputs(run, request)
    run.phase("Drawing districts", 25, 80)
    effort = Effort.start(run, request)
    _refuse_the_impossible(request, inputs, effort)
    slack = request.slack if request.max_deviation is None else None
    stages = solve_stages(inputs.problem, slack, request.method, effort)
    seconds, last = effort.deadline.elapsed, stages[-1]
    if last.plan is None or not last.is_feasible:
        raise no_plan(last, "", request.second_field)

    run.phase("Checking and outlining the districts", 80, 85)
    problem, plan = last.problem, renumbered(last.problem, last.plan)
    found = audit(problem, plan)
    confirm_limits(problem, plan, found)
    measures = {BOX: found.boxes.max(), CUT_EDGES: found.cut_edges}
    objective = float(
        measures[problem.measure] if problem.measure in measures else total_distance(problem, plan)
    )
    confirm(problem.value(plan), objective)
    grade, balance = Grade(objective, last.bound, seconds), None
    if slack is not None:
        balance = _balance_grade(stages[0], found.loads.max())
        if not balance.is_optimal and found.loads.max() > (1 + slack / 100) * stages[0].bound:
            doubt = (
                f"the best balance is known only to lie between {number(stages[0].bound)} and "
                f"{number(balance.objective)}, and the workload limit rests on it."
            )
            grade = replace(grade, doubt=doubt)
    return make_outcome(run, request, inputs, Design(problem, plan, found, grade, balance))


def _balance_grade(stage: Stage, final: float) -> Grade:
    """The second stage's plan is a plan for the first too, and now and then a better one."""
    plan = cast("Ints", stage.plan)
    found = audit(stage.problem, plan)
    confirm_limits(stage.problem, plan, found)
    return Grade(float(min(found.loads.max(), final)), stage.bound, 0.0)


def _refuse_the_impossible(request: DistrictsRequest, inputs: Inputs, effort: Effort) -> None:
    problem: Problem = inputs.problem
    check_pieces(problem, inputs.units)
    reason = plain_obstacle(problem, inputs.units, request.second_field)
    if reason:
        search = Search(replace(problem, measure=CUT_EDGES), effort.seed, 0.0)
        brief = Deadline.after(min(_CONSOLATION_SECONDS, effort.deadline.left))
        search.improve(replace(effort, deadline=brief), patience=4)
        raise no_plan(Stage(problem, search.plan, 0.0), reason, request.second_field)
