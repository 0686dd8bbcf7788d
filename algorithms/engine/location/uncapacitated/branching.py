"""Branch and bound on the Lagrangian bound for siting."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.branch_and_bound import FREE, OPEN, BestFirst, Incumbent, Node
from ...core.effort import Effort
from . import bound_kernels as kernels
from .bound_kernels import BEST, PACE, WORK, Ascent, Relaxation
from .lists import Model


class _Tuning(NamedTuple):
    """A node branches once a round of `steps` closes less than the share `stall` of its gap."""

    steps: int
    stall: float
    memory: float
    pace: float
    polishing: float


_ROOT, _BELOW_ROOT = _Tuning(100, 0.02, 20.0, 0.1, 1.0), _Tuning(40, 0.2, 10.0, 0.1, 0.2)
_MIX_STRIDE = 100.0
_WORK_SLICE = 50_000_000


class Tree(BestFirst):
    """`levels` is what each point pays in a good plan, from which the prices start."""

    def __init__(
        self,
        model: Model,
        incumbent: Incumbent,
        effort: Effort,
        levels: Floats,
        prices: Floats | None = None,
    ) -> None:
        self._model, self._lists = model, model.lists
        self._listings = np.bincount(model.lists.sites, minlength=len(model.opening))
        self._stride = _strides(model, levels)
        groups = len(model.constants)
        scale = np.minimum(levels, self._stride * 10).sum() / groups + np.abs(model.constants).max()
        first = np.minimum(levels, self._stride * 2) if prices is None else prices
        multipliers = (first, np.full(groups, 1 / groups))
        whole = model.has_whole_values()
        super().__init__(
            incumbent, effort, len(model.opening), multipliers, float(scale), whole=whole
        )

    @property
    def root_prices(self) -> Floats:
        return self._root.multipliers[0]

    def _explore(self, node: Node) -> list[Node]:
        while node.bound < self._enough():
            free, opened = np.flatnonzero(node.status == FREE), np.flatnonzero(node.status == OPEN)
            count = -1 if self._model.count is None else self._model.count - len(opened)
            if count in (0, len(free)) or not len(free):
                self._incumbent.offer(np.append(opened, free[: max(count, 0)]))
                return []
            ascent = self._ascend(node, free, opened, count)
            if node.bound >= self._enough():
                break
            fixed = self._fix(node, free, count, ascent)
            if self._effort.deadline.passed:
                return [node]
            if node is self._root:
                self._lists = kernels.restrict(self._lists, np.minimum(node.status, FREE))
            left = np.flatnonzero(node.status == FREE)
            wanted = count - (node.status[free] == OPEN).sum()
            if fixed <= 0.2 * len(free) and (count < 0 or 0 < wanted < len(left)):
                # An undecided site that many points list moves the bound most.
                doubt = np.minimum(ascent.usage[left], 1 - ascent.usage[left])
                return self._split(node, left[np.argmax(doubt * self._listings[left])])
        self._prune(node.bound)
        return []

    def _ascend(self, node: Node, free: Ints, opened: Ints, count: int) -> Ascent:
        is_root, sites = node is self._root, len(node.status)
        tuning = _ROOT if is_root else _BELOW_ROOT
        lists = self._lists if len(free) == sites else kernels.restrict(self._lists, node.status)
        relaxation = self._relaxation(free, opened, count)
        prices, mix = node.multipliers
        state = np.array([-np.inf, tuning.pace, 0.0, 0.0])
        ascent = Ascent(prices, mix, np.zeros(sites), 0 * prices, 0 * mix, np.zeros(sites), state)
        at_once = min(max(_WORK_SLICE // (len(lists.costs) + 1), 1), tuning.steps)
        self.work += len(self._lists.costs) + 100_000
        while True:
            before, spent = state[BEST], state[WORK]
            for _ in range(-(-tuning.steps // at_once)):
                target = self._incumbent.value + 1e-6 * self._scale
                kernels.ascend(
                    lists, relaxation, ascent, target, self._enough(), at_once, tuning.memory
                )
                if self._effort.deadline.passed:
                    break
            self.work += int(state[WORK] - spent)
            node.bound = max(node.bound, state[BEST])
            if node.bound < self._enough():
                usage = ascent.usage[free]
                size = count if count >= 0 else int((usage > 0.5).sum())
                favoured = free[np.argsort(-usage, kind="stable")[:size]]
                self._suggest(np.append(opened, favoured), tuning.polishing)
            if is_root:
                self._effort.show(self._incumbent.value, node.bound)
            stalled = state[BEST] - before <= tuning.stall * (self._enough() - before) < np.inf
            settled = stalled and (not is_root or state[PACE] < 0.02 or state[BEST] == before)
            if node.bound >= self._enough() or settled or self._effort.deadline.passed:
                return ascent

    def _relaxation(self, free: Ints, opened: Ints, count: int) -> Relaxation:
        model = self._model
        return Relaxation(
            free=free.copy(),
            wanted=count,
            opening=model.opening,
            group_starts=model.group_starts,
            constants=model.constants + model.opening[opened].sum(),
            stride=self._stride.copy(),
            usual_stride=self._stride,
            site_worth=self._scale / (model.count or 10),
            mix_stride=_MIX_STRIDE / max(self._scale, 1e-300),
        )

    def _fix(self, node: Node, free: Ints, count: int, ascent: Ascent) -> int:
        values = ascent.values[free]
        if count < 0:
            chosen, last_in, first_out = values < 0, 0.0, 0.0
        else:
            order = np.argpartition(values, (count - 1, count))
            chosen = np.zeros(len(free), dtype=bool)
            chosen[order[:count]] = True
            last_in, first_out = values[order[count - 1]], values[order[count]]
        otherwise = ascent.state[BEST] + np.where(chosen, first_out - values, values - last_in)
        return self._decide(node, free, chosen, otherwise)


def _strides(model: Model, levels: Floats) -> Floats:
    """The size of each point's price: about what it pays, or would pay a few sites further on."""
    lists = model.lists
    sizes = np.diff(lists.starts)
    territory = len(model.opening) // (model.count or math.isqrt(len(model.opening)) or 1)
    further = np.append(0.0, lists.costs)[lists.starts[:-1] + np.minimum(sizes, territory + 1)]
    strides = np.where(sizes > 0, further, 0.0)
    # Where sites serve for nothing, as in covering, prices share out weights or opening costs.
    share = model.opening.mean() * len(model.opening) / max(len(lists.costs), 1)
    flat = np.minimum(lists.fallback, share) if share else lists.fallback
    if lists.costs.any():
        flat = np.minimum(flat, strides.mean())
    return np.where(strides > 0, strides, flat)
