"""The jobs of the six siting tools. Each reads, solves, checks and writes."""

from __future__ import annotations

from functools import partial

from ...requests.siting import (
    FixedChargeRequest,
    MaxCoverageRequest,
    PCenterRequest,
    PMedianRequest,
    RobustPMedianRequest,
    SetCoverRequest,
)
from ...tables import Outcome
from ..core.effort import Effort
from ..core.run import Run
from . import check, solve
from .inputs.capacities import require_enough_capacity
from .inputs.layers import Inputs, read_inputs
from .outputs import findings
from .outputs.layers import make_outcome, make_robust_outcome
from .problem import Plan, Solved
from .solvers.base import Solver
from .solvers.curve import plan_with_curve


def pmedian(run: Run, request: PMedianRequest) -> Outcome:
    """Open `p` sites so that the total of weight times cost is least."""
    inputs = read_inputs(run, request)
    solver = solve.make_solver(run, request, inputs.problem)
    plan = plan_with_curve(run, request, inputs.problem, partial(_solve_and_check, inputs, solver))
    found = findings.of_pmedian(run, inputs, plan, solver.build_order(plan.sites))
    return make_outcome(run, request, inputs, plan, found)


def fixedcharge(run: Run, request: FixedChargeRequest) -> Outcome:
    """Open the sites for which opening costs plus priced travel are least."""
    inputs = read_inputs(run, request)
    solver = solve.make_solver(run, request, inputs.problem)
    plan = _solve_and_check(inputs, solver, None, Effort.start(run, request))
    found = findings.of_fixed_charge(run, inputs, plan)
    return make_outcome(run, request, inputs, plan, found)


def maxcoverage(run: Run, request: MaxCoverageRequest) -> Outcome:
    """Open `p` sites so that the most weight is within the radius of one."""
    inputs = read_inputs(run, request)
    solver = solve.make_solver(run, request, inputs.problem)
    plan = plan_with_curve(run, request, inputs.problem, partial(_solve_and_check, inputs, solver))
    found = findings.of_max_coverage(run, request, inputs, plan, solver.build_order(plan.sites))
    return make_outcome(run, request, inputs, plan, found)


def setcover(run: Run, request: SetCoverRequest) -> Outcome:
    """Open the fewest or cheapest sites that cover every point that can be covered."""
    inputs = read_inputs(run, request)
    solved = solve.cover_all(run, request, inputs.problem)
    plan = check.check_set_cover(inputs.problem, solved)
    found = findings.of_set_cover(run, request, inputs, plan)
    return make_outcome(run, request, inputs, plan, found)


def pcenter(run: Run, request: PCenterRequest) -> Outcome:
    """Open `p` sites so that the largest cost is least, and then the total."""
    inputs = read_inputs(run, request)
    solved = solve.minimise_radius(run, request, inputs.problem)
    plan = check.check_center(inputs.problem, solved)
    found = findings.of_pcenter(run, inputs, plan)
    return make_outcome(run, request, inputs, plan, found)


def robustpmedian(run: Run, request: RobustPMedianRequest) -> Outcome:
    """Open `p` sites that do well in every scenario."""
    inputs = read_inputs(run, request)
    solved = solve.solve_scenarios(run, request, inputs.scenarios)
    plan = check.check_scenarios(request.criterion, inputs.scenarios, solved)
    return make_robust_outcome(run, request, inputs, plan)


def _solve_and_check(inputs: Inputs, solver: Solver, count: int | None, effort: Effort) -> Plan:
    """Make a checked plan with `count` new sites, or with any number if that is None."""
    require_enough_capacity(inputs.demand, inputs.problem, count)
    solution = solver.solve(count, effort)
    return check.check_plan(inputs, Solved(solution, effort.deadline.elapsed))
