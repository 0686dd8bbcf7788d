"""PyVRP's iterated local search, which shortens a plan without changing which jobs it serves."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from typing import Any

import numpy as np
import pyvrp
from pyvrp import search
from pyvrp.exceptions import PenaltyBoundWarning

from ...core.arrays import FloatGrid, Ints
from ...core.run import Deadline
from ..problem import EVEN_DAYS, FEWEST_TEAMS, Plan, Problem, Route, renumbered

# The penalties are meant to run high while a plan with one team fewer is sought.
warnings.filterwarnings("ignore", category=PenaltyBoundWarning)
# Well under PyVRP's largest value, so that sums of penalties cannot overflow.
_MOST = 10**11


def can_express(problem: Problem) -> bool:
    """PyVRP has no breaks, and no goal of even days."""
    return problem.goal != EVEN_DAYS and not problem.has_lunch


def iterate(
    whole: Problem,
    plan: Plan,
    jobs: Ints,
    most_teams: int,
    seed: int,
    steps: int,
    deadline: Deadline,
    *,
    to_fit: bool = False,
) -> Plan | None:
    """The best plan found for `jobs`, of which `plan` may lack some. None if all broke a rule.

    With `to_fit`, the search ends at the first plan that keeps them all.
    """
    problem = whole.only(jobs)
    plan = renumbered(plan, np.searchsorted(jobs, np.arange(whole.size)))
    counts = _team_counts(problem, plan, most_teams)
    kinds = [kind for kind, count in enumerate(counts) if count]
    data = _data(problem, kinds, counts)
    routes = [pyvrp.Route(data, list(route.jobs), kinds.index(route.kind)) for route in plan]
    improver = search.LocalSearch(
        data,
        pyvrp.RandomNumberGenerator(seed=seed),
        search.compute_neighbours(data, search.NeighbourhoodParams(num_neighbours=30)),
        search.PerturbationManager(),
    )
    for operator in search.OPERATORS:
        if operator.supports(data):
            improver.add_operator(operator(data))
    # Loads are scaled to match times, so one modest first penalty suits every limit.
    penalties = pyvrp.PenaltyManager(
        ([3.0] * data.num_load_dimensions, 3.0, 3.0),
        pyvrp.PenaltyParams(solutions_between_updates=50, min_penalty=0.001, max_penalty=1e4),
    )
    start = pyvrp.Solution(data, routes)
    if not start.is_complete():
        start = improver(start, penalties.cost_evaluator(), exhaustive=True)
    taken = 0

    def stop(best_cost: float) -> bool:
        nonlocal taken
        taken += 1
        return taken > steps or deadline.passed or (to_fit and best_cost < 2**62)

    searcher = pyvrp.IteratedLocalSearch(data, penalties, improver, start)
    best = searcher.run(stop, collect_stats=False).best
    if not best.is_feasible():
        return None
    found = [
        Route(kinds[route.vehicle_type()], tuple(stop.idx for stop in route if stop.is_client()))
        for route in best.routes()
    ]
    return renumbered(found, jobs)


def _team_counts(problem: Problem, plan: Plan, most_teams: int) -> list[int]:
    """PyVRP limits each kind but not their sum, so the spare teams are shared out beforehand."""
    used = Counter(route.kind for route in plan)
    spare = min((most_teams - len(plan)) // len(problem.kinds), 3 + len(plan) // 10)
    return [min(used[at] + spare, kind.available) for at, kind in enumerate(problem.kinds)]


def _data(problem: Problem, kinds: list[int], counts: list[int]) -> pyvrp.ProblemData:
    """Whole numbers, rounded so that a plan that fits them fits the true ones."""
    ticks = _power_of_ten(1000 / problem.typical_leg)
    needs, limits = _loads(problem, kinds, problem.typical_leg * ticks)
    # A missing way is made too long for any shift.
    times: Any = _up(np.minimum(problem.times * ticks, _MOST))
    np.fill_diagonal(times, 0)
    clients = [
        pyvrp.Client(job, need, [], service, opens, max(closes, opens))
        for job, (need, service, opens, closes) in enumerate(
            zip(
                needs.T.tolist(),
                _up(problem.service * ticks).tolist(),
                _up(problem.opens * ticks).tolist(),
                _down(problem.closes * ticks),
            )
        )
    ]
    price = int(8 * problem.typical_leg * ticks) * (problem.goal == FEWEST_TEAMS)
    teams = []
    for at, limit in zip(kinds, limits.T):
        kind = problem.kinds[at]
        start, (end,) = math.ceil(kind.start * ticks - 1e-6), _down(np.array([kind.end * ticks]))
        teams.append(
            pyvrp.VehicleType(
                counts[at], _down(limit), kind.depot, kind.depot, price, start, max(end, start)
            )
        )
    locations = [pyvrp.Location(0, 0)] * len(times)
    depots = [pyvrp.Depot(place) for place in range(problem.size, len(times))]
    return pyvrp.ProblemData(locations, clients, depots, teams, [times], [times])


def _loads(problem: Problem, kinds: list[int], leg: float) -> tuple[Ints, FloatGrid]:
    """What each job needs and each kind has, by row. A skill is a load that some cannot carry."""
    able = problem.able[kinds]
    skills = [each for each in np.unique(able, axis=1).T if not each.all()]
    needs = [(skill == able.T).all(axis=1) * 10 * leg for skill in skills]
    limits = [np.where(skill, np.inf, 0) for skill in skills]
    capacities = np.array([problem.kinds[kind].capacity for kind in kinds])
    if problem.loads.sum() > capacities.min():
        scale = _power_of_ten(leg / problem.loads.mean())
        needs.append(problem.loads * scale)
        limits.append(capacities * scale)
    return _up(np.reshape(needs, (-1, problem.size))), np.reshape(limits, (-1, len(kinds)))


def _power_of_ten(least: float) -> float:
    """Scaling by this keeps decimal fractions exact."""
    return 10.0 ** math.ceil(math.log10(least))


def _up(values: Any) -> Ints:
    return np.ceil(np.minimum(values, _MOST) - 1e-6).astype(np.int64)


def _down(values: Any) -> list[int]:
    """Past `_MOST` there is no limit, which PyVRP spells as the largest integer."""
    return [math.floor(each + 1e-6) if each < _MOST else 2**63 - 1 for each in values.tolist()]
