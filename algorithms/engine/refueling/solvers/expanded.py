"""The expanded network (MirHassani and Ebrazi, 2013), written in PuLP.

A trip's nodes are its visits, and an arc is a hop between two of them that is within the range. A
unit of flow goes round each trip, through open sites only. With a budget, a trip may send less,
which is the paper's bypass arc. The paper's trips come back the way they went. For any other, the
flow circulates round the whole loop, into which a one-way trip is closed as in `window_kernels`.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pulp

from ....memory import require_memory
from ...core.arrays import Flags, Floats, Ints, SmallInts
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT, solve_model
from ...core.words import count
from ..problem import Problem
from .window_kernels import as_loop

# One node stands for both the paper's source and its sink.
_TERMINAL = -1
_COEFFICIENTS_AN_ARC = 3
# Distances out and back that differ by less than this share of the range are the same.
_MIRROR_TOLERANCE = 1e-10


def solve_expanded(problem: Problem, effort: Effort) -> tuple[Ints | None, float]:
    """Find the sites to open, or None, and a lower bound on the cost or on minus the flow."""
    _require_room(problem)
    model = pulp.LpProblem("refueling")
    building = effort.building()
    opens = {
        site: model.add_variable(f"y{site}", cat="Binary")
        for site in np.unique(problem.visits.site).tolist()
        if not problem.is_existing[site]
    }
    served_flows = []
    for trip in problem.servable_trips.tolist():
        if building.passed:
            effort.run.warn("The time limit came before the integer program was built.")
            return None, -np.inf
        served = _add_trip(model, opens, problem, trip)
        model += served == 1 if problem.budget is None else served <= 1
        served_flows.append(float(problem.flows[trip]) * served)
    cost = pulp.LpAffineExpression({opens[site]: float(problem.costs[site]) for site in opens})
    if problem.budget is None:
        model.setObjective(cost)
    else:
        model += cost <= problem.budget
        model.setObjective(-pulp.lpSum(served_flows))
    answer = solve_model(model, effort)
    if answer.values is None:
        return None, answer.bound
    sites = [site for site, variable in opens.items() if (variable.varValue or 0) > 0.5]
    return np.array(sites, dtype=np.int64), answer.bound


def _require_room(problem: Problem) -> None:
    """Estimate the arcs from the pairs of visits on the way out, and refuse too many."""
    visit_counts = np.diff(problem.visits.starts)[problem.servable_trips]
    lengths = np.maximum(problem.visits.lengths[problem.servable_trips], 1e-300)
    share_in_range = np.minimum(problem.fleet.ranges[problem.servable_trips] / lengths, 1)
    arc_count = float((visit_counts**2 * share_in_range / 4).sum())
    require_memory(
        arc_count * _COEFFICIENTS_AN_ARC * BYTES_A_COEFFICIENT,
        f"The expanded network, with some {count(int(arc_count), 'arc')},",
        "Use the automatic method, which proves its answers in far less.",
    )


def _add_trip(
    model: pulp.LpProblem, opens: dict[int, pulp.LpVariable], problem: Problem, trip: int
) -> pulp.LpAffineExpression:
    """Add a trip's arcs and the rows of its nodes. Returns the flow that completes the round."""
    sites, at, length = as_loop(problem.visits, problem.fleet, trip, len(problem.costs))
    reach = problem.fleet.ranges[trip]
    if _is_mirrored(sites, at, length, reach):
        arcs, closes_round = _path_arcs(at[: len(at) // 2], length, reach)
    else:
        arcs, closes_round = _loop_arcs(at, length, reach)
    flows = [model.add_variable(f"x{trip}_{number}", 0, 1) for number in range(len(arcs))]
    into, out_of = defaultdict(list), defaultdict(list)
    for (tail, head), flow in zip(arcs.tolist(), flows):
        out_of[tail].append(flow)
        into[head].append(flow)
    for node in sorted({*into, *out_of}):
        model += pulp.lpSum(into[node]) == pulp.lpSum(out_of[node])
        if node != _TERMINAL and sites[node] in opens:
            model += pulp.lpSum(into[node]) <= opens[sites[node]]
    return pulp.lpSum(flow for flow, closes in zip(flows, closes_round) if closes)


def _is_mirrored(sites: SmallInts, at: Floats, length: float, vehicle_range: float) -> bool:
    """Say whether the way back passes the same sites at the same distances as the way out."""
    half = len(sites) // 2
    out_sites, back_sites = sites[:half], sites[half:]
    out_at, back_at = at[:half], length - at[half:]
    # Rounding lets sites at one spot sort alike in both directions.
    out = np.lexsort((out_sites, out_at.round(6)))
    back = np.lexsort((back_sites, back_at.round(6)))
    if not np.array_equal(out_sites[out], back_sites[back]):
        return False
    return np.allclose(out_at[out], back_at[back], rtol=0, atol=_MIRROR_TOLERANCE * vehicle_range)


def _loop_arcs(at: Floats, length: float, vehicle_range: float) -> tuple[Ints, Flags]:
    """List the hops within range round a loop, and flag those that pass its origin."""
    tails, heads = np.indices((len(at), len(at))).reshape(2, -1)
    wraps = heads <= tails
    in_range = at[heads] - at[tails] + wraps * length <= vehicle_range
    return np.column_stack([tails, heads])[in_range], wraps[in_range]


def _path_arcs(at: Floats, length: float, vehicle_range: float) -> tuple[Ints, Flags]:
    """List the paper's arcs for the visits on the way out, and flag those into the sink.

    A vehicle leaves with half a tank, and must reach the far end with half a tank.
    """
    hops, wraps = _loop_arcs(at, length, vehicle_range)
    first = np.flatnonzero(2 * at <= vehicle_range)
    last = np.flatnonzero(length - 2 * at <= vehicle_range)
    from_source = np.column_stack([np.full(len(first), _TERMINAL), first])
    to_sink = np.column_stack([last, np.full(len(last), _TERMINAL)])
    arcs = np.vstack([hops[~wraps], from_source, to_sink])
    return arcs, arcs[:, 1] == _TERMINAL
