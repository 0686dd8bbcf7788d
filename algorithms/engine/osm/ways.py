"""From OpenStreetMap's elements to roads. An import and a download both come through here."""

from __future__ import annotations

import math

import numpy as np

from ...requests.travel import DrivingSide, Mode
from ..core.arrays import FloatGrid
from ..core.run import Run
from ..core.words import count
from ..network.classes import FERRY
from ..network.defaults import PUSHING_SPEED, running_speed
from ..network.driving_side import choose_side
from ..network.model import default_model
from ..network.osm_tags import Access, Tags, class_of, is_pushed, is_roundabout, way_access
from ..network.speeds import parse_limit
from .controls import blocked_ends, control_delays
from .cutting import Pieces, running_metres
from .elements import Elements
from .ferries import time_ferries
from .layer import RoadSet
from .restrictions import turn_rules

# Where a limit may be stated, after the tag for one direction. The last three name zones.
_LIMIT_KEYS = ("maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed")


def roads_of_ways(
    run: Run, elements: Elements, pieces: Pieces, mode: Mode, side: DrivingSide
) -> RoadSet:
    """The pieces with the default travel model. `side` is the DRIVING_SIDE that was asked for."""
    ways = [
        {**tags, "osmid": str(own), "highway": class_of(tags)}
        for own, tags in zip(elements.way_ids, elements.way_tags)
    ]
    tags = [ways[way] for way in pieces.way.tolist()]
    speeds: FloatGrid = np.array([_speeds(each, mode) for each in ways])[pieces.way]
    speeds[pieces.is_reversed] = speeds[pieces.is_reversed, ::-1]
    delays = control_delays(elements, pieces, mode)
    time_ferries(run, elements, pieces, mode, speeds, delays)
    speeds[pieces.is_one_way, 1], delays[pieces.is_one_way, 1] = speeds[pieces.is_one_way, 0], 0
    circling = np.array([is_roundabout(each) for each in ways])[pieces.way] & pieces.is_one_way
    if mode == Mode.BIKE:
        is_street = np.array([each["highway"] != FERRY for each in tags])
        speeds[pieces.is_one_way & is_street & ~circling, 1] = PUSHING_SPEED
    model = default_model(
        mode,
        [each["highway"] for each in tags],
        speeds=speeds,
        delays=delays,
        circling=circling,
        for_access=np.array([way_access(each, mode) == Access.FOR_ACCESS for each in ways])[
            pieces.way
        ],
        side=choose_side(run, side, pieces.xy, pieces.starts, circling)
        if mode != Mode.WALK
        else None,
    )
    blocked = blocked_ends(elements, pieces, mode)
    run.log(
        f"Speeds and delays are the defaults for {mode.gerund}. Signals, signs or gates slow "
        f"{count(int(delays.any(axis=1).sum()), 'road')}, and barriers close "
        f"{count(sum(map(bool, blocked)), 'road')} at one end. "
        "Calibrate roads fits the times to your own trips."
    )
    metres = running_metres(pieces.xy, pieces.starts)
    return RoadSet(
        xy=pieces.xy,
        starts=pieces.starts,
        ids=pieces.ids,
        first_nodes=pieces.ends[:, 0].tolist(),
        last_nodes=pieces.ends[:, 1].tolist(),
        one_way=pieces.is_one_way.tolist(),
        tags=tags,
        metres=(metres[pieces.starts[1:] - 1] - metres[pieces.starts[:-1]]).round(3),
        model=model,
        blocked_at=blocked,
        turn_rules=turn_rules(run, elements, pieces, mode),
    )


def _speeds(tags: Tags, mode: Mode) -> list[float]:
    """A way's running speed as it is drawn, and the other way."""
    kind, speeds = tags["highway"], []
    for side in ("forward", "backward"):
        stated = (tags[key] for key in (f"maxspeed:{side}", *_LIMIT_KEYS) if key in tags)
        limits = (parse_limit(value, kind) for value in stated)
        limit = next((each for each in limits if not math.isnan(each)), math.nan)
        surface = tags.get("surface", "").lower()
        speed = running_speed(mode, kind, limit, surface, roundabout=is_roundabout(tags))
        speeds.append(min(speed, PUSHING_SPEED) if mode == Mode.BIKE and is_pushed(tags) else speed)
    return speeds
