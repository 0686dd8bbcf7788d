"""Iterated local search, by PyVRP (Wouda, Lan and Kool, 2024).

PyVRP works in whole numbers. Times and loads are scaled and rounded so that a plan which keeps the
rounded limits keeps the true ones.
"""

from __future__ import annotations

import math
import warnings
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvrp
from pyvrp import search
from pyvrp.exceptions import PenaltyBoundWarning

from ....requests.routing import RoutingGoal
from ...core.arrays import FloatGrid, Ints
from ...core.run import Deadline
from ..problem import Plan, Problem, Route, renumber, served_jobs

# The penalties are meant to run high while a plan with one team fewer is sought.
warnings.filterwarnings("ignore", category=PenaltyBoundWarning)

# Well under PyVRP's largest value, so that sums of penalties cannot overflow.
_LARGEST = 10**11
# PyVRP's word for no limit. It gives an infeasible plan that cost too.
_UNLIMITED = 2**63 - 1
# A scaled value this near to a whole number is taken as that number.
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class IteratedParams:
    """The tuning of PyVRP's search, and of the problem that it is given."""

    neighbours: int = 30
    # Loads are scaled to match times, so one modest first penalty suits every limit.
    initial_penalty: float = 3.0
    least_penalty: float = 0.001
    most_penalty: float = 1e4
    solutions_between_updates: int = 50
    # A typical leg is at least this many of PyVRP's units of time.
    ticks_a_leg: int = 1000
    # In typical legs: a team's fixed cost, if the fewest are wanted, and the load of a skill.
    team_cost: int = 8
    skill_load: int = 10
    # Each kind gets so many teams beyond those in use, and one more for each so many routes.
    spare_teams: int = 3
    routes_a_spare_team: int = 10


_PARAMS = IteratedParams()


def can_express(problem: Problem) -> bool:
    """Say whether PyVRP can take the problem. It has no breaks, days or goal of even days."""
    return problem.is_plain and problem.goal != RoutingGoal.EVEN_DAYS and not problem.has_lunch


def iterated_local_search(
    problem: Problem,
    start: Plan,
    *,
    most_teams: int,
    seed: int,
    iterations: int,
    deadline: Deadline,
    until_complete: bool = False,
) -> Plan | None:
    """Find a shorter plan for the jobs that `start` serves. Give None if all met broke a rule.

    With `until_complete`, serve every job of the problem, and stop at the first feasible plan.
    """
    jobs = np.arange(problem.size) if until_complete else served_jobs(start)
    start = renumber(start, np.searchsorted(jobs, np.arange(problem.size)))
    team_counts = _team_counts(problem, start, most_teams)
    # The kind of each of PyVRP's vehicle types, which may not be empty.
    kinds = list(team_counts)
    data = _problem_data(problem.only(jobs), team_counts)
    local_search = _local_search(data, seed)
    penalties = _penalty_manager(data)
    routes = [pyvrp.Route(data, list(route.jobs), kinds.index(route.kind)) for route in start]
    initial = pyvrp.Solution(data, routes)
    if not initial.is_complete():
        initial = local_search(initial, penalties.cost_evaluator(), exhaustive=True)
    done = 0

    def should_stop(best_cost: float) -> bool:
        nonlocal done
        done += 1
        is_feasible = best_cost < _UNLIMITED / 2
        return done > iterations or deadline.passed or (until_complete and is_feasible)

    algorithm = pyvrp.IteratedLocalSearch(data, penalties, local_search, initial)
    best = algorithm.run(should_stop, collect_stats=False).best
    if not best.is_feasible():
        return None
    found = [
        Route(kinds[route.vehicle_type()], tuple(stop.idx for stop in route if stop.is_client()))
        for route in best.routes()
    ]
    return renumber(found, jobs)


def _local_search(data: pyvrp.ProblemData, seed: int) -> search.LocalSearch:
    neighbourhood = search.NeighbourhoodParams(num_neighbours=_PARAMS.neighbours)
    local_search = search.LocalSearch(
        data,
        pyvrp.RandomNumberGenerator(seed=seed),
        search.compute_neighbours(data, neighbourhood),
        search.PerturbationManager(),
    )
    for operator in search.OPERATORS:
        if operator.supports(data):
            local_search.add_operator(operator(data))
    return local_search


