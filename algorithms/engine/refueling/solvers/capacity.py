"""Stations with capacities, by branch and price.

The best plan with no capacities bounds the flow or the cost, and is the first plan. A problem of
moderate size is then solved on the linear program of `assignment`, with a dive for a good plan.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....errors import AllocusError
from ...core.arrays import Flags, Floats, Ints
from ...core.branch_and_bound import FREE, OPEN, BestFirst, Node
from ...core.effort import Effort
from ...core.run import Deadline
from ...core.words import count, percent
from ...location.flow.greedy import room_in
from ..problem import Itineraries, Problem, Solution
from .assignment import Master
from .itineraries import shortest_itineraries
from .pool import separator_for


@dataclass(frozen=True)
class CapacityParams:
    # The tree is for at most so many trips, and pairs of a trip and a site that it could stop at.
    most_trips: int = 20_000
    most_pairs: int = 3_000_000
    # With detours, a trip is taken to have this share of the sites on its way.
    share_on_the_way: float = 0.2
    # The shares of the time left for the first assignment, and for the first bound.
    first_plan_share: float = 0.7
    root_share: float = 0.5
    # A dive opens at once the sites with this share, and at least this part of those still to open.
    sure_share: float = 0.9
    dive_pace: float = 0.15
    whole_tolerance: float = 1e-6
    node_work: int = 1_000_000


_PARAMS = CapacityParams()


def solve_with_capacities(
    problem: Problem, capacities: Floats, without: Solution, effort: Effort
) -> Solution:
    """Choose stations and itineraries, given the solution `without` capacities."""
    plans = _Plans(problem, capacities, effort.deadline.share(_PARAMS.first_plan_share))
    plans.offer(without.sites)
    if problem.budget is None:
        bound = without.bound or 0.0
        if plans.value == np.inf:
            _require_room_for_all(problem, plans)
    else:
        most = np.inf if without.bound is None else without.bound
        bound = -min(most, _most_that_fits(problem, capacities, problem.budget))
    plans.deadline = effort.deadline
    if _is_moderate(problem) and plans.value - bound > effort.gap * abs(plans.value):
        tree = _PriceTree(problem, capacities, plans, effort)
        tree.accept_bound(bound)
        while not (tree.is_done or effort.deadline.passed):
            tree.advance(_PARAMS.node_work)
            effort.show(plans.value, tree.bound)
        bound = tree.bound
    return Solution(plans.sites, abs(min(bound, plans.value)), abs(plans.value), plans.itineraries)


def assign(problem: Problem, capacities: Floats, sites: Ints, deadline: Deadline) -> Itineraries:
    """Serve as much as the capacities of the existing stations and these new ones allow."""
    is_open, trips = problem.open_with(sites) & (capacities > 0), problem.servable_trips
    problem = replace(problem, visits=problem.visits.only(is_open))
    trips = trips[separator_for(problem).served(is_open, trips)]
    if not len(trips):
        return shortest_itineraries(problem, is_open, trips)
    master = Master(problem, capacities, trips)
    master.restrict(is_open, is_free=is_open & False)
    master.start_with_shortest()
    master.solve(deadline)
    return master.itineraries()


class _Plans:
    """The best plan so far. Its `value` is minus its flow or, if it serves every trip, its cost."""

    work = 0

    def __init__(self, problem: Problem, capacities: Floats, deadline: Deadline) -> None:
        self.value, self.deadline = np.inf, deadline
        self.sites: Ints = np.zeros(0, dtype=np.int64)
        self.itineraries: Itineraries | None = None
        self.last_vehicles = 0.0
        self._problem, self._capacities = problem, capacities
        self._tried: set[bytes] = set()

    def offer(self, sites: Ints) -> None:
        problem, sites = self._problem, np.sort(sites)
        cost = float(problem.costs[sites].sum())
        is_too_dear = (
            cost >= self.value if problem.budget is None else cost > room_in(problem.budget)
        )
        if is_too_dear or sites.tobytes() in self._tried:
            return
        self._tried.add(sites.tobytes())
        found = assign(problem, self._capacities, sites, self.deadline)
        self.last_vehicles = float(problem.vehicles[found.trip] @ found.share)
        value = -float(problem.flows[found.trip] @ found.share)
        if problem.budget is None:
            served = np.bincount(found.trip, found.share, len(problem.flows))[
                problem.servable_trips
            ]
            value = cost if (served > 1 - _PARAMS.whole_tolerance).all() else np.inf
        if value < self.value:
            self.sites, self.itineraries, self.value = sites, found, value

    polish = offer


class _PriceTree(BestFirst):
    """The tree of open and closed sites, each node of which is bounded by the linear program."""

    def __init__(self, problem: Problem, capacities: Floats, plans: _Plans, effort: Effort) -> None:
        self._problem, self._candidates = problem, np.flatnonzero(problem.is_candidate)
        self._costs = problem.costs[self._candidates]
        self._budget = np.inf if problem.budget is None else room_in(problem.budget)
        self._master = Master(problem, capacities, problem.servable_trips)
        is_cost = problem.budget is None
        super().__init__(
            plans,
            effort,
            sites=len(self._candidates),
            multipliers=(np.zeros(0),),
            scale=1e3 * float((self._costs if is_cost else problem.flows).sum()),
            whole=is_cost and bool((self._costs == self._costs.round()).all()),
        )

    def _explore(self, node: Node) -> list[Node]:
        self.work += _PARAMS.node_work
        is_open, deadline = node.status == OPEN, self._effort.deadline
        is_free = (node.status == FREE) & self._fits(is_open)
        if not is_free.any():
            self._incumbent.offer(self._candidates[is_open])
            return [node] if deadline.passed else []
        is_root = node is self._root
        shares = self._solve(is_open, is_free, deadline.share(_PARAMS.root_share if is_root else 1))
        node.bound = max(node.bound, self._master.bound)
        if node.bound < self._enough():
            self._round(is_open, is_free, shares)
            if is_root:
                self._dive_from(is_open, shares)
        if node.bound >= self._enough():
            self._prune(node.bound)
            return []
        doubt = np.minimum(shares, 1 - shares) + _PARAMS.whole_tolerance * shares
        return self._split(node, int(np.argmax(np.where(is_free, doubt, -1))))

    def _fits(self, is_open: Flags) -> Flags:
        return ~is_open & (self._costs <= self._budget - self._costs[is_open].sum())

    def _solve(self, is_open: Flags, is_free: Flags, deadline: Deadline) -> Floats:
        problem, candidates = self._problem, self._candidates
        free = np.isin(np.arange(len(problem.costs)), candidates[is_free])
        self._master.restrict(problem.open_with(candidates[is_open]), free)
        self._master.solve(deadline, self._enough(), with_cuts=True)
        return self._master.shares[candidates]

    def _round(self, is_open: Flags, is_free: Flags, shares: Floats) -> None:
        """Offer the free sites with the largest shares that fit or, with no budget, any share."""
        if self._problem.budget is None:
            is_free = is_free & (shares > 0)
        free = np.flatnonzero(is_free)[np.argsort(-shares[is_free], kind="stable")]
        free = free[np.cumsum(self._costs[free]) <= self._budget - self._costs[is_open].sum()]
        self._incumbent.offer(self._candidates[np.append(np.flatnonzero(is_open), free)])

    def _dive_from(self, is_open: Flags, shares: Floats) -> None:
        is_open, deadline = is_open.copy(), self._effort.deadline
        while not deadline.passed:
            wanted = np.flatnonzero(self._fits(is_open) & (shares > _PARAMS.whole_tolerance))
            if not len(wanted):
                return
            wanted = wanted[np.argsort(-shares[wanted], kind="stable")]
            sure = int((shares[wanted] >= _PARAMS.sure_share).sum())
            for site in wanted[: max(sure, int(_PARAMS.dive_pace * shares[wanted].sum()), 1)]:
                is_open[site] = self._fits(is_open)[site]
            shares = self._solve(is_open, self._fits(is_open), deadline)
            self._round(is_open, self._fits(is_open), shares)
            if self._master.bound >= self._enough():
                return


def _is_moderate(problem: Problem) -> bool:
    trips = len(problem.servable_trips)
    on_the_way = trips * len(problem.costs) * _PARAMS.share_on_the_way
    pairs = len(problem.visits.site) if problem.detours is None else on_the_way
    return 0 < trips <= _PARAMS.most_trips and pairs <= _PARAMS.most_pairs


def _most_that_fits(problem: Problem, capacities: Floats, budget: float) -> float:
    """Bound the flow by a fractional knapsack of each trip's fewest stops in all the capacity."""
    trips, fleet = problem.servable_trips, problem.fleet
    lengths = problem.visits.lengths
    if problem.detours is not None:
        lengths = problem.detours.direct[:, : 1 + fleet.is_round].sum(axis=1)
    tanks = lengths[trips] / fleet.ranges[trips] - (
        0 if fleet.is_round else fleet.start - fleet.reserve
    )
    stops = problem.vehicles[trips] * np.ceil(np.maximum(tanks - _PARAMS.whole_tolerance, 0))
    limited = np.minimum(capacities, stops.sum())
    room = _knapsack(limited[problem.is_candidate], problem.costs[problem.is_candidate], budget)
    return _knapsack(problem.flows[trips], stops, room + float(limited[problem.is_existing].sum()))


