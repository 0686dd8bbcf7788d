"""Which OpenStreetMap ways each mode of travel may use, and in which direction."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

DRIVE, BIKE, WALK = range(3)
MODE_NAMES = ("drive", "bike", "walk")
TAGS = (
    *("highway", "name", "ref", "maxspeed", "oneway", "oneway:bicycle", "junction", "area"),
    *("service", "access", "vehicle", "motor_vehicle", "motorcar", "bicycle", "foot"),
)

# These follow OSMnx's filters, so that an import and a download of one area agree.
_NOT_ROADS = {
    *("abandoned", "bus_guideway", "construction", "no", "planned", "platform", "proposed"),
    *("raceway", "razed", "rest_area", "services"),
}
_INDOORS_OR_ON_FOOT = {"corridor", "elevator", "escalator", "footway", "steps"}
_MOTORWAYS = {"motorway", "motorway_link"}
_OFF_STREET = {"bridleway", "cycleway", "path", "pedestrian", "service", "track", "busway"}
_EXCLUDED = (
    _NOT_ROADS | _INDOORS_OR_ON_FOOT | _OFF_STREET,
    _NOT_ROADS | _INDOORS_OR_ON_FOOT | _MOTORWAYS,
    _NOT_ROADS | _MOTORWAYS | {"cycleway"},
)
# The most specific tag decides.
_ACCESS_TAGS = (
    ("motorcar", "motor_vehicle", "vehicle", "access"),
    ("bicycle", "vehicle", "access"),
    ("foot", "access"),
)


def is_usable(tags: Mapping[str, Any], mode: int) -> bool:
    """Whether a way with these tags is part of the mode's network."""
    if "highway" not in tags or tags["highway"] in _EXCLUDED[mode] or tags.get("area") == "yes":
        return False
    access = next((tags[name] for name in _ACCESS_TAGS[mode] if name in tags), "yes")
    return access not in ("no", "private") and tags.get("service") != "private"


def way_direction(tags: Mapping[str, Any], mode: int) -> int:
    """1 for one-way as drawn, -1 for one-way against that, 0 for both ways."""
    if mode == WALK or (mode == BIKE and tags.get("oneway:bicycle") == "no"):
        return 0
    oneway = tags.get("oneway", "yes" if tags.get("junction") == "roundabout" else "no")
    return 1 if oneway in ("yes", "true", "1") else -1 if oneway in ("-1", "reverse") else 0
