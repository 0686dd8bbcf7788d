"""The request of the tool that makes trips from places."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..tables import Geometry, Table
from .base import Request
from .given import Given
from .parameters import (
    Choice,
    field_of,
    group,
    id_of,
    layer,
)
from .travel import (
    NETWORK_ONLY,
    TravelOptions,
)


class TripKind(Choice):
    """Whether vehicles come back."""

    ROUND_TRIP = 0, "Round trips"
    ONE_WAY = 1, "One-way trips"


@dataclass(frozen=True)
class TripFlowsRequest(Request):
    """Make a trip for each pair of places, from a `table` or else by a gravity model."""

    tool_id: ClassVar[str] = "tripflows"
    figures: ClassVar[Mapping[str, type]] = {"TRIP_COUNT": int, "TOTAL_FLOW": float}

    places: Table = layer(Geometry.POINTS, required=True)
    place_id: str = id_of("places")
    weight_field: str = field_of("places")
    table: Table | None = layer(Geometry.NONE)
    table_from: str = field_of("table")
    table_to: str = field_of("table")
    table_flow: str = field_of("table")
    travel: TravelOptions = group(TravelOptions(), omit=NETWORK_ONLY)
    exponent: float = 1.5
    min_distance: float = 0
    top_n: int = 0
    trip_kind: TripKind = TripKind.ROUND_TRIP

    def check(self, given: Given) -> None:
        super().check(given)
        given.exclude("WEIGHT_FIELD", "TABLE")

    def read_layer(self, given: Given, layer: str) -> Table | None:
        # A square table has a field for each place.
        every = given.source("TABLE").field_names if layer == "table" else []
        return self.read_fields(given, layer, [*every, *self.chosen_fields(layer)])
