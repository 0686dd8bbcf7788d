"""Which OpenStreetMap ways and barriers each mode of travel may pass, and in which direction."""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum

from ...requests.travel import Mode
from .classes import CLASSES, FERRY, PATHS
from .defaults import is_for_access
from .tags import split_values

Tags = Mapping[str, str]
FERRY_ROUTES = ("ferry", "shuttle_train")
_MOTORWAYS = frozenset({"motorway", "motorway_link"})
_STREETS = frozenset({*CLASSES, "road"})
# Every value of `highway` that some mode may use, if need be by a tag that says so.
HIGHWAYS = _STREETS | PATHS | {"busway"}
# Where a bicycle is pushed, unless a tag lets it be ridden.
_PUSHED = ("footway", "pedestrian")
_OPEN_BY_DEFAULT = {
    Mode.DRIVE: _STREETS - {"track"},
    Mode.BIKE: (_STREETS - _MOTORWAYS) | {"cycleway", "path", "bridleway", *_PUSHED},
    Mode.WALK: (_STREETS - _MOTORWAYS) | (PATHS - {"cycleway"}),
}
# A mode's own names, the most specific first. `access` comes after them.
VEHICLES = {
    Mode.DRIVE: ("motorcar", "motor_vehicle", "vehicle"),
    Mode.BIKE: ("bicycle", "vehicle"),
    Mode.WALK: ("foot",),
}
_FOR_ACCESS = {"destination", "delivery", "customers", "residents"}
_BARRED = {
    *("no", "private", "permit", "restricted", "military", "emergency"),
    *("agricultural", "forestry", "psv", "bus", "taxi"),
}
_NOT_ONE_WAY = ("no", "false", "0", "alternating")
_WAYS = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1}
# Barriers that nobody notices, and those that open or that can be passed slowly.
_OPEN_BARRIERS = {"no", "entrance", "arch", "archway", "cattle_grid", "height_restrictor", "kerb"}
_GATES = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate"),
    *("toll_booth", "border_control", "sally_port"),
}
_WALLS = {"wall", "fence", "hedge", "retaining_wall", "ditch"}
_ON_FOOT_ONLY = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}


class Access(IntEnum):
    BARRED = 0
    FOR_ACCESS = 1
    OPEN = 2


class Passage(IntEnum):
    BLOCKED = 0
    SLOW = 1
    FREE = 2


def class_of(tags: Tags) -> str:
    """The road class, where a ferry is one too."""
    return FERRY if tags.get("route") in FERRY_ROUTES else tags.get("highway", "")


def way_access(tags: Tags, mode: Mode) -> Access:
    """Whether a way is part of the mode's network, and whether it takes through traffic."""
    kind, own = class_of(tags), _stated(tags, VEHICLES[mode])
    if kind == FERRY:
        # A ferry that speaks only of passengers takes no cars.
        is_usual = mode != Mode.DRIVE or not (
            "foot" in tags or "bicycle" in tags or tags.get("ferry") in PATHS
        )
    elif kind not in HIGHWAYS or _is_no_road(tags, mode):
        return Access.BARRED
    else:
        is_motorroad = mode != Mode.DRIVE and tags.get("motorroad") == "yes"
        is_usual = kind in _OPEN_BY_DEFAULT[mode] and not is_motorroad
    access = own
    if access is None:
        general = _stated(tags, ("access",)) if is_usual else Access.BARRED
        access = Access.OPEN if general is None else general
    if access == Access.BARRED or way_direction(tags, mode) is None:
        return Access.BARRED
    if mode == Mode.BIKE and kind.startswith("trunk") and own is None:
        # Cyclists keep off a trunk road that makes no room for them.
        has_lane = any(key.startswith("cycleway") and tags[key] != "no" for key in tags)
        return Access.OPEN if has_lane else Access.FOR_ACCESS
    if mode != Mode.DRIVE or kind == FERRY:
        return Access.OPEN
    return Access.FOR_ACCESS if is_for_access(mode, kind) else access


def stated_access(tags: Tags, mode: Mode) -> Access | None:
    """What a way's or a node's access tags say of the mode, if anything."""
    return _stated(tags, (*VEHICLES[mode], "access"))


def way_direction(tags: Tags, mode: Mode) -> int | None:
    """1 for one-way as drawn, -1 for one-way against that, 0 for both ways, None for neither.

    A reversible road runs one way at hours that are not known, so no trip can rely on it.
    """
    oneway = next(
        (tags[f"oneway:{name}"] for name in VEHICLES[mode] if f"oneway:{name}" in tags), None
    )
    if oneway is None and (mode != Mode.WALK or class_of(tags) == FERRY):
        oneway = _general_oneway(tags, mode)
    direction = _WAYS.get(oneway or "no", 0)
    forward, backward = (
        direction != against
        and _stated(tags, tuple(f"{name}:{side}" for name in (*VEHICLES[mode], "access")))
        != Access.BARRED
        for side, against in (("forward", -1), ("backward", 1))
    )
    return None if oneway == "reversible" or not (forward or backward) else forward - backward


def is_pushed(tags: Tags) -> bool:
    """Whether a cyclist who may use a way must walk it."""
    return tags.get("bicycle", "dismount" if class_of(tags) in _PUSHED else "") == "dismount"


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")


def barrier_passage(tags: Tags, mode: Mode) -> Passage:
    """How the mode gets past a node."""
    kind = tags.get("barrier", "no")
    access = stated_access(tags, mode)
    if kind == "no" or (kind in _OPEN_BARRIERS and access != Access.BARRED):
        return Passage.FREE
    if access == Access.BARRED:
        return Passage.BLOCKED
    if kind in _GATES or (mode == Mode.DRIVE and tags.get("bollard") == "rising"):
        return Passage.SLOW
    is_in_the_way = {
        Mode.DRIVE: True,
        Mode.BIKE: kind in _WALLS or kind in _ON_FOOT_ONLY,
        Mode.WALK: kind in _WALLS,
    }[mode]
    if is_in_the_way:
        # `access=yes` on a bollard speaks of those who fit past it.
        return Passage.SLOW if _stated(tags, VEHICLES[mode]) else Passage.BLOCKED
    return Passage.SLOW if kind in _ON_FOOT_ONLY or kind == "cycle_barrier" else Passage.FREE


def _stated(tags: Tags, keys: tuple[str, ...]) -> Access | None:
    """What the first of these keys that is there says. Of several values the most open counts."""
    words = next((split_values(tags[key]) for key in keys if key in tags), None)
    if not words:
        return None
    return max(
        Access.BARRED
        if word in _BARRED
        else Access.FOR_ACCESS
        if word in _FOR_ACCESS
        else Access.OPEN
        for word in words
    )


def _is_no_road(tags: Tags, mode: Mode) -> bool:
    if tags.get("service") == "private" or tags.get("smoothness") == "impassable":
        return True
    if tags.get("area") == "yes":
        # The outline of a square keeps the paths that end on it joined.
        return mode == Mode.DRIVE or tags["highway"] not in PATHS
    return mode == Mode.DRIVE and (
        tags.get("service") == "emergency_access" or tags["highway"] == "steps"
    )


def _general_oneway(tags: Tags, mode: Mode) -> str:
    lanes = (value for key, value in tags.items() if key.startswith("cycleway"))
    if mode == Mode.BIKE and any(lane.startswith("opposite") for lane in lanes):
        return "no"
    stated = tags.get("oneway", "")
    if stated in _WAYS or stated in _NOT_ONE_WAY or stated == "reversible":
        return stated
    return "yes" if is_roundabout(tags) or tags.get("highway") == "motorway" else "no"
