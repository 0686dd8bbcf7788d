"""The Lagrangian bound on the most flow, lowered by the volume algorithm (Barahona and Anbil).

Each link has the row "the trip is served only if the set holds an open site". Those rows are
relaxed, with multipliers that sum to at most the trip's flow. A site's profit is the sum of the
multipliers of the sets that it is in, and what remains is a fractional knapsack of sites. So no
plan serves more than all the flow, less the multipliers, plus the knapsack's profit. In a set that
needs k open sites, each counts for one k-th.

Indexes are cast to unsigned in the hot loops, which spares numba's test for negative ones.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints, SmallInts
from ...core.branch_and_bound import FREE, OPEN
from ...core.compiling import kernel
from .graph import CoverGraph

# The slots of `Dual.state`. Failures are steps that did not lower the bound.
BOUND, STEP_SIZE, FAILURES = range(3)
# The newest subgradient weighs one over this in the moving average.
_AVERAGED_STEPS = 12
# The step size grows after each success, and shrinks after this many failures in a row.
_STEP_GROWTH = 1.2
_LARGEST_STEP = 1.0
_STEP_SHRINKAGE = 0.6
_FAILURES_TO_SHRINK = 12
# A trip's multipliers may pass its flow by this share, which is rounding.
_SUM_TOLERANCE = 1e-13


class Dual(NamedTuple):
    """A point of the Lagrangian dual. At the best one, `shares` and `subgradient` are averages."""

    # For each link.
    multipliers: Floats
    # For each site: its profit, and how much of it the knapsack takes, from 0 to 1.
    profits: Floats
    shares: Floats
    # For each set: one, less the shares of its sites over its need.
    subgradient: Floats
    state: Floats


@kernel
def _least_cost_to_serve(graph: CoverGraph, trip: int, marks: Ints, mark: int) -> float:
    """Bound the cost of serving a trip by the cheapest sites of sets that share no site.

    The sites of those sets get `mark`, which `marks` must not hold yet. Too small a set costs
    infinitely much.
    """
    total = 0.0
    for cover_set in graph.trip_sets[graph.trip_starts[trip] : graph.trip_starts[trip + 1]]:
        sites = graph.set_sites[graph.set_starts[cover_set] : graph.set_starts[cover_set + 1]]
        if len(sites) < graph.needs[cover_set]:
            return np.inf
        cheapest = np.inf
        is_disjoint = True
        for site in sites:
            if marks[site] == mark:
                is_disjoint = False
                break
            cheapest = min(cheapest, graph.costs[site])
        if is_disjoint:
            total += cheapest * graph.needs[cover_set]
            for site in sites:
                marks[site] = mark
    return total


@kernel
def _restrict_sets(graph: CoverGraph, status: SmallInts) -> tuple[Ints, SmallInts, SmallInts, Ints]:
    """Keep the free sites of the sets that hold too few open ones.

    Returns those sets' starts, sites and needs, and each old set's new number, or -1 if it is met.
    """
    set_count = len(graph.set_starts) - 1
    set_starts = np.zeros(set_count + 1, np.int64)
    set_sites = np.empty_like(graph.set_sites)
    needs = np.empty_like(graph.needs)
    new_numbers = np.full(set_count, -1)
    kept = 0
    for cover_set in range(set_count):
        end = set_starts[kept]
        need = graph.needs[cover_set]
        for site in graph.set_sites[graph.set_starts[cover_set] : graph.set_starts[cover_set + 1]]:
            # What is not kept is overwritten, which is quicker than a test.
            set_sites[end] = site
            end += status[site] == FREE
            need -= status[site] == OPEN
        if need > 0:
            needs[kept] = need
            new_numbers[cover_set] = kept
            kept += 1
            set_starts[kept] = end
    return set_starts[: kept + 1], set_sites, needs[:kept], new_numbers


@kernel
def restrict(graph: CoverGraph, status: SmallInts, budget: float) -> tuple[CoverGraph, Ints, float]:
    """Make a node's subproblem. Returns it, the old number of each link, and the flow served.

    A trip that the budget left cannot serve is dropped, which the linear relaxation cannot see.
    """
    set_starts, set_sites, needs, new_numbers = _restrict_sets(graph, status)
    starts = np.zeros_like(graph.trip_starts)
    trip_sets = np.empty_like(graph.trip_sets)
    flows = np.empty_like(graph.flows)
    growing = CoverGraph(
        trip_starts=starts,
        trip_sets=trip_sets,
        set_starts=set_starts,
        set_sites=set_sites,
        needs=needs,
        flows=flows,
        costs=graph.costs,
    )
    old_links = np.empty(len(graph.trip_sets), np.int64)
    marks = np.full(len(status), -1)
    kept = 0
    served = 0.0
    for trip, flow in enumerate(graph.flows):
        end = starts[kept]
        for link in range(graph.trip_starts[trip], graph.trip_starts[trip + 1]):
            trip_sets[end] = new_numbers[graph.trip_sets[link]]
            old_links[end] = link
            end += trip_sets[end] >= 0
        starts[kept + 1] = end
        flows[kept] = flow
        if end == starts[kept]:
            served += flow
        elif _least_cost_to_serve(growing, kept, marks, trip) <= budget:
            kept += 1
    subproblem = CoverGraph(
        trip_starts=starts[: kept + 1],
        trip_sets=trip_sets[: starts[kept]],
        set_starts=set_starts,
        set_sites=set_sites,
        needs=needs,
        flows=flows[:kept],
        costs=graph.costs,
    )
    return subproblem, old_links[: starts[kept]], served


@kernel
def _solve_relaxation(graph: CoverGraph, free: Ints, budget: float, dual: Dual) -> float:
    """Return the bound at the multipliers, and fill in the profits, shares and subgradient."""
    set_starts, set_sites = graph.set_starts, graph.set_sites
    profits, shares = dual.profits, dual.shares
    profits[:] = 0.0
    shares[:] = 0.0
    # The subgradient's array is borrowed until the knapsack is solved.
    set_totals = dual.subgradient
    set_totals[:] = 0.0
    bound = graph.flows.sum()
    for link, multiplier in enumerate(dual.multipliers):
        set_totals[np.uint32(graph.trip_sets[link])] += multiplier
        bound -= multiplier
    for cover_set, total in enumerate(set_totals):
        if total > 0:
            start, end = np.uint64(set_starts[cover_set]), np.uint64(set_starts[cover_set + 1])
            profit = total / graph.needs[cover_set]
            for entry in range(start, end):
                profits[np.uint32(set_sites[entry])] += profit

    for site in free[np.argsort(-profits[free] / graph.costs[free])]:
        if budget <= 0:
            break
        shares[site] = min(budget / graph.costs[site], 1.0)
        bound += shares[site] * profits[site]
        budget -= graph.costs[site]

    subgradient = dual.subgradient
    for cover_set in range(len(subgradient)):
        covered = 0.0
        start, end = np.uint64(set_starts[cover_set]), np.uint64(set_starts[cover_set + 1])
        for entry in range(start, end):
            covered += shares[np.uint32(set_sites[entry])]
        subgradient[cover_set] = 1 - covered / graph.needs[cover_set]
    return float(bound)


@kernel
def _step(graph: CoverGraph, best: Dual, step_size: float, moved: Floats) -> None:
    """Put in `moved` the best multipliers after a projected step along the average subgradient."""
    starts, sets = graph.trip_starts, graph.trip_sets
    multipliers, subgradient = best.multipliers, best.subgradient
    for trip, flow in enumerate(graph.flows):
        start, end = np.uint64(starts[trip]), np.uint64(starts[trip + 1])
        total = 0.0
        positive_count = 0
        for link in range(start, end):
            change = step_size * flow * subgradient[np.uint32(sets[link])]
            moved[link] = max(multipliers[link] + change, 0.0)
            total += moved[link]
            positive_count += moved[link] > 0
        # Projection onto the simplex: take the excess evenly from those still above zero.
        while total > flow * (1 + _SUM_TOLERANCE):
            cut = (total - flow) / positive_count
            total = 0.0
            positive_count = 0
            for link in range(start, end):
                moved[link] = max(moved[link] - cut, 0.0)
                total += moved[link]
                positive_count += moved[link] > 0


@kernel
def lower_the_bound(
    graph: CoverGraph, free: Ints, budget: float, best: Dual, target: float, steps: int
) -> None:
    """Take `steps` steps from the `best` point and update it, or stop once the bound is `target`.

    A `best` whose bound is infinite holds only multipliers, and is evaluated first.
    """
    state = best.state
    if state[BOUND] == np.inf:
        state[BOUND] = _solve_relaxation(graph, free, budget, best)
    trial = Dual(
        multipliers=best.multipliers.copy(),
        profits=best.profits.copy(),
        shares=best.shares.copy(),
        subgradient=best.subgradient.copy(),
        state=state,
    )
    for _ in range(steps):
        if state[BOUND] <= target:
            return
        _step(graph, best, state[STEP_SIZE], trial.multipliers)
        bound = _solve_relaxation(graph, free, budget, trial)
        for cover_set, newest in enumerate(trial.subgradient):
            best.subgradient[cover_set] += (newest - best.subgradient[cover_set]) / _AVERAGED_STEPS
        for site in free:
            best.shares[site] += (trial.shares[site] - best.shares[site]) / _AVERAGED_STEPS
        state[FAILURES] += 1
        if bound < state[BOUND]:
            state[BOUND] = bound
            state[STEP_SIZE] = min(state[STEP_SIZE] * _STEP_GROWTH, _LARGEST_STEP)
            state[FAILURES] = 0
            for link, multiplier in enumerate(trial.multipliers):
                best.multipliers[link] = multiplier
            for site in free:
                best.profits[site] = trial.profits[site]
        elif state[FAILURES] >= _FAILURES_TO_SHRINK:
            state[STEP_SIZE] *= _STEP_SHRINKAGE
            state[FAILURES] = 0
