"""Speeds in km/h from whatever a speed field holds."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...tables import Table
from ..arrays import Flags, Floats
from ..run import Run
from .classes import CLASSES, class_name
from .tags import find_field, find_tag, split_values

WALKING_SPEED = 5.0
_MPH = 1.609344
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
# These say that no fixed limit is posted. Where there is none at all, 130 km/h is advised.
_NO_FIXED_LIMIT, _ADVISED_SPEED = {"none", "signals", "variable"}, 130.0
_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": _MPH, "knots": 1.852}
_AMOUNT = re.compile(r"(?:zone:?)?(\d+(?:[.,]\d+)?)\s*([a-z/]*)")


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


def parse_speed(value: Any) -> float:
    """The speed that a value states, the mean if it states several, or NaN."""
    speeds = []
    for part in split_values(value):
        # A country prefix, as in RO:urban.
        prefix = re.match(r"([a-z]{2})(?:-[a-z]+)?(?=:)", part)
        bare = part[prefix.end() + 1 :] if prefix else part
        amount = _AMOUNT.fullmatch(bare)
        if amount and amount[2] in _UNITS:
            unit = "mph" if prefix and prefix[1] in ("gb", "uk") and not amount[2] else amount[2]
            speeds.append(float(amount[1].replace(",", ".")) * _UNITS[unit])
        elif bare in _ZONE_SPEEDS:
            keys = [(prefix[0], bare), (prefix[1], bare)] if prefix else []
            own = (_COUNTRY_SPEEDS[key] for key in keys if key in _COUNTRY_SPEEDS)
            speeds.append(next(own, _ZONE_SPEEDS[bare]))
    speeds = [speed for speed in speeds if speed > 0]
    return sum(speeds) / len(speeds) if speeds else math.nan


def parse_limit(value: Any, kind: str) -> float:
    """The speed limit on a road of the class `kind`, or NaN."""
    # Python writes a missing value as None, so that word counts only where it can be true.
    is_unlimited = value == "none" and kind in ("motorway", "trunk")
    return _ADVISED_SPEED if is_unlimited else parse_speed(value)


def fill_speeds(stated: list[Any], classes: list[Any], default: float) -> Speeds:
    """Each stated speed, or else the usual one for the road's class, or else the default."""
    numbers: dict[tuple[Any, Any], int] = {}
    which = [numbers.setdefault(pair, len(numbers)) for pair in zip(stated, classes)]
    pairs = [(value, class_name(kind)) for value, kind in numbers]
    parsed = np.array([parse_limit(*pair) for pair in pairs])[which]
    usual = np.array([CLASSES[k].usual_limit if k in CLASSES else default for _, k in pairs])[which]
    is_silent = np.array([_NO_FIXED_LIMIT.issuperset(split_values(value)) for value, _ in pairs])
    missing, blank = np.isnan(parsed), is_silent[which]
    return Speeds(np.where(missing, usual, parsed), missing & blank, missing & ~blank)


def stated_speeds(table: Table, field: str) -> tuple[str, list[Any] | None]:
    """The name and the values of the chosen speed field, or of a recognised one."""
    name = field or find_field(table, "speed_kph")
    return (name, table.columns[name]) if name else ("maxspeed", find_tag(table, "maxspeed"))


def read_speeds(run: Run, table: Table, field: str, default: float) -> Speeds:
    """A speed for each feature of a road layer."""
    name, stated = stated_speeds(table, field)
    classes = find_tag(table, "highway") or find_tag(table, "fclass")
    nothing = [None] * len(table)
    speeds = fill_speeds(stated or nothing, classes or nothing, default)
    fallback = f"{default:g} km/h"
    if classes:
        fallback = f"the usual speed of their road class, or else {fallback}"
    if stated is None:
        run.note(f"Layer '{table.name}' has no speed field, so roads take {fallback}.")
        return speeds
    text = f"Speeds come from '{name}': {speeds.describe()}."
    if speeds.blank.any() or speeds.unreadable.any():
        text += f" Roads without one take {fallback}."
    if speeds.unreadable.any():
        row = int(np.argmax(speeds.unreadable))
        run.warn(f"{text} {table.cell(name, row)} has '{stated[row]}'; Check network lists all.")
    else:
        run.note(text)
    return speeds
