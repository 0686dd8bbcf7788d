"""The corridors job."""

from __future__ import annotations

from ...requests.corridors import CorridorsRequest
from ...tables import Outcome
from ..core.effort import Effort
from ..core.run import Run
from .check import check_solution
from .inputs.layers import read_inputs
from .outputs.layers import make_outcome
from .solve import solve


def corridors(run: Run, request: CorridorsRequest) -> Outcome:
    """Find today's gaps between stations, and the new stations that close them."""
    inputs = read_inputs(run, request)

    run.phase("Choosing stations", 50, 80)
    effort = Effort.start(run, request)
    solution = solve(inputs.problem, request.method, effort)

    run.phase("Following every way", 80, 85)
    plan = check_solution(inputs.problem, solution, effort.deadline.elapsed)
    return make_outcome(run, request, inputs, plan)
