"""The routes job."""

from __future__ import annotations

from ...requests.routing import RoutesRequest
from ...tables import Outcome
from ..core.effort import Effort
from ..core.run import Run
from .check import confirm_every_job
from .inputs.layers import read_inputs
from .inputs.reasons import nothing_planned
from .outputs.layers import make_outcome
from .outputs.roster import make_roster
from .solve import solve_groups


def routes(run: Run, request: RoutesRequest) -> Outcome:
    """Plan the routes of every group of jobs, check them and describe them."""
    inputs = read_inputs(run, request)

    run.phase("Planning routes", 30, 78)
    effort = Effort.start(run, request)
    # A solution's days are made by `check.timetable`, so each has been checked against the rules.
    solutions = solve_groups([each.problem for each in inputs.subproblems], request.method, effort)

    roster = make_roster(inputs, solutions, effort.deadline.elapsed)
    confirm_every_job(len(request.jobs), planned=roster.rows, left_out=roster.reasons)
    if not roster.duties:
        raise nothing_planned(request.jobs, roster.reasons)

    run.phase("Drawing the routes", 78, 85)
    return make_outcome(run, roster)
