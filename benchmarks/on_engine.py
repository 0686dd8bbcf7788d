"""Runs on the engine alone, where the instance's costs would be a table of millions of rows."""

import statistics
import timeit

import numpy as np

from allocus.algorithms.engine.core.effort import Effort
from allocus.algorithms.engine.core.ground import Ground
from allocus.algorithms.engine.core.machine import core_count
from allocus.algorithms.engine.core.run import Deadline, Run
from allocus.algorithms.engine.costs.straight import StraightCosts
from allocus.algorithms.engine.costs.travel import read_travel
from allocus.algorithms.engine.districting import problem as districting
from allocus.algorithms.engine.districting.check import audit, confirm_limits
from allocus.algorithms.engine.districting.solvers.stages import solve_stages
from allocus.algorithms.engine.location.median.solve import solve_median
from allocus.algorithms.engine.location.problem import Problem
from allocus.algorithms.engine.location.share.solve import Capture, solve_capture
from allocus.algorithms.engine.location.uncapacitated.shortlists import Shortlists
from allocus.algorithms.engine.osm.job import importroads
from allocus.algorithms.engine.routing import problem as routing
from allocus.algorithms.engine.routing.solve import solve_routes
from allocus.algorithms.requests.districting import DistrictMethod
from allocus.algorithms.requests.osm import ImportRoadsRequest
from allocus.algorithms.requests.routing import RoutingGoal, RoutingMethod
from allocus.algorithms.requests.sites import QuickMethod, SiteMethod
from allocus.algorithms.requests.travel import DrivingSide, Mode, Strategy, TravelOptions
from allocus.algorithms.tables import Table
from allocus.benchmarks import instances
from allocus.benchmarks.routing_cases import routing_case
from allocus.tests.support.networks import as_input


class _RoundedDown(StraightCosts):
    def grid(self, progress=None):
        return np.floor(super().grid())

    def floors(self, blocks):
        return np.floor(super().floors(blocks))


def tsplib(name, count, seconds):
    """The time limit covers the costs too."""
    ground = Ground(planar=True)
    space = ground.in_space(instances.tsplib_points(name))
    problem = Problem.of(_RoundedDown(ground, space, space), np.ones(len(space)), count)

    def solve():
        effort = Effort(Run(), Deadline.after(seconds))
        solution = solve_median(Shortlists(problem), SiteMethod.AUTOMATIC, effort)
        return {"objective": problem.score(solution.sites)[1], "bound": solution.bound}

    return solve


def table_search(extract, folder, repeats):
    """The median seconds for a table of driving times between points that are already placed."""
    imported = importroads(Run(), ImportRoadsRequest(Mode.DRIVE, DrivingSide(0), extract))
    options = TravelOptions(as_input(imported.tables["OUTPUT"]), Strategy.FASTEST)
    places = (
        np.fromfile(f"{folder}/{name}").reshape(-1, 2) for name in ("origins", "destinations")
    )
    origins, destinations = (Table("", "", [*range(len(xy))], points=xy) for xy in places)
    costs = read_travel(Run(), options, origins, [destinations]).costs
    costs.grid()
    return lambda: {
        "median": statistics.median(timeit.repeat(costs.grid, number=1, repeat=repeats))
    }


def logit(name, beta, cases, seconds):
    def one(alpha, count):
        pulls, effort = (
            instances.logit_pulls(name, beta, alpha),
            Effort(Run(), Deadline.after(seconds)),
        )
        capture = Capture(pulls, np.zeros(len(pulls)), np.ones(len(pulls)))
        found = solve_capture(capture, count, QuickMethod.AUTOMATIC, effort)
        return {
            "objective": found.claimed,
            "bound": found.bound,
            "seconds": effort.deadline.elapsed,
        }

    return lambda: {"cases": [one(*case) for case in cases]}


def census_problem(name, count):
    """Fewest cut edges within 0.5 %, on a graph that comes without polygons."""
    edges, people = instances.census_graph(name)
    size, free = len(people), np.full(len(people), -1)
    return districting.Problem(
        edges=edges,
        borders=np.ones(len(edges)),
        boxes=np.tile([0.0, 0, 1, 1], (size, 1)),
        centres=np.zeros((size, 2)),
        loads=people,
        second_loads=np.zeros(size),
        locks=free,
        homes=free,
        count=count,
        measure=districting.Measure.CUT_EDGES,
        band=districting.Band.around(people.sum() / count, 0.5),
    )


def cut_edges(name, count, seconds):
    problem = census_problem(name, count)

    def solve():
        (stage,) = solve_stages(
            problem, None, DistrictMethod.AUTOMATIC, Effort(Run(), Deadline.after(seconds))
        )
        found = audit(problem, stage.plan)
        confirm_limits(problem, stage.plan, found)
        return {"objective": found.cut_edges, "bound": stage.bound}

    return solve


def routing_problem(name, goal, teams=None):
    case = routing_case(name)
    size = len(case.loads) - 1
    windows = np.tile([0, np.inf], (size + 1, 1)) if case.windows is None else case.windows
    deliveries = np.array([case.deliveries.get(place, 0) - 1 for place in range(1, size + 1)])
    loads = case.loads[1:].astype(float)
    loads[deliveries[deliveries >= 0]] = 0
    return routing.Problem(
        times=np.roll(case.times, (-1, -1), (0, 1)),
        service=case.service[1:],
        opens=windows[1:, 0],
        closes=windows[1:, 1],
        loads=loads,
        priorities=np.ones(size),
        kinds=[routing.Kind(0, 0.0, case.shift, case.capacity, size)],
        has_skills=np.ones((1, size), dtype=bool),
        most_teams=teams or case.teams or size,
        goal=RoutingGoal(goal),
        slack=0.05,
        days=case.days,
        patterns=case.patterns,
        deliveries=deliveries,
        ready=np.zeros(size) if case.ready is None else case.ready[1:].astype(float),
        reload_time=None if case.ready is None else 0.0,
        is_open=case.is_open,
    )


def routes(name, goal, seconds, teams=None):
    problem = routing_problem(name, goal, teams)

    def solve():
        found = solve_routes(
            problem, RoutingMethod.AUTOMATIC, Effort(Run(), Deadline.after(seconds)), core_count()
        )
        days = [day.finish - day.start for day in found.days]
        if len(routing.served_jobs([day.route for day in found.days])) < problem.size:
            return {}
        return {
            "travel": sum(day.travel for day in found.days),
            "teams": len(days),
            "bound": found.bound,
            "unevenness": 100 * (max(days) / np.mean(days) - 1),
        }

    return solve
