"""Every Allocus tool as a function on GeoDataFrames. It needs no QGIS.

    from allocus import api

    result = api.pmedian(demand=tracts, network=graph, p=4)
    result.output, result.objective, result.gap, result.report

Keywords and results are the tools' parameters and outputs, in lower case. See docs/python.md.
"""

from .algorithms.api.functions import function_for
from .algorithms.api.results import AllocusWarning, Report, Result
from .algorithms.errors import AllocusError
from .algorithms.requests.areas import ServiceAreasRequest
from .algorithms.requests.calibration import CalibrateRoadsRequest
from .algorithms.requests.corridors import CorridorsRequest
from .algorithms.requests.costs import CostMatrixRequest, PairGeometry
from .algorithms.requests.districting import Compactness, DistrictMethod, DistrictsRequest
from .algorithms.requests.example import ExampleDataRequest
from .algorithms.requests.network import CheckNetworkRequest
from .algorithms.requests.osm import DownloadRoadsRequest, ImportRoadsRequest
from .algorithms.requests.queues import StationSizeRequest
from .algorithms.requests.refueling import (
    FlowMeasure,
    RefuelingGoal,
    RefuelingMethod,
    RefuelingRequest,
)
from .algorithms.requests.routing import (
    LoadKind,
    RouteEnd,
    RoutesRequest,
    RoutingGoal,
    RoutingMethod,
)
from .algorithms.requests.service_days import ServiceDaysRequest, Weekday
from .algorithms.requests.sites import (
    CenterMethod,
    Criterion,
    QuickMethod,
    RobustMethod,
    SiteMethod,
)
from .algorithms.requests.siting import (
    AttendanceDecay,
    AttendanceRequest,
    DispersionRequest,
    FixedChargeRequest,
    LineShape,
    MarketShareRequest,
    MaxCoverageRequest,
    PCenterRequest,
    PMedianRequest,
    RobustPMedianRequest,
    SetCoverRequest,
    ShareDecay,
    TravelDirection,
)
from .algorithms.requests.travel import (
    Aspect,
    Direction,
    DrivingSide,
    Mode,
    SpeedUnit,
    Strategy,
    TimeUnit,
)
from .algorithms.requests.trips import TripFlowsRequest, TripKind

exampledata = function_for(ExampleDataRequest)
downloadroads = function_for(DownloadRoadsRequest)
importroads = function_for(ImportRoadsRequest)
calibrateroads = function_for(CalibrateRoadsRequest)
checknetwork = function_for(CheckNetworkRequest)
costmatrix = function_for(CostMatrixRequest)
pmedian = function_for(PMedianRequest)
robustpmedian = function_for(RobustPMedianRequest)
pcenter = function_for(PCenterRequest)
maxcoverage = function_for(MaxCoverageRequest)
setcover = function_for(SetCoverRequest)
fixedcharge = function_for(FixedChargeRequest)
marketshare = function_for(MarketShareRequest)
attendance = function_for(AttendanceRequest)
dispersion = function_for(DispersionRequest)
serviceareas = function_for(ServiceAreasRequest)
tripflows = function_for(TripFlowsRequest)
refueling = function_for(RefuelingRequest)
corridors = function_for(CorridorsRequest)
stationsize = function_for(StationSizeRequest)
districts = function_for(DistrictsRequest)
servicedays = function_for(ServiceDaysRequest)
routes = function_for(RoutesRequest)

__all__ = [
    "AllocusError",
    "AllocusWarning",
    "Aspect",
    "AttendanceDecay",
    "CenterMethod",
    "Compactness",
    "Criterion",
    "Direction",
    "DistrictMethod",
    "DrivingSide",
    "FlowMeasure",
    "LineShape",
    "LoadKind",
    "Mode",
    "PairGeometry",
    "QuickMethod",
    "RefuelingGoal",
    "RefuelingMethod",
    "Report",
    "Result",
    "RobustMethod",
    "RouteEnd",
    "RoutingGoal",
    "RoutingMethod",
    "ShareDecay",
    "SiteMethod",
    "SpeedUnit",
    "Strategy",
    "TimeUnit",
    "TravelDirection",
    "TripKind",
    "Weekday",
    "attendance",
    "calibrateroads",
    "checknetwork",
    "corridors",
    "costmatrix",
    "dispersion",
    "districts",
    "downloadroads",
    "exampledata",
    "fixedcharge",
    "importroads",
    "marketshare",
    "maxcoverage",
    "pcenter",
    "pmedian",
    "refueling",
    "robustpmedian",
    "routes",
    "serviceareas",
    "servicedays",
    "setcover",
    "stationsize",
    "tripflows",
]
