"""MirHassani and Ebrazi's expanded network, written in PuLP."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pulp

from ....memory import require_memory
from ...core.arrays import Flags, Ints
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT, solve_model
from ...core.words import count
from ..problem import Problem

_HOME = -1


def solve_expanded(
    problem: Problem, budget: float | None, effort: Effort
) -> tuple[Ints | None, float]:
    """The sites to open, if any were found, and a lower bound on the cost or on minus the flow.

    A unit of flow goes round each trip by hops within the range, through open sites only. With a
    budget, a trip may send less, which is the paper's bypass arc.
    """
    visits = problem.visits
    sizes = np.diff(visits.starts)[problem.trips]
    hops = (
        sizes**2
        * np.minimum(problem.reach / np.maximum(visits.lengths[problem.trips], 1e-300), 1)
        / 4
    )
    require_memory(
        float(hops.sum()) * 3 * BYTES_A_COEFFICIENT,
        f"The expanded network, with some {count(int(hops.sum()), 'arc')},",
        "Use the automatic method, which proves its answers in far less.",
    )
    model, building = pulp.LpProblem("refueling"), effort.building()
    opens = {
        site: model.add_variable(f"y{site}", cat="Binary")
        for site in np.unique(visits.site).tolist()
        if not problem.is_existing[site]
    }
    served = []
    for trip in problem.trips.tolist():
        if building.passed:
            effort.run.warn("The time limit came before the integer program was built.")
            return None, -np.inf
        rounds = _add_trip(model, opens, problem, trip)
        model += rounds == 1 if budget is None else rounds <= 1
        served.append(float(problem.flows[trip]) * rounds)
    spent = pulp.LpAffineExpression({opens[site]: float(problem.costs[site]) for site in opens})
    if budget is not None:
        model += spent <= budget
    model.setObjective(spent if budget is None else -pulp.lpSum(served))
    answer = solve_model(model, effort)
    sites = np.array(
        [site for site, each in opens.items() if (each.varValue or 0) > 0.5], dtype=np.int64
    )
    return None if answer.values is None else sites, answer.bound


def _add_trip(
    model: pulp.LpProblem, opens: dict[int, pulp.LpVariable], problem: Problem, trip: int
) -> pulp.LpAffineExpression:
    """Add a trip's arcs. Returns the flow that completes the round."""
    visits = problem.visits
    own = slice(visits.starts[trip], visits.starts[trip + 1])
    sites = visits.site[own].tolist()
    arcs, closes = _arcs(
        visits.at[own], visits.lengths[trip], problem.reach, problem.is_mirrored(trip)
    )
    into, out_of = defaultdict(list), defaultdict(list)
    flows = [model.add_variable(f"x{trip}_{number}", 0, 1) for number in range(len(arcs))]
    for (tail, head), flow in zip(arcs.tolist(), flows):
        out_of[tail].append(flow)
        into[head].append(flow)
    for node in sorted({*into, *out_of}):
        model += pulp.lpSum(into[node]) == pulp.lpSum(out_of[node])
        if node != _HOME and sites[node] in opens:
            model += pulp.lpSum(into[node]) <= opens[sites[node]]
    return pulp.lpSum(flow for flow, closing in zip(flows, closes) if closing)


def _arcs(at: np.ndarray, length: float, reach: float, is_mirrored: bool) -> tuple[Ints, Flags]:
    """Pairs of visits within range, and which of them close the round."""
    if is_mirrored:
        # The paper's form: half a tank from the origin, and half a tank left for the far end.
        at = at[: len(at) // 2]
    tails, heads = np.indices((len(at), len(at))).reshape(2, -1)
    wraps = heads <= tails
    usable = at[heads] - at[tails] + wraps * length <= reach
    if not is_mirrored:
        return np.column_stack([tails, heads])[usable], wraps[usable]
    first, last = np.flatnonzero(2 * at <= reach), np.flatnonzero(length - 2 * at <= reach)
    tails = np.concatenate([tails[usable & ~wraps], np.full(len(first), _HOME), last])
    heads = np.concatenate([heads[usable & ~wraps], first, np.full(len(last), _HOME)])
    return np.column_stack([tails, heads]), heads == _HOME
