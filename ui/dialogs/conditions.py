"""When a parameter applies. One that does not is disabled, and runs with its default."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qgis.core import QgsProcessingParameterDefinition

from ...algorithms.layers.compat import plain
from ...algorithms.requests.districting import Compactness
from ...algorithms.requests.refueling import RefuelingGoal
from ...algorithms.requests.routing import RoutingGoal
from ...algorithms.requests.trips import TripKind

Values = Mapping[str, Any]
Condition = Callable[[Values], bool]


def is_set(value: Any) -> bool:
    """Say whether a widget holds something: a layer, a field, a tick, or a number that is not 0."""
    return plain(value) not in (None, "", 0, False) and value != []


def _with(*names: str) -> Condition:
    return lambda values: any(is_set(values.get(name)) for name in names)


def _without(*names: str) -> Condition:
    return lambda values: all(plain(values.get(name)) in (None, "") for name in names)


def _when(name: str, choice: int) -> Condition:
    return lambda values: bool(values.get(name) == choice)


def _each(names: str, condition: Condition) -> dict[str, Condition]:
    return dict.fromkeys(names.split(), condition)


_SHARED = {
    **_each(
        "VALUE_FORWARD VALUE_BACKWARD VALUE_BOTH DEFAULT_DIRECTION TOLERANCE MAX_SNAP SNAP_TO_MAIN "
        "SPEED_UNIT IGNORE JOIN_CROSSINGS CLOSURES TURNS",
        _with("NETWORK"),
    ),
    # The dialog suggests these, so they give way to what the user has chosen in their place.
    **_each("NETWORK STRATEGY", _without("MATRIX")),
    "DEMAND": _without("DEMAND_RASTER"),
    "ROAD_ID": _with("TURNS"),
    "RASTER_POINTS": _with("DEMAND_RASTER"),
}
_BY_TOOL = {
    "routes": {
        "SLACK": _when("GOAL", RoutingGoal.EVEN_DAYS),
        "RELOAD_TIME": _with("RELOAD"),
        **_each("BREAK_FROM BREAK_UNTIL", _with("BREAK")),
        **_each(
            "START_DATE WORKING_DAYS HOLIDAYS",
            _with("DAYS", "FIRST_DAY_FIELD", "DUE_FIELD", "DAY_CHOICES_FIELD"),
        ),
    },
    "districts": {
        "WORKLOAD_FIELD": _without("POINTS"),
        "DISTRICT_COUNT": _without("WORKLOAD_LIMIT", "CENTRES"),
        "SLACK": _without("MAX_DEVIATION", "WORKLOAD_LIMIT"),
        **_each("MAX_DEVIATION SECOND_FIELD LOCK_FIELD CENTRES", _without("WORKLOAD_LIMIT")),
        "MAX_MOVED": _with("CURRENT_FIELD"),
        "SECOND_DEVIATION": _with("SECOND_FIELD"),
        "STRATEGY": _when("COMPACTNESS", Compactness.TRAVEL),
    },
    "refueling": {
        "P": lambda values: (
            values.get("GOAL") == RefuelingGoal.WITH_COUNT and not values.get("PHASES")
        ),
        "BUDGET": _when("GOAL", RefuelingGoal.WITHIN_BUDGET),
        **_each("START_CHARGE END_CHARGE", _when("TRIP_KIND", TripKind.ONE_WAY)),
    },
    "tripflows": _each("WEIGHT_FIELD EXPONENT", _without("TABLE")),
    "corridors": {"POWER_FIELD": _with("MIN_POWER")},
    "marketshare": {"P": _without("TARGET_SHARE")},
    "servicedays": {
        **_each("WAITING_TYPES WEEKDAY_TYPES", _with("TYPE_FIELD")),
        "DISTRICTS": _without("DISTRICT_FIELD"),
    },
}


def unused(
    tool: str, inputs: Sequence[QgsProcessingParameterDefinition], values: Values
) -> set[str]:
    """Name the inputs that cannot change the result, given the values of the others."""
    found = {each.name() for each in inputs if not _applies(tool, each, values)}
    # A layer that is not used takes its fields and its settings with it.
    left = {name: value for name, value in values.items() if name not in found}
    return found | {each.name() for each in inputs if not _applies(tool, each, left)}


def _applies(tool: str, parameter: QgsProcessingParameterDefinition, values: Values) -> bool:
    if parameter.type() == "field" and not is_set(values.get(parameter.parentLayerParameterName())):
        return False
    condition = {**_SHARED, **_BY_TOOL.get(tool, {})}.get(parameter.name())
    return condition is None or condition(values)
