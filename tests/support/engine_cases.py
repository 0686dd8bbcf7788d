"""Small seeded problems for the engine, and their answers by enumeration."""

import itertools
from dataclasses import replace

import numpy as np

from allocus.algorithms.engine.core.effort import Effort
from allocus.algorithms.engine.core.run import Deadline, Run
from allocus.algorithms.engine.costs.listed import ListedCosts
from allocus.algorithms.engine.location.problem import Problem
from allocus.algorithms.requests.travel import TravelOptions
from allocus.algorithms.tables import Table


def effort(seconds=60, gap=0.0, seed=0):
    return Effort(Run(), Deadline.after(seconds), gap, seed)


def listed(grid):
    rows, columns = np.nonzero(np.isfinite(grid))
    return ListedCosts.of(rows, columns, grid[rows, columns], grid.shape)


def table(values, field="value", ids=None):
    columns = {field: list(values), **({"id": ids} if ids else {})}
    return Table("stock", "INPUT", list(range(1, len(values) + 1)), columns, "id" if ids else "")


def random_problem(seed, holes=0.0, points=22, candidates=11):
    """A problem and its costs. By turns: whole or real numbers, a map or none, existing sites."""
    random = np.random.default_rng(seed)
    if seed % 2:
        here, there = random.random((points, 1, 2)), random.random((1, candidates, 2))
        grid = 100 * np.linalg.norm(here - there, axis=2)
    else:
        grid = random.uniform(0, 100, (points, candidates))
    weights = random.uniform(0.1, 20, points)
    if seed % 3 == 0:
        grid, weights = np.floor(grid / 5), np.ceil(weights / 8)
    grid[random.random(grid.shape) < holes] = np.inf
    problem = Problem.of(listed(grid), weights, int(random.integers(1, 6)))
    if seed % 5 < 2:
        current = np.where(random.random(points) < holes, np.inf, random.permutation(grid[:, 0]))
        problem = replace(problem, current=current)
    return problem, grid


def plans(problem):
    """Every choice of sites."""
    size = problem.candidate_count
    counts = range(size + 1) if problem.count is None else [problem.count]
    return [list(each) for count in counts for each in itertools.combinations(range(size), count)]


def paid(problem, grid, sites):
    """Each point's cost under a plan, infinite if it is not served."""
    costs = np.minimum(problem.current, grid[:, sites].min(axis=1, initial=np.inf))
    return np.where(costs <= problem.cutoff, costs, np.inf)


def score(problem, grid, sites):
    """Unserved weight, then total cost."""
    costs = paid(problem, grid, sites)
    served = np.isfinite(costs)
    total = problem.weights[served] @ costs[served] + problem.site_costs[sites].sum()
    return round(problem.weights[~served].sum(), 9), total


def best_score(problem, grid):
    return min(score(problem, grid, sites) for sites in plans(problem))


def siting_fields(grids, demand, candidates=None, existing=0):
    """The fields that every siting request has, for cost grids, one a scenario.

    The last `existing` columns are existing sites. `demand` and `candidates` hold their fields.
    """
    points, sites = grids[0].shape

    def layer(name, rows, fields):
        columns = {field: np.asarray(values)[rows].tolist() for field, values in fields.items()}
        ids = [f"{name[0]}{row}" if name == "DEMAND" else f"s{row}" for row in rows]
        return Table(name, name, list(rows), {"id": ids, **columns}, "id", planar=True)

    pairs = list(itertools.product(range(points), range(sites)))
    costs = {
        f"c{k}": [grid[pair] if np.isfinite(grid[pair]) else None for pair in pairs]
        for k, grid in enumerate(grids)
    }
    ends = {"a": [f"D{a}" for a, _ in pairs], "b": [f"s{b}" for _, b in pairs]}
    matrix = Table("costs", "MATRIX", list(range(len(pairs))), {**ends, **costs})
    new = sites - existing
    return {
        "demand": layer("DEMAND", range(points), demand),
        "candidates": layer("CANDIDATES", range(new), candidates or {}),
        "existing": layer("EXISTING", range(new, sites), candidates or {}) if existing else None,
        "travel": TravelOptions(
            matrix=matrix, matrix_from="a", matrix_to="b", matrix_cost=(*costs,)
        ),
        "stop_gap": 0,
        "report": True,
        "lines": False,
    }


def field(outcome, output, name):
    return list(next(c for c in outcome.tables[output].columns if c.name == name).values)


def opened(outcome):
    """The columns of the open sites, existing ones included."""
    return [int(site[1:]) for site in field(outcome, "OUTPUT", "site_id")]


def choices(sites, existing, count):
    """Every set of open columns, with `count` new ones or, if that is None, any number."""
    new = sites - existing
    counts = range(new + 1) if count is None else [count]
    subsets = (each for size in counts for each in itertools.combinations(range(new), size))
    return [[*each, *range(new, sites)] for each in subsets]


def nearest(grid, sites):
    return grid[:, sites].min(axis=1, initial=np.inf)
