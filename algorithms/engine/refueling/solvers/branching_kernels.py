"""Loops for serving the most flow: pricing sites, and the Lagrangian bound.

The bound shares each trip's flow out among its sets as prices. A site is worth the prices of the
sets that it is in. No plan serves more than the unshared flow plus the worth of the best sites.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import Flags, Floats, Ints, SmallInts
from ...core.branch_and_bound import FREE, OPEN
from ...core.compiling import kernel

# Slots of Descent.state.
BEST, PACE, FAILURES = range(3)
# How many subgradients are averaged.
MEMORY = 12


class Graph(NamedTuple):
    """The sets of each trip (its links) and the sites of each set."""

    trip_starts: Ints
    trip_sets: SmallInts
    set_starts: Ints
    set_sites: SmallInts
    flows: Floats
    costs: Floats


class Descent(NamedTuple):
    """The best prices with the sites' worth at them, and averages of how sites and sets are met."""

    prices: Floats
    worth: Floats
    usage: Floats
    lack: Floats
    state: Floats


@kernel
def _intersect(
    bits: Ints, links: SmallInts, is_bare: Flags, common: Ints, promise: Floats, hope: float
) -> bool:
    """Put in `common` the sites that are in all of a trip's bare sets, and say if there are any."""
    common[:], words, left = -1, len(common), -1
    for number in links:
        if is_bare[number]:
            promise[number] += hope
            if left:
                left = 0
                for word in range(words):
                    common[word] &= bits[number * words + word]
                    left |= common[word]
    return left != 0


@kernel
def price_sites(graph: Graph, bits: Ints, is_open: Flags, hope: float) -> tuple[float, Floats]:
    """The flow served, and what each site would add to it.

    `bits` holds each set's sites as words of 64. With `hope`, a site also earns that share of the
    flow that it only helps towards, so that trips which need two new stations are not overlooked.
    """
    sets, words = len(graph.set_starts) - 1, (len(is_open) + 63) // 64
    open_bits, common = np.zeros(words, np.int64), np.empty(words, np.int64)
    for site in np.flatnonzero(is_open):
        open_bits[site >> 6] |= 1 << (site & 63)
    is_bare, promise = np.ones(sets, np.bool_), np.zeros(sets)
    for number in range(sets):
        for word in range(words):
            is_bare[number] &= bits[number * words + word] & open_bits[word] == 0
    served, gains, sure = 0.0, np.zeros(len(is_open)), np.zeros(sets)
    for trip, flow in enumerate(graph.flows):
        links = graph.trip_sets[graph.trip_starts[trip] : graph.trip_starts[trip + 1]]
        bare, first = 0, -1
        for number in links:
            bare, first = bare + is_bare[number], number if is_bare[number] else first
        if bare == 0:
            served += flow
        elif bare == 1:
            sure[first] += flow
        elif _intersect(bits, links, is_bare, common, promise, hope * flow / bare):
            for site in graph.set_sites[graph.set_starts[first] : graph.set_starts[first + 1]]:
                gains[site] += flow * (common[site >> 6] >> (site & 63) & 1)
    for bare_set in np.flatnonzero(sure + promise):
        for site in graph.set_sites[graph.set_starts[bare_set] : graph.set_starts[bare_set + 1]]:
            gains[site] += sure[bare_set] + promise[bare_set]
    return served, gains


@kernel
def _least_to_pay(graph: Graph, trip: int, marked: Ints, mark: int) -> float:
    """A lower bound on what serving a trip costs, from sets of it that share no site."""
    total = 0.0
    for number in graph.trip_sets[graph.trip_starts[trip] : graph.trip_starts[trip + 1]]:
        sites = graph.set_sites[graph.set_starts[number] : graph.set_starts[number + 1]]
        cheapest = np.inf
        for site in sites:
            cheapest = -1.0 if marked[site] == mark else min(cheapest, graph.costs[site])
            if cheapest < 0:
                break
        if cheapest >= 0:
            total += cheapest
            for site in sites:
                marked[site] = mark
    return total


