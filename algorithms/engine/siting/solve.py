"""The choice of solver for each tool.

Kernels are slow to load, so each solver is imported only by the runs that use it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Union

from ...requests.sites import CenterMethod
from ...requests.siting import (
    AttendanceRequest,
    FixedChargeRequest,
    MarketShareRequest,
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

if TYPE_CHECKING:
    from .solvers.share import ShareSolver

# The tools whose solver can be run for any number of sites.
AnyCountRequest = Union[
    PMedianRequest, FixedChargeRequest, MaxCoverageRequest, MarketShareRequest, AttendanceRequest
]


def make_solver(
    run: Run,
    request: AnyCountRequest,
    problem: SitingProblem,
) -> Solver:
    """Make the solver that suits the problem. It computes its travel costs at once."""
    solver: Solver
    if isinstance(request, MarketShareRequest):
        solver = make_share_solver(request, problem)
    elif problem.fading is not None:
        from .solvers.attendance import AttendanceSolver

        solver = AttendanceSolver(run, problem, problem.fading, request.method)
    elif problem.times_covered > 1:
        from .solvers.backup import BackupSolver

        solver = BackupSolver(run, problem, request.method)
    elif problem.capacities is not None:
        from .solvers.capacitated import CapacitatedSolver

        solver = CapacitatedSolver(run, problem, request.method, problem.capacities)
    elif problem.maximises_coverage:
        from .solvers.coverage import CoverageSolver

        solver = CoverageSolver(run, problem, request.method)
    else:
        from .solvers.median import MedianSolver

        only_scores = isinstance(request, PMedianRequest) and request.p == 0 and not request.curve
        solver = MedianSolver(
            run, problem.location_problem, request.method, only_scores=only_scores
        )
    run.phase("Choosing sites", 50, 80)
    return solver


def make_share_solver(request: MarketShareRequest, problem: SitingProblem) -> ShareSolver:
    """Make the solver of a problem that has a market."""
    from .solvers.share import ShareSolver

    if problem.market is None:
        raise ValueError("The problem has no market.")
    return ShareSolver(problem, problem.market, request.method)


def cover_all(request: SetCoverRequest, problem: SitingProblem, effort: Effort) -> Solved:
    """Solve the set covering problem, for the points that some candidate covers."""
    from ..location.covering.set_cover import solve_set_cover
    from ..location.covering.sets import CoverSets

    if problem.times_covered > 1:
        from .solvers.backup import cover_all_again, find_cover_sets

        again = find_cover_sets(effort.run, problem, at_most=True)
        return Solved(cover_all_again(again, request.method, effort), effort.deadline.elapsed)
    sets = CoverSets.within(problem.location_problem, problem.limit, effort.run.progress)
    solution = solve_set_cover(sets.members, problem.site_costs, request.method, effort)
    return Solved(solution, effort.deadline.elapsed)


def minimise_radius(request: PCenterRequest, problem: SitingProblem, effort: Effort) -> Solved:
    """Solve the p-center problem. The automatic method breaks ties by the total cost."""
    from ..location.center.solve import solve_center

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
