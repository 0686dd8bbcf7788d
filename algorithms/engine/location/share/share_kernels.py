"""The weight that sites win, and a bound on it.

A customer with pull x from our sites, in units of the competitors' pull, gives us x / (1 + x). That
is concave, so it lies under its tangent at any level. A site whose own pull passes the level adds
less than the tangent says, and the cut is lifted by that much (after Ahmed and Atamturk, 2011). It
holds for every plan, and the sum over customers is greatest for the sites of most profit. The
levels are tuned by the volume algorithm, as Lagrange multipliers are.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatGrid, Floats
from ...core.compiling import kernel, lean_kernel

# The slots of `Dual.state`. Failures are steps that did not lower the bound.
BOUND, STEP_SIZE, FAILURES = range(3)
_AVERAGED_STEPS = 5
_STEP_GROWTH, _LARGEST_STEP, _STEP_SHRINKAGE, _FAILURES_TO_SHRINK = 1.15, 0.7, 0.6, 4
# No level is nearer than this to a share of none or of all.
_MARGIN = 1e-15


class Dual(NamedTuple):
    """At the best point, `shares` and `subgradient` are averages."""

    # For each customer: the share at which its tangent touches.
    levels: Floats
    subgradient: Floats
    # For each site: its profit, and how often it is among the best.
    profits: Floats
    shares: Floats
    state: Floats


@lean_kernel
def add_gains(pulls: FloatGrid, weights: Floats, totals: Floats, gains: Floats) -> float:
    """Add up the weight won with these total pulls, and what each site would add to it."""
    won = 0.0
    for point, weight in enumerate(weights):
        rest, row = 1 + totals[point], pulls[point]
        won += weight * totals[point] / rest
        left = weight / rest
        for site in range(len(gains)):
            gains[site] += left * row[site] / (rest + row[site])
    return won


@lean_kernel
def _add_profits(pulls: FloatGrid, weights: Floats, levels: Floats, profits: Floats) -> float:
    constant = 0.0
    for point, weight in enumerate(weights):
        level, row = levels[point], pulls[point]
        pull, slope, intercept = level / (1 - level), (1 - level) ** 2, level**2
        constant += weight * intercept
        for site in range(len(profits)):
            own = row[site]
            profits[site] += weight * (slope * own if own <= pull else own / (1 + own) - intercept)
    return constant


@kernel
def _solve_relaxation(pulls: FloatGrid, weights: Floats, count: int, dual: Dual) -> float:
    dual.profits[:] = 0.0
    dual.shares[:] = 0.0
    bound = _add_profits(pulls, weights, dual.levels, dual.profits)
    best = np.argsort(-dual.profits)[:count]
    for site in best:
        bound += dual.profits[site]
        dual.shares[site] = 1.0
    for point, level in enumerate(dual.levels):
        pull, covered = level / (1 - level), 0.0
        for site in best:
            covered += min(pulls[point, site] / pull, 1.0)
        dual.subgradient[point] = 1 - covered
    return bound


@kernel
def lower_the_bound(
    pulls: FloatGrid, weights: Floats, count: int, best: Dual, target: float, steps: int
) -> None:
    """Take `steps` steps from the `best` point and update it, or stop once the bound is `target`.

    A `best` whose bound is infinite holds only levels, and is evaluated first.
    """
    state = best.state
    if state[BOUND] == np.inf:
        for point, level in enumerate(best.levels):
            best.levels[point] = min(max(level, _MARGIN), 1 - _MARGIN)
        state[BOUND] = _solve_relaxation(pulls, weights, count, best)
    trial = Dual(
        best.levels.copy(), best.subgradient.copy(), best.profits.copy(), best.shares.copy(), state
    )
    for _ in range(steps):
        if state[BOUND] <= target:
            return
        for point, level in enumerate(best.levels):
            # Shares differ by orders of magnitude, so a step is a factor.
            factor = np.exp(-state[STEP_SIZE] * max(best.subgradient[point], -1.0))
            trial.levels[point] = min(max(level * factor, _MARGIN), 1 - _MARGIN)
        bound = _solve_relaxation(pulls, weights, count, trial)
        for point, newest in enumerate(trial.subgradient):
            best.subgradient[point] += (newest - best.subgradient[point]) / _AVERAGED_STEPS
        for site, share in enumerate(trial.shares):
            best.shares[site] += (share - best.shares[site]) / _AVERAGED_STEPS
        state[FAILURES] += 1
        if bound < state[BOUND]:
            state[BOUND], state[FAILURES] = bound, 0
            state[STEP_SIZE] = min(state[STEP_SIZE] * _STEP_GROWTH, _LARGEST_STEP)
            for point, level in enumerate(trial.levels):
                best.levels[point] = level
            for site, profit in enumerate(trial.profits):
                best.profits[site] = profit
        elif state[FAILURES] >= _FAILURES_TO_SHRINK:
            state[STEP_SIZE] *= _STEP_SHRINKAGE
            state[FAILURES] = 0
