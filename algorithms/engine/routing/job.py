"""The routes job."""

from __future__ import annotations

import threading
from dataclasses import replace

from ...requests.routing import RoutesRequest, RoutingMethod
from ...tables import Outcome
from ..core.effort import Effort
from ..core.machine import core_count, on_all_cores
from ..core.run import Run
from .inputs.layers import Part, nothing_planned, read_inputs
from .outputs.layers import make_outcome
from .outputs.roster import make_roster
from .solve import Solution, solve_routes


def routes(run: Run, request: RoutesRequest) -> Outcome:
    """Plan every group, check the plans and describe them."""
    inputs = read_inputs(run, request)
    run.phase("Planning routes", 30, 78)
    effort = Effort.start(run, request)
    solutions = _solve_all(inputs.parts, request.method, effort)
    roster = make_roster(inputs, solutions, effort.deadline.elapsed)
    if not roster.duties:
        raise nothing_planned(inputs.orders.table, roster.reasons)
    run.phase("Drawing the routes", 78, 85)
    return make_outcome(run, roster)


def _solve_all(parts: list[Part], method: RoutingMethod, effort: Effort) -> list[Solution]:
    """Each group gets its share of the time that is left, so what one spares goes to the rest."""
    at_once = min(core_count(), len(parts))
    waiting, lock = sum(part.problem.size for part in parts), threading.Lock()

    def solve(part: Part) -> Solution:
        nonlocal waiting
        with lock:
            share = min(at_once * part.problem.size / waiting, 1)
            waiting -= part.problem.size
        own = replace(effort.share(share), run=Run())
        return solve_routes(part.problem, method, own, max(core_count() // len(parts), 1))

    solved: dict[int, Solution] = {}

    def show() -> None:
        effort.run.progress(max(effort.deadline.fraction, len(solved) / len(parts)))

    order = sorted(range(len(parts)), key=lambda at: -parts[at].problem.size)
    solved.update(zip(order, on_all_cores(solve, [parts[at] for at in order], at_once, show)))
    return [solved[at] for at in range(len(parts))]
