"""The refueling job."""

from __future__ import annotations

from dataclasses import replace

from ...requests.refueling import RefuelingGoal, RefuelingRequest
from ...tables import Outcome
from ..core.effort import Effort
from ..core.run import Run
from .check import check_solution, drive_trips
from .inputs.layers import read_inputs
from .outputs.layers import make_outcome
from .solve import cover_sets_for, fill_up, solve, solve_curve

# The share of the time limit that the plan gets when the curve needs time too.
_PLAN_SHARE = 0.4


def refueling(run: Run, request: RefuelingRequest) -> Outcome:
    """Choose stations that serve the most flow, or every trip at least cost."""
    inputs = read_inputs(run, request)
    problem = inputs.problem

    run.phase("Choosing stations", 50, 80)
    effort = Effort.start(run, request)
    plan_effort = effort.share(_PLAN_SHARE) if request.curve else effort
    cover_sets = cover_sets_for(problem, request.method)
    solution = solve(problem, cover_sets, request.method, plan_effort)

    plan = check_solution(problem, solution, effort.deadline.elapsed)
    if request.goal is RefuelingGoal.WITH_COUNT and len(plan.sites) < request.p:
        solution = fill_up(problem, solution, request.p)
        plan = check_solution(problem, solution, effort.deadline.elapsed)

    curve = {}
    if request.curve:
        curve = solve_curve(request, problem, cover_sets, plan=plan, effort=effort)
    plan = replace(plan, grade=replace(plan.grade, seconds=effort.deadline.elapsed))

    run.phase("Driving every trip", 80, 85)
    drive = drive_trips(problem, plan.sites, try_closures=True)
    return make_outcome(run, request, inputs, plan=plan, drive=drive, curve=curve)
