"""The market share model, solved by `location/share`."""

from __future__ import annotations

import numpy as np
from scipy.special import logsumexp

from ....memory import require_memory
from ....requests.sites import QuickMethod
from ...core.arrays import Ints, sums
from ...core.effort import Effort
from ...core.machine import on_all_cores
from ...core.words import count
from ...costs.base import split_by_cells
from ...location.problem import Solution
from ...location.share.solve import Capture, greedy_order, solve_capture
from ..problem import BuildOrder, Market, SitingProblem
from .base import Solver

# A pull is at most e to this power times the competitors', which leaves them next to nothing.
_LARGEST_LOG = 30
_BYTES_A_PAIR = 20


class ShareSolver(Solver):
    """Maximises the weight won. It holds every customer's pull to every candidate."""

    def __init__(self, problem: SitingProblem, market: Market, method: QuickMethod) -> None:
        self._method = method
        weighted = np.flatnonzero(problem.weights)
        labels = problem.costs.only_rows(weighted).label_places()
        rows, usable = weighted[np.unique(labels, return_index=True)[1]], len(problem.usable)
        require_memory(
            len(rows) * usable * _BYTES_A_PAIR,
            f"The market of {count(len(rows), 'demand point')} and {count(usable, 'candidate')}",
            "Give fewer candidates, or merge the demand into a coarser grid.",
        )
        places = np.concatenate([problem.usable, problem.kept, market.competitors])
        ours = len(places) - len(market.competitors)
        pulls, existing = np.empty((len(rows), usable)), np.empty(len(rows))

        def fill(part: Ints) -> None:
            logs = market.log_pulls(problem.costs.block(rows[part], places), places, problem.limit)
            theirs = logsumexp(logs[:, ours:], axis=1, keepdims=True)
            # Where no competitor is in reach, any site of ours wins all.
            relative = logs[:, :ours] - np.where(theirs > -np.inf, theirs, -1e300)
            own = np.exp(np.minimum(relative, _LARGEST_LOG))
            pulls[part], existing[part] = own[:, :usable], own[:, usable:].sum(axis=1)

        list(on_all_cores(fill, split_by_cells(np.arange(len(rows)), len(places))))
        self._capture = Capture(pulls, existing, sums(labels, problem.weights[weighted]))

    def solve(self, count: int | None, effort: Effort) -> Solution:
        """Choose the `count` sites that win the most."""
        return solve_capture(self._capture, count or 0, self._method, effort)

    def most_won(self) -> float:
        """Give the weight that is won with every candidate open."""
        return self._capture.won(np.arange(len(self._capture.costs)))

    def greedy_count(self, weight: float) -> int:
        """Count the sites that greedy adding takes to win this weight."""
        return len(greedy_order(self._capture, len(self._capture.costs), weight))

    def build_order(self, sites: Ints) -> BuildOrder | None:
        """Say how much weight each of greedy's sites adds."""
        if self._method is not QuickMethod.GREEDY:
            return None
        won = [self._capture.won(sites[:size]) for size in range(len(sites) + 1)]
        return BuildOrder(gains=np.diff(won).tolist())
