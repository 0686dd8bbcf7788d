# `make docs` writes this file from the requests.

from collections.abc import Sequence
from datetime import time
from os import PathLike
from typing import type_check_only

from geopandas import GeoDataFrame, GeoSeries
from networkx import Graph
from pandas import DataFrame

from .algorithms.api.results import AllocusWarning as AllocusWarning
from .algorithms.api.results import Report as Report
from .algorithms.api.results import Result as Result
from .algorithms.errors import AllocusError as AllocusError
from .algorithms.requests.costs import PairGeometry as PairGeometry
from .algorithms.requests.districting import Compactness as Compactness
from .algorithms.requests.districting import DistrictMethod as DistrictMethod
from .algorithms.requests.refueling import FlowMeasure as FlowMeasure
from .algorithms.requests.refueling import RefuelingGoal as RefuelingGoal
from .algorithms.requests.refueling import RefuelingMethod as RefuelingMethod
from .algorithms.requests.routing import LoadKind as LoadKind
from .algorithms.requests.routing import RouteEnd as RouteEnd
from .algorithms.requests.routing import RoutingGoal as RoutingGoal
from .algorithms.requests.routing import RoutingMethod as RoutingMethod
from .algorithms.requests.service_days import Weekday as Weekday
from .algorithms.requests.sites import CenterMethod as CenterMethod
from .algorithms.requests.sites import Criterion as Criterion
from .algorithms.requests.sites import QuickMethod as QuickMethod
from .algorithms.requests.sites import RobustMethod as RobustMethod
from .algorithms.requests.sites import SiteMethod as SiteMethod
from .algorithms.requests.siting import AttendanceDecay as AttendanceDecay
from .algorithms.requests.siting import LineShape as LineShape
from .algorithms.requests.siting import ShareDecay as ShareDecay
from .algorithms.requests.siting import TravelDirection as TravelDirection
from .algorithms.requests.travel import Aspect as Aspect
from .algorithms.requests.travel import Direction as Direction
from .algorithms.requests.travel import DrivingSide as DrivingSide
from .algorithms.requests.travel import Mode as Mode
from .algorithms.requests.travel import SpeedUnit as SpeedUnit
from .algorithms.requests.travel import Strategy as Strategy
from .algorithms.requests.travel import TimeUnit as TimeUnit
from .algorithms.requests.trips import TripKind as TripKind

@type_check_only
class AttendanceResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    assignments: GeoDataFrame
    lines: GeoDataFrame
    areas: GeoDataFrame
    curve: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int
    mean_cost: float
    max_cost: float
    served_weight: float
    unserved_count: int
    share: float

def attendance(
    *,
    demand: DataFrame | GeoSeries | None = None,
    demand_id: str | None = None,
    demand_raster: tuple[object, object, object] | None = None,
    raster_points: int = 20000,
    candidates: DataFrame | GeoSeries | None = None,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    travel_direction: TravelDirection | str | int = ...,
    min_spacing: float = 0,
    line_shape: LineShape | str | int = ...,
    weight_field: str | None = None,
    curve_max: int = 0,
    p: int = 5,
    radius: float | None = None,
    decay: AttendanceDecay | str | int = ...,
    decay_rate: float = 1,
    method: SiteMethod | str | int = ...,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    matrix: DataFrame | GeoSeries | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_cost: str | None = None,
    unserved: bool = True,
    report: bool = True,
    assignments: bool = True,
    lines: bool = True,
    areas: bool = False,
    curve: bool = False,
    progress: bool = True,
) -> AttendanceResult: ...

@type_check_only
class CalibrateRoadsResult(Result):
    output: GeoDataFrame
    predictions: GeoDataFrame
    report: Report
    error_before: float
    error_after: float
    trips_used: int
    trips_set_aside: int

def calibrateroads(
    *,
    network: GeoDataFrame | GeoSeries | Graph,
    trips: DataFrame | GeoSeries | None = None,
    trip_id: str | None = None,
    minutes_field: str | None = None,
    start_field: str | None = None,
    driving_side: DrivingSide | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    cost_unit: TimeUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    predictions: bool = False,
    report: bool = True,
    progress: bool = True,
) -> CalibrateRoadsResult: ...

