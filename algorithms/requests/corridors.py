"""The request of the tool that spaces stations along corridors."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ..errors import AllocusError
from ..tables import Geometry, Table
from ..translation import tr
from .base import Options, SearchRequest
from .given import Given
from .parameters import at_least, field_of, group, layer, output
from .sites import SiteCosts, SiteMethod, Sites
from .travel import NETWORK_ONLY, TravelOptions

# The rule goes by distance, and the access distance takes the place of snapping.
_UNUSED = ("strategy", "max_snap", "snap_to_main")


@dataclass(frozen=True)
class Corridors(Options):
    """The roads that the rule holds on. They stand alone so that they are read first."""

    travel: TravelOptions = group(
        TravelOptions(with_distance=True), omit=(*NETWORK_ONLY, *_UNUSED), require=["network"]
    )


@dataclass(frozen=True)
class CorridorsRequest(SearchRequest, SiteCosts, Sites, Corridors):
    """Find and close gaps between stations. `access_distance` is in metres, and power in kW."""

    tool_id: ClassVar[str] = "corridors"
    figures: ClassVar[Mapping[str, type]] = {
        **SearchRequest.figures,
        "SITE_COUNT": int,
        "COVERED_SHARE": float,
        "COVERED_SHARE_TODAY": float,
        "GAP_COUNT": int,
        "NETWORK_LENGTH": float,
    }

    max_gap: float = at_least(1e-9, 60)
    access_distance: float = 3000
    exits: Table | None = layer(Geometry.POINTS)
    power_field: str = field_of("existing")
    min_power: float = 0
    add_power: bool = False
    p: int | None = None
    spacing: float = 0
    method: SiteMethod = SiteMethod.AUTOMATIC
    gaps: bool = output()
    compliant: bool = output()
    ignored: bool = output(by_default=False)

    def check(self, given: Given) -> None:
        super().check(given)
        given.need("SITE_COST_FIELD", "CANDIDATES")
        given.need("POWER_FIELD", "EXISTING")
        if self.min_power and given.has("EXISTING"):
            given.need_one(["POWER_FIELD"], given.label("MIN_POWER"))
        if not self.min_power:
            given.warn_unused("POWER_FIELD", "with a least power (MIN_POWER)")
        given.warn_unused("TURNS", "in other tools: this rule holds on every way, banned or not")
        if self.p is not None:
            given.warn_unused("SITE_COST_FIELD", "when the number of stations (P) is not set")
        if self.spacing and (given.has("CANDIDATES") or given.has("EXITS")):
            given.warn_unused("SPACING", "with no candidates and no exits")
        if self.spacing > self.max_gap:
            message = tr("{} is more than {}. Make it smaller, or 0.")
            raise AllocusError(message.format(given.label("SPACING"), given.label("MAX_GAP")))

    def read_layer(self, given: Given, layer: str) -> Table | None:
        if layer == "existing" and not given.source("EXISTING").is_empty:
            id_field = self.existing_id or given.source("EXISTING").find(self.candidate_id)
            return self.read_fields(given, layer, self.chosen_fields(layer), id_field)
        if layer == "existing":
            return self.read_existing(given, [], "")
        return super().read_layer(given, layer)
