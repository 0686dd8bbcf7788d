"""The refueling job."""

from __future__ import annotations

from dataclasses import replace

from ...requests.refueling import RefuelingGoal, RefuelingRequest
from ...tables import Outcome
from ..core.effort import Effort
from ..core.run import Run
from .check import drive_plan
from .inputs.layers import read_inputs
from .outputs.layers import make_outcome
from .outputs.results import Results
from .solve import Solver, checked, flow_lost, flow_today, plan_phases, solve_curve

# The share of the time limit that the plan gets when the curve needs time too.
_PLAN_SHARE = 0.4


def refueling(run: Run, request: RefuelingRequest) -> Outcome:
    """Choose stations that serve the most flow, or every trip at least cost."""
    inputs = read_inputs(run, request)
    problem = inputs.problem

    run.phase("Choosing stations", 50, 80)
    effort = Effort.start(run, request)
    plan_effort = effort.share(_PLAN_SHARE) if request.curve else effort
    solver, phases = Solver(problem, request.method), None
    if request.phase_budgets:
        phases = plan_phases(request, problem, plan_effort)
        plan = replace(phases.nested[-1], grade=phases.grade)
    else:
        solution = solver.solve(problem.budget, plan_effort)
        size = request.p if request.goal is RefuelingGoal.WITH_COUNT else None
        plan = checked(problem, solution, effort.deadline.elapsed, size)

    curve = solve_curve(request, problem, solver, plan=plan, effort=effort) if request.curve else {}
    plan = replace(plan, grade=replace(plan.grade, seconds=effort.deadline.elapsed))

    run.phase("Driving every trip", 80, 85)
    drive = drive_plan(problem, plan.sites, plan.itineraries, try_closures=True)
    today = flow_today(problem, effort) if len(plan.sites) else None
    results = Results(plan, drive, flow_lost(problem, plan, drive), today, phases, curve)
    return make_outcome(run, request, inputs, results)
