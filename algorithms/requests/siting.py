"""The requests of the facility siting tools."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeVar

from ..errors import AllocusError
from ..rasters import WEIGHT
from ..tables import Geometry, Table
from ..translation import tr
from .base import Options, SearchRequest
from .given import Given
from .parameters import (
    Choice,
    at_least,
    field_of,
    fields_of,
    group,
    id_of,
    layer,
    layer_or_raster,
    output,
    raster,
    required_number,
)
from .sites import (
    CenterMethod,
    Criterion,
    Curve,
    QuickMethod,
    RobustMethod,
    SiteCosts,
    SiteMethod,
    Sites,
)
from .travel import SCENARIO_OPTIONS, TravelOptions

_Siting = TypeVar("_Siting", bound="SitingRequest")


class TravelDirection(Choice):
    """Who travels, which matters on one-way roads."""

    TO_SITE = 0, "Demand travels to the site"
    FROM_SITE = 1, "The site travels to the demand"


class LineShape(Choice):
    """How the lines between demand and sites are drawn."""

    ROADS = 0, "Follow the roads"
    STRAIGHT = 1, "Straight"


class ShareDecay(Choice):
    """How a site's pull falls with the cost of getting there."""

    POWER = 0, "Power (Huff)"
    EXPONENTIAL = 1, "Exponential (logit)"


class AttendanceDecay(Choice):
    """How the share who come falls with the cost of getting there."""

    POWER = 0, "Power"
    EXPONENTIAL = 1, "Exponential"
    LINEAR = 2, "Linear, to none at the radius"


@dataclass(frozen=True)
class Demand(Options):
    """The places to serve. It stands alone so that it is the first layer to be read."""

    demand: Table = layer_or_raster(Geometry.POINTS)
    demand_id: str = id_of("demand")
    demand_raster: bool = raster()
    raster_points: int = at_least(1, 20_000)


@dataclass(frozen=True)
class ServesAll(Options):
    """For the tools that must serve all demand. The others give a scrap of road its due anyway."""

    serve_islands: bool = False


@dataclass(frozen=True)
class SitingRequest(SearchRequest, Sites, Demand):
    """What all siting tools take. With no `candidates`, sites may open at the demand."""

    figures: ClassVar[Mapping[str, type]] = {
        **SearchRequest.figures,
        "SITE_COUNT": int,
        "MEAN_COST": float,
        "MAX_COST": float,
        "SERVED_WEIGHT": float,
        "UNSERVED_COUNT": int,
    }

    travel: TravelOptions = group(
        TravelOptions(), omit=(*SCENARIO_OPTIONS, "cost_unit"), single=["matrix_cost"]
    )
    travel_direction: TravelDirection = TravelDirection.TO_SITE
    min_spacing: float = 0
    line_shape: LineShape = LineShape.ROADS
    assignments: bool = output()
    lines: bool = output()
    areas: bool = output(by_default=False)

    def check(self, given: Given) -> None:
        super().check(given)
        if self.candidate_id != self.demand_id:
            given.need("CANDIDATE_ID", "CANDIDATES")
        given.need_one(["DEMAND", "DEMAND_RASTER"], tr("This tool"))
        for name in (
            "DEMAND",
            "DEMAND_ID",
            "WEIGHT_FIELD",
            "WEIGHT_FIELDS",
            "LOAD_FIELD",
            "MATRIX",
        ):
            given.exclude("DEMAND_RASTER", name)
        given.exclude("AREAS", "MATRIX")
        if self.min_spacing:
            given.exclude("MIN_SPACING", "MATRIX")

    def with_layers(self: _Siting, given: Given) -> _Siting:
        """Read the layers. A raster's cells are the demand, and their totals its weights."""
        if not self.demand_raster:
            return Options.with_layers(self, given)
        given.stand_in("DEMAND_RASTER", "DEMAND", self.raster_points)
        is_robust = isinstance(self, RobustPMedianRequest)
        weights: dict[str, Any] = (
            {"weight_fields": (WEIGHT,)} if is_robust else {"weight_field": WEIGHT}
        )
        return Options.with_layers(replace(self, **weights), given)

    @property
    def fields_of_every_site(self) -> list[str]:
        """The candidates' fields that other sites have under the same name."""
        return []

    def read_layer(self, given: Given, layer: str) -> Table | None:
        has_candidates = given.has("CANDIDATES")
        if layer == "existing":
            site_id = self.candidate_id if has_candidates else self.demand_id
            return self.read_existing(given, self.fields_of_every_site, site_id)
        fields = self.chosen_fields(layer)
        if layer == "demand" and not has_candidates:
            fields += self.chosen_fields("candidates")
        return self.read_fields(given, layer, fields)


