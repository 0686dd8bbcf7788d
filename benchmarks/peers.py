"""The peers, called as their documentation shows."""

import contextlib
import time
import warnings

import kmedoids
import numpy as np
import pulp
from spopt import locate

from allocus.benchmarks import instances


def _solved(model):
    problem = model.solve(pulp.HiGHS(msg=False), results=False).problem
    return {"objective": problem.objective.value()}


def spopt_pmedian(name):
    grid, count = instances.orlib_grid(name)
    return lambda: _solved(locate.PMedian.from_cost_matrix(grid, np.ones(len(grid)), count))


def spopt_pcenter(name):
    grid, count = instances.orlib_grid(name)
    return lambda: _solved(locate.PCenter.from_cost_matrix(grid, count))


def spopt_maxcoverage(name, radius):
    grid, count = instances.orlib_grid(name)
    return lambda: _solved(locate.MCLP.from_cost_matrix(grid, np.ones(len(grid)), radius, count))


def spopt_setcover(name, radius):
    grid, _ = instances.orlib_grid(name)
    return lambda: _solved(locate.LSCP.from_cost_matrix(grid, radius))


def spopt_spread(xy, count, radius):
    """Dispersion, the fewest sites that cover twice, and backup cover with the fewest for once."""
    grid, solver = np.linalg.norm(np.array(xy)[:, None] - xy, axis=2), pulp.HiGHS(msg=False)

    def solve():
        twice = locate.LSCP.from_cost_matrix(grid, radius)
        # spopt has no model for this, so each row of its set cover is made to ask for two sites.
        for constraint in twice.problem.constraints():
            constraint.changeRHS(2)
        apart = locate.PDispersion.from_cost_matrix(grid, count)
        backup = locate.LSCPB.from_cost_matrix(grid, radius, solver)
        return {
            "dispersion": apart.solve(solver).problem.objective.value(),
            "twice": _solved(twice)["objective"],
            "backup": backup.solve(results=False).problem.objective.value(),
            "sites": backup.lscp_obj_value,
        }

    return solve


def logit_program(name, beta, alpha, count):
    """Haase's linear program for maximum capture, with a share for each customer and site."""
    pulls = instances.logit_pulls(name, beta, alpha)

    def solve():
        model = pulp.LpProblem("capture", pulp.LpMaximize)
        opens = [model.add_variable(f"y{site}", cat="Binary") for site in range(pulls.shape[1])]
        won = []
        for point, own in enumerate(pulls.tolist()):
            rival = model.add_variable(f"r{point}", 0)
            shares = [model.add_variable(f"x{point}_{site}", 0) for site in range(len(own))]
            model += rival + pulp.lpSum(shares) <= 1
            for share, pull, is_open in zip(shares, own, opens):
                model += share <= pull / (1 + pull) * is_open
                model += share <= pull * rival
            won += shares
        model += pulp.lpSum(opens) == count
        model.setObjective(pulp.lpSum(won))
        try:
            model.solve(pulp.HiGHS(msg=False))
        except IndexError:
            # HiGHS has refused a huge coefficient, and PuLP looks for the rows that it left out.
            return {"failed": True}
        return {"objective": model.objective.value()}

    return solve


def fasterpam(name, count, seconds):
    """The best of as many random starts as fit in the time."""
    xy = instances.tsplib_points(name)
    grid = np.floor(np.hypot(xy[:, :1] - xy[:, 0], xy[:, 1:] - xy[:, 1]))

    def restart():
        start, losses = time.perf_counter(), []
        while not losses or time.perf_counter() - start < seconds:
            losses.append(kmedoids.fasterpam(grid, count, random_state=len(losses)).loss)
        return {"objective": min(losses), "starts": len(losses)}

    return restart


def short_bursts(name, count, seconds):
    """GerryChain's fewest cut edges within 0.5 %. The clock starts after its first plan."""
    import gerrychain
    import networkx
    from gerrychain.optimization import SingleMetricOptimizer
    from gerrychain.proposals import build_recom_proposal_fn

    edges, people = instances.census_graph(name)
    graph = networkx.Graph(edges.tolist())
    networkx.set_node_attributes(graph, dict(enumerate(people.tolist())), "people")
    updaters = {"people": gerrychain.updaters.Tally("people")}
    warnings.simplefilter("ignore")
    for seed in range(5):
        # A first split can leave a remainder that cannot be divided.
        with contextlib.suppress(RuntimeError):
            first = gerrychain.Partition.from_random_assignment(
                gerrychain.Graph.from_networkx(graph), count, 0.005, "people", updaters, rng=seed
            )
            break
    else:
        return lambda: {"objective": "no plan"}
    proposal = build_recom_proposal_fn("people", people.sum() / count, 0.005)
    optimizer = SingleMetricOptimizer(
        proposal, [], first, lambda plan: len(plan["cut_edges"]), maximize=False, rng=0
    )

    def burst():
        end = time.perf_counter() + seconds
        while time.perf_counter() < end:
            # It gives up when a pair of districts will not split, so it is started again.
            with contextlib.suppress(RuntimeError):
                for _ in optimizer.short_bursts(10, 10**9):
                    scores.append(optimizer.best_score)
                    if time.perf_counter() > end:
                        break
        return {"objective": min(scores)}

    scores = [len(first["cut_edges"])]
    return burst
