"""A least spacing between sites for any siting model, by branching on the pairs that break it.

A node is a set of candidates, on which the model is solved as it is. If two of its sites are too
near, then in any plan that keeps apart one of them is closed, or else all its neighbours are.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from scipy.sparse import csr_array

from ...core.arrays import Flags, Ints
from ...core.effort import Effort

_Answer = TypeVar("_Answer")
# The shares of the time left for the model with no spacing, and for each other node.
_ROOT_SHARE, _NODE_SHARE = 0.3, 0.12
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Attempt(Generic[_Answer]):
    """A model's answer on some candidates: the most `served`, and then the least `value`.

    Its `sites` are in order of importance. No plan on those candidates has a value below `bound`.
    """

    sites: Ints
    served: float
    value: float
    bound: float | None
    answer: _Answer


@dataclass(frozen=True)
class Spaced(Generic[_Answer]):
    """The best attempt that keeps apart, a bound, and whether no plan can serve more."""

    best: Attempt[_Answer]
    bound: float | None
    serves_most: bool


def keep_apart(
    too_near: csr_array,
    attempt: Callable[[Ints, Effort], Attempt[_Answer] | None],
    fallback: Callable[[Effort], Ints],
    effort: Effort,
) -> Spaced[_Answer] | None:
    """Find the best plan with no pair that is `too_near`, or None if none is found.

    `attempt` solves on some candidates, or gives None if they cannot make a plan. `fallback` gives
    candidates that all keep apart, for when closing neighbours leaves too few.
    """
    everyone = np.ones(too_near.shape[0], dtype=bool)
    root = attempt(np.flatnonzero(everyone), effort.share(_ROOT_SHARE).quiet())
    if root is None:
        return None

    def solve(is_allowed: Flags) -> Attempt[_Answer] | None:
        return attempt(np.flatnonzero(is_allowed), effort.share(_NODE_SHARE).quiet())

    best: Attempt[_Answer] | None = root
    is_allowed = everyone.copy()
    while best is not None and _first_clash(too_near, best.sites) is not None:
        for site in best.sites:
            if is_allowed[site] and too_near[[site]][:, best.sites].nnz:
                is_allowed[too_near[[site]].indices] = False
        best = solve(is_allowed)
    best = best or solve(np.isin(np.arange(len(everyone)), fallback(effort.share(_ROOT_SHARE))))
    if root.bound is None:
        return (
            None
            if best is None
            else Spaced(best, None, best.served >= root.served * (1 - _ROUNDING))
        )
    return _branch(too_near, solve, root, best, effort)


def _branch(
    too_near: csr_array,
    solve: Callable[[Flags], Attempt[_Answer] | None],
    root: Attempt[_Answer],
    best: Attempt[_Answer] | None,
    effort: Effort,
) -> Spaced[_Answer] | None:
    def level(served: float) -> float:
        return -round(served / (root.served or 1), 9)

    def rank(own: Attempt[_Answer] | None) -> tuple[float, float]:
        return (np.inf, np.inf) if own is None else (level(own.served), own.value)

    numbers, size = itertools.count(), too_near.shape[0]
    # A node waits as its limits, a number that breaks ties, its closed sites, and its own sites.
    waiting = [((level(root.served), root.bound or 0.0), 0, np.zeros(0, np.int64), root.sites)]
    least = (np.inf, np.inf)
    while waiting and not effort.deadline.passed:
        served, value = rank(best)
        if best is not None and waiting[0][0] >= (served, value - effort.gap * abs(value)):
            break
        limits, _, closed, sites = heapq.heappop(waiting)
        site = _first_clash(too_near, sites)
        if site is None:
            least = min(least, limits)
            continue
        for more in (too_near[[site]].indices, [site]):
            own_closed = np.union1d(closed, more)
            own = solve(~np.isin(np.arange(size), own_closed))
            if own is not None:
                own_limits = max((level(own.served), own.bound or 0.0), limits)
                heapq.heappush(waiting, (own_limits, -1 - next(numbers), own_closed, own.sites))
                if _first_clash(too_near, own.sites) is None and rank(own) < rank(best):
                    best = own
        effort.show(rank(best)[1], waiting[0][0][1] if waiting else None)
    if best is None:
        return None
    served, bound = min(least, rank(best), *(node[0] for node in waiting[:1]))
    serves_most = served >= rank(best)[0]
    return Spaced(best, bound if serves_most else None, serves_most)


def _first_clash(too_near: csr_array, sites: Ints) -> int | None:
    clashing = np.flatnonzero(np.diff(too_near[sites][:, sites].indptr))
    return int(sites[clashing[0]]) if len(clashing) else None
