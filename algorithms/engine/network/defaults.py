"""The default travel model: running speeds, and delays at junctions, for each mode.

docs/travel.md says where the figures come from. `make bench ARGS="taxi osrm"` scores them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from ...requests.travel import Mode
from .classes import CLASSES, FERRY, PATHS, Group, group_of
from .speeds import CYCLING_SPEED, WALKING_SPEED


@dataclass(frozen=True)
class Delays:
    """Mean seconds lost in light traffic, slowing down and speeding up included."""

    signal: float
    stop_sign: float
    give_way_sign: float
    level_crossing: float
    speed_hump: float
    # A gate, a toll booth or anything else that must be stopped at or squeezed past.
    gate: float
    # At a junction, on the road that gives way.
    junction: float
    # For a right angle to the kerb side.
    turn: float
    ferry_wait: float


DELAYS = {
    Mode.DRIVE: Delays(
        signal=7,
        stop_sign=4,
        give_way_sign=1.5,
        level_crossing=5,
        speed_hump=2,
        gate=20,
        junction=1.6,
        turn=2.5,
        ferry_wait=900,
    ),
    Mode.BIKE: Delays(
        signal=8,
        stop_sign=3,
        give_way_sign=1,
        level_crossing=5,
        speed_hump=0,
        gate=8,
        junction=1.5,
        turn=1.5,
        ferry_wait=600,
    ),
    Mode.WALK: Delays(
        signal=10,
        stop_sign=0,
        give_way_sign=0,
        level_crossing=5,
        speed_hump=0,
        gate=4,
        junction=0,
        turn=0,
        ferry_wait=600,
    ),
}

# Speeds are in km/h.
PUSHING_SPEED = 4.0
FERRY_SPEED = 20.0
_STEPS_SPEED = {Mode.BIKE: 1.5, Mode.WALK: 2.5}
_SHARED_PATH_SPEED = 12.0
_UNKNOWN_CLASS_SPEED, _UNKNOWN_CLASS_SHARE = 27.0, 0.8
# A high limit on a small road is the country's general one, which the road does not allow.
_MOST_OVER_CLASS_SPEED = 1.7
_ROUNDABOUT_SPEED = 30.0
# The most that each surface allows by car, by bicycle and on foot.
_SURFACE_SPEEDS = {
    **dict.fromkeys(("paving_stones", "bricks", "compacted", "fine_gravel"), (50, 13, 5)),
    **dict.fromkeys(("sett", "wood"), (35, 10, 5)),
    **dict.fromkeys(("cobblestone", "unhewn_cobblestone"), (27, 8, 5)),
    **dict.fromkeys(("unpaved", "gravel", "pebblestone", "ground", "dirt"), (30, 9, 4.5)),
    **dict.fromkeys(("earth", "grass", "clay", "rock"), (20, 7, 4.5)),
    **dict.fromkeys(("sand", "mud"), (12, 4, 3)),
}


def running_speed(
    mode: Mode, kind: str, limit: float, surface: str = "", *, roundabout: bool = False
) -> float:
    """The speed in km/h between junctions, on a road of the class `kind`. `limit` may be NaN."""
    if kind == FERRY:
        return FERRY_SPEED
    if mode == Mode.DRIVE:
        speed = min(_driving_speed(kind, limit), _ROUNDABOUT_SPEED if roundabout else math.inf)
    elif kind == "steps":
        speed = _STEPS_SPEED[mode]
    elif mode == Mode.WALK:
        speed = WALKING_SPEED
    else:
        is_shared = kind == "track" or (kind in PATHS and kind != "cycleway")
        speed = _SHARED_PATH_SPEED if is_shared else CYCLING_SPEED
    return round(min(speed, _SURFACE_SPEEDS.get(surface, (math.inf,) * 3)[mode]), 1)


def junction_delays(mode: Mode, kind: str) -> tuple[float, float]:
    """The seconds for giving way and for turning, at the junctions that a road arrives at."""
    delays = DELAYS[mode]
    if kind in (FERRY, "motorway"):
        return 0.0, 0.0
    return delays.junction, delays.turn


def is_for_access(mode: Mode, kind: str) -> bool:
    """Whether roads of this class lead to places, and take no through traffic."""
    return mode == Mode.DRIVE and group_of(kind) >= Group.SERVICE


def _driving_speed(kind: str, limit: float) -> float:
    if kind in PATHS:
        return WALKING_SPEED
    if kind not in CLASSES:
        return _UNKNOWN_CLASS_SPEED if math.isnan(limit) else _UNKNOWN_CLASS_SHARE * limit
    usual = CLASSES[kind]
    if math.isnan(limit):
        return usual.running_speed
    return min(usual.share_of_limit * limit, _MOST_OVER_CLASS_SPEED * usual.running_speed)
