"""The OpenStreetMap elements that a road layer is made from, wherever they were read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ..core.arrays import FloatGrid, Ints
from ..network.osm_tags import Tags

# A node with any of these may slow or stop traffic.
NODE_KEYS = ("highway", "barrier", "railway", "traffic_calming", "crossing")


@dataclass(frozen=True)
class Relation:
    """A turn restriction. Each member is a role, a type (`n` or `w`) and an id."""

    id: int
    tags: Tags
    members: list[tuple[str, str, int]]

    def refs(self, role: str, kind: str) -> list[int]:
        """The ids of the members that have this role and type."""
        return [ref for *own, ref in self.members if own == [role, kind]]


@dataclass(frozen=True)
class Elements:
    """The ways that one mode may use. `starts` cuts `nodes` and their `xy` into ways.

    A node that the source lacks is at NaN. `name` is what messages call the source.
    """

    name: str
    way_ids: list[int]
    way_tags: list[Tags]
    starts: Ints
    nodes: Ints
    xy: FloatGrid
    node_tags: Mapping[int, Tags]
    relations: list[Relation]


def is_restriction(tags: Tags) -> bool:
    return tags.get("type", "").startswith("restriction")
