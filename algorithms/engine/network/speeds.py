"""Speeds in km/h from whatever a speed field holds."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...field_names import KMH_IN, unit_in_name
from ...requests.travel import TravelOptions
from ...road_formats import speed_fields
from ..core.arrays import Flags, Floats
from ..core.run import Run
from ..core.words import count
from .classes import CLASSES, PATHS, class_name, read_classes
from .tags import RoadTable, split_values

WALKING_SPEED, CYCLING_SPEED = 5.0, 15.0
# Nothing faster than this, in km/h, means walking or cycling.
FASTEST_WITHOUT_CARS = 20.0
# HERE writes 998 and 999 for a ramp and for no limit.
_FASTEST_BELIEVABLE = 500.0
_MPH = KMH_IN["mph"]
# Limits that are common in mph and rare in km/h.
_MPH_LIMITS = (25, 35, 45, 55, 65)
# The limits that a zone's name stands for, and the countries that differ, by their codes.
_ZONE_SPEEDS = {
    "urban": 50,
    "rural": 90,
    "trunk": 100,
    "expressway": 110,
    "motorway": 120,
    "living_street": 10,
    "bicycle_road": 30,
    "nsl_restricted": 30 * _MPH,
    "nsl_single": 60 * _MPH,
    "nsl_dual": 70 * _MPH,
    "walk": WALKING_SPEED,
}
_OTHER_LIMITS: dict[str, dict[float, str]] = {
    "urban": {30: "be-bru", 40: "ar ph", 60: "by ru za", 30 * _MPH: "gb uk"},
    "rural": {70: "be-bru be-vlg se", 80: "ch dk fi fr nl no ph", 100: "at de za", 110: "ar"},
    "trunk": {90: "es", 110: "fr hu it"},
    "expressway": {120: "pl"},
    "motorway": {
        100: "ph",
        110: "by no ru se",
        130: "at cz de dk fr gr hr hu it lt lu nl ro rs si sk ua",
        140: "bg pl",
        70 * _MPH: "gb uk",
    },
    "living_street": {20: "be by ch es fr hu lv pl pt ro ru ua"},
}
_COUNTRY_SPEEDS = {
    (country, zone): limit
    for zone, limits in _OTHER_LIMITS.items()
    for limit, countries in limits.items()
    for country in countries.split()
}
# These say that no fixed limit is posted or known. With none at all, 130 km/h is advised.
_NO_FIXED_LIMIT, _ADVISED_SPEED = {"none", "signals", "variable", "0", "0.0"}, 130.0
_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _MPH, "knots": 1.852}
_AMOUNT = re.compile(r"(?:zone:?)?(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\s*([a-z/]*)")


@dataclass(frozen=True)
class Speeds:
    """A speed for every line, and which lines needed a default."""

    values: Floats
    blank: Flags
    unreadable: Flags

    def describe(self) -> str:
        read = int((~self.blank & ~self.unreadable).sum())
        return (
            f"{read:,} read, {int(self.blank.sum()):,} blank and "
            f"{int(self.unreadable.sum()):,} unreadable"
        )


def parse_speed(value: Any, scale: float = 1.0) -> float:
    """The speed that a value states, the mean if it states several, or NaN.

    A number with no unit is multiplied by `scale`.
    """
    speeds = []
    for part in split_values(value):
        # A country prefix, as in RO:urban.
        prefix = re.match(r"([a-z]{2})(?:-[a-z]+)?(?=:)", part)
        bare = part[prefix.end() + 1 :] if prefix else part
        amount = _AMOUNT.fullmatch(bare)
        if amount and amount[2] in _UNITS:
            unit = "mph" if prefix and prefix[1] in ("gb", "uk") and not amount[2] else amount[2]
            speeds.append(float(amount[1].replace(",", ".")) * (_UNITS[unit] if unit else scale))
        elif bare in _ZONE_SPEEDS:
            keys = [(prefix[0], bare), (prefix[1], bare)] if prefix else []
            own = (_COUNTRY_SPEEDS[key] for key in keys if key in _COUNTRY_SPEEDS)
            speeds.append(next(own, _ZONE_SPEEDS[bare]))
    speeds = [speed for speed in speeds if 0 < speed < _FASTEST_BELIEVABLE]
    return sum(speeds) / len(speeds) if speeds else math.nan


def parse_limit(value: Any, kind: str, scale: float = 1.0) -> float:
    """The speed limit on a road of the class `kind`, or NaN."""
    # Python writes a missing value as None, so that word counts only where it can be true.
    is_unlimited = value == "none" and kind in ("motorway", "trunk")
    return _ADVISED_SPEED if is_unlimited else parse_speed(value, scale)


def fill_speeds(
    stated: list[Any], classes: list[Any], default: float, scale: float = 1.0
) -> Speeds:
    """Each stated speed, or else the usual one for the road's class, or else the default."""
    numbers: dict[tuple[Any, Any], int] = {}
    which = [numbers.setdefault(pair, len(numbers)) for pair in zip(stated, classes)]
    pairs = [(value, class_name(kind)) for value, kind in numbers]
    parsed = np.array([parse_limit(*pair, scale) for pair in pairs])[which]
    usual = np.array([CLASSES[k].usual_limit if k in CLASSES else default for _, k in pairs])[which]
    is_silent = np.array([_NO_FIXED_LIMIT.issuperset(split_values(value)) for value, _ in pairs])
    missing, blank = np.isnan(parsed), is_silent[which]
    return Speeds(np.where(missing, usual, parsed), missing & blank, missing & ~blank)


