"""The request of the districts tool."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..tables import Geometry, Table
from .base import SearchRequest
from .given import Given
from .parameters import (
    Choice,
    at_least,
    field_of,
    group,
    id_of,
    layer,
    output,
)
from .travel import NETWORK_ONLY, TravelOptions


class Compactness(Choice):
    """The measure of shape to make least."""

    BOX = 0, "Bounding box"
    CUT_EDGES = 1, "Cut edges"
    DISTANCE = 2, "Distance to centre"
    TRAVEL = 3, "Travel to the centre"


class DistrictMethod(Choice):
    """How districts are designed."""

    AUTOMATIC = 0, "Automatic"
    FLOW_PROGRAM = 1, "Flow-based integer program"


@dataclass(frozen=True)
class DistrictsRequest(SearchRequest):
    """Divide the units of `input` into connected, balanced and compact districts.

    The slack, the deviations and `max_moved` are in percent, and `border_tolerance` in metres.
    """

    tool_id: ClassVar[str] = "districts"
    figures: ClassVar[Mapping[str, type]] = {
        **SearchRequest.figures,
        "MAX_WORKLOAD": float,
        "DEVIATION": float,
        "BALANCE_OBJECTIVE": float,
        "BALANCE_BOUND": float,
        "MOVED_SHARE": float,
        "DISTRICTS_USED": int,
    }

    input: Table = layer(Geometry.AREAS, required=True, carried=True)
    unit_id: str = id_of("input")
    workload_field: str = field_of("input")
    points: Table | None = layer(Geometry.POINTS, carried=True)
    point_field: str = field_of("points")
    district_count: int = at_least(1, 3)
    compactness: Compactness = Compactness.BOX
    slack: float = 10
    max_deviation: float | None = None
    second_field: str = field_of("input")
    second_deviation: float = 10
    current_field: str = field_of("input")
    max_moved: float | None = None
    lock_field: str = field_of("input")
    border_tolerance: float | None = None
    link_islands: bool = True
    connectors: Table | None = layer(Geometry.SHAPES)
    barriers: Table | None = layer(Geometry.AREAS)
    method: DistrictMethod = DistrictMethod.AUTOMATIC
    outlines: bool = output()
    links: bool = output(by_default=False)
    outside: bool = output(by_default=False)
    workload_limit: float | None = None
    together_field: str = field_of("input")
    travel: TravelOptions = group(TravelOptions(), omit=NETWORK_ONLY)
    centres: Table | None = layer(Geometry.POINTS)
    centre_id: str = id_of("centres")

    @property
    def is_by_travel(self) -> bool:
        """Whether compactness is the cost to centres from a source of travel costs."""
        to_given = self.compactness is Compactness.DISTANCE and self.centres is not None
        return to_given or self.compactness is Compactness.TRAVEL

    def check(self, given: Given) -> None:
        super().check(given)
        given.exclude("WORKLOAD_FIELD", "POINTS")
        given.need("POINT_FIELD", "POINTS")
        given.need("MAX_MOVED", "CURRENT_FIELD")
        # These are about a known number of districts, or their mean.
        for name in ("MAX_DEVIATION", "SECOND_FIELD", "MAX_MOVED", "LOCK_FIELD", "CENTRES"):
            given.exclude("WORKLOAD_LIMIT", name)