@type_check_only
class CheckNetworkResult(Result):
    output: GeoDataFrame
    problems: GeoDataFrame
    problem_count: int
    part_count: int
    main_share: float

def checknetwork(
    *,
    network: GeoDataFrame | GeoSeries | Graph,
    points: DataFrame | GeoSeries | None = None,
    near_miss: float = 5,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    problems: bool = True,
    progress: bool = True,
) -> CheckNetworkResult: ...

@type_check_only
class CorridorsResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    gaps: GeoDataFrame
    compliant: GeoDataFrame
    ignored: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int
    covered_share: float
    covered_share_today: float
    gap_count: int
    network_length: float

def corridors(
    *,
    network: GeoDataFrame | GeoSeries | Graph,
    candidates: DataFrame | GeoSeries | None = None,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    site_cost_field: str | None = None,
    site_cost: float | None = None,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    max_gap: float = 60,
    access_distance: float = 3000,
    exits: DataFrame | GeoSeries | None = None,
    power_field: str | None = None,
    min_power: float = 0,
    add_power: bool = False,
    p: int | None = None,
    spacing: float = 0,
    method: SiteMethod | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    unserved: bool = True,
    report: bool = True,
    gaps: bool = True,
    compliant: bool = True,
    ignored: bool = False,
    progress: bool = True,
) -> CorridorsResult: ...

@type_check_only
class CostMatrixResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    pair_count: int
    missing_pairs: int

def costmatrix(
    *,
    origins: DataFrame | GeoSeries,
    origin_id: str | None = None,
    destinations: DataFrame | GeoSeries | None = None,
    destination_id: str | None = None,
    nearest: int = 0,
    cutoff: float | None = None,
    geometry: PairGeometry | str | int = ...,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    unserved: bool = True,
    progress: bool = True,
) -> CostMatrixResult: ...

@type_check_only
class DispersionResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int

def dispersion(
    *,
    candidates: DataFrame | GeoSeries,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    p: int = 5,
    method: QuickMethod | str | int = ...,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    matrix: DataFrame | GeoSeries | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_cost: str | None = None,
    unserved: bool = True,
    report: bool = True,
    progress: bool = True,
) -> DispersionResult: ...

@type_check_only
class DistrictsResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    outlines: GeoDataFrame
    links: GeoDataFrame
    outside: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    max_workload: float
    deviation: float
    balance_objective: float
    balance_bound: float
    moved_share: float
    districts_used: int

def districts(
    *,
    input: DataFrame | GeoSeries,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    unit_id: str | None = None,
    workload_field: str | None = None,
    points: DataFrame | GeoSeries | None = None,
    point_field: str | None = None,
    district_count: int = 3,
    compactness: Compactness | str | int = ...,
    slack: float = 10,
    max_deviation: float | None = None,
    second_field: str | None = None,
    second_deviation: float = 10,
    current_field: str | None = None,
    max_moved: float | None = None,
    lock_field: str | None = None,
    border_tolerance: float | None = None,
    link_islands: bool = True,
    connectors: DataFrame | GeoSeries | None = None,
    barriers: DataFrame | GeoSeries | None = None,
    method: DistrictMethod | str | int = ...,
    workload_limit: float | None = None,
    together_field: str | None = None,
    centres: DataFrame | GeoSeries | None = None,
    centre_id: str | None = None,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    unserved: bool = True,
    report: bool = True,
    outlines: bool = True,
    links: bool = False,
    outside: bool = False,
    progress: bool = True,
) -> DistrictsResult: ...

@type_check_only
class DownloadRoadsResult(Result):
    output: GeoDataFrame
    road_count: int

def downloadroads(
    *,
    mode: Mode | str | int = ...,
    driving_side: DrivingSide | str | int = ...,
    place: str | Sequence[object] | None = None,
    area: DataFrame | GeoSeries | None = None,
    extent: Sequence[float] | None = None,
    use_cache: bool = True,
    overpass_url: str | Sequence[object] = "https://overpass-api.de/api",
    nominatim_url: str | Sequence[object] = "https://nominatim.openstreetmap.org",
    progress: bool = True,
) -> DownloadRoadsResult: ...

@type_check_only
class ExampleDataResult(Result):
    output: dict[str, GeoDataFrame]

def exampledata(
    *,
    progress: bool = True,
) -> ExampleDataResult: ...

