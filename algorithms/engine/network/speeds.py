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
from .tags import find_field, find_tag, split_values

WALKING_SPEED = 5.0
_CLASS_SPEEDS = {
    "motorway": 110,
    "motorway_link": 60,
    "trunk": 80,
    "trunk_link": 50,
    "primary": 60,
    "primary_link": 40,
    "secondary": 50,
    "secondary_link": 40,
    "tertiary": 40,
    "tertiary_link": 30,
    "unclassified": 40,
    "residential": 30,
    "service": 20,
    "track": 15,
    "living_street": 10,
}
_ZONE_SPEEDS = {
    "urban": 50,
    "rural": 90,
    "trunk": 100,
    "motorway": 120,
    "living_street": 10,
    "bicycle_road": 30,
    "nsl_single": 97,
    "nsl_dual": 113,
    "walk": WALKING_SPEED,
}
_UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344, "knots": 1.852}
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
        bare = re.sub(r"^[a-z]{2}(-[a-z]+)?:", "", part)
        amount = _AMOUNT.fullmatch(bare)
        if amount and amount[2] in _UNITS:
            speeds.append(float(amount[1].replace(",", ".")) * _UNITS[amount[2]])
        elif bare in _ZONE_SPEEDS:
            speeds.append(_ZONE_SPEEDS[bare])
    speeds = [speed for speed in speeds if speed > 0]
    return sum(speeds) / len(speeds) if speeds else math.nan


def fill_speeds(stated: list[Any], classes: list[Any], default: float) -> Speeds:
    """Each stated speed, or else the usual one for the road's class, or else the default."""
    parsed = {value: parse_speed(value) for value in set(stated)}
    blanks = {value for value in parsed if not split_values(value)}
    usual = {
        kind: _CLASS_SPEEDS.get([*split_values(kind), ""][0], default) for kind in set(classes)
    }
    values = np.array([parsed[value] for value in stated], dtype=np.float64)
    blank = np.array([value in blanks for value in stated], dtype=bool)
    filled = np.where(np.isnan(values), [usual[kind] for kind in classes], values)
    return Speeds(filled, blank, np.isnan(values) & ~blank)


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