@kernel
def restrict(graph: Graph, status: SmallInts, budget: float) -> tuple[Graph, Ints, float]:
    """What is undecided at a node, which links of the graph those are, and the flow now served.

    A trip that the budget left cannot serve is dropped, which the linear relaxation cannot see.
    """
    sets = len(graph.set_starts) - 1
    set_starts, set_sites = np.zeros(sets + 1, np.int64), np.empty_like(graph.set_sites)
    renumbered, kept = np.full(sets, -1), 0
    for number in range(sets):
        size, is_met = set_starts[kept], False
        for site in graph.set_sites[graph.set_starts[number] : graph.set_starts[number + 1]]:
            set_sites[size] = site
            size, is_met = size + (status[site] == FREE), is_met or status[site] == OPEN
        if not is_met:
            renumbered[number], set_starts[kept + 1], kept = kept, size, kept + 1
    starts, links = np.zeros_like(graph.trip_starts), np.empty(len(graph.trip_sets), np.int64)
    flows, trip_sets = np.empty_like(graph.flows), np.empty_like(graph.trip_sets)
    rest = Graph(starts, trip_sets, set_starts[: kept + 1], set_sites, flows, graph.costs)
    marked, trips, served = np.full(len(status), -1), 0, 0.0
    for trip, flow in enumerate(graph.flows):
        size = starts[trips]
        for link in range(graph.trip_starts[trip], graph.trip_starts[trip + 1]):
            trip_sets[size], links[size] = renumbered[graph.trip_sets[link]], link
            size += trip_sets[size] >= 0
        starts[trips + 1], flows[trips] = size, flow
        if size == starts[trips]:
            served += flow
        elif _least_to_pay(rest, trips, marked, trip) <= budget:
            trips += 1
    end = starts[trips]
    return (
        Graph(
            starts[: trips + 1],
            trip_sets[:end],
            rest.set_starts,
            set_sites,
            flows[:trips],
            graph.costs,
        ),
        links[:end],
        served,
    )


@kernel
def _evaluate(graph: Graph, free: Ints, budget: float, at: Descent) -> float:
    """The bound at some prices. Fills in the worth, the chosen sites and what each set lacks."""
    totals, worth, usage = at.lack, at.worth, at.usage
    totals[:], worth[:], usage[:] = 0.0, 0.0, 0.0
    bound = graph.flows.sum()
    for link, price in enumerate(at.prices):
        totals[np.uint32(graph.trip_sets[link])] += price
        bound -= price
    for number, total in enumerate(totals):
        if total > 0:
            for entry in range(
                np.uint64(graph.set_starts[number]), np.uint64(graph.set_starts[number + 1])
            ):
                worth[np.uint32(graph.set_sites[entry])] += total
    for site in free[np.argsort(-worth[free] / graph.costs[free])]:
        if budget <= 0:
            break
        usage[site] = min(budget / graph.costs[site], 1.0)
        bound, budget = bound + usage[site] * worth[site], budget - graph.costs[site]
    for number in range(len(totals)):
        lack = 1.0
        for entry in range(
            np.uint64(graph.set_starts[number]), np.uint64(graph.set_starts[number + 1])
        ):
            lack -= usage[np.uint32(graph.set_sites[entry])]
        totals[number] = lack
    return float(bound)


@kernel
def _step(graph: Graph, prices: Floats, lack: Floats, length: float, moved: Floats) -> None:
    """Move prices towards the sets that lack most, keeping each trip's sum within its flow."""
    starts, sets = graph.trip_starts, graph.trip_sets
    for trip, flow in enumerate(graph.flows):
        low, high = np.uint64(starts[trip]), np.uint64(starts[trip + 1])
        total, positive = 0.0, 0
        for link in range(low, high):
            moved[link] = max(prices[link] + length * flow * lack[np.uint32(sets[link])], 0.0)
            total, positive = total + moved[link], positive + (moved[link] > 0)
        # Projection onto the simplex: take the excess evenly from those still above zero.
        while total > flow * (1 + 1e-13):
            cut, total, positive = (total - flow) / positive, 0.0, 0
            for link in range(low, high):
                moved[link] = max(moved[link] - cut, 0.0)
                total, positive = total + moved[link], positive + (moved[link] > 0)


@kernel
def descend(
    graph: Graph, free: Ints, budget: float, best: Descent, enough: float, steps: int
) -> None:
    """Lower the bound by the volume algorithm, for `steps` steps or until it is `enough`."""
    state = best.state
    if state[BEST] == np.inf:
        state[BEST] = _evaluate(graph, free, budget, best)
    trial = Descent(
        best.prices.copy(), best.worth.copy(), best.usage.copy(), best.lack.copy(), state
    )
    for _ in range(steps):
        if state[BEST] <= enough:
            return
        _step(graph, best.prices, best.lack, state[PACE], trial.prices)
        bound = _evaluate(graph, free, budget, trial)
        for number, lack in enumerate(trial.lack):
            best.lack[number] += (lack - best.lack[number]) / MEMORY
        for site in free:
            best.usage[site] += (trial.usage[site] - best.usage[site]) / MEMORY
        state[FAILURES] += 1
        if bound < state[BEST]:
            state[BEST], state[PACE], state[FAILURES] = bound, min(state[PACE] * 1.2, 1.0), 0
            for link, price in enumerate(trial.prices):
                best.prices[link] = price
            for site in free:
                best.worth[site] = trial.worth[site]
        elif state[FAILURES] >= MEMORY:
            state[PACE], state[FAILURES] = state[PACE] * 0.6, 0