@type_check_only
class FixedChargeResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    assignments: GeoDataFrame
    lines: GeoDataFrame
    areas: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int
    mean_cost: float
    max_cost: float
    served_weight: float
    unserved_count: int
    opening_cost: float
    travel_cost: float

def fixedcharge(
    *,
    demand: DataFrame | GeoSeries | None = None,
    demand_id: str | None = None,
    demand_raster: tuple[object, object, object] | None = None,
    raster_points: int = 20000,
    candidates: DataFrame | GeoSeries | None = None,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    travel_direction: TravelDirection | str | int = ...,
    min_spacing: float = 0,
    line_shape: LineShape | str | int = ...,
    weight_field: str | None = None,
    method: SiteMethod | str | int = ...,
    capacity_field: str | None = None,
    capacity: float | None = None,
    load_field: str | None = None,
    site_cost_field: str | None = None,
    site_cost: float | None = None,
    serve_islands: bool = False,
    travel_price: float = 1,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    matrix: DataFrame | GeoSeries | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_cost: str | None = None,
    unserved: bool = True,
    report: bool = True,
    assignments: bool = True,
    lines: bool = True,
    areas: bool = False,
    progress: bool = True,
) -> FixedChargeResult: ...

@type_check_only
class ImportRoadsResult(Result):
    output: GeoDataFrame
    road_count: int

def importroads(
    *,
    file: str | PathLike[str],
    mode: Mode | str | int = ...,
    driving_side: DrivingSide | str | int = ...,
    progress: bool = True,
) -> ImportRoadsResult: ...

@type_check_only
class MarketShareResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    assignments: GeoDataFrame
    lines: GeoDataFrame
    areas: GeoDataFrame
    curve: GeoDataFrame
    losses: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int
    mean_cost: float
    max_cost: float
    served_weight: float
    unserved_count: int
    share: float
    share_today: float

def marketshare(
    *,
    competitors: DataFrame | GeoSeries,
    demand: DataFrame | GeoSeries | None = None,
    demand_id: str | None = None,
    demand_raster: tuple[object, object, object] | None = None,
    raster_points: int = 20000,
    candidates: DataFrame | GeoSeries | None = None,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    travel_direction: TravelDirection | str | int = ...,
    min_spacing: float = 0,
    line_shape: LineShape | str | int = ...,
    weight_field: str | None = None,
    curve_max: int = 0,
    competitor_id: str | None = None,
    attraction_field: str | None = None,
    decay: ShareDecay | str | int = ...,
    decay_rate: float = 2,
    cutoff: float | None = None,
    p: int = 5,
    target_share: float | None = None,
    method: QuickMethod | str | int = ...,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    matrix: DataFrame | GeoSeries | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_cost: str | None = None,
    unserved: bool = True,
    report: bool = True,
    assignments: bool = True,
    lines: bool = True,
    areas: bool = False,
    curve: bool = False,
    losses: bool = True,
    progress: bool = True,
) -> MarketShareResult: ...

@type_check_only
class MaxCoverageResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    assignments: GeoDataFrame
    lines: GeoDataFrame
    areas: GeoDataFrame
    curve: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int
    mean_cost: float
    max_cost: float
    served_weight: float
    unserved_count: int
    covered_share: float

def maxcoverage(
    *,
    radius: float,
    demand: DataFrame | GeoSeries | None = None,
    demand_id: str | None = None,
    demand_raster: tuple[object, object, object] | None = None,
    raster_points: int = 20000,
    candidates: DataFrame | GeoSeries | None = None,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    travel_direction: TravelDirection | str | int = ...,
    min_spacing: float = 0,
    line_shape: LineShape | str | int = ...,
    weight_field: str | None = None,
    method: SiteMethod | str | int = ...,
    capacity_field: str | None = None,
    capacity: float | None = None,
    load_field: str | None = None,
    curve_max: int = 0,
    p: int = 5,
    times_covered: int = 1,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    matrix: DataFrame | GeoSeries | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_cost: str | None = None,
    unserved: bool = True,
    report: bool = True,
    assignments: bool = True,
    lines: bool = True,
    areas: bool = False,
    curve: bool = False,
    progress: bool = True,
) -> MaxCoverageResult: ...

