"""The request of the tool that fits a travel model to trips."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..tables import Geometry, Table
from .base import Request
from .given import Given
from .parameters import (
    field_of,
    group,
    id_of,
    layer,
    output,
)
from .travel import (
    MATRIX_OPTIONS,
    SCENARIO_OPTIONS,
    DrivingSide,
    Strategy,
    TravelOptions,
    refuse_trips_as_network,
)


@dataclass(frozen=True)
class CalibrateRoadsRequest(Request):
    """Give a road layer a travel model, fitted to the logged `trips` if there are any."""

    tool_id: ClassVar[str] = "calibrateroads"
    figures: ClassVar[Mapping[str, type]] = {
        "ERROR_BEFORE": float,
        "ERROR_AFTER": float,
        "TRIPS_USED": int,
        "TRIPS_SET_ASIDE": int,
    }

    travel: TravelOptions = group(
        TravelOptions(strategy=Strategy.FASTEST, in_minutes=True, returns_roads=True),
        omit=(*MATRIX_OPTIONS, *SCENARIO_OPTIONS, "strategy"),
        require=["network"],
    )
    trips: Table | None = layer(Geometry.SHAPES, carried=True)
    trip_id: str = id_of("trips")
    minutes_field: str = field_of("trips")
    start_field: str = field_of("trips")
    driving_side: DrivingSide = DrivingSide.AUTOMATIC
    predictions: bool = output(by_default=False)
    report: bool = output()

    @property
    def field_of_minutes(self) -> str:
        """The chosen field, or else the usual one."""
        return self.minutes_field or "minutes"

    def check(self, given: Given) -> None:
        super().check(given)
        given.need("MINUTES_FIELD", "TRIPS")
        given.need("START_FIELD", "TRIPS")
        refuse_trips_as_network(given)
        for name in ("TURNS", "CLOSURES"):
            given.warn_unused(name, "while the trips are routed, and is not stored in the roads")

    def read_layer(self, given: Given, layer: str) -> Table | None:
        return self.read_fields(given, layer, [self.field_of_minutes, self.start_field])
