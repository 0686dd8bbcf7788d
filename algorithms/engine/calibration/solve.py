"""Fitting by turns with routing, and judging the fit by cross-validation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints
from .inputs.trips import Trips
from .problem import Factors, Observations
from .solvers.regression import fit_factors
from .solvers.router import Router

# New speeds change the quickest ways, so the trips are routed again after each fit but the last.
_FITS = 3
FOLDS = 5
# With more trips than this, leaving out one fold tells the error well enough.
_MANY_TRIPS = 1500


@dataclass(frozen=True)
class Fit:
    """The factors from all the trips, and what fits that did not see them predict for `left_out`.

    `parts` are the trips' minutes by part before the fit.
    """

    factors: Factors
    trips: Ints
    parts: FloatGrid
    left_out: Ints
    predicted: Floats


def fit_and_validate(
    router: Router, log: Trips, trips: Ints, parts: FloatGrid, progress: Callable[[float], None]
) -> Fit:
    """Fit to `trips`, whose minutes by part under the starting model are `parts`."""
    # Dealing the trips out in order of their starts gives each fold its share of every hour.
    order = np.lexsort((np.random.default_rng(0).random(len(trips)), log.start[trips] // 60))
    folds = [np.sort(order[at::FOLDS]) for at in range(FOLDS if len(trips) <= _MANY_TRIPS else 1)]
    predicted = []
    for done, fold in enumerate(folds):
        progress(done / (len(folds) + 1))
        others = np.setdiff1d(np.arange(len(trips)), fold)
        predicted.append(
            router.predict(trips[fold], _fit(router, log, trips[others], parts[others]))
        )
    factors = _fit(router, log, trips, parts)
    return Fit(factors, trips, parts, trips[np.concatenate(folds)], np.concatenate(predicted))


def _fit(router: Router, log: Trips, trips: Ints, parts: FloatGrid) -> Factors:
    hour = np.nan_to_num(log.start[trips] // 60, nan=-1).astype(np.int64)
    factors = fit_factors(Observations(parts, log.minutes[trips], hour), router.mean_speeds)
    for _ in range(_FITS - 1):
        seen = Observations(router.parts(trips, factors), log.minutes[trips], hour)
        factors = fit_factors(seen, router.mean_speeds)
    return factors
