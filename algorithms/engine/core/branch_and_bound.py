"""Best-first branch and bound on which sites open (after Land and Doig, 1960).

This is the bookkeeping: the queue of nodes, the global bound, and when to prune. A subclass bounds
each node. Values are minimised, and effort is counted in work (about one for each array entry
read) and not in seconds, so that a seed repeats its answer.
"""

from __future__ import annotations

import heapq
import itertools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from .arrays import Flags, Floats, Ints, SmallInts
from .effort import Effort
from .grade import OPTIMAL_GAP

# A site's status at a node. They are plain integers because kernels read them from arrays.
CLOSED, FREE, OPEN = -1, 0, 1


@dataclass(frozen=True)
class BranchAndBoundParams:
    # Until this much work is done, the default gap is ignored: easy problems are solved exactly.
    exact_work: int = 100_000_000
    # The search aims a little inside the gap, so that rounding cannot push the result out of it.
    gap_share: float = 0.999
    # Once the queue takes this much memory, the search goes depth first.
    queue_bytes: float = 300e6
    node_overhead_bytes: int = 500
    # Errors of the tree's own bounds and of HiGHS's, as shares of the problem's scale.
    rounding_error: float = 1e-10
    outside_error: float = 1e-7
    # How far a bound must pass a whole number to rule that number out.
    whole_tolerance: float = 1e-6


_PARAMS = BranchAndBoundParams()


class Incumbent(Protocol):
    """The best plan so far, and the local search that improves it. A lower value is better."""

    value: float

    @property
    def work(self) -> int:
        """The work that the local search has done."""

    def offer(self, sites: Ints) -> None:
        """Keep these sites if they are the best so far."""

    def polish(self, sites: Ints) -> None:
        """Run the local search from these sites, and offer the result."""


@dataclass(order=True)
class Node:
    """Each site's status, and the Lagrange multipliers that the node inherits or has found.

    Nodes sort by bound. Numbers count down, so that the newest node wins a tie.
    """

    bound: float
    number: int
    status: SmallInts = field(compare=False)
    multipliers: tuple[Floats, ...] = field(compare=False)


class BestFirst(ABC):
    """A search that can be run a piece at a time, and that dives when memory runs short.

    `sites` is the number of candidates, and `multipliers` are where the root starts. `scale` is
    the size of the numbers that the bound adds up, and so of its rounding errors. With `whole`,
    every plan's value is a whole number.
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
        self.work = 0
        self.nodes = 0
        self._incumbent = incumbent
        self._effort = effort
        self._scale = scale
        self._whole = whole
        self._least_pruned = np.inf
        self._outside_bound = -np.inf
        self._local_search_work = 0
        self._numbers = itertools.count(0, -1)
        status = np.full(sites, FREE, dtype=np.int32)
        self._root = Node(-np.inf, next(self._numbers), status, multipliers)
        self._queue = [self._root]
        self._dive: list[Node] = []

    @property
    def bound(self) -> float:
        """The global lower bound: no plan's value is less."""
        waiting = [node.bound for node in (*self._queue[:1], *self._dive)]
        bound = max(min([self._least_pruned, *waiting]), self._outside_bound)
        if self._whole and math.isfinite(bound):
            bound = math.ceil(bound - 0.5 * self._whole_margin())
        return min(float(bound), self._incumbent.value)

    @property
    def is_done(self) -> bool:
        """Whether the incumbent is proven to be within the gap, or no node is left."""
        is_proven = self._outside_bound >= self._enough() - _PARAMS.outside_error * self._scale
        return is_proven or self.bound >= self._enough() or not (self._queue or self._dive)

    def accept_bound(self, bound: float) -> None:
        """Take a lower bound that was proven outside the tree."""
        self._outside_bound = max(self._outside_bound, bound)

    def advance(self, work: int) -> None:
        """Explore at least one node, and go on until this much more work is done."""
        until = self.work + work
        while not self.is_done:
            node = self._dive.pop() if self._dive else heapq.heappop(self._queue)
            self.nodes += 1
            # Siblings share their parent's arrays until they are explored.
            node.multipliers = tuple(each.copy() for each in node.multipliers)
            children = self._explore(node)
            size = node.status.nbytes + node.multipliers[0].nbytes + _PARAMS.node_overhead_bytes
            if self._dive or len(self._queue) * size > _PARAMS.queue_bytes:
                self._dive.extend(children)
            else:
                for child in children:
                    heapq.heappush(self._queue, child)
            if self.work >= until or self._effort.deadline.passed:
                return

    @abstractmethod
    def _explore(self, node: Node) -> list[Node]:
        """Bound a node, fix the sites that the bound decides, and return the nodes still open."""

    def _enough(self) -> float:
        """Return the bound at which a node is pruned: the incumbent's value less the gap."""
        value, gap = self._incumbent.value, self._effort.gap
        if self.work < _PARAMS.exact_work and gap <= OPTIMAL_GAP / 100:
            gap = 0.0
        slack = max(_PARAMS.gap_share * gap * abs(value), _PARAMS.rounding_error * self._scale)
        level = value - slack
        return math.ceil(level) - 1 + self._whole_margin() if self._whole else level

    def _whole_margin(self) -> float:
        return min(_PARAMS.whole_tolerance + _PARAMS.rounding_error * self._scale, 1.0)

    def _prune(self, bound: float) -> None:
        """Record the bound of a part that is dropped, since it still limits the global bound."""
        self._least_pruned = min(self._least_pruned, bound)

    def _decide(self, node: Node, sites: Ints, chosen: Flags, otherwise: Floats) -> int:
        """Fix sites by reduced cost, and return how many were fixed.

        `chosen` says which of `sites` the relaxation opens. `otherwise` is the bound if a site
        were forced the other way.
        """
        decided = otherwise >= self._enough()
        if decided.any():
            self._prune(otherwise[decided].min())
            node.status[sites[decided]] = np.where(chosen[decided], OPEN, CLOSED)
        return int(decided.sum())

    def _suggest(self, sites: Ints, share: float) -> None:
        """Offer a plan, after local search if that has had at most `share` of the tree's work."""
        if self._local_search_work <= self.work * share:
            before = self._incumbent.work
            self._incumbent.polish(sites)
            self._local_search_work += self._incumbent.work - before
        else:
            self._incumbent.offer(sites)

    def _split(self, node: Node, site: int) -> list[Node]:
        """Branch on a site: return a child that closes it and one that opens it."""
        children = []
        for choice in (CLOSED, OPEN):
            status = node.status.copy()
            status[site] = choice
            children.append(Node(node.bound, next(self._numbers), status, node.multipliers))
        return children
