"""The requests of the tools that make a road layer from OpenStreetMap."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..errors import AllocusError
from ..tables import Geometry, Table
from ..translation import tr
from .base import Request
from .given import Given
from .parameters import (
    Extent,
    FilePath,
    layer,
    required_file,
)
from .travel import (
    DrivingSide,
    Mode,
)


@dataclass(frozen=True)
class RoadsRequest(Request):
    """What both road tools take."""

    figures: ClassVar[Mapping[str, type]] = {"ROAD_COUNT": int}

    mode: Mode = Mode.DRIVE
    driving_side: DrivingSide = DrivingSide.AUTOMATIC


@dataclass(frozen=True)
class ImportRoadsRequest(RoadsRequest):
    """Make a road layer from an OpenStreetMap extract or a saved OSMnx graph."""

    tool_id: ClassVar[str] = "importroads"

    file: FilePath = required_file()


@dataclass(frozen=True)
class DownloadRoadsRequest(RoadsRequest):
    """Download the roads of a named place, of polygons or of an extent."""

    tool_id: ClassVar[str] = "downloadroads"

    place: str = ""
    area: Table | None = layer(Geometry.SHAPES)
    extent: Extent | None = None
    use_cache: bool = True
    overpass_url: str = "https://overpass-api.de/api"
    nominatim_url: str = "https://nominatim.openstreetmap.org"

    def check(self, given: Given) -> None:
        if bool(self.place.strip()) + given.has("AREA") + given.has("EXTENT") != 1:
            raise AllocusError(
                tr("Give exactly one of a place (PLACE), an area (AREA) and an extent (EXTENT).")
            )

    def read_layer(self, given: Given, layer: str) -> Table | None:
        area = self.read_fields(given, layer, [])
        if area.planar:
            raise AllocusError(f"Layer '{area.name}' has no CRS. Set one in its properties.")
        return area
