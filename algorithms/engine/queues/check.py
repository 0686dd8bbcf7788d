"""The check on every answer: each queue's length by its balance equations, and Little's law."""

from __future__ import annotations

import math

from ..core.grade import confirm
from .problem import Problem, Sizes

# States that are this much less likely than all before them add nothing.
_NEGLIGIBLE = 1e-17


def check_sizes(problem: Problem, sizes: Sizes) -> None:
    """Stop if a wait is wrong, or if one plug fewer would do."""
    for load, plugs, wait in zip(problem.loads.tolist(), sizes.plugs.tolist(), sizes.waits):
        if load:
            own, fewer = (
                problem.charge_minutes * _queue(load, n) / load for n in (plugs, plugs - 1)
            )
            confirm(float(wait), own)
            if not wait <= problem.max_wait < fewer * (1 + 1e-6):
                raise AssertionError(f"{plugs} plugs are not the fewest for a load of {load}.")


def _queue(load: float, plugs: int) -> float:
    """The mean number of vehicles waiting. Chances are relative to that of a just full station."""
    if plugs <= load:
        return math.inf
    use = load / plugs
    chance, total = 1.0, 1 / (1 - use)
    for busy in range(plugs, 0, -1):
        chance *= busy / load
        total += chance
        if chance < _NEGLIGIBLE * total:
            break
    return use / (1 - use) ** 2 / total
