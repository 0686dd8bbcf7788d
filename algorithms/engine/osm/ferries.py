"""How long a ferry takes, and how long the wait for it is."""

from __future__ import annotations

import math
import re

import numpy as np

from ...requests.travel import Mode
from ..core.arrays import FloatGrid, Floats
from ..core.run import Run
from ..core.words import count, first_few
from ..network.classes import FERRY
from ..network.defaults import DELAYS, FERRY_SPEED
from ..network.osm_tags import class_of
from .cutting import Pieces, running_metres
from .elements import Elements

# Casting off and berthing, for a crossing whose duration is not tagged.
_BERTHING_MINUTES = 5.0
# People plan round a rare ferry, so the wait does not grow for ever with its interval.
_LONGEST_WAIT_MINUTES = 45.0
# A tagged duration must give a speed in this range, in km/h. The top allows for car trains.
_BELIEVABLE_SPEEDS = (0.2, 150.0)
_CLOCK = re.compile(r"(\d+):(\d\d)(?::(\d\d))?")
_WORDS = re.compile(
    r"p?(?:(\d+)d)?t?\s*(?:(\d*\.?\d+)\s*h(?:ours?|rs?)?)?\s*"
    r"(?:(\d*\.?\d+)\s*(?:m(?:in(?:ute)?s?)?|$))?\s*(?:(\d+)s)?"
)


def parse_duration(text: str) -> float:
    """Minutes from `25`, `1:45`, `00:05:30`, `PT1H45M` or `25 min`. NaN for anything else."""
    text = text.strip().lower()
    scales: tuple[float, ...]
    if clock := _CLOCK.fullmatch(text):
        parts, scales = clock.groups(), (60, 1, 1 / 60)
    elif words := _WORDS.fullmatch(text):
        parts, scales = words.groups(), (24 * 60, 60, 1, 1 / 60)
    else:
        return math.nan
    return sum(float(part or 0) * scale for part, scale in zip(parts, scales)) or math.nan


def time_ferries(
    run: Run, elements: Elements, pieces: Pieces, mode: Mode, speeds: FloatGrid, delays: FloatGrid
) -> None:
    """Set the ferries' speeds from their durations, and their delays to the wait for boarding."""
    is_ferry = np.array([class_of(tags) == FERRY for tags in elements.way_tags])[pieces.way]
    if not is_ferry.any():
        return
    from_land = np.isin(pieces.ends, pieces.ends[~is_ferry])
    guessed = []
    for way in np.unique(pieces.way[is_ferry]).tolist():
        tags, own, km = elements.way_tags[way], pieces.way == way, _way_km(elements, way)
        speed = 60 * km / parse_duration(tags.get("duration", ""))
        if not _BELIEVABLE_SPEEDS[0] <= speed <= _BELIEVABLE_SPEEDS[1]:
            km = np.nan_to_num(km, nan=np.inf)
            speed = 1 / (1 / FERRY_SPEED + _BERTHING_MINUTES / 60 / max(km, 1e-3))
            guessed.append(tags.get("name") or f"way {elements.way_ids[way]}")
        wait = min(parse_duration(tags.get("interval", "")) / 2, _LONGEST_WAIT_MINUTES) * 60
        speeds[own] = round(speed, 3)
        delays[own] = from_land[own] * (DELAYS[mode].ferry_wait if math.isnan(wait) else wait)
    text = (
        f"{count(len(np.unique(pieces.way[is_ferry])), 'ferry', 'ferries')}, with a wait to board."
    )
    if guessed:
        text += (
            f" {FERRY_SPEED:g} km/h and {_BERTHING_MINUTES:g} min for berthing stand in for a "
            f"missing or unusable duration: {first_few(guessed)}."
        )
    run.log(text)


def _way_km(elements: Elements, way: int) -> float:
    """The length of the whole way, which its duration is for. NaN if some of it is missing."""
    xy = elements.xy[elements.starts[way] : elements.starts[way + 1]]
    metres: Floats = running_metres(xy, np.array([0, len(xy)]))
    return float(metres[-1]) / 1000
