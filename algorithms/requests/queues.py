"""The request of the tool that sizes stations."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..errors import AllocusError
from ..tables import Geometry, Table
from ..translation import tr
from .base import Request
from .given import Given
from .parameters import at_least, field_of, id_of, layer, output


@dataclass(frozen=True)
class StationSizeRequest(Request):
    """Give each station the fewest plugs that keep the mean wait of its busiest hour in a limit."""

    tool_id: ClassVar[str] = "stationsize"
    figures: ClassVar[Mapping[str, type]] = {"PLUG_COUNT": int, "MEAN_WAIT": float}

    stations: Table = layer(Geometry.NONE, required=True, carried=True)
    station_id: str = id_of("stations")
    arrivals_field: str = field_of("stations", required=True)
    charging_share: float = at_least(0.001, 100)
    peak_share: float = at_least(0.001, 10)
    charge_minutes: float = at_least(0.001, 30)
    max_wait: float = at_least(0.001, 5)
    report: bool = output()

    def check(self, given: Given) -> None:
        super().check(given)
        label = given.label("PEAK_SHARE")
        if self.peak_share > 100:
            raise AllocusError(tr("{} is a percentage of the day. Give at most 100.").format(label))
        if self.peak_share < 100 / 24:
            given.warnings.append(
                f"{label} is read as {self.peak_share:g} %, which is less than an average hour of "
                "the day has. A tenth is written as 10."
            )

    def read_layer(self, given: Given, layer: str) -> Table | None:
        is_mapped = self.report and given.source("STATIONS").has_geometry
        geometry = Geometry.POINTS if is_mapped else Geometry.NONE
        return given.read(
            "STATIONS", geometry, self.chosen_fields(layer), self.station_id, carried=True
        )