def _knapsack(values: Floats, sizes: Floats, room: float) -> float:
    order = np.argsort(-values / np.maximum(sizes, 1e-100))
    values, sizes = values[order], sizes[order]
    left = room - (np.cumsum(sizes) - sizes)
    return float(values @ np.where(sizes > 0, left / np.maximum(sizes, 1e-100), 1).clip(0, 1))


def _require_room_for_all(problem: Problem, plans: _Plans) -> None:
    """Take the plan with every candidate open, or raise AllocusError if even that fails."""
    if not _is_moderate(problem):
        raise AllocusError(
            f"Serving each of {count(len(problem.servable_trips), 'trip')} within capacities is "
            "too large a problem. Choose a goal of most flow, or give fewer trips or candidates."
        )
    plans.offer(np.flatnonzero(problem.is_candidate))
    if plans.value == np.inf and plans.deadline.passed:
        raise AllocusError(
            "No plan within the capacities was found in time. Raise the time limit (TIME_LIMIT)."
        )
    if plans.value == np.inf:
        share = percent(plans.last_vehicles, float(problem.vehicles[problem.servable_trips].sum()))
        raise AllocusError(
            "Even with every candidate open, the stations have too little capacity for every trip: "
            f"about {share} of the vehicles fit. Raise the capacity (CAPACITY), or "
            "choose a goal of most flow."
        )