def _penalty_manager(data: pyvrp.ProblemData) -> pyvrp.PenaltyManager:
    initial = _PARAMS.initial_penalty
    return pyvrp.PenaltyManager(
        ([initial] * data.num_load_dimensions, initial, initial),
        pyvrp.PenaltyParams(
            solutions_between_updates=_PARAMS.solutions_between_updates,
            min_penalty=_PARAMS.least_penalty,
            max_penalty=_PARAMS.most_penalty,
        ),
    )


def _team_counts(problem: Problem, plan: Plan, most_teams: int) -> dict[int, int]:
    """Share the spare teams among the kinds, since PyVRP limits each kind but not their sum.

    Give the number of teams of each kind that has any.
    """
    used = Counter(route.kind for route in plan)
    spare = min(
        (most_teams - len(plan)) // len(problem.kinds),
        _PARAMS.spare_teams + len(plan) // _PARAMS.routes_a_spare_team,
    )
    counts = (min(used[at] + spare, kind.available) for at, kind in enumerate(problem.kinds))
    return {at: count for at, count in enumerate(counts) if count}


def _problem_data(problem: Problem, team_counts: dict[int, int]) -> pyvrp.ProblemData:
    ticks = _power_of_ten(_PARAMS.ticks_a_leg / problem.typical_leg)  # in a minute
    demands, capacities = _load_dimensions(problem, list(team_counts), problem.typical_leg * ticks)
    # A missing way becomes too long for any shift.
    times: Any = _round_up(problem.legs * ticks)
    np.fill_diagonal(times, 0)

    deliveries = demands.T.tolist()
    service = _round_up(problem.service * ticks).tolist()
    opens = _round_up(problem.opens * ticks).tolist()
    closes = [_round_down(each) for each in (problem.closes * ticks).tolist()]
    clients = [
        pyvrp.Client(
            location=job,
            delivery=deliveries[job],
            pickup=[],
            service_duration=service[job],
            tw_early=opens[job],
            tw_late=max(closes[job], opens[job]),
        )
        for job in range(problem.size)
    ]

    is_fewest = problem.goal == RoutingGoal.FEWEST_TEAMS
    fixed_cost = int(_PARAMS.team_cost * problem.typical_leg * ticks) if is_fewest else 0
    vehicle_types = []
    for (at, count), capacity in zip(team_counts.items(), capacities.T.tolist()):
        kind = problem.kinds[at]
        start = math.ceil(kind.start * ticks - _TOLERANCE)
        vehicle_types.append(
            pyvrp.VehicleType(
                num_available=count,
                capacity=[_round_down(each) for each in capacity],
                start_depot=kind.depot,
                end_depot=kind.depot,
                fixed_cost=fixed_cost,
                tw_early=start,
                tw_late=max(_round_down(kind.end * ticks), start),
            )
        )
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0)] * len(times),
        clients=clients,
        depots=[pyvrp.Depot(place) for place in range(problem.size, len(times))],
        vehicle_types=vehicle_types,
        distance_matrices=[times],
        duration_matrices=[times],
    )


def _load_dimensions(problem: Problem, kinds: list[int], leg: float) -> tuple[Ints, FloatGrid]:
    """Make the jobs' demands and the kinds' capacities, with a row for each dimension of load.

    PyVRP has no skills. So the jobs that only certain kinds can do have a load of their own, for
    which the other kinds have no capacity. Loads are scaled to `leg`, a typical leg in ticks.
    """
    has_skills = problem.has_skills[kinds]
    patterns = [each for each in np.unique(has_skills, axis=1).T if not each.all()]
    demands = [(each == has_skills.T).all(axis=1) * _PARAMS.skill_load * leg for each in patterns]
    capacities = [np.where(each, np.inf, 0) for each in patterns]
    true_capacities = np.array([problem.kinds[kind].capacity for kind in kinds])
    if problem.loads.sum() > true_capacities.min():
        scale = _power_of_ten(leg / problem.loads.mean())
        demands.append(problem.loads * scale)
        capacities.append(true_capacities * scale)
    return (
        _round_up(np.reshape(demands, (-1, problem.size))),
        np.reshape(capacities, (-1, len(kinds))),
    )


def _power_of_ten(least: float) -> float:
    """Round a scale up to a power of ten, which keeps decimal fractions exact."""
    return 10.0 ** math.ceil(math.log10(least))


def _round_up(amounts: FloatGrid) -> Ints:
    return np.ceil(np.minimum(amounts, _LARGEST) - _TOLERANCE).astype(np.int64)


def _round_down(limit: float) -> int:
    return math.floor(limit + _TOLERANCE) if limit < _LARGEST else _UNLIMITED
