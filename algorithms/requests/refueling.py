"""The request of the refueling tool."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..errors import AllocusError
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
from .trips import TripKind

# In percent of the range, on one-way trips.
_USUAL_START, _USUAL_RESERVE = 100, 0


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
class Trips(Options):
    """The roads and the trips on them. They stand alone so that they are read first."""

    travel: TravelOptions = group(
        TravelOptions(with_distance=True), omit=NETWORK_ONLY, require=["network"]
    )
    trips: Table = layer(Geometry.SHAPES, required=True, carried=True)
    trip_id: str = id_of("trips")
    flow_field: str = field_of("trips")
    range_field: str = field_of("trips")


@dataclass(frozen=True)
class RefuelingRequest(SearchRequest, Curve, SiteCosts, Sites, Trips):
    """Choose stations so that trips can be made.

    `access_distance` is in metres. `detour` and the two charges are in percent.
    """

    tool_id: ClassVar[str] = "refueling"
    figures: ClassVar[Mapping[str, type]] = {
        **SearchRequest.figures,
        "SITE_COUNT": int,
        "FLOW_SERVED": float,
        "SERVED_SHARE": float,
        "TRIPS_SERVED": int,
        "UNSERVED_COUNT": int,
        "NESTING_LOSS": float,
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
    trip_kind: TripKind = TripKind.ROUND_TRIP
    start_charge: float = _USUAL_START
    end_charge: float = _USUAL_RESERVE
    detour: float = 0
    detour_extra: float = 0
    capacity: float | None = None
    capacity_field: str = field_of("candidates")
    phases: str = ""
    survive_failure: bool = False

    @property
    def has_detours(self) -> bool:
        return self.detour > 0 or self.detour_extra > 0

    @property
    def has_capacities(self) -> bool:
        return self.capacity is not None or bool(self.capacity_field)

    @property
    def phase_budgets(self) -> list[float]:
        """The stations, or their cost, by the end of each phase. NaN stands for a bad entry."""
        entries = filter(None, re.split(r"[,;\s]+", self.phases))
        return [float(each) if re.fullmatch(r"\d+(\.\d*)?", each) else math.nan for each in entries]

    @property
    def station_count(self) -> int:
        """How many new stations to open, if the goal has a number of them."""
        return int(self.phase_budgets[-1]) if self.phase_budgets else self.p

    def check(self, given: Given) -> None:
        super().check(given)
        if self.goal is RefuelingGoal.WITHIN_BUDGET:
            given.need_one(["BUDGET", "PHASES"], tr("This goal"))
        else:
            given.warn_unused("BUDGET", "with the goal of most flow within a budget")
        given.need("SITE_COST_FIELD", "CANDIDATES")
        given.need("CAPACITY_FIELD", "CANDIDATES")
        refuse_trips_as_network(given)
        self._check_charges(given)
        self._check_phases(given)
        self._check_pairs(given)

    def _check_charges(self, given: Given) -> None:
        charges = {"START_CHARGE": self.start_charge, "END_CHARGE": self.end_charge}
        for (name, charge), usual in zip(charges.items(), (_USUAL_START, _USUAL_RESERVE)):
            if charge > 100:
                message = tr("{} is a percentage of the range. Give at most 100.")
                raise AllocusError(message.format(given.label(name)))
            if self.trip_kind is TripKind.ROUND_TRIP and charge != usual:
                given.warn_unused(name, "on one-way trips")
            elif 0 < charge <= 1:
                given.warnings.append(f"{given.label(name)} is read as {charge:g} % of the range.")

    def _check_phases(self, given: Given) -> None:
        budgets, is_count = self.phase_budgets, self.goal is RefuelingGoal.WITH_COUNT
        rises = all(before < after for before, after in zip([0, *budgets], budgets))
        if not rises or (is_count and any(each % 1 for each in budgets)):
            message = tr(
                "{}: '{}' is not a list of rising totals. Write the number of new stations, or "
                "their cost, by the end of each phase, as 5, 10, 20."
            )
            raise AllocusError(message.format(given.label("PHASES"), self.phases))
        if budgets and self.goal is RefuelingGoal.WITHIN_BUDGET:
            given.exclude("BUDGET", "PHASES")

    def _check_pairs(self, given: Given) -> None:
        """Refuse the options that cannot go together, with the reason."""
        detour = "DETOUR" if self.detour else "DETOUR_EXTRA"
        capacity = "CAPACITY_FIELD" if self.capacity_field else "CAPACITY"
        is_expanded = self.method is RefuelingMethod.EXPANDED
        use_automatic = tr("That method cannot model it. Choose Automatic.")
        pairs = [
            (
                self.has_detours and self.access_distance > 0,
                (detour, "ACCESS_DISTANCE"),
                tr("A detour already counts the way to a station. Set the access distance to 0."),
            ),
            (
                self.has_capacities and self.survive_failure,
                (capacity, "SURVIVE_FAILURE"),
                tr("Vehicles would have to be assigned anew for each failure. Leave out one."),
            ),
            (
                bool(self.phase_budgets) and self.goal is RefuelingGoal.EVERY_TRIP,
                ("PHASES", "GOAL"),
                tr("Each phase serves the most flow that it can. Choose a goal of most flow."),
            ),
            (is_expanded and self.has_detours, (detour, "METHOD"), use_automatic),
            (is_expanded and self.survive_failure, ("SURVIVE_FAILURE", "METHOD"), use_automatic),
            (self.has_capacities and bool(self.method), (capacity, "METHOD"), use_automatic),
        ]
        for clashes, names, reason in pairs:
            if clashes:
                message = tr("{} and {} cannot go together as they are set. {}")
                raise AllocusError(message.format(*map(given.label, names), reason))

    def read_layer(self, given: Given, layer: str) -> Table | None:
        if layer == "existing":
            return self.read_existing(given, [self.capacity_field], self.candidate_id)
        return super().read_layer(given, layer)
