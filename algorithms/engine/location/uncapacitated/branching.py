"""Branch and bound for siting, on the Lagrangian bound of `bound_kernels`.

Each node raises its bound, turns the dual solution into a plan, and fixes sites by reduced cost
(as in Beasley, 1993). It branches once that stops fixing many.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.branch_and_bound import FREE, OPEN, BestFirst, Incumbent, Node
from ...core.effort import Effort
from . import bound_kernels as kernels
from .bound_kernels import BOUND, STEP_SIZE, WORK, Dual, Relaxation
from .lists import ANY_COUNT, Model


@dataclass(frozen=True)
class _Schedule:
    """How long the volume algorithm runs at a node. It goes in rounds of `steps` steps."""

    steps: int
    # A round that closes no more than this share of the node's gap has stalled.
    stall_share: float
    # After a stall that still gained something, the node goes on if its step size is this large.
    least_step_size: float
    # About how many subgradients are averaged.
    memory: float
    # The work that local search may do, as a share of the tree's.
    local_search_share: float


@dataclass(frozen=True)
class BranchingParams:
    root: _Schedule = _Schedule(
        steps=100, stall_share=0.02, least_step_size=0.02, memory=20.0, local_search_share=1.0
    )
    below_root: _Schedule = _Schedule(
        steps=40, stall_share=0.2, least_step_size=math.inf, memory=10.0, local_search_share=0.2
    )
    # In covering, where sites serve for nothing, many quickly bounded nodes do better.
    below_covering_root: _Schedule = _Schedule(
        steps=20, stall_share=0.2, least_step_size=math.inf, memory=10.0, local_search_share=0.03
    )
    first_step_size: float = 0.1
    # Steps aim above the incumbent by this share of the problem's scale, so they never vanish.
    target_margin: float = 1e-6
    # How fast the scenario weights move, for a problem of scale one.
    scenario_scale: float = 100.0
    # Limits on a point's cost, in its step scales, so that a penalty cannot swamp the rest: as its
    # first multiplier, and as its part in the problem's scale.
    first_multiplier_limit: int = 2
    scale_limit: int = 10
    # The number of sites that is assumed where any number may open.
    usual_count: int = 10
    # A node that fixes more than this share of its free sites is bounded again before it branches.
    rebound_share: float = 0.2
    # The work of setting up a node, and the work between two looks at the clock.
    node_work: int = 100_000
    work_slice: int = 50_000_000


_PARAMS = BranchingParams()


class Tree(BestFirst):
    """The search tree for a model.

    `levels` is each point's weighted cost in a good plan. The root starts from `multipliers` if
    they are given, and otherwise from those costs.
    """

    def __init__(
        self,
        model: Model,
        incumbent: Incumbent,
        effort: Effort,
        levels: Floats,
        multipliers: Floats | None = None,
    ) -> None:
        self._model = model
        self._lists = model.lists
        self._times_listed = np.bincount(model.lists.sites, minlength=len(model.opening))
        self._step_scales = _step_scales(model)
        is_covering = not model.lists.costs.any()
        self._below_root = _PARAMS.below_covering_root if is_covering else _PARAMS.below_root
        if multipliers is None:
            multipliers = np.minimum(levels, self._step_scales * _PARAMS.first_multiplier_limit)
        scenarios = len(model.constants)
        total = np.minimum(levels, self._step_scales * _PARAMS.scale_limit).sum()
        super().__init__(
            incumbent,
            effort,
            sites=len(model.opening),
            multipliers=(multipliers, np.full(scenarios, 1 / scenarios)),
            scale=float(total / scenarios + np.abs(model.constants).max()),
            whole=model.has_whole_values(),
        )

    @property
    def root_prices(self) -> Floats:
        """Each point's best multiplier at the root."""
        return self._root.multipliers[0]

    def _explore(self, node: Node) -> list[Node]:
        while node.bound < self._enough():
            free = np.flatnonzero(node.status == FREE)
            opened = np.flatnonzero(node.status == OPEN)
            count = ANY_COUNT if self._model.count is None else self._model.count - len(opened)
            if count in (0, len(free)) or not len(free):
                # No choice is left.
                self._incumbent.offer(np.append(opened, free[: max(count, 0)]))
                return []
            dual = self._solve_dual(node, free, opened, count)
            if node.bound >= self._enough():
                break
            fixed = self._fix_by_reduced_cost(node, free, count, dual)
            if self._effort.deadline.passed:
                return [node]
            if node is self._root:
                # What the root closes is closed for good, so those entries need no more scans.
                self._lists = kernels.restrict(self._lists, np.minimum(node.status, FREE))
            still_free = np.flatnonzero(node.status == FREE)
            still_to_open = count - (node.status[free] == OPEN).sum()
            has_choice = count == ANY_COUNT or 0 < still_to_open < len(still_free)
            if has_choice and fixed <= _PARAMS.rebound_share * len(free):
                return self._split(node, self._branching_site(still_free, dual))
        self._prune(node.bound)
        return []

    def _branching_site(self, free: Ints, dual: Dual) -> int:
        """Choose a fractional site that many points list, since that moves the bound most."""
        fraction = np.minimum(dual.primal[free], 1 - dual.primal[free])
        return int(free[np.argmax(fraction * self._times_listed[free])])

    def _solve_dual(self, node: Node, free: Ints, opened: Ints, count: int) -> Dual:
        """Raise the node's bound in rounds, until it prunes the node or stalls."""
        is_root = node is self._root
        schedule = _PARAMS.root if is_root else self._below_root
        lists = self._lists
        if len(free) < len(node.status):
            lists = kernels.restrict(lists, node.status)
        relaxation = self._relaxation(free, opened, count)
        dual = _first_dual(node)
        steps_at_once = min(max(_PARAMS.work_slice // (len(lists.costs) + 1), 1), schedule.steps)
        self.work += len(self._lists.costs) + _PARAMS.node_work
        while True:
            bound_before, work_before = dual.state[BOUND], dual.state[WORK]
            for _ in range(math.ceil(schedule.steps / steps_at_once)):
                kernels.raise_bound(
                    lists,
                    relaxation,
                    dual,
                    target=self._incumbent.value + _PARAMS.target_margin * self._scale,
                    enough=self._enough(),
                    steps=steps_at_once,
                    memory=schedule.memory,
                )
                if self._effort.deadline.passed:
                    break
            self.work += int(dual.state[WORK] - work_before)
            node.bound = max(node.bound, dual.state[BOUND])
            if node.bound < self._enough():
                plan = np.append(opened, _round_primal(dual, free, count))
                self._suggest(plan, schedule.local_search_share)
            if is_root:
                self._effort.show(self._incumbent.value, node.bound)
            has_converged = self._has_converged(dual, bound_before, schedule)
            if node.bound >= self._enough() or has_converged or self._effort.deadline.passed:
                return dual

    def _has_converged(self, dual: Dual, bound_before: float, schedule: _Schedule) -> bool:
        """Say whether a round that began at `bound_before` gained too little to run another."""
        gain = dual.state[BOUND] - bound_before
        # The first round begins at minus infinity, and is never the last for this reason.
        has_stalled = gain <= schedule.stall_share * (self._enough() - bound_before) < np.inf
        return bool(has_stalled and (dual.state[STEP_SIZE] < schedule.least_step_size or gain == 0))

    def _relaxation(self, free: Ints, opened: Ints, count: int) -> Relaxation:
        model = self._model
        # The kernels reorder `free` and adapt `scales`, so those are copies.
        return Relaxation(
            free=free.copy(),
            to_open=count,
            opening=model.opening,
            group_starts=model.group_starts,
            constants=model.constants + model.opening[opened].sum(),
            scales=self._step_scales.copy(),
            least_scales=self._step_scales,
            site_saving=self._scale / (model.count or _PARAMS.usual_count),
            scenario_scale=_PARAMS.scenario_scale / max(self._scale, 1e-300),
        )

    def _fix_by_reduced_cost(self, node: Node, free: Ints, count: int, dual: Dual) -> int:
        """Fix the sites that cannot go against the relaxation, and return how many there are."""
        reduced = dual.reduced_costs[free]
        if count == ANY_COUNT:
            chosen = reduced < 0
            last_in, first_out = 0.0, 0.0
        else:
            order = np.argpartition(reduced, (count - 1, count))
            chosen = np.zeros(len(free), dtype=bool)
            chosen[order[:count]] = True
            last_in, first_out = reduced[order[count - 1]], reduced[order[count]]
        # Closing a chosen site lets the first one out come in. Opening another ousts the last in.
        rise = np.where(chosen, first_out - reduced, reduced - last_in)
        return self._decide(node, free, chosen, dual.state[BOUND] + rise)


def _first_dual(node: Node) -> Dual:
    """Start a dual solution on the node's own arrays, so that its children inherit the best."""
    multipliers, scenario_weights = node.multipliers
    state = np.zeros(4)
    state[BOUND] = -np.inf
    state[STEP_SIZE] = _PARAMS.first_step_size
    return Dual(
        multipliers=multipliers,
        scenario_weights=scenario_weights,
        reduced_costs=np.zeros(len(node.status)),
        subgradient=np.zeros(len(multipliers)),
        scenario_subgradient=np.zeros(len(scenario_weights)),
        primal=np.zeros(len(node.status)),
        state=state,
    )


def _round_primal(dual: Dual, free: Ints, count: int) -> Ints:
    """Choose the free sites that the relaxation opens most often."""
    primal = dual.primal[free]
    size = int((primal > 0.5).sum()) if count == ANY_COUNT else count
    return free[np.argsort(-primal, kind="stable")[:size]]


def _step_scales(model: Model) -> Floats:
    """Estimate the size of each point's multiplier, by its cost to a site a little way off."""
    lists = model.lists
    candidates = len(model.opening)
    sizes = np.diff(lists.starts)
    candidates_a_site = candidates // (model.count or math.isqrt(candidates) or 1)
    rank = np.minimum(sizes, candidates_a_site + 1)
    scales = np.where(sizes > 0, np.append(0.0, lists.costs)[lists.starts[:-1] + rank], 0.0)
    # Where sites serve for nothing, as in covering, multipliers share out weights or opening costs.
    opening_share = model.opening.mean() * candidates / max(len(lists.costs), 1)
    default = np.minimum(lists.fallback, opening_share) if opening_share else lists.fallback
    if lists.costs.any():
        default = np.minimum(default, scales.mean())
    return np.where(scales > 0, scales, default)
