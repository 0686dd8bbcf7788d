"""The service days job."""

from __future__ import annotations

from ...requests.service_days import ServiceDaysRequest
from ...tables import Outcome
from ..core.run import Run
from .inputs.layers import read_inputs, require_some_day
from .outputs.layers import make_outcome
from .solve import solve


def servicedays(run: Run, request: ServiceDaysRequest) -> Outcome:
    """Give each order the first day after its request on which its rules allow a visit."""
    run.phase("Choosing service days", 10, 80)
    inputs = read_inputs(run, request)
    schedule = solve(inputs.problem)
    require_some_day(request.jobs, schedule)
    return make_outcome(run, request, inputs, schedule)
