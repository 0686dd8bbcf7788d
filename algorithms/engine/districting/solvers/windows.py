"""A bound on the largest box, from the most workload that a window of that size can hold.

Let m(u) be that most among the windows over unit u. Its district holds at most m(u), which must
reach the least workload of a district. And over one district the loads divided by m(u) add up to at
most 1, so over all units they add up to at most the number of districts.
"""

from __future__ import annotations

import numpy as np
from scipy.ndimage import maximum_filter

from ...core.arrays import Floats
from ...core.run import Deadline
from ..problem import Problem

# A window's height plus width is cut into so many cells, unless the map would have too many.
_CELLS_A_WINDOW, _MOST_CELLS = 160, 300_000
_SHAPES_TRIED = 40
_GROWTH, _PRECISION = 1.25, 1.005
_ROUNDING = 1e-6


def window_bound(problem: Problem, known: float, deadline: Deadline) -> float:
    """Raise a known bound above zero, by growing steps and then by bisection."""
    low, step = known, _GROWTH
    is_bracketed = False
    while step > _PRECISION and not deadline.passed:
        if _is_too_small(problem, low * step):
            low *= step
        else:
            is_bracketed = True
        step = step**0.5 if is_bracketed else step
    return low


def _is_too_small(problem: Problem, size: float) -> bool:
    if size >= np.ptp(problem.centres, axis=0).sum():
        return False
    most = np.minimum(_most_in_a_window(problem, size), problem.band.upper)
    most = most + _ROUNDING * problem.mean
    return bool(most.min() < problem.least_load or (problem.loads / most).sum() > problem.count)


def _most_in_a_window(problem: Problem, size: float) -> Floats:
    """Give each unit's m(u) or more, on a grid whose windows are rounded outwards."""
    xy = problem.centres - problem.centres.min(axis=0)
    cell = max(size / _CELLS_A_WINDOW, float(xy.max()) / _MOST_CELLS**0.5)
    at = tuple((xy / cell).astype(np.int64).T)
    grid = np.zeros([axis.max() + 1 for axis in at])
    np.add.at(grid, at, problem.loads)
    totals = np.pad(grid.cumsum(axis=0).cumsum(axis=1), (1, 0))
    most = np.zeros(problem.size)
    # A box whose width is between two of these fits the wider one and the height of the narrower.
    widths = np.linspace(0, size / cell, _SHAPES_TRIED + 1)
    for narrower, wider in zip(widths, widths[1:]):
        sides = np.minimum(np.ceil([wider, widths[-1] - narrower]).astype(int) + 1, grid.shape)
        across, up = sides.tolist()
        strips = totals[across:] - totals[:-across]
        # Each window's total goes to its first cell, from where it spreads over the window.
        held = np.pad(strips[:, up:] - strips[:, :-up], ((0, across - 1), (0, up - 1)))
        spread = maximum_filter(held, sides, mode="constant", origin=(sides - 1) // 2)
        most = np.maximum(most, spread[at])
    return most
