"""Branch and bound on the Lagrangian bound."""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats, Ints, SmallInts
from ..solving import OPTIMAL_GAP, Effort
from . import bound_kernels as kernels
from .bound_kernels import BEST, CLOSED, FREE, OPEN, PACE, WORK, Ascent, Relaxation
from .lists import Model


class _Tuning(NamedTuple):
    """A node branches once a round of `steps` closes less than the share `stall` of its gap."""

    steps: int
    stall: float
    memory: float
    pace: float


_ROOT, _BELOW_ROOT = _Tuning(100, 0.02, 20.0, 0.1), _Tuning(40, 0.2, 10.0, 0.1)
_MIX_STRIDE = 100.0
_WORK_SLICE = 50_000_000
# A problem that can be settled exactly in a blink is, whatever gap would be allowed.
_EXACT_WORK = 100_000_000
_QUEUE_BYTES = 300e6


class Incumbent(Protocol):
    """The best plan so far."""

    value: float

    @property
    def work(self) -> int: ...
    def offer(self, sites: Ints) -> None: ...
    def polish(self, sites: Ints) -> None: ...


@dataclass(order=True)
class _Node:
    bound: float
    number: int
    status: SmallInts = field(compare=False)
    prices: Floats = field(compare=False)
    mix: Floats = field(compare=False)


