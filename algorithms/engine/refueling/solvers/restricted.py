"""Nagy and others' heuristic: exact solutions on a few sites at a time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...core.arrays import Ints
from ...core.effort import Effort
from ...core.machine import on_all_cores
from .arc_cover import relax, solve_arc_cover
from .cover_sets import Needs

# Exchanges tried side by side. It is fixed, so that the answer does not depend on the cores.
_AT_ONCE = 8
_IDLE_ROUNDS = 12


def solve_restricted(
    needs: Needs, budget: float | None, effort: Effort, start: Ints, value: Callable[[Ints], float]
) -> tuple[Ints, float]:
    """The columns to open, and the relaxation's lower bound on `value`.

    The relaxation picks the sites to keep. Then two kept sites at a time are exchanged for two
    others, until the bound is met, time ends, or many exchanges in a row bring nothing.
    """
    shares, bound = relax(needs, budget, effort.share(0.7))
    kept = np.union1d(start, start if shares is None else np.flatnonzero(shares > 1e-7))
    rng, best, idle = np.random.default_rng(effort.seed), start, 0

    def solve_on(columns: Ints) -> Ints:
        few = needs.restricted(np.isin(np.arange(len(needs.sites)), columns))
        first = np.searchsorted(columns, best) if np.isin(best, columns).all() else None
        found, _ = solve_arc_cover(few, budget, effort, first, share_sets=True)
        return best if found is None else columns[found]

    trials = [kept]
    while idle < _IDLE_ROUNDS and not effort.deadline.passed:
        idle += 1
        for columns, found in list(zip(trials, on_all_cores(solve_on, trials))):
            if value(found) < value(best) - 1e-12 * abs(value(best)):
                kept, best, idle = columns, found, 0
        others = np.setdiff1d(np.arange(len(needs.sites)), kept)
        if not len(others) or value(best) - bound <= max(effort.gap, 1e-9) * abs(value(best)):
            break
        spare = np.setdiff1d(kept, best)
        trials = [
            np.union1d(np.setdiff1d(kept, rng.permutation(spare)[:2]), rng.permutation(others)[:2])
            for _ in range(_AT_ONCE)
        ]
    return best, bound