@dataclass(frozen=True)
class WeightedRequest(SitingRequest):
    """A siting request with one weight for each demand point."""

    weight_field: str = field_of("demand")


@dataclass(frozen=True)
class Capacities(WeightedRequest):
    """A siting request whose sites may have a capacity: their own field, or else the default."""

    method: SiteMethod = SiteMethod.AUTOMATIC
    capacity_field: str = field_of("candidates")
    capacity: float | None = None
    load_field: str = field_of("demand")

    @property
    def has_capacities(self) -> bool:
        return bool(self.capacity_field) or self.capacity is not None

    @property
    def fields_of_every_site(self) -> list[str]:
        return [self.capacity_field]

    def check(self, given: Given) -> None:
        super().check(given)
        given.need("LOAD_FIELD", "CAPACITY_FIELD", "CAPACITY")
        if self.has_capacities and self.method is SiteMethod.GREEDY:
            raise AllocusError(
                tr("Greedy adding cannot keep to capacities. Choose another method.")
            )


@dataclass(frozen=True)
class PMedianRequest(ServesAll, Curve, Capacities):
    """Open `p` sites so that the total of weight times cost is least."""

    tool_id: ClassVar[str] = "pmedian"
    figures: ClassVar[Mapping[str, type]] = {**SitingRequest.figures, "GAIN": float}

    p: int = 5
    cutoff: float | None = None


@dataclass(frozen=True)
class FixedChargeRequest(ServesAll, SiteCosts, Capacities):
    """Open the sites for which opening costs plus priced travel are least."""

    tool_id: ClassVar[str] = "fixedcharge"
    figures: ClassVar[Mapping[str, type]] = {
        **SitingRequest.figures,
        "OPENING_COST": float,
        "TRAVEL_COST": float,
    }

    travel_price: float = at_least(1e-12, 1)

    def check(self, given: Given) -> None:
        super().check(given)
        given.need_one(["SITE_COST_FIELD", "SITE_COST"], tr("This tool"))


@dataclass(frozen=True)
class MaxCoverageRequest(Curve, Capacities):
    """Open `p` sites so that the most weight is within `radius` of one."""

    tool_id: ClassVar[str] = "maxcoverage"
    figures: ClassVar[Mapping[str, type]] = {**SitingRequest.figures, "COVERED_SHARE": float}

    p: int = 5
    radius: float = required_number()
    times_covered: int = at_least(1, 1)

    def check(self, given: Given) -> None:
        super().check(given)
        if self.times_covered > 1 and self.has_capacities:
            message = tr("With capacities each point has one site, so {} must be 1.")
            raise AllocusError(message.format(given.label("TIMES_COVERED")))


@dataclass(frozen=True)
class SetCoverRequest(ServesAll, WeightedRequest):
    """Open the fewest or cheapest sites that have all demand within `radius`."""

    tool_id: ClassVar[str] = "setcover"

    method: SiteMethod = SiteMethod.AUTOMATIC
    radius: float = required_number()
    times_covered: int = at_least(1, 1)
    site_cost_field: str = field_of("candidates")


@dataclass(frozen=True)
class PCenterRequest(ServesAll, WeightedRequest):
    """Open `p` sites so that the largest cost is least, and then the total."""

    tool_id: ClassVar[str] = "pcenter"
    figures: ClassVar[Mapping[str, type]] = {**SitingRequest.figures, "TOTAL_COST": float}

    method: CenterMethod = CenterMethod.AUTOMATIC
    p: int = 5


@dataclass(frozen=True)
class RobustPMedianRequest(ServesAll, SitingRequest):
    """Open `p` sites that do well in every scenario. `importance` is a list as it was typed."""

    tool_id: ClassVar[str] = "robustpmedian"

    travel: TravelOptions = group(TravelOptions(), omit=("speed_field", "cost_field", "cost_unit"))
    method: RobustMethod = RobustMethod.AUTOMATIC
    weight_fields: tuple[str, ...] = fields_of("demand")
    p: int = 5
    criterion: Criterion = Criterion.WORST_AVERAGE
    importance: str = ""
    scenarios: bool = output()

    def check(self, given: Given) -> None:
        super().check(given)
        given.exclude("SPEED_FIELDS", "COST_FIELDS")
        given.need("SPEED_FIELDS", "NETWORK")
        given.need("COST_FIELDS", "NETWORK", "MATRIX")
        given.exclude("TIMES_OF_DAY", "TIME_OF_DAY")
        given.exclude("TIMES_OF_DAY", "MATRIX")
        sizes = {
            "WEIGHT_FIELDS": len(self.weight_fields),
            "SPEED_FIELDS": len(self.travel.speed_fields),
            "COST_FIELDS": len(self.travel.cost_fields),
            "TIMES_OF_DAY": len(self.travel.times_of_day),
        }
        several = {name: size for name, size in sizes.items() if size > 1}
        if len(set(several.values())) > 1:
            message = tr(
                "The scenario lists have unequal lengths: {}. Give the same number of each, or a "
                "single one."
            )
            lengths = (tr("{} in {}").format(size, name) for name, size in several.items())
            raise AllocusError(message.format(tr(" and ").join(lengths)))


