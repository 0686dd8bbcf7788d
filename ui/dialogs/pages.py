"""Which page of a tool's dialog each parameter is on."""

from __future__ import annotations

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterDefinition

# On the first page in every tool that has it, though models and batches list it as advanced.
_ALWAYS_FIRST = "TIME_LIMIT"
# A tool's own exceptions, by page. The first page is named by an empty string.
_BY_TOOL = {
    "routes": {
        "": "WINDOW_START_FIELD WINDOW_END_FIELD LOAD_FIELD CAPACITY DAYS",
        "Jobs": "SERVICE_TIME SERVICE_UNIT PRIORITY_FIELD SKILL_FIELD SHEET_FIELDS GROUP_FIELDS",
        "Teams": "SLACK END BREAK BREAK_FROM BREAK_UNTIL",
        "Days": "FIRST_DAY_FIELD DUE_FIELD DAY_CHOICES_FIELD START_DATE WORKING_DAYS HOLIDAYS",
    },
    "robustpmedian": {"": "TIMES_OF_DAY"},
    "refueling": {"": "DETOUR"},
    "tripstoplugs": {"": "PEAK_SHARE"},
    "districts": {"": "STRATEGY"},
}
_SHARED = {
    "Jobs": "",
    "Teams": "SHIFT",
    "Table of teams": (
        "TEAM_TABLE TEAM_ID TEAM_DEPOT_FIELD TEAM_START_FIELD TEAM_END_FIELD TEAM_CAPACITY_FIELD "
        "TEAM_SKILLS_FIELD"
    ),
    "Days": "",
    "Reloads and pickups": "LOAD_KIND RELOAD RELOAD_TIME READY_FIELD DELIVERY_FIELD",
    "Calendar": "WORKING_DAYS HOLIDAYS DAYS_PER_DISTRICT ROTA DEADLINE",
    "Trips and vehicles": (
        "TRIP_KIND DETOUR DETOUR_EXTRA RANGE_FIELD START_CHARGE END_CHARGE FLOW_MEASURE EXPONENT "
        "MIN_DISTANCE TOP_N TABLE_FROM TABLE_TO TABLE_FLOW"
    ),
    "Demand": "DEMAND_RASTER RASTER_POINTS TRAVEL_DIRECTION DECAY DECAY_RATE SERVE_ISLANDS",
    "Scenarios": "IMPORTANCE TIMES_OF_DAY COST_FIELDS",
    "Sites": (
        "SITE_COST_FIELD SITE_COST MIN_SPACING TIMES_COVERED SPACING ACCESS_DISTANCE PHASES "
        "SURVIVE_FAILURE EXITS ADD_POWER"
    ),
    "Capacities": "CAPACITY_FIELD CAPACITY LOAD_FIELD",
    "Workload": "POINTS POINT_FIELD SECOND_FIELD SECOND_DEVIATION",
    "Limits on change": "MAX_MOVED LOCK_FIELD TOGETHER_FIELD",
    "Neighbours": "BORDER_TOLERANCE LINK_ISLANDS CONNECTORS BARRIERS",
    "Reach": "NEAREST CUTOFF GEOMETRY",
    "Checks": "NEAR_MISS",
    "Download": "USE_CACHE OVERPASS_URL NOMINATIM_URL",
    "Names": (
        "DEMAND_ID CANDIDATE_ID EXISTING_ID COMPETITOR_ID SITE_ID STATION_ID TRIP_ID UNIT_ID "
        "CENTRE_ID JOB_ID DEPOT_ID DISTRICT_ID"
    ),
    "Speeds and costs": (
        "TRAVEL_MODE DEFAULT_SPEED SPEED_FIELD REVERSE_SPEED_FIELD SPEED_UNIT COST_FIELD "
        "REVERSE_COST_FIELD COST_UNIT CLASS_FIELD DRIVING_SIDE"
    ),
    "Traffic and closures": "TIME_OF_DAY TRAFFIC_FACTOR CLOSURES TURNS TURN_FROM TURN_TO ROAD_ID",
    "One-way roads": "DIRECTION_FIELD VALUE_FORWARD VALUE_BACKWARD VALUE_BOTH DEFAULT_DIRECTION",
    "Junctions and snapping": (
        "TOLERANCE MAX_SNAP SNAP_TO_MAIN NODE_FIELDS LEVEL_FIELDS JOIN_CROSSINGS IGNORE"
    ),
    "Cost table": "MATRIX MATRIX_FROM MATRIX_TO MATRIX_COST MATRIX_SCENARIO",
    "Search": "METHOD STOP_GAP SEED",
    "Outputs": "LINE_SHAPE CURVE_MAX",
}
FIRST, OUTPUTS, OTHER = "Main", "Outputs", "Other"
ORDER = (FIRST, *_SHARED, OTHER)


def page_of(algorithm: QgsProcessingAlgorithm, parameter: QgsProcessingParameterDefinition) -> str:
    """Give the English name of a parameter's page."""
    if parameter.isDestination():
        return OUTPUTS
    name = parameter.name()
    for page, names in _BY_TOOL.get(algorithm.name(), {}).items():
        if name in names.split():
            return page or FIRST
    is_advanced = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced
    if not is_advanced or name == _ALWAYS_FIRST:
        return FIRST
    return next((page for page, names in _SHARED.items() if name in names.split()), OTHER)