class Tree:
    """A best-first search that can be run a piece at a time.

    `levels` is what each point pays in a good plan, which sets the first prices and their scale.
    """

    def __init__(
        self,
        model: Model,
        incumbent: Incumbent,
        effort: Effort,
        levels: Floats,
        prices: Floats | None = None,
    ) -> None:
        self._model, self._lists = model, model.lists
        self._incumbent, self._effort = incumbent, effort
        self._listings = np.bincount(model.lists.sites, minlength=len(model.opening))
        self._proven = -np.inf
        self._whole = model.has_whole_values()
        self._stride = _strides(model, levels)
        self._scale = float(np.minimum(levels, self._stride * 10).sum() / len(model.constants))
        self._scale += float(np.abs(model.constants).max())
        self._numbers = itertools.count(0, -1)
        self._least_pruned = np.inf
        self._polishing = 0
        self.work = self.nodes = 0
        mix = np.full(len(model.constants), 1 / len(model.constants))
        first = np.minimum(levels, self._stride * 2) if prices is None else prices.copy()
        status = np.full(len(model.opening), FREE, dtype=np.int32)
        self._root = _Node(-np.inf, next(self._numbers), status, first, mix)
        self._queue = [self._root]
        self._dive: list[_Node] = []

    @property
    def bound(self) -> float:
        """No plan scores less than this."""
        waiting = [node.bound for node in (*self._queue[:1], *self._dive)]
        own = max(min([self._least_pruned, *waiting]), self._proven)
        return min(self._round_up(own), self._incumbent.value)

    def accept_bound(self, bound: float) -> None:
        """Take a bound that was proven in another way."""
        self._proven = max(self._proven, bound)

    @property
    def is_done(self) -> bool:
        # HiGHS's bounds are good to six or seven digits.
        is_proven = self._proven >= self._enough() - 1e-7 * self._scale
        return is_proven or self.bound >= self._enough() or not (self._queue or self._dive)

    @property
    def root_prices(self) -> Floats:
        return self._root.prices

    def advance(self, work: int) -> None:
        """Explore at least one node, and go on until this much work is done."""
        until = self.work + work
        while not self.is_done:
            node = self._dive.pop() if self._dive else heapq.heappop(self._queue)
            children = self._explore(node)
            size = node.status.nbytes + node.prices.nbytes + 500
            if self._dive or len(self._queue) * size > _QUEUE_BYTES:
                self._dive.extend(children)
            else:
                for child in children:
                    heapq.heappush(self._queue, child)
            if self.work >= until or self._effort.deadline.passed:
                return

    def _enough(self) -> float:
        """The bound at which a node holds nothing worth finding."""
        value, gap = self._incumbent.value, self._effort.gap
        if self.work < _EXACT_WORK and gap <= OPTIMAL_GAP / 100:
            gap = 0.0
        wanted = value - max(0.999 * gap * abs(value), 1e-10 * self._scale)
        return math.ceil(wanted) - 1 + self._whole_margin() if self._whole else wanted

    def _whole_margin(self) -> float:
        return min(1e-6 + 1e-10 * self._scale, 1.0)

    def _round_up(self, bound: float) -> float:
        if not self._whole or not math.isfinite(bound):
            return bound
        return float(math.ceil(bound - 0.5 * self._whole_margin()))

    def _prune(self, bound: float) -> None:
        self._least_pruned = min(self._least_pruned, bound)

    def _explore(self, node: _Node) -> list[_Node]:
        """Bound a node, fix what the bound decides, and return its children."""
        self.nodes += 1
        is_root = node is self._root
        node.prices, node.mix = node.prices.copy(), node.mix.copy()
        while node.bound < self._enough():
            free, opened = np.flatnonzero(node.status == FREE), np.flatnonzero(node.status == OPEN)
            count = -1 if self._model.count is None else self._model.count - len(opened)
            if count in (0, len(free)) or not len(free):
                self._incumbent.offer(np.append(opened, free[: max(count, 0)]))
                return []
            relaxation, ascent = self._ascend(node, free, opened, count)
            if node.bound >= self._enough():
                break
            fixed = self._fix(node, relaxation, ascent)
            if self._effort.deadline.passed:
                return [node]
            if is_root:
                self._lists = kernels.restrict(self._lists, np.minimum(node.status, FREE))
            still_free = np.flatnonzero(node.status == FREE)
            wanted = count - (node.status[free] == OPEN).sum()
            if fixed <= 0.2 * len(free) and (count < 0 or 0 < wanted < len(still_free)):
                return self._split(node, still_free, ascent.usage)
        self._prune(node.bound)
        return []

    def _ascend(
        self, node: _Node, free: Ints, opened: Ints, count: int
    ) -> tuple[Relaxation, Ascent]:
        model, is_root = self._model, node is self._root
        tuning = _ROOT if is_root else _BELOW_ROOT
        untouched = len(free) == len(node.status)
        lists = self._lists if untouched else kernels.restrict(self._lists, node.status)
        constants = model.constants + model.opening[opened].sum()
        relaxation = Relaxation(
            free=free.copy(),
            wanted=count,
            opening=model.opening,
            group_starts=model.group_starts,
            constants=constants,
            stride=self._stride.copy(),
            usual_stride=self._stride,
            site_worth=self._scale / (model.count or 10),
            mix_stride=_MIX_STRIDE / max(self._scale, 1e-300),
        )
        sites, state = len(node.status), np.array([-np.inf, tuning.pace, 0.0, 0.0])
        direction, drift = np.zeros_like(node.prices), np.zeros_like(node.mix)
        ascent = Ascent(
            node.prices, node.mix, np.zeros(sites), direction, drift, np.zeros(sites), state
        )
        steps, stall, memory, _ = tuning
        at_once = min(max(_WORK_SLICE // (len(lists.costs) + 1), 1), steps)
        self.work += len(self._lists.costs) + 100_000
        while True:
            before, spent = state[BEST], state[WORK]
            for _ in range(-(-steps // at_once)):
                target = self._incumbent.value + 1e-6 * self._scale
                kernels.ascend(lists, relaxation, ascent, target, self._enough(), at_once, memory)
                if self._effort.deadline.passed:
                    break
            self.work += int(state[WORK] - spent)
            node.bound = max(node.bound, state[BEST])
            if node.bound < self._enough():
                self._suggest(relaxation, ascent, opened, eager=is_root)
            if is_root:
                self._effort.show(self._incumbent.value, node.bound)
            stalled = state[BEST] - before <= stall * (self._enough() - before) < np.inf
            settled = stalled and (not is_root or state[PACE] < 0.02 or state[BEST] == before)
            if node.bound >= self._enough() or settled or self._effort.deadline.passed:
                return relaxation, ascent

    def _suggest(self, node: Relaxation, ascent: Ascent, opened: Ints, *, eager: bool) -> None:
        """Hand the sites that the bound favours to the local search, if it has work in hand."""
        usage = ascent.usage[node.free]
        count = node.wanted if node.wanted >= 0 else int((usage > 0.5).sum())
        sites = np.append(opened, node.free[np.argsort(-usage, kind="stable")[:count]])
        if self._polishing <= self.work * (1.0 if eager else 0.2):
            before = self._incumbent.work
            self._incumbent.polish(sites)
            self._polishing += self._incumbent.work - before
        else:
            self._incumbent.offer(sites)

    def _fix(self, node: _Node, relaxation: Relaxation, ascent: Ascent) -> int:
        """Decide the sites whose other choice would lift the bound too high. Returns how many."""
        free, count = relaxation.free, relaxation.wanted
        values = ascent.values[free]
        if count < 0:
            chosen, last_in, first_out = values < 0, 0.0, 0.0
        else:
            order = np.argpartition(values, (count - 1, count))
            chosen = np.zeros(len(free), dtype=bool)
            chosen[order[:count]] = True
            last_in, first_out = values[order[count - 1]], values[order[count]]
        otherwise = ascent.state[BEST] + np.where(chosen, first_out - values, values - last_in)
        decided = otherwise >= self._enough()
        if decided.any():
            self._prune(otherwise[decided].min())
            node.status[free[decided]] = np.where(chosen[decided], OPEN, CLOSED)
        return int(decided.sum())

    def _split(self, node: _Node, free: Ints, usage: Floats) -> list[_Node]:
        """Branch on an undecided site that many points list."""
        site = free[np.argmax(np.minimum(usage[free], 1 - usage[free]) * self._listings[free])]
        children = []
        for choice in (CLOSED, OPEN):
            status = node.status.copy()
            status[site] = choice
            children.append(_Node(node.bound, next(self._numbers), status, node.prices, node.mix))
        return children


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
