"""The request of the refueling tool."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..tables import Geometry, Table
from ..translation import tr
from .base import Options, SearchRequest
from .given import Given
from .parameters import (
    Choice,
    field_of,
    group,
    id_of,
    layer,
    output,
    required_number,
)
from .sites import Curve, SiteCosts, Sites
from .travel import (
    NETWORK_ONLY,
    TravelOptions,
    refuse_trips_as_network,
)


class RefuelingGoal(Choice):
    """What the stations are to achieve."""

    WITH_COUNT = 0, "Most flow with a number of stations"
    WITHIN_BUDGET = 1, "Most flow within a budget"
    EVERY_TRIP = 2, "Every trip at least cost"


class FlowMeasure(Choice):
    """What a served trip counts for."""

    TRIPS = 0, "Trips"
    DISTANCE = 1, "Vehicle-kilometres"


class RefuelingMethod(Choice):
    """How stations are chosen."""

    AUTOMATIC = 0, "Automatic"
    ARC_COVER = 1, "Arc-cover model"
    EXPANDED = 2, "Expanded network"
    RESTRICTED = 3, "Restricted subproblems"
    GREEDY = 4, "Greedy adding with swaps"


@dataclass(frozen=True)
class RoundTrips(Options):
    """The roads and the trips on them. They stand alone so that they are read first."""

    travel: TravelOptions = group(
        TravelOptions(with_distance=True), omit=NETWORK_ONLY, require=["network"]
    )
    trips: Table = layer(Geometry.SHAPES, required=True, carried=True)
    trip_id: str = id_of("trips")
    flow_field: str = field_of("trips")


@dataclass(frozen=True)
class RefuelingRequest(SearchRequest, Curve, SiteCosts, Sites, RoundTrips):
    """Choose stations so that round trips can be made. `access_distance` is in metres."""

    tool_id: ClassVar[str] = "refueling"
    figures: ClassVar[Mapping[str, type]] = {
        **SearchRequest.figures,
        "SITE_COUNT": int,
        "FLOW_SERVED": float,
        "SERVED_SHARE": float,
        "TRIPS_SERVED": int,
        "UNSERVED_COUNT": int,
    }

    range: float = required_number(least=1e-9)
    goal: RefuelingGoal = RefuelingGoal.WITH_COUNT
    p: int = 5
    budget: float | None = None
    spacing: float = 0
    access_distance: float = 0
    flow_measure: FlowMeasure = FlowMeasure.TRIPS
    method: RefuelingMethod = RefuelingMethod.AUTOMATIC
    paths: bool = output()

    def check(self, given: Given) -> None:
        super().check(given)
        if self.goal is RefuelingGoal.WITHIN_BUDGET:
            given.need_one(["BUDGET"], tr("This goal"))
        else:
            given.warn_unused("BUDGET", "with the goal of most flow within a budget")
        given.need("SITE_COST_FIELD", "CANDIDATES")
        refuse_trips_as_network(given)

    def read_layer(self, given: Given, layer: str) -> Table | None:
        if layer == "existing":
            return self.read_existing(given, [], self.candidate_id)
        return super().read_layer(given, layer)
