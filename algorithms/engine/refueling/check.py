"""The check on every answer: drive each trip, and watch the tank."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.arrays import Flags, Floats, Ints
from ..core.grade import Grade, confirm
from .problem import Plan, Problem, Solution

# A station, and how far round the loop it is.
_Visit = tuple[int, float]


@dataclass(frozen=True)
class Drive:
    """What driving every trip past some open stations showed."""

    # For each trip: the stations where it refuels, or None if it runs dry.
    stops: list[list[int] | None]
    # For each trip: its longest stretch between open stations.
    longest_gaps: Floats
    # For each site, and all zero unless closures were tried.
    flow_passing: Floats
    flow_lost_if_closed: Floats

    @property
    def is_served(self) -> Flags:
        """Flag the trips that never run dry."""
        return np.array([stops is not None for stops in self.stops])


def check_solution(problem: Problem, solution: Solution, seconds: float) -> Plan:
    """Re-score a solution by driving every trip, and stop if the solver's claims are wrong."""
    is_served = drive_trips(problem, solution.sites).is_served
    flow = float(problem.flows[is_served].sum())
    has_budget = problem.budget is not None
    objective = flow if has_budget else float(problem.costs[solution.sites].sum())
    if solution.claimed is not None:
        confirm(solution.claimed, objective)
    if not has_budget and not is_served[problem.servable_trips].all():
        raise AssertionError("The solver's stations leave out a trip that can be served.")
    grade = Grade(objective, solution.bound, seconds, maximised=has_budget)
    return Plan(np.sort(solution.sites), flow, grade)


def drive_trips(problem: Problem, new_sites: Ints, *, try_closures: bool = False) -> Drive:
    """Drive every trip past the existing stations and these new ones.

    With `try_closures`, drive each trip again without each station that it passes.
    """
    passed = problem.visits.only(problem.open_with(new_sites))
    sites = passed.site.tolist()
    distances = passed.at.tolist()
    starts = passed.starts.tolist()
    all_stops = []
    flow_passing = np.zeros(len(problem.costs))
    flow_lost = np.zeros(len(problem.costs))
    for trip, (flow, length) in enumerate(zip(problem.flows.tolist(), passed.lengths.tolist())):
        own = slice(starts[trip], starts[trip + 1])
        visits = list(zip(sites[own], distances[own]))
        stops = drive_loop(visits, length, problem.vehicle_range)
        all_stops.append(stops)
        if not try_closures:
            continue
        for closed in set(sites[own]):
            flow_passing[closed] += flow
            others = [(site, at) for site, at in visits if site != closed]
            if stops is not None and drive_loop(others, length, problem.vehicle_range) is None:
                flow_lost[closed] += flow
    return Drive(all_stops, passed.longest_gaps(), flow_passing, flow_lost)


def drive_loop(visits: list[_Visit], length: float, vehicle_range: float) -> list[int] | None:
    """Fill up at the first station, and after that only where the next is out of reach.

    Returns the stations used, or None if the tank runs dry before the first comes round again.
    """
    if not visits:
        return None
    distances = [at for _, at in visits]
    stops = []
    # Below zero, so that the first station is a stop even if the next is at the same spot.
    fuel = -1.0
    for (station, here), following in zip(visits, [*distances[1:], distances[0] + length]):
        if fuel < following - here:
            stops.append(station)
            fuel = vehicle_range
        fuel -= following - here
        if fuel < 0:
            return None
    return stops
