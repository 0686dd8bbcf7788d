"""The automatic method for the most flow: best-first branch and bound on a Lagrangian relaxation.

Each node is bounded by the volume algorithm (Barahona and Anbil, 2000), fixes sites by reduced
cost, and branches on a fractional site. `branching_kernels` states the relaxation. The tree
minimises, so its values and bounds are minus the flow, where the kernels' are the flow itself.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.branch_and_bound import CLOSED, FREE, OPEN, BestFirst, Node
from ...core.effort import Effort
from ...core.rounds import search_in_rounds
from .branching_kernels import BOUND, STEP_SIZE, Dual, lower_the_bound, restrict
from .cover_sets import CoverSets
from .graph import CoverGraph
from .greedy import SetScore, SwapSearch


@dataclass(frozen=True)
class Bounding:
    """How hard a node is bounded. The volume algorithm runs in batches of `steps`."""

    steps: int
    first_step_size: float
    # A batch has stalled if it closes no more than this share of the node's gap.
    least_progress: float
    # The most work that the local search may spend on the tree's plans, as a share of the tree's.
    search_share: float


@dataclass(frozen=True)
class BranchingParams:
    """The tuning of the branch and bound. Work is counted roughly in array entries read."""

    root: Bounding = Bounding(steps=100, first_step_size=0.1, least_progress=0.02, search_share=0.5)
    below_root: Bounding = Bounding(
        steps=25, first_step_size=0.2, least_progress=0.25, search_share=0.1
    )
    # The root goes on after a stall until its step size is below this.
    least_root_step_size: float = 0.01
    # The share of each trip's flow that its multipliers start with.
    first_multiplier_share: float = 0.5
    # A node is bounded again, and not split, if more than this share of its sites were fixed.
    fixed_share_to_repeat: float = 0.2
    # Lets the flow choose the site to branch on where no share is fractional.
    least_fractionality: float = 1e-6

    # The tree and the iterated local search share their incumbents after each round of work.
    first_round: int = 5_000_000
    longest_round: int = 400_000_000
    tree_work_a_search_work: int = 4
    work_between_clock_checks: int = 50_000_000
    # What a step counts for, and what making a node's subproblem does.
    step_work_a_link: int = 4
    step_work_a_member: int = 2
    step_work_a_site: int = 30
    node_work_a_link: int = 10
    node_work: int = 100_000


_PARAMS = BranchingParams()


def branch_and_bound(cover_sets: CoverSets, budget: float, effort: Effort) -> tuple[Ints, float]:
    """Find the columns to open, and a lower bound on minus the flow.

    The tree runs on one core, and an iterated local search on another.
    """
    score = SetScore(cover_sets)
    search = SwapSearch(score, budget, effort.deadline, effort.seed)
    search.polish(search.sites)
    tree = FlowTree(cover_sets, search, effort)
    second_search = SwapSearch(score, budget, effort.deadline, effort.seed + 1)

    def iterate(tree_work: int) -> None:
        second_search.iterate(tree_work // _PARAMS.tree_work_a_search_work)

    def is_settled() -> bool:
        if tree.is_done or effort.deadline.passed:
            return True
        return bool(cover_sets.is_served(search.sites).all())

    rounds = (_PARAMS.first_round, _PARAMS.longest_round)
    for _ in search_in_rounds(tree.advance, iterate, (search, second_search), rounds, is_settled):
        effort.show(-search.value, -tree.bound)
    return search.sites, tree.bound


class FlowTree(BestFirst):
    """The tree of open and closed sites. It takes its incumbent from `search`, and improves it."""

    def __init__(self, cover_sets: CoverSets, search: SwapSearch, effort: Effort) -> None:
        self._search = search
        self._graph, self._base_flow = cover_sets.as_graph(), cover_sets.base_flow
        flows, base_flow = cover_sets.flows, cover_sets.base_flow
        sets_per_trip = np.diff(self._graph.trip_starts)
        # Each trip's flow is spread evenly over its sets, and a site has that of all its sets.
        self._site_flows = cover_sets.members.T @ (cover_sets.links.T @ (flows / sets_per_trip))
        multipliers = _PARAMS.first_multiplier_share * flows / sets_per_trip
        super().__init__(
            search,
            effort,
            sites=len(cover_sets.sites),
            multipliers=(np.repeat(multipliers, sets_per_trip),),
            scale=cover_sets.total_flow,
            whole=bool((flows == flows.round()).all() and base_flow == round(base_flow)),
        )

    def _explore(self, node: Node) -> list[Node]:
        costs = self._graph.costs
        while node.bound < self._enough():
            opened = np.flatnonzero(node.status == OPEN)
            budget = self._search.budget - costs[opened].sum()
            node.status[(node.status == FREE) & (costs > budget)] = CLOSED
            free = np.flatnonzero(node.status == FREE)
            if budget < 0 or costs[free].sum() <= budget:
                self._search.offer(np.append(opened, free))
                return []
            dual, bound = self._bound_node(node, free, opened, budget)
            if node.bound >= self._enough():
                break
            # Overruling the knapsack on a site raises the bound by its reduced cost at least.
            reduced_costs = _reduced_costs(dual.profits[free], costs[free], budget)
            fixed = self._decide(node, free, reduced_costs < 0, bound + np.abs(reduced_costs))
            if self._effort.deadline.passed:
                return [node]
            if fixed <= _PARAMS.fixed_share_to_repeat * len(free):
                return self._split(node, self._branching_site(node, dual))
        self._prune(node.bound)
        return []

    def _bound_node(
        self, node: Node, free: Ints, opened: Ints, budget: float
    ) -> tuple[Dual, float]:
        """Raise the node's bound until it stalls. Returns the best dual point and its own bound."""
        is_root = node is self._root
        bounding = _PARAMS.root if is_root else _PARAMS.below_root
        graph, links, served = restrict(self._graph, node.status, budget)
        served += self._base_flow
        self.work += _PARAMS.node_work_a_link * len(self._graph.trip_sets) + _PARAMS.node_work
        dual = Dual(
            multipliers=node.multipliers[0][links],
            profits=np.zeros(len(node.status)),
            shares=np.zeros(len(node.status)),
            subgradient=np.zeros(len(graph.set_starts) - 1),
            state=np.array([np.inf, bounding.first_step_size, 0.0]),
        )
        while True:
            before = -served - dual.state[BOUND]
            target = -self._enough() - served
            self._run_batch(graph, free, budget, dual, target=target, steps=bounding.steps)
            bound = -served - float(dual.state[BOUND])
            node.bound = max(node.bound, bound)
            if node.bound < self._enough():
                # The Lagrangian heuristic: open the sites with the largest shares that fit.
                order = free[np.argsort(-dual.shares[free], kind="stable")]
                rounded = order[np.cumsum(graph.costs[order]) <= budget]
                self._suggest(np.append(opened, rounded), bounding.search_share)
            # The first batch starts from an infinite gap, and so never stalls.
            gap = self._enough() - before
            has_stalled = bound - before <= bounding.least_progress * gap < np.inf
            if is_root:
                self._effort.show(-self._search.value, -node.bound)
                is_step_small = dual.state[STEP_SIZE] < _PARAMS.least_root_step_size
                has_stalled = has_stalled and (is_step_small or bound == before)
            if node.bound >= self._enough() or has_stalled or self._effort.deadline.passed:
                node.multipliers[0][links] = dual.multipliers
                return dual, bound

    def _run_batch(
        self, graph: CoverGraph, free: Ints, budget: float, dual: Dual, *, target: float, steps: int
    ) -> None:
        """Take some steps of the volume algorithm, a few at a time so as to watch the clock."""
        step_work = (
            _PARAMS.step_work_a_link * len(graph.trip_sets)
            + _PARAMS.step_work_a_member * int(graph.set_starts[-1])
            + _PARAMS.step_work_a_site * len(free)
        )
        at_once = min(max(_PARAMS.work_between_clock_checks // step_work, 1), steps)
        for _ in range(math.ceil(steps / at_once)):
            lower_the_bound(graph, free, budget, dual, target=target, steps=at_once)
            if self._effort.deadline.passed:
                break
        self.work += steps * step_work

    def _branching_site(self, node: Node, dual: Dual) -> int:
        """Choose a free site that is fractional and has much flow, which moves the bound most."""
        free = np.flatnonzero(node.status == FREE)
        shares = dual.shares[free]
        fractionality = np.minimum(shares, 1 - shares) + _PARAMS.least_fractionality
        return int(free[np.argmax(fractionality * self._site_flows[free])])


def _reduced_costs(profits: Floats, costs: Floats, budget: float) -> Floats:
    """Compute each site's reduced cost in a fractional knapsack. It takes those below zero.

    The budget's dual price is the profit for its cost of the critical site, the first not to fit.
    """
    order = np.argsort(-profits / costs)
    fitting = int(np.searchsorted(np.cumsum(costs[order]), budget, side="right"))
    critical = order[min(fitting, len(costs) - 1)]
    return np.asarray(costs * profits[critical] / costs[critical] - profits)
