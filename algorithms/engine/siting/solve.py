"""The choice of solver for each tool.

Kernels are slow to load, so each solver is imported only by the runs that use it.
"""

from __future__ import annotations

from ...requests.sites import CenterMethod
from ...requests.siting import (
    FixedChargeRequest,
    MaxCoverageRequest,
    PCenterRequest,
    PMedianRequest,
    RobustPMedianRequest,
    SetCoverRequest,
)
from ..core.effort import Effort
from ..core.run import Run
from .problem import Scenario, SitingProblem, Solved, SolvedScenarios
from .solvers.base import Solver


def make_solver(
    run: Run,
    request: PMedianRequest | FixedChargeRequest | MaxCoverageRequest,
    problem: SitingProblem,
) -> Solver:
    """Make the solver that suits the problem. It computes its travel costs at once."""
    solver: Solver
    if problem.capacities is not None:
        from .solvers.capacitated import CapacitatedSolver

        solver = CapacitatedSolver(run, problem, request.method, problem.capacities)
    elif problem.maximises_coverage:
        from .solvers.coverage import CoverageSolver

        solver = CoverageSolver(run, problem, request.method)
    else:
        from .solvers.median import MedianSolver

        only_scores = isinstance(request, PMedianRequest) and request.p == 0 and not request.curve
        solver = MedianSolver(run, problem, request.method, only_scores=only_scores)
    run.phase("Choosing sites", 50, 80)
    return solver


def cover_all(run: Run, request: SetCoverRequest, problem: SitingProblem) -> Solved:
    """Solve the set covering problem, for the points that some candidate covers."""
    from ..location.covering.set_cover import solve_set_cover
    from ..location.covering.sets import CoverSets

    sets = CoverSets.within(problem.location_problem, problem.limit, run.progress)
    run.phase("Choosing sites", 50, 80)
    effort = Effort.start(run, request)
    solution = solve_set_cover(sets.members, problem.site_costs, request.method, effort)
    return Solved(solution, effort.deadline.elapsed)


def minimise_radius(run: Run, request: PCenterRequest, problem: SitingProblem) -> Solved:
    """Solve the p-center problem. The automatic method breaks ties by the total cost."""
    from ..location.center.solve import solve_center

    run.phase("Choosing sites", 25, 80)
    effort = Effort.start(run, request)
    break_ties = request.method is CenterMethod.AUTOMATIC
    solution, doubt = solve_center(problem.location_problem, effort, break_ties=break_ties)
    return Solved(solution, effort.deadline.elapsed, doubt)


def solve_scenarios(
    run: Run, request: RobustPMedianRequest, scenarios: list[Scenario]
) -> SolvedScenarios:
    """Solve the p-median for each scenario alone, and then for all of them together."""
    from .solvers.robust import RobustSolver

    solver = RobustSolver(request, scenarios)
    run.phase("Choosing sites", 50, 80)
    return solver.solve(Effort.start(run, request))
