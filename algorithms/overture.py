"""Overture's lists of rules as OpenStreetMap's tags.

A rule for part of a segment counts for all of it. One that holds only at some times, or for some
vehicles, is passed over.
"""

from __future__ import annotations

import ast
import contextlib
import json
from typing import Any

_CARS = {"vehicle", "motor_vehicle", "car"}
_CONDITIONS = ("during", "vehicle")


def one_way(value: Any) -> str:
    """From `access_restrictions`."""
    denied = {
        when.get("heading")
        for rule, when in _rules_for_cars(value)
        if rule.get("access_type") == "denied" and not _is_for_some(when)
    }
    ways = {(False, True): "yes", (True, False): "-1", (True, True): "closed"}
    return ways.get(("forward" in denied, "backward" in denied), "no")


def access(value: Any) -> str | None:
    """From `access_restrictions`. Of the rules for both directions, the last decides."""
    stated = None
    for rule, when in _rules_for_cars(value):
        is_denied = rule.get("access_type") == "denied"
        if when.get("heading") or (is_denied and _is_for_some(when)):
            continue
        stated = "no" if is_denied else "destination" if _is_for_some(when) else "yes"
    return stated


def speed_limit(value: Any) -> str | None:
    """From `speed_limits`, as in `30 mph;50 mph`."""
    limits = (rule.get("max_speed") for rule, _ in _rules_for_cars(value))
    return ";".join(f"{each.get('value')} {each.get('unit')}" for each in limits if each) or None


def structure(value: Any) -> str | None:
    """From `road_flags`."""
    flags = {flag for rule, _ in _rules_for_cars(value) for flag in rule.get("values") or ()}
    return "tunnel" if "is_tunnel" in flags else "bridge" if "is_bridge" in flags else None


def _is_for_some(when: dict[str, Any]) -> bool:
    return bool(when.get("using") or when.get("recognized"))


def _rules_for_cars(value: Any) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """Each rule with its conditions. QGIS gives a list as JSON, or as Python would print it."""
    rules: Any = None
    for parse in (json.loads, ast.literal_eval):
        with contextlib.suppress(ValueError, SyntaxError, RecursionError):
            rules = rules or parse(str(value).replace("NULL", "None"))
    listed = rules if isinstance(rules, list) else []
    pairs = [(rule, rule.get("when") or {}) for rule in listed if isinstance(rule, dict)]
    return [
        (rule, when)
        for rule, when in pairs
        if not any(map(when.get, _CONDITIONS)) and _CARS & set(when.get("mode") or _CARS)
    ]
