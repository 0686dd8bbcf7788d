"""Set partitioning: choose among given routes so that each job is visited on one of its patterns.

With every feasible route it is exact (`enumeration`). With those that the search has seen, it
recombines them, after Subramanian, Uchoa and Ochi (2013).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_array, csc_array, csr_array

from ...core.arrays import Floats, Ints, offsets, owners
from ...core.effort import Effort
from ...core.highs import Program, solve_program
from ...core.linear import GrowingProgram
from ..problem import ROUNDING, Fleet, Plan, Problem
from .crossover import days_of_jobs
from .pool import Pool


@dataclass(frozen=True)
class Partitioning:
    """The rows of the program.

    Its columns are the pool's routes, each job's patterns, and one that is continuous, for the
    greatest of some sums.
    """

    pool: Pool
    # The job of each pattern.
    pattern_jobs: Ints
    # A row for each job and day, in which the routes that visit it then equal the patterns that do.
    # Then one for each job's patterns, each fleet's routes, and each day's.
    matrix: csr_array
    row_lower: Floats
    row_upper: Floats

    @classmethod
    def of(cls, problem: Problem, pool: Pool, most_teams: int, *, serve_all: bool) -> Partitioning:
        """Make the rows for plans with up to `most_teams` teams a day."""
        size, kind_count = problem.size, len(problem.kinds)
        patterns = [(job, each) for job, own in enumerate(problem.patterns) for each in own]
        pattern_jobs = np.array([job for job, _ in patterns])
        pattern_of_visit = owners(offsets(np.array([len(each) for _, each in patterns])))
        pattern_days = np.concatenate([each for _, each in patterns])
        route_of_visit = owners(offsets(pool.sizes))
        route_days = pool.fleets // kind_count

        row_of = np.cumsum(problem.possible_days).reshape(size, -1) - 1
        visit_count = int(row_of[-1, -1]) + 1
        visits = _ones(row_of[pool.jobs, route_days[route_of_visit]], route_of_visit, visit_count)
        wanted = _ones(
            row_of[pattern_jobs[pattern_of_visit], pattern_days], pattern_of_visit, visit_count
        )
        routes = np.arange(len(pool))
        blocks = [
            [visits, -wanted, csc_array((visit_count, 1))],
            [None, _ones(pattern_jobs, np.arange(len(patterns)), size), None],
            [_ones(pool.fleets, routes, problem.days * kind_count), None, None],
            [_ones(route_days, routes, problem.days), None, None],
        ]
        available = [kind.available for kind in problem.kinds] * problem.days
        limits = np.append(available, np.full(problem.days, most_teams))
        return cls(
            pool,
            pattern_jobs,
            csr_array(block_array(blocks)),
            row_lower=np.concatenate(
                [np.zeros(visit_count), np.full(size, float(serve_all)), np.zeros(len(limits))]
            ),
            row_upper=np.concatenate([np.zeros(visit_count), np.ones(size), limits]),
        )

    def by_route(self, values: Floats | float) -> Floats:
        """Make a row or an objective with these values for the routes, and zero for the rest."""
        rest = np.zeros(len(self.pattern_jobs) + 1)
        return np.append(np.broadcast_to(values, len(self.pool)), rest)

    def limited(self, rows: csr_array, most: float) -> Partitioning:
        """Add rows with an upper limit."""
        count = rows.shape[0]
        return replace(
            self,
            matrix=csr_array(block_array([[self.matrix], [rows]])),
            row_lower=np.append(self.row_lower, np.full(count, -np.inf)),
            row_upper=np.append(self.row_upper, np.full(count, most)),
        )

    def program(self, costs: Floats) -> Program:
        """Make the integer program that minimises these costs."""
        is_whole = np.arange(len(costs)) < len(costs) - 1
        upper = np.where(is_whole, 1, np.inf)
        return Program(costs, self.matrix, self.row_lower, self.row_upper, is_whole, upper=upper)

    def plan(self, problem: Problem, values: Floats) -> Plan:
        """Read the routes of a solution."""
        return self.pool.only(np.flatnonzero(values[: len(self.pool)] > 1 / 2)).routes(problem)


def recombine(
    problem: Problem,
    incumbent: Plan,
    pool: Pool,
    *,
    fleet: Fleet,
    most_columns: int,
    effort: Effort,
) -> Plan:
    """Find the shortest plan that serves every job with the routes of the pool and the incumbent.

    Only the routes with the least reduced costs in the linear relaxation go on to the integer
    program.
    """
    own = Pool.of(problem, incumbent)
    pool = own + pool

    def rows(routes: Pool) -> Partitioning:
        found = Partitioning.of(problem, routes, fleet.teams, serve_all=True)
        return found.limited(csr_array(found.by_route(1.0)[None]), fleet.routes)

    model = rows(pool)
    relaxed = GrowingProgram()
    relaxed.add_rows(csr_array((len(model.row_lower), 0)), model.row_upper, model.row_lower)
    relaxed.add_columns(csc_array(model.matrix), model.by_route(pool.travel), most=np.inf)
    optimum = relaxed.solve(effort.deadline)
    if optimum is None:
        return incumbent
    reduced_costs = (model.by_route(pool.travel) - optimum.duals @ model.matrix)[: len(pool)]
    # A route that costs more than this is in no better plan.
    gap = own.travel.sum() - optimum.objective
    if gap <= ROUNDING:
        return incumbent
    order = len(own) + np.argsort(reduced_costs[len(own) :], kind="stable")[:most_columns]
    model = rows(own + pool.only(order[reduced_costs[order] < gap]))

    start = model.by_route((np.arange(len(model.pool)) < len(own)).astype(float))
    days_of = days_of_jobs(incumbent)
    start[len(model.pool) : -1] = [
        each == days_of.get(job) for job, all_of in enumerate(problem.patterns) for each in all_of
    ]
    answer = solve_program(model.program(model.by_route(model.pool.travel)), effort, start)
    return incumbent if answer.values is None else model.plan(problem, answer.values)


def _ones(rows: Ints, columns: Ints, row_count: int) -> csc_array:
    shape = row_count, int(columns.max()) + 1
    return csc_array((np.ones(len(rows)), (rows, columns)), shape=shape)
