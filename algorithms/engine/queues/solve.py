"""The fewest plugs, by Erlang's C formula."""

from __future__ import annotations

import numpy as np
from scipy.stats import poisson

from ..core.arrays import Floats, Ints
from .problem import Problem, Sizes


def size_stations(problem: Problem) -> Sizes:
    """Add plugs, from the fewest that keep up at all, until each mean wait is within the limit."""
    loads = problem.loads
    plugs = np.where(loads > 0, np.floor(loads) + 1, 0).astype(np.int64)
    waits, chances = np.zeros((2, len(loads)))
    short = np.flatnonzero(plugs)
    while len(short):
        chances[short] = _erlang_c(plugs[short], loads[short])
        waits[short] = chances[short] * problem.charge_minutes / (plugs[short] - loads[short])
        short = short[waits[short] > problem.max_wait]
        plugs[short] += 1
    return Sizes(plugs, waits, chances)


def _erlang_c(plugs: Ints, loads: Floats) -> Floats:
    """The chance that a driver finds every plug taken, from Erlang's B formula."""
    blocked = poisson.pmf(plugs, loads) / poisson.cdf(plugs, loads)
    return np.asarray(blocked / (1 - loads / plugs * (1 - blocked)))
