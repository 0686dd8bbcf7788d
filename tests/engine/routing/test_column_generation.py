from dataclasses import replace

import numpy as np
import pytest

from allocus.algorithms.engine.core.run import Deadline
from allocus.algorithms.engine.routing.solvers.bounding import Bounding
from allocus.algorithms.engine.routing.solvers.column_generation.cut_kernels import violated_sets
from allocus.algorithms.engine.routing.solvers.column_generation.graph import Graph
from allocus.algorithms.engine.routing.solvers.column_generation.label_kernels import MEMORY
from allocus.algorithms.engine.routing.solvers.column_generation.pricing import Pricing
from allocus.algorithms.engine.routing.solvers.search import Search
from allocus.algorithms.requests.routing import RoutingGoal
from allocus.benchmarks.on_engine import routing_problem
from allocus.tests.support.data import needs_data


def ng_routes(graph, reduced_costs):
    """The slow twin of pricing: the least cost for each last job, and for each level used."""
    size = graph.size
    between = np.minimum(graph.costs, graph.costs.T)[:size, :size]
    near = [{job, *row[:MEMORY]} for job, row in enumerate(np.argsort(between).tolist())]
    states = [{} for _ in range(graph.closes.max() + 1)]
    states[0][size, frozenset()] = 0.0
    by_last, rate = np.full(size, np.inf), 0.0
    for level, found in enumerate(states):
        for (tail, memory), cost in found.items():
            last_level = level + graph.uses[tail, size]
            if tail < size and last_level <= graph.closes[size]:
                by_last[tail] = min(by_last[tail], cost + reduced_costs[tail, size])
                rate = min(rate, (cost + reduced_costs[tail, size]) / last_level)
            for head in set(range(size)) - memory:
                reached = max(level + graph.uses[tail, head], graph.opens[head])
                if reached <= graph.closes[head]:
                    key = head, frozenset(memory & near[head] | {head})
                    new_cost = cost + reduced_costs[tail, head]
                    states[reached][key] = min(states[reached].get(key, np.inf), new_cost)
    return by_last, rate


@pytest.mark.parametrize("seed", range(6))
def test_pricing_finds_the_cheapest_ng_routes(seed):
    rng, size = np.random.default_rng(seed), 18
    # Two towns, so that some neighbourhoods do not overlap.
    xy = rng.uniform(0, 20, (size + 1, 2)) + 40 * (np.arange(size + 1) % 2)[:, None]
    costs = np.hypot(*(xy[:, None] - xy).T) * rng.uniform(1, 1.3, (size + 1, size + 1))
    np.fill_diagonal(costs, np.inf)
    scale = (1, 97)[seed % 2]
    opens = np.append(rng.integers(0, 8, size) * (seed > 2), 0) * scale
    uses = rng.integers(2 * scale, 5 * scale, costs.shape)
    graph = Graph(costs, uses, opens, np.full(size + 1, 15 * scale), np.inf, 0)
    reduced_costs = costs - rng.uniform(0, 60, size + 1)
    priced = Pricing(graph, 1e6).price(reduced_costs, most_paths=size, tolerance=0)
    by_last, rate = ng_routes(graph, reduced_costs)
    assert (priced.by_last_job, priced.least_rate) == (pytest.approx(by_last), pytest.approx(rate))
    routes, tails, heads = priced.paths.arcs(size)
    found = np.bincount(routes, reduced_costs[tails, heads])
    assert found == pytest.approx(np.sort(by_last[by_last < 0]))


def test_a_cut_is_found_where_one_trip_carries_too_much():
    flows = np.zeros((5, 5))
    for tail, head in [(4, 0), (0, 1), (1, 2), (2, 4), (4, 3), (3, 4)]:
        flows[tail, head] = 1
    members, needs, shortfalls = violated_sets(flows, np.array([[0.5, 0.5, 0.5, 0.1]]), np.ones(4))
    assert (members[0].tolist(), needs[0], shortfalls[0]) == ([1, 1, 1, 0, 0], 2, 1)
    assert not violated_sets(flows, np.array([[0.3, 0.3, 0.4, 1.0]]), np.ones(4))[2].any()


@needs_data
@pytest.mark.parametrize(
    ("name", "best", "unit"),
    [("X-n101-k25", 27591, 1), ("X-n110-k13", 14971, 0.37), ("R105", 1355.3, 1)],
)
def test_the_bound_comes_near_published_optima_from_a_poor_plan(name, best, unit):
    problem = routing_problem(name, RoutingGoal.LEAST_TRAVEL)
    kinds = [kind._replace(capacity=kind.capacity * unit) for kind in problem.kinds]
    problem = replace(problem, loads=problem.loads * unit, kinds=kinds)
    bounding = Bounding(Search(problem, 0, cores=1), stop_gap=0)
    bounding.tighten(Deadline.after(60))
    assert 0.96 * best < bounding.quick(Deadline.after(9)).least_travel(problem.size) <= best