@type_check_only
class PCenterResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    assignments: GeoDataFrame
    lines: GeoDataFrame
    areas: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int
    mean_cost: float
    max_cost: float
    served_weight: float
    unserved_count: int
    total_cost: float

def pcenter(
    *,
    demand: DataFrame | GeoSeries | None = None,
    demand_id: str | None = None,
    demand_raster: tuple[object, object, object] | None = None,
    raster_points: int = 20000,
    candidates: DataFrame | GeoSeries | None = None,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    travel_direction: TravelDirection | str | int = ...,
    min_spacing: float = 0,
    line_shape: LineShape | str | int = ...,
    weight_field: str | None = None,
    serve_islands: bool = False,
    method: CenterMethod | str | int = ...,
    p: int = 5,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    matrix: DataFrame | GeoSeries | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_cost: str | None = None,
    unserved: bool = True,
    report: bool = True,
    assignments: bool = True,
    lines: bool = True,
    areas: bool = False,
    progress: bool = True,
) -> PCenterResult: ...

@type_check_only
class PMedianResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    assignments: GeoDataFrame
    lines: GeoDataFrame
    areas: GeoDataFrame
    curve: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int
    mean_cost: float
    max_cost: float
    served_weight: float
    unserved_count: int
    gain: float

def pmedian(
    *,
    demand: DataFrame | GeoSeries | None = None,
    demand_id: str | None = None,
    demand_raster: tuple[object, object, object] | None = None,
    raster_points: int = 20000,
    candidates: DataFrame | GeoSeries | None = None,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    travel_direction: TravelDirection | str | int = ...,
    min_spacing: float = 0,
    line_shape: LineShape | str | int = ...,
    weight_field: str | None = None,
    method: SiteMethod | str | int = ...,
    capacity_field: str | None = None,
    capacity: float | None = None,
    load_field: str | None = None,
    curve_max: int = 0,
    serve_islands: bool = False,
    p: int = 5,
    cutoff: float | None = None,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    matrix: DataFrame | GeoSeries | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_cost: str | None = None,
    unserved: bool = True,
    report: bool = True,
    assignments: bool = True,
    lines: bool = True,
    areas: bool = False,
    curve: bool = False,
    progress: bool = True,
) -> PMedianResult: ...

@type_check_only
class RefuelingResult(Result):
    output: GeoDataFrame
    curve: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    paths: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int
    flow_served: float
    served_share: float
    trips_served: int
    unserved_count: int
    nesting_loss: float

def refueling(
    *,
    trips: DataFrame | GeoSeries,
    range: float,
    network: GeoDataFrame | GeoSeries | Graph,
    trip_id: str | None = None,
    flow_field: str | None = None,
    range_field: str | None = None,
    candidates: DataFrame | GeoSeries | None = None,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    site_cost_field: str | None = None,
    site_cost: float | None = None,
    curve_max: int = 0,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    goal: RefuelingGoal | str | int = ...,
    p: int = 5,
    budget: float | None = None,
    spacing: float = 0,
    access_distance: float = 0,
    flow_measure: FlowMeasure | str | int = ...,
    method: RefuelingMethod | str | int = ...,
    trip_kind: TripKind | str | int = ...,
    start_charge: float = 100,
    end_charge: float = 0,
    detour: float = 0,
    detour_extra: float = 0,
    capacity: float | None = None,
    capacity_field: str | None = None,
    phases: str | Sequence[object] | None = None,
    survive_failure: bool = False,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    curve: bool = False,
    unserved: bool = True,
    report: bool = True,
    paths: bool = True,
    progress: bool = True,
) -> RefuelingResult: ...

@type_check_only
class RobustPMedianResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    assignments: GeoDataFrame
    lines: GeoDataFrame
    areas: GeoDataFrame
    scenarios: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int
    mean_cost: float
    max_cost: float
    served_weight: float
    unserved_count: int

