"""Fitting by turns with routing, and judging the fit by cross-validation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.arrays import FloatGrid, Ints
from ..network.basis import fitted_basis
from ..network.model import TravelModel
from ..network.traffic import Profile, Traffic
from .problem import Calibration, Factors, Fit, Observations, Roads, Trips
from .solvers.regression import fit_factors
from .solvers.router import Router

# New speeds change the quickest ways, so the trips are routed again after each fit but the last.
_FITS = 3
FOLDS = 5
# With more trips than this, leaving out one fold tells the error well enough.
_MANY_TRIPS = 1500
# Trips with no start time are taken to be spread over these hours.
_DAYTIME = range(7, 19)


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


def fitted_model(roads: Roads, start: TravelModel, found: Calibration) -> TravelModel:
    """Work the fit's factors into the model that it began from."""
    basis = fitted_basis(roads.mode, len(found.fit.trips), found.error_after)
    return replace(found.fit.factors.applied_to(start, roads.groups), basis=basis)


def relative_to_daytime(model: TravelModel) -> TravelModel:
    """Divide the hours' factors by their daytime mean, which trips of unknown hour hold already."""
    profiles = []
    for profile in model.traffic.profiles:
        usual = np.mean([profile.at(60 * hour) for hour in _DAYTIME])
        factors = tuple(round(float(factor / usual), 2) for factor in profile.factors)
        profiles.append(Profile(profile.starts, factors))
    return replace(model, traffic=Traffic(profiles, model.traffic.which))
