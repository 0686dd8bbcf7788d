"""Choices that make each tool show what it does on the example."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Trial:
    """`layers` gives the example's layer for each layer parameter, and `values` the rest."""

    layers: Mapping[str, str]
    values: Mapping[str, Any]
    region: bool = False

    def parameters(self, example: Mapping[str, Any]) -> dict[str, Any]:
        return {**{name: example[layer] for name, layer in self.layers.items()}, **self.values}


_ROADS = {"NETWORK": "roads"}
_WHAT_IF = {"CLOSURES": "closures", "TURNS": "turns"}
_SITING = {"DEMAND": "demand", "CANDIDATES": "candidates", "EXISTING": "existing", **_ROADS}
_BY_TIME = {"DEMAND_ID": "block", "CANDIDATE_ID": "site", "STRATEGY": 1}
_WEIGHTED = {**_BY_TIME, "WEIGHT_FIELD": "population"}
_STATIONS = {"NETWORK": "highways", "CANDIDATES": "service_areas", "EXISTING": "chargers"}
_ORDERS = {"JOBS": "work_orders", "DEPOTS": "depot", **_ROADS}

TRIALS = {
    "calibrateroads": Trial(
        {**_ROADS, "TRIPS": "trip_log"},
        {"MINUTES_FIELD": "minutes", "START_FIELD": "start", "TRIP_ID": "trip"},
    ),
    "checknetwork": Trial({**_ROADS, "POINTS": "demand"}, {}),
    "costmatrix": Trial(
        {"ORIGINS": "demand", "DESTINATIONS": "existing", **_ROADS, **_WHAT_IF},
        {"ORIGIN_ID": "block", "DESTINATION_ID": "site", "STRATEGY": 1, "TIME_OF_DAY": "08:30"},
    ),
    "pmedian": Trial(_SITING, {**_WEIGHTED, "P": 4}),
    "robustpmedian": Trial(
        _SITING,
        {
            **_BY_TIME,
            "WEIGHT_FIELDS": ["population", "daytime"],
            "TIMES_OF_DAY": "22:00, 08:30",
            "CRITERION": 1,
            "P": 2,
        },
    ),
    "pcenter": Trial(_SITING, {**_WEIGHTED, "P": 4}),
    "maxcoverage": Trial(_SITING, {**_WEIGHTED, "P": 4, "RADIUS": 2}),
    "setcover": Trial(_SITING, {**_WEIGHTED, "RADIUS": 3}),
    "fixedcharge": Trial(
        _SITING, {**_WEIGHTED, "SITE_COST_FIELD": "site_cost", "TRAVEL_PRICE": 1.5}
    ),
    "marketshare": Trial(
        {**_SITING, "COMPETITORS": "competitors"},
        {**_WEIGHTED, "P": 4, "ATTRACTION_FIELD": "capacity"},
    ),
    "attendance": Trial(_SITING, {**_WEIGHTED, "P": 4, "RADIUS": 10}),
    "dispersion": Trial(
        {"CANDIDATES": "candidates", "EXISTING": "existing", **_ROADS},
        {"CANDIDATE_ID": "site", "P": 6},
    ),
    "serviceareas": Trial(
        {"SITES": "existing", "DEMAND": "demand", **_ROADS},
        {"SITE_ID": "site", "WEIGHT_FIELD": "population", "STRATEGY": 1, "BREAKS": "2, 4, 6"},
    ),
    "tripflows": Trial(
        {"PLACES": "towns", "NETWORK": "highways"},
        {"PLACE_ID": "name", "WEIGHT_FIELD": "population"},
        region=True,
    ),
    "refueling": Trial(
        {**_STATIONS, "TRIPS": "trips"},
        {"FLOW_FIELD": "flow", "CANDIDATE_ID": "name", "RANGE": 200, "P": 6},
        region=True,
    ),
    "corridors": Trial(
        {"NETWORK": "highways", "EXISTING": "charge_points"},
        {"EXISTING_ID": "name", "POWER_FIELD": "power", "MIN_POWER": 150, "MAX_GAP": 80},
        region=True,
    ),
    "stationsize": Trial(
        {"STATIONS": "charge_points"},
        {"ARRIVALS_FIELD": "visits", "STATION_ID": "name"},
        region=True,
    ),
    "districts": Trial(
        {"INPUT": "neighbourhoods"},
        {
            "WORKLOAD_FIELD": "population",
            "MAX_DEVIATION": 5,
            "CURRENT_FIELD": "zone",
            "UNIT_ID": "name",
            "TIME_LIMIT": 10,
        },
    ),
    "servicedays": Trial(
        {"JOBS": "work_orders", "DISTRICTS": "neighbourhoods"},
        {
            "DATE_FIELD": "requested",
            "TYPE_FIELD": "type",
            "WAITING_TYPES": "installation check",
            "DISTRICT_ID": "zone",
            "JOB_ID": "order",
        },
    ),
    "routes": Trial(
        {**_ORDERS, "JOBS": "one_day"},
        {
            "SERVICE_FIELD": "minutes",
            "JOB_ID": "order",
            "SHEET_FIELDS": ["type"],
            "GOAL": 2,
            "TEAMS": 3,
            "TIME_LIMIT": 10,
        },
    ),
    "placestostations": Trial(
        {"PLACES": "towns", **_STATIONS},
        {"WEIGHT_FIELD": "population", "RANGE": 200, "P": 6},
        region=True,
    ),
    "tripstoplugs": Trial(
        {**_STATIONS, "TRIPS": "trips"},
        {
            "FLOW_FIELD": "flow",
            "RANGE": 200,
            "P": 6,
            "DETOUR": 10,
            "CHARGING_SHARE": 5,
            "CANDIDATE_ID": "name",
        },
        region=True,
    ),
    "districtstoroutes": Trial(
        {"INPUT": "neighbourhoods", **_ORDERS},
        {
            "DATE_FIELD": "requested",
            "SERVICE_FIELD": "minutes",
            "TYPE_FIELD": "type",
            "WAITING_TYPES": "installation check",
            "WEEKDAY_TYPES": "meter removal, cut-off for debt",
            "TIME_LIMIT": 15,
        },
    ),
}