def stated_speeds(table: RoadTable, field: str) -> tuple[str, list[Any] | None]:
    """The name and the values of the chosen speed field, or of a recognised one."""
    name, tag = field or table.speed_field, table.tags.get("maxspeed")
    if name:
        return name, table.columns[name]
    return ("", None) if tag is None else (tag.field, tag.values)


def speed_scale(name: str, options: TravelOptions) -> float:
    """The km/h in a unit of this field."""
    return KMH_IN[options.speed_unit.key or unit_in_name(name, KMH_IN) or "km/h"]


def read_speeds(run: Run, table: RoadTable, field: str, options: TravelOptions) -> Speeds:
    """A speed for each feature of a road layer. No path has the speed of a car."""
    (name, stated), classes, default = (
        stated_speeds(table, field),
        read_classes(table),
        options.default_speed,
    )
    scale = speed_scale(name, options)
    speeds = fill_speeds(stated or [None] * len(table), classes, default, scale)
    _slow_paths(run, table, name, speeds, np.array(classes))
    fallback = f"{default:g} km/h"
    if "highway" in table.tags:
        fallback = f"the usual speed of their road class, or else {fallback}"
    if stated is None:
        _describe_absence(run, table, fallback)
        return speeds
    unit = next(unit for unit, size in KMH_IN.items() if size == scale)
    text = f"Speeds come from '{name}', in {unit}: {speeds.describe()}."
    if speeds.blank.any() or speeds.unreadable.any():
        text += f" Roads without one take {fallback}."
    if speeds.unreadable.any():
        row = int(np.argmax(speeds.unreadable))
        example = f"{table.cell(name, row)} has '{stated[row]}'"
        run.warn(f"{text} {example}; Check a road network lists all.")
    else:
        run.note(text)
    is_unit_known = options.speed_unit.key or unit_in_name(name, KMH_IN) or table.format.name
    if not is_unit_known and np.isin(speeds.values[~speeds.blank], _MPH_LIMITS).sum() > max(
        (~speeds.blank).sum() / 2, 2
    ):
        run.warn(
            f"Layer '{table.name}', field '{name}': most speeds are limits such as 25, 35 or 55, "
            "which are usual in mph, but they are read as km/h. Choose the unit (SPEED_UNIT)."
        )
    return speeds


def _slow_paths(run: Run, table: RoadTable, name: str, speeds: Speeds, kinds: np.ndarray) -> None:
    """An OSMnx graph keeps the speeds that it states, so that its costs stay the graph's."""
    too_fast = np.isin(kinds, list(PATHS)) & (speeds.values > FASTEST_WITHOUT_CARS)
    is_kept = too_fast & ~speeds.blank & ~speeds.unreadable & table.is_graph
    slowed = too_fast & ~is_kept
    speeds.values[slowed] = np.where(kinds[slowed] == "cycleway", CYCLING_SPEED, WALKING_SPEED)
    if is_kept.any():
        run.warn(
            f"Layer '{table.name}', field '{name}': {count(int(is_kept.sum()), 'path')} for "
            "walking "
            "or cycling can be driven at the speed of a car. Choose the mode of travel "
            "(TRAVEL_MODE)."
        )


def _describe_absence(run: Run, table: RoadTable, fallback: str) -> None:
    unclear = [name for name in speed_fields(table.columns) if not unit_in_name(name, KMH_IN)]
    if unclear:
        run.warn(
            f"Layer '{table.name}', field '{unclear[0]}', seems to hold speeds, but its unit is "
            "not "
            f"known, so roads take {fallback}. To use it, choose it as the speed field "
            "(SPEED_FIELD), with its unit (SPEED_UNIT)."
        )
    else:
        run.note(f"Layer '{table.name}' has no speed field, so roads take {fallback}.")