def robustpmedian(
    *,
    demand: DataFrame | GeoSeries | None = None,
    demand_id: str | None = None,
    demand_raster: tuple[object, object, object] | None = None,
    raster_points: int = 20000,
    candidates: DataFrame | GeoSeries | None = None,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    travel_direction: TravelDirection | str | int = ...,
    min_spacing: float = 0,
    line_shape: LineShape | str | int = ...,
    serve_islands: bool = False,
    method: RobustMethod | str | int = ...,
    weight_fields: str | Sequence[str] | None = None,
    p: int = 5,
    criterion: Criterion | str | int = ...,
    importance: str | Sequence[object] | None = None,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    speed_fields: str | Sequence[str] | None = None,
    cost_fields: str | Sequence[str] | None = None,
    times_of_day: str | time | float | Sequence[str | time | float] | None = None,
    matrix: DataFrame | GeoSeries | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_cost: str | Sequence[str] | None = None,
    matrix_scenario: str | None = None,
    unserved: bool = True,
    report: bool = True,
    assignments: bool = True,
    lines: bool = True,
    areas: bool = False,
    scenarios: bool = True,
    progress: bool = True,
) -> RobustPMedianResult: ...

@type_check_only
class RoutesResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    stops: GeoDataFrame
    gpx: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    teams_used: int
    teams_bound: int
    busiest_day_teams: int
    travel_time: float
    longest_day: float
    unserved_count: int

def routes(
    *,
    jobs: DataFrame | GeoSeries,
    depots: DataFrame | GeoSeries,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    job_id: str | None = None,
    service_field: str | None = None,
    service_unit: TimeUnit | str | int = ...,
    service_time: float = 0,
    window_start_field: str | None = None,
    window_end_field: str | None = None,
    load_field: str | None = None,
    load_kind: LoadKind | str | int = ...,
    ready_field: str | None = None,
    delivery_field: str | None = None,
    day_choices_field: str | None = None,
    first_day_field: str | None = None,
    due_field: str | None = None,
    priority_field: str | None = None,
    skill_field: str | None = None,
    group_fields: str | Sequence[str] | None = None,
    sheet_fields: str | Sequence[str] | None = None,
    depot_id: str | None = None,
    teams: int | None = None,
    start_time: str | time | float = "08:30",
    shift: float = 540,
    capacity: float | None = None,
    end: RouteEnd | str | int = ...,
    reload: bool = False,
    reload_time: float = 0,
    days: int | None = None,
    start_date: str | Sequence[object] | None = None,
    working_days: Weekday | str | int | Sequence[Weekday | str | int] | None = None,
    holidays: str | Sequence[object] | None = None,
    break_: float = 0,
    break_from: str | time | float = "12:00",
    break_until: str | time | float = "13:30",
    team_table: DataFrame | GeoSeries | None = None,
    team_id: str | None = None,
    team_depot_field: str | None = None,
    team_start_field: str | None = None,
    team_end_field: str | None = None,
    team_capacity_field: str | None = None,
    team_skills_field: str | None = None,
    goal: RoutingGoal | str | int = ...,
    slack: float = 5,
    method: RoutingMethod | str | int = ...,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    cost_unit: TimeUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    matrix: DataFrame | GeoSeries | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_cost: str | None = None,
    unserved: bool = True,
    report: bool = True,
    stops: bool = True,
    gpx: bool = False,
    progress: bool = True,
) -> RoutesResult: ...

@type_check_only
class ServiceAreasResult(Result):
    output: GeoDataFrame
    roads: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    served_weight: float
    covered_share: float

def serviceareas(
    *,
    sites: DataFrame | GeoSeries,
    network: GeoDataFrame | GeoSeries | Graph,
    site_id: str | None = None,
    breaks: str | Sequence[object] = "5, 10, 15",
    travel_direction: TravelDirection | str | int = ...,
    demand: DataFrame | GeoSeries | None = None,
    demand_id: str | None = None,
    weight_field: str | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    roads: bool = True,
    unserved: bool = True,
    report: bool = True,
    progress: bool = True,
) -> ServiceAreasResult: ...

@type_check_only
class ServiceDaysResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    day_count: int
    late_count: int
    unserved_count: int

def servicedays(
    *,
    jobs: DataFrame | GeoSeries,
    date_field: str,
    job_id: str | None = None,
    type_field: str | None = None,
    waiting_types: str | Sequence[object] | None = None,
    weekday_types: str | Sequence[object] | None = None,
    districts: DataFrame | GeoSeries | None = None,
    district_id: str | None = None,
    district_field: str | None = None,
    working_days: Weekday | str | int | Sequence[Weekday | str | int] = ...,
    holidays: str | Sequence[object] | None = None,
    days_per_district: int = 2,
    rota: str | Sequence[object] | None = None,
    deadline: int = 3,
    unserved: bool = True,
    report: bool = True,
    progress: bool = True,
) -> ServiceDaysResult: ...

