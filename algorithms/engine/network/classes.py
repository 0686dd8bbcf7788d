"""Road classes, under OpenStreetMap's names: their order of priority and their usual speeds."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from .tags import RoadTable, split_values

FERRY = "ferry"


class Group(IntEnum):
    """Classes that behave alike. At a junction, a higher group gives way to a lower one."""

    MOTORWAY = 0
    PRIMARY = 1
    SECONDARY = 2
    TERTIARY = 3
    STREET = 4
    SERVICE = 5
    PATH = 6


GROUP_NAMES = (
    "Motorways and trunk roads",
    "Primary roads",
    "Secondary roads",
    "Tertiary roads",
    "Local streets",
    "Service roads and tracks",
    "Paths and steps",
)


@dataclass(frozen=True)
class RoadClass:
    """Speeds are in km/h.

    `usual_limit` stands in for a missing speed in a layer that is read as it is. The default model
    takes `running_speed` where no limit is known, and otherwise `share_of_limit` times the limit.
    """

    group: Group
    usual_limit: float
    running_speed: float
    share_of_limit: float


CLASSES = {
    "motorway": RoadClass(Group.MOTORWAY, 110, 95, 0.88),
    "motorway_link": RoadClass(Group.PRIMARY, 60, 48, 0.85),
    "trunk": RoadClass(Group.MOTORWAY, 80, 78, 0.87),
    "trunk_link": RoadClass(Group.PRIMARY, 50, 42, 0.85),
    "primary": RoadClass(Group.PRIMARY, 60, 58, 0.85),
    "primary_link": RoadClass(Group.SECONDARY, 40, 33, 0.8),
    "secondary": RoadClass(Group.SECONDARY, 50, 50, 0.85),
    "secondary_link": RoadClass(Group.TERTIARY, 40, 28, 0.8),
    "tertiary": RoadClass(Group.TERTIARY, 40, 40, 0.82),
    "tertiary_link": RoadClass(Group.STREET, 30, 24, 0.8),
    "unclassified": RoadClass(Group.STREET, 40, 30, 0.8),
    "residential": RoadClass(Group.STREET, 30, 27, 0.8),
    "living_street": RoadClass(Group.STREET, 10, 10, 0.8),
    "service": RoadClass(Group.SERVICE, 20, 15, 0.75),
    "track": RoadClass(Group.SERVICE, 15, 12, 0.6),
}
PATHS = frozenset(
    {"footway", "path", "pedestrian", "steps", "cycleway", "bridleway", "corridor", "platform"}
)


def class_name(value: Any) -> str:
    """The class that a field's value names: the first, if it lists several."""
    name = [*split_values(value), ""][0]
    # Geofabrik has track_grade1 to 5.
    return "track" if name.startswith("track_") else name


def read_classes(table: RoadTable) -> list[str]:
    """Each feature's class, or an empty string."""
    values = table.tag("highway")
    names = {value: class_name(value) for value in set(values)}
    return [names[value] for value in values]


def group_of(name: str) -> Group:
    """A road of no known class counts as a local street."""
    if name in CLASSES:
        return CLASSES[name].group
    return Group.PATH if name in PATHS else Group.STREET
