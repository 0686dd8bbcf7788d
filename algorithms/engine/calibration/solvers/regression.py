"""Fitting the factors to trips whose ways are known.

This is a maximum a posteriori estimate. The logarithm of predicted over true time has a Student's t
distribution, so that wild trips count for little (Lange, Little and Taylor, 1989). The logarithms
of the factors have normal priors centred on 0, which is the pull towards the starting model.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ...core.arrays import FloatGrid, Floats
from ...network.classes import Group
from ..problem import FIRST_BUSY_HOUR, FIXED, HOURS, STARTS, Factors, Observations


@dataclass(frozen=True)
class Priors:
    """Standard deviations of logarithms: 0.2 is about 20 %."""

    # Of one trip about its prediction, and the degrees of freedom of that distribution.
    trip: float = 0.18
    freedom: float = 3.0
    # Of the factor that all used parts share, and of a speed and of a delay about it.
    shared: float = 0.4
    speed: float = 0.2
    delay: float = 0.4
    # The delay once a trip has no default, and differs most between fleets.
    start: float = 1.2
    # Of an hour's factor, and of its step from the hour before.
    hour: float = 0.3
    step: float = 0.15
    # A part keeps its value unless its shares of the trips' times add up to this many trips.
    least_trips: float = 0.5
    # An hour keeps its value unless this many trips start in it.
    least_trips_an_hour: int = 2
    # A group's mean speed in km/h hardly rises past this. Few trips use motorways, and without a
    # ceiling their speed takes up whatever makes long trips quicker than the model expects.
    top_speed: float = 110.0
    over_top_speed: float = 0.01


PRIORS = Priors()


def fit_factors(seen: Observations, speeds: Floats, priors: Priors = PRIORS) -> Factors:
    """Find the most probable factors, given each group's mean speed in km/h before the fit.

    Parts and hours that the trips hardly use keep theirs at 1.
    """
    shares = (seen.parts / seen.parts.sum(axis=1, keepdims=True)).sum(axis=0)[:FIXED]
    # Delays are small shares of any trip, but they are met on most.
    shares[len(Group) :] = (seen.parts[:, len(Group) : FIXED] > 0).sum(axis=0) / 2
    parts = np.flatnonzero(shares >= priors.least_trips)
    counts = np.bincount(seen.hour[seen.hour >= FIRST_BUSY_HOUR], minlength=HOURS)
    hours = np.flatnonzero(counts >= priors.least_trips_an_hour)
    pull = _prior_matrix(parts, hours, priors)
    least_factors = np.minimum(speeds / priors.top_speed, 1)

    def factors_of(logs: Floats) -> Factors:
        factors = Factors()
        factors.parts[parts] = np.exp(logs[0] + logs[1 : 1 + len(parts)])
        factors.hours[hours] = np.exp(logs[1 + len(parts) :])
        return factors

    def residuals(logs: Floats) -> Floats:
        factors = factors_of(logs)
        by_hour = np.where(seen.hour < 0, 1, factors.hours[seen.hour])
        predicted = seen.parts[:, :FIXED] @ factors.parts * by_hour + seen.parts[:, FIXED]
        errors = np.log(predicted / seen.minutes) / priors.trip
        # Half the square of each is the negative log-likelihood.
        robust = np.sign(errors) * np.sqrt(
            (priors.freedom + 1) * np.log1p(errors**2 / priors.freedom)
        )
        excess = np.maximum(least_factors / factors.parts[: len(Group)], 1)
        return np.concatenate([robust, pull @ logs, np.log(excess) / priors.over_top_speed])

    # The loss is not convex, so the search starts where the typical trip is right.
    start = np.zeros(pull.shape[1])
    start[0] = np.median(np.log(seen.minutes / seen.parts.sum(axis=1)))
    return factors_of(least_squares(residuals, start).x)


def _prior_matrix(parts: np.ndarray, hours: np.ndarray, priors: Priors) -> FloatGrid:
    """Turns the logarithms (shared, parts, hours) into residuals with a deviation of 1."""
    of_parts = np.select(
        [parts < len(Group), parts < STARTS], [priors.speed, priors.delay], priors.start
    )
    own = np.diag(1 / np.concatenate([[priors.shared], of_parts, np.full(len(hours), priors.hour)]))
    steps = np.diff(np.eye(len(own))[1 + len(parts) :], axis=0)[np.diff(hours) == 1] / priors.step
    return np.vstack([own, steps])
