"""The jobs of the siting tools. Each reads, solves, checks and writes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...requests.siting import (
    AttendanceRequest,
    DispersionRequest,
    FixedChargeRequest,
    MarketShareRequest,
    MaxCoverageRequest,
    PCenterRequest,
    PMedianRequest,
    RobustPMedianRequest,
    SetCoverRequest,
    SitingRequest,
)
from ...tables import Outcome
from ..core.effort import Effort
from ..core.run import Run
from . import check, solve
from .inputs.capacities import require_enough_capacity
from .inputs.layers import Inputs, read_inputs
from .outputs import findings, market
from .outputs.layers import make_outcome, make_robust_outcome
from .problem import BuildOrder, Plan, SitingProblem, Solved
from .solvers.base import Solver
from .solvers.curve import plan_with_curve


def pmedian(run: Run, request: PMedianRequest) -> Outcome:
    """Open `p` sites so that the total of weight times cost is least."""
    inputs = read_inputs(run, request)
    planner = Planner(run, request, inputs)
    plan = plan_with_curve(run, request, inputs.problem, planner.plan_for)
    found = findings.of_pmedian(run, inputs, plan, planner.build_order(plan))
    return make_outcome(run, request, inputs, plan, found)


def fixedcharge(run: Run, request: FixedChargeRequest) -> Outcome:
    """Open the sites for which opening costs plus priced travel are least."""
    inputs = read_inputs(run, request)
    plan = Planner(run, request, inputs).plan_for(None, Effort.start(run, request))
    found = findings.of_fixed_charge(run, inputs, plan)
    return make_outcome(run, request, inputs, plan, found)


def maxcoverage(run: Run, request: MaxCoverageRequest) -> Outcome:
    """Open `p` sites so that the most weight is within the radius of one, or of several."""
    inputs = read_inputs(run, request)
    planner = Planner(run, request, inputs)
    plan = plan_with_curve(run, request, inputs.problem, planner.plan_for)
    found = findings.of_max_coverage(run, request, inputs, plan, planner.build_order(plan))
    return make_outcome(run, request, inputs, plan, found)


def attendance(run: Run, request: AttendanceRequest) -> Outcome:
    """Open `p` sites so that the most weight comes, where less does from further away."""
    inputs = read_inputs(run, request)
    planner = Planner(run, request, inputs)
    plan = plan_with_curve(run, request, inputs.problem, planner.plan_for)
    found = market.of_attendance(inputs, plan, planner.build_order(plan))
    return make_outcome(run, request, inputs, plan, found)


def marketshare(run: Run, request: MarketShareRequest) -> Outcome:
    """Open `p` sites that win the most weight, or the fewest that win a target share."""
    from .solvers.target import plan_for_target

    inputs = read_inputs(run, request)
    solver, target = solve.make_share_solver(request, inputs.problem), request.target_share
    run.phase("Choosing sites", 50, 80)
    planner = Planner(run, request, inputs, solver)
    search = None
    if target is not None:
        search = partial(plan_for_target, inputs.problem, solver, target, planner.plan_for)
    plan = plan_with_curve(run, request, inputs.problem, planner.plan_for, search)
    found = market.of_market_share(request, inputs, plan, planner.build_order(plan))
    return make_outcome(run, request, inputs, plan, found)


def setcover(run: Run, request: SetCoverRequest) -> Outcome:
    """Open the fewest or cheapest sites that cover every point that can be covered."""
    inputs = read_inputs(run, request)

    def plan_on(problem: SitingProblem, effort: Effort) -> Plan:
        return check.check_set_cover(problem, solve.cover_all(request, problem, effort))

    run.phase("Choosing sites", 25, 80)
    plan = _apart(request, inputs.problem, None, plan_on, Effort.start(run, request))
    found = findings.of_set_cover(run, request, inputs, plan)
    return make_outcome(run, request, inputs, plan, found)


def pcenter(run: Run, request: PCenterRequest) -> Outcome:
    """Open `p` sites so that the largest cost is least, and then the total."""
    inputs = read_inputs(run, request)

    def plan_on(problem: SitingProblem, effort: Effort) -> Plan:
        return check.check_center(problem, solve.minimise_radius(request, problem, effort))

    run.phase("Choosing sites", 25, 80)
    plan = _apart(request, inputs.problem, request.p, plan_on, Effort.start(run, request))
    found = findings.of_pcenter(run, inputs, plan)
    return make_outcome(run, request, inputs, plan, found)


def robustpmedian(run: Run, request: RobustPMedianRequest) -> Outcome:
    """Open `p` sites that do well in every scenario."""
    inputs = read_inputs(run, request)
    solved = solve.solve_scenarios(run, request, inputs.scenarios)
    plan = check.check_scenarios(request.criterion, inputs.scenarios, solved)
    for each in inputs.scenarios[:1] if request.min_spacing else []:
        check.check_spacing(each.problem, solved.robust.solution.sites, request.min_spacing)
    return make_robust_outcome(run, request, inputs, plan)


def dispersion(run: Run, request: DispersionRequest) -> Outcome:
    """Open `p` sites that are as far as can be from each other and from the existing ones."""
    from ..location.dispersion.solve import solve_dispersion
    from .inputs.dispersion import read_dispersion
    from .outputs.dispersion import make_dispersion_outcome

    inputs, problem = read_dispersion(run, request)
    run.phase("Choosing sites", 50, 80)
    effort = Effort.start(run, request)
    solved = Solved(solve_dispersion(problem, request.method, effort), effort.deadline.elapsed)
    plan = check.check_dispersion(inputs.problem, solved)
    return make_dispersion_outcome(run, request, inputs, plan)


class Planner:
    """Makes checked plans for any number of new sites, with one solver if there is no spacing."""

    def __init__(
        self, run: Run, request: solve.AnyCountRequest, inputs: Inputs, solver: Solver | None = None
    ) -> None:
        self._request, self._inputs = request, inputs
        self._solver = solver or solve.make_solver(run, request, inputs.problem)

    def plan_for(self, count: int | None, effort: Effort) -> Plan:
        """Make a plan with `count` new sites, or with any number if that is None."""
        whole = self._inputs.problem

        def plan_on(problem: SitingProblem, turn: Effort) -> Plan:
            require_enough_capacity(self._inputs.demand, problem, count)
            solver = self._solver
            if len(problem.usable) < len(whole.usable):
                solver = solve.make_solver(Run(), self._request, replace(problem, count=count))
            solved = Solved(solver.solve(count, turn), turn.deadline.elapsed)
            return check.check_plan(replace(self._inputs, problem=problem), solved)

        return _apart(self._request, whole, count, plan_on, effort)

    def build_order(self, plan: Plan) -> BuildOrder | None:
        """Say what each new site gains in turn, if the method is greedy."""
        return self._solver.build_order(plan.sites)


def _apart(
    request: SitingRequest,
    problem: SitingProblem,
    count: int | None,
    plan_on: Callable[[SitingProblem, Effort], Plan],
    effort: Effort,
) -> Plan:
    """Make a plan that keeps any least spacing."""
    if problem.too_near is None or count == 0:
        return plan_on(problem, effort)
    from .solvers.spacing import spaced_plan

    by_points = isinstance(request, (PCenterRequest, SetCoverRequest))
    plan = spaced_plan(problem, problem.too_near, count, plan_on, effort, counts_points=by_points)
    check.check_spacing(problem, plan.sites, request.min_spacing)
    return plan
