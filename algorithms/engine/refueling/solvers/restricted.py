"""Restricted subproblems (Nagy and others, 2017): the arc-cover model on a few sites at a time.

The linear relaxation picks the sites to keep. Then two kept sites at a time are exchanged for two
others, until the bound is met, time ends, or many exchanges in a row bring nothing.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.machine import on_all_cores
from ...location.flow.arc_cover import solve_arc_cover, solve_linear_relaxation
from ...location.flow.cover_sets import CoverSets


@dataclass(frozen=True)
class RestrictedParams:
    """The tuning of the restricted subproblems."""

    # The share of the time that the linear relaxation may take.
    relaxation_share: float = 0.7
    # A site is kept if its value in the relaxation is above this.
    least_site_value: float = 1e-7
    sites_exchanged: int = 2
    # These are tried side by side. It is fixed, so that the answer does not depend on the cores.
    exchanges_a_round: int = 8
    most_failed_rounds: int = 12
    # Both are shares of the incumbent's value.
    least_improvement: float = 1e-12
    least_gap: float = 1e-9


_PARAMS = RestrictedParams()


def solve_restricted(
    cover_sets: CoverSets, budget: float | None, effort: Effort, start: Ints
) -> tuple[Ints, float]:
    """Improve on the columns `start`, and find a lower bound on the cost or on minus the flow."""
    site_values, bound = solve_linear_relaxation(
        cover_sets, budget, effort.share(_PARAMS.relaxation_share)
    )
    used = start if site_values is None else np.flatnonzero(site_values > _PARAMS.least_site_value)
    kept = np.union1d(start, used)
    every_column = np.arange(len(cover_sets.sites))
    incumbent, value = start, cover_sets.value(start, budget)

    def solve_on(columns: Ints) -> Ints:
        subproblem = cover_sets.restricted(np.isin(every_column, columns))
        holds_incumbent = np.isin(incumbent, columns).all()
        own_start = np.searchsorted(columns, incumbent) if holds_incumbent else None
        found, _ = solve_arc_cover(subproblem, budget, effort, start=own_start, share_sets=True)
        return incumbent if found is None else columns[found]

    random = np.random.default_rng(effort.seed)
    trials = [kept]
    failed_rounds = 0
    while failed_rounds < _PARAMS.most_failed_rounds and not effort.deadline.passed:
        failed_rounds += 1
        # All the trials end before the incumbent, which they read, is changed.
        plans = list(on_all_cores(solve_on, trials))
        for columns, plan in zip(trials, plans):
            plan_value = cover_sets.value(plan, budget)
            if plan_value < value - _PARAMS.least_improvement * abs(value):
                incumbent, value = plan, plan_value
                kept = columns
                failed_rounds = 0
        others = np.setdiff1d(every_column, kept)
        if not len(others) or value - bound <= max(effort.gap, _PARAMS.least_gap) * abs(value):
            break
        unused = np.setdiff1d(kept, incumbent)
        trials = [_exchange(kept, unused, others, random) for _ in range(_PARAMS.exchanges_a_round)]
    return incumbent, bound


def _exchange(kept: Ints, unused: Ints, others: Ints, random: np.random.Generator) -> Ints:
    """Replace a few of the kept columns that the incumbent leaves unused by a few others."""
    leaving = random.permutation(unused)[: _PARAMS.sites_exchanged]
    entering = random.permutation(others)[: _PARAMS.sites_exchanged]
    return np.union1d(np.setdiff1d(kept, leaving), entering)