@dataclass(frozen=True)
class MarketShareRequest(Curve, WeightedRequest):
    """Open `p` sites that win the most weight, or the fewest that win `target_share` percent."""

    tool_id: ClassVar[str] = "marketshare"
    figures: ClassVar[Mapping[str, type]] = {
        **SitingRequest.figures,
        "SHARE": float,
        "SHARE_TODAY": float,
    }

    competitors: Table = layer(Geometry.POINTS, required=True, carried=True)
    competitor_id: str = id_of("competitors")
    attraction_field: str = field_of("candidates")
    decay: ShareDecay = ShareDecay.POWER
    decay_rate: float = 2
    cutoff: float | None = None
    p: int = 5
    target_share: float | None = None
    method: QuickMethod = QuickMethod.AUTOMATIC
    losses: bool = output()

    @property
    def fields_of_every_site(self) -> list[str]:
        return [self.attraction_field]

    def check(self, given: Given) -> None:
        super().check(given)
        if self.target_share is not None and self.target_share > 100:
            message = tr("{} is a percentage of the demand. Give at most 100.")
            raise AllocusError(message.format(given.label("TARGET_SHARE")))
        if self.target_share is not None and 0 < self.target_share < 1:
            given.warnings.append(f"The target is read as {self.target_share:g} % of the demand.")
        for name in ("CANDIDATES", "EXISTING"):
            if given.has(name) and given.is_same_layer(name, "COMPETITORS"):
                message = tr("{} and {} are the same layer. Choose the rivals' sites.")
                raise AllocusError(message.format(given.label(name), given.label("COMPETITORS")))

    def read_layer(self, given: Given, layer: str) -> Table | None:
        if layer != "competitors":
            return super().read_layer(given, layer)
        source = given.source("COMPETITORS")
        id_field = self.competitor_id or source.find(self.candidate_id or self.demand_id)
        return self.read_fields(
            given, layer, [*filter(source.find, self.fields_of_every_site)], id_field
        )


@dataclass(frozen=True)
class AttendanceRequest(Curve, WeightedRequest):
    """Open `p` sites so that the most weight comes, where less does from further away."""

    tool_id: ClassVar[str] = "attendance"
    figures: ClassVar[Mapping[str, type]] = {**SitingRequest.figures, "SHARE": float}

    p: int = 5
    radius: float | None = at_least(1e-9, None)
    decay: AttendanceDecay = AttendanceDecay.LINEAR
    decay_rate: float = 1
    method: SiteMethod = SiteMethod.AUTOMATIC

    def check(self, given: Given) -> None:
        super().check(given)
        if self.decay is AttendanceDecay.LINEAR:
            given.need_one(["RADIUS"], tr("A linear decay"))


@dataclass(frozen=True)
class DispersionRequest(SearchRequest):
    """Open `p` sites so that the least cost between a new site and any other is greatest."""

    tool_id: ClassVar[str] = "dispersion"
    figures: ClassVar[Mapping[str, type]] = {**SearchRequest.figures, "SITE_COUNT": int}

    candidates: Table = layer(Geometry.POINTS, required=True, carried=True)
    candidate_id: str = id_of("candidates")
    existing: Table | None = layer(Geometry.POINTS, carried=True)
    existing_id: str = id_of("existing")
    p: int = at_least(1, 5)
    travel: TravelOptions = group(
        TravelOptions(), omit=(*SCENARIO_OPTIONS, "cost_unit"), single=["matrix_cost"]
    )
    method: QuickMethod = QuickMethod.AUTOMATIC

    def read_layer(self, given: Given, layer: str) -> Table | None:
        if layer == "existing":
            sites = Sites(existing_id=self.existing_id)
            return sites.read_existing(given, [], self.candidate_id)
        return super().read_layer(given, layer)
