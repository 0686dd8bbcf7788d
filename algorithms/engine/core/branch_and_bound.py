"""The bookkeeping of a branch and bound on which sites open."""

from __future__ import annotations

import heapq
import itertools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from .arrays import Floats, Ints, SmallInts
from .effort import Effort
from .grade import OPTIMAL_GAP

CLOSED, FREE, OPEN = -1, 0, 1
# A problem that can be settled exactly in a blink is, whatever gap would be allowed.
_EXACT_WORK = 100_000_000
_QUEUE_BYTES = 300e6


class Incumbent(Protocol):
    """The best plan so far. A lower value is better."""

    value: float

    @property
    def work(self) -> int: ...
    def offer(self, sites: Ints) -> None: ...
    def polish(self, sites: Ints) -> None: ...


@dataclass(order=True)
class Node:
    """Each site's status, and the multipliers that the node inherits or has found."""

    bound: float
    number: int
    status: SmallInts = field(compare=False)
    multipliers: tuple[Floats, ...] = field(compare=False)


class BestFirst(ABC):
    """A search that can be run a piece at a time, and that dives when memory runs short.

    `scale` is the size of the numbers that the bound adds up, and so of its rounding errors. With
    `whole`, every plan's value is a whole number.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        effort: Effort,
        sites: int,
        multipliers: tuple[Floats, ...],
        scale: float,
        *,
        whole: bool,
    ) -> None:
        self._incumbent, self._effort, self._scale, self._whole = incumbent, effort, scale, whole
        self._numbers = itertools.count(0, -1)
        self._least_pruned, self._proven = np.inf, -np.inf
        self._polishing = self.work = self.nodes = 0
        status = np.full(sites, FREE, dtype=np.int32)
        self._root = Node(-np.inf, next(self._numbers), status, multipliers)
        self._queue = [self._root]
        self._dive: list[Node] = []

    @property
    def bound(self) -> float:
        """No plan scores less than this."""
        waiting = [node.bound for node in (*self._queue[:1], *self._dive)]
        own = max(min([self._least_pruned, *waiting]), self._proven)
        if self._whole and math.isfinite(own):
            own = math.ceil(own - 0.5 * self._whole_margin())
        return min(float(own), self._incumbent.value)

    @property
    def is_done(self) -> bool:
        # HiGHS's bounds are good to six or seven digits.
        is_proven = self._proven >= self._enough() - 1e-7 * self._scale
        return is_proven or self.bound >= self._enough() or not (self._queue or self._dive)

    def accept_bound(self, bound: float) -> None:
        """Take a bound that was proven in another way."""
        self._proven = max(self._proven, bound)

    def advance(self, work: int) -> None:
        """Explore at least one node, and go on until this much work is done."""
        until = self.work + work
        while not self.is_done:
            node = self._dive.pop() if self._dive else heapq.heappop(self._queue)
            self.nodes += 1
            node.multipliers = tuple(each.copy() for each in node.multipliers)
            children = self._explore(node)
            size = node.status.nbytes + node.multipliers[0].nbytes + 500
            if self._dive or len(self._queue) * size > _QUEUE_BYTES:
                self._dive.extend(children)
            else:
                for child in children:
                    heapq.heappush(self._queue, child)
            if self.work >= until or self._effort.deadline.passed:
                return

    @abstractmethod
    def _explore(self, node: Node) -> list[Node]:
        """Bound a node, fix what the bound decides, and return what is left to explore."""

    def _enough(self) -> float:
        """The bound at which a node holds nothing worth finding."""
        value, gap = self._incumbent.value, self._effort.gap
        if self.work < _EXACT_WORK and gap <= OPTIMAL_GAP / 100:
            gap = 0.0
        wanted = value - max(0.999 * gap * abs(value), 1e-10 * self._scale)
        return math.ceil(wanted) - 1 + self._whole_margin() if self._whole else wanted

    def _whole_margin(self) -> float:
        return min(1e-6 + 1e-10 * self._scale, 1.0)

    def _prune(self, bound: float) -> None:
        self._least_pruned = min(self._least_pruned, bound)

    def _decide(self, node: Node, sites: Ints, chosen: np.ndarray, otherwise: Floats) -> int:
        """Fix the sites whose other choice would lift the bound too high. Returns how many."""
        decided = otherwise >= self._enough()
        if decided.any():
            self._prune(otherwise[decided].min())
            node.status[sites[decided]] = np.where(chosen[decided], OPEN, CLOSED)
        return int(decided.sum())

    def _suggest(self, sites: Ints, share: float) -> None:
        """Have the local search polish these sites, unless it has had its share of the work."""
        if self._polishing <= self.work * share:
            before = self._incumbent.work
            self._incumbent.polish(sites)
            self._polishing += self._incumbent.work - before
        else:
            self._incumbent.offer(sites)

    def _split(self, node: Node, site: int) -> list[Node]:
        children = []
        for choice in (CLOSED, OPEN):
            status = node.status.copy()
            status[site] = choice
            children.append(Node(node.bound, next(self._numbers), status, node.multipliers))
        return children