@type_check_only
class SetCoverResult(Result):
    output: GeoDataFrame
    unserved: GeoDataFrame
    report: Report
    assignments: GeoDataFrame
    lines: GeoDataFrame
    areas: GeoDataFrame
    objective: float
    bound: float
    gap: float
    solve_seconds: float
    status: str
    site_count: int
    mean_cost: float
    max_cost: float
    served_weight: float
    unserved_count: int

def setcover(
    *,
    radius: float,
    demand: DataFrame | GeoSeries | None = None,
    demand_id: str | None = None,
    demand_raster: tuple[object, object, object] | None = None,
    raster_points: int = 20000,
    candidates: DataFrame | GeoSeries | None = None,
    candidate_id: str | None = None,
    existing: DataFrame | GeoSeries | None = None,
    existing_id: str | None = None,
    time_limit: float = 60,
    stop_gap: float = 0.01,
    seed: int = 0,
    travel_direction: TravelDirection | str | int = ...,
    min_spacing: float = 0,
    line_shape: LineShape | str | int = ...,
    weight_field: str | None = None,
    serve_islands: bool = False,
    method: SiteMethod | str | int = ...,
    times_covered: int = 1,
    site_cost_field: str | None = None,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    matrix: DataFrame | GeoSeries | None = None,
    matrix_from: str | None = None,
    matrix_to: str | None = None,
    matrix_cost: str | None = None,
    unserved: bool = True,
    report: bool = True,
    assignments: bool = True,
    lines: bool = True,
    areas: bool = False,
    progress: bool = True,
) -> SetCoverResult: ...

@type_check_only
class StationSizeResult(Result):
    output: GeoDataFrame
    report: Report
    plug_count: int
    mean_wait: float

def stationsize(
    *,
    stations: DataFrame | GeoSeries,
    arrivals_field: str,
    station_id: str | None = None,
    charging_share: float = 100,
    peak_share: float = 10,
    charge_minutes: float = 30,
    max_wait: float = 5,
    report: bool = True,
    progress: bool = True,
) -> StationSizeResult: ...

@type_check_only
class TripFlowsResult(Result):
    output: GeoDataFrame
    trip_count: int
    total_flow: float

def tripflows(
    *,
    places: DataFrame | GeoSeries,
    place_id: str | None = None,
    weight_field: str | None = None,
    table: DataFrame | GeoSeries | None = None,
    table_from: str | None = None,
    table_to: str | None = None,
    table_flow: str | None = None,
    exponent: float = 1.5,
    min_distance: float = 0,
    top_n: int = 0,
    trip_kind: TripKind | str | int = ...,
    network: GeoDataFrame | GeoSeries | Graph | None = None,
    strategy: Strategy | str | int = ...,
    direction_field: str | None = None,
    value_forward: str | Sequence[object] | None = None,
    value_backward: str | Sequence[object] | None = None,
    value_both: str | Sequence[object] | None = None,
    default_direction: Direction | str | int = ...,
    speed_field: str | None = None,
    cost_field: str | None = None,
    reverse_speed_field: str | None = None,
    reverse_cost_field: str | None = None,
    default_speed: float = 50,
    tolerance: float = 0,
    max_snap: float = 1000,
    snap_to_main: bool = True,
    time_of_day: str | time | float | None = None,
    traffic_factor: float = 1,
    closures: DataFrame | GeoSeries | None = None,
    turns: DataFrame | GeoSeries | None = None,
    turn_from: str | None = None,
    turn_to: str | None = None,
    road_id: str | None = None,
    travel_mode: Mode | str | int | None = None,
    speed_unit: SpeedUnit | str | int = ...,
    class_field: str | None = None,
    node_fields: str | Sequence[str] | None = None,
    level_fields: str | Sequence[str] | None = None,
    ignore: Aspect | str | int | Sequence[Aspect | str | int] | None = None,
    join_crossings: bool = False,
    progress: bool = True,
) -> TripFlowsResult: ...
