"""The calibration problem: a trip's time is a sum of parts, each of which has a factor to fit."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ...requests.travel import Mode
from ...tables import Table
from ..core.arrays import FloatGrid, Floats, Ints
from ..network.classes import GROUP_NAMES, Group
from ..network.model import TravelModel
from ..network.rules import Delay
from ..network.tags import RoadTable
from ..network.traffic import Profile, Traffic

# The parts of a trip's time. The first are the running times on each group of roads.
CONTROLS, JUNCTIONS, TURNS, STARTS, FIXED = range(len(Group), len(Group) + 5)
PART_NAMES = (
    *GROUP_NAMES,
    "Signals, signs and gates",
    "Junctions",
    "Turns",
    "Setting off and pulling up",
)
HOURS = 24
# Traffic is light by definition from midnight until this hour, so those hours have no factor.
FIRST_BUSY_HOUR = 6
_TRIAL_START_SECONDS = 15.0


@dataclass(frozen=True)
class Roads:
    """A layer and its model. `has_model` says that the model is the layer's own.

    `groups` holds each feature's `Group`, or -1 for a ferry, whose timetable is not fitted.
    """

    table: RoadTable
    mode: Mode
    model: TravelModel
    has_model: bool
    groups: Ints
    directions: Ints


@dataclass(frozen=True)
class Trips:
    """`minutes` is how long each took, and `start` when it began, or NaN if that is not known.

    `reasons` says why a trip is set aside.
    """

    table: Table
    minutes_field: str
    minutes: Floats
    start: Floats
    reasons: dict[int, str]

    @property
    def usable(self) -> Ints:
        return np.setdiff1d(np.arange(len(self.table)), list(self.reasons))

    def without(self, reasons: dict[int, str]) -> Trips:
        """With more trips set aside. A trip keeps its first reason."""
        return replace(self, reasons={**reasons, **self.reasons})


@dataclass(frozen=True)
class Factors:
    """What multiplies each part of the time but the FIXED one, and all of them in each hour."""

    parts: Floats = field(default_factory=lambda: np.ones(FIXED))
    hours: Floats = field(default_factory=lambda: np.ones(HOURS))

    def at(self, start: float) -> Floats:
        """The factor of every part for a trip that starts then. NaN stands for light traffic."""
        return np.append(self.parts * (1 if np.isnan(start) else self.hours[int(start // 60)]), 1)

    def applied_to(self, model: TravelModel, groups: Ints) -> TravelModel:
        """The model with these factors worked into it. Group -1, the ferries, stays as it is."""
        is_road = groups >= 0
        running = np.where(is_road, self.parts[groups], 1)[:, None]
        controls = np.where(is_road, self.parts[CONTROLS], 1)[:, None]
        own = model.traffic.profiles
        which = model.traffic.which + len(own) * is_road
        return replace(
            model,
            speeds=np.maximum(model.speeds / running, 0.01).round(2),
            delays=(model.delays * controls).round(2),
            at_ends=(model.at_ends * self.parts[JUNCTIONS:]).round(2),
            traffic=Traffic([*own, *map(self._by_hour, own)], which),
        )

    def _by_hour(self, profile: Profile) -> Profile:
        starts = sorted({*profile.starts, *range(0, 60 * HOURS, 60)})
        factors = (profile.at(start) * self.hours[start // 60] for start in starts)
        return Profile(tuple(starts), tuple(max(round(float(each), 2), 0.01) for each in factors))


@dataclass(frozen=True)
class Observations:
    """A row for each trip: the minutes of each part along its way, its true time and its hour.

    The parts are those before the fit, at the trip's time of day. Hour -1 is no particular one.
    """

    parts: FloatGrid
    minutes: Floats
    hour: Ints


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


@dataclass(frozen=True)
class Calibration:
    """A fit and how it fared. `before` is each trip's time on the layer as it came."""

    trips: Trips
    fit: Fit
    before: Floats
    error_before: float
    error_after: float

    @property
    def is_better(self) -> bool:
        return self.error_after < self.error_before


def with_start_delay(model: TravelModel) -> TravelModel:
    """The model with some delay once a trip, since no factor could make one out of none."""
    at_ends = model.at_ends.copy()
    if not at_ends[:, Delay.START].any():
        at_ends[:, Delay.START] = _TRIAL_START_SECONDS
    return replace(model, at_ends=at_ends)


def median_error(predicted: Floats, true: Floats) -> float:
    """The median of the absolute errors, in percent of the true times."""
    return 100 * float(np.median(np.abs(predicted / true - 1)))
