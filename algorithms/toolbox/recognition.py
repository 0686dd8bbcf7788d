"""The parameters that overrule what is recognised in a road layer."""

from __future__ import annotations

from typing import Any

from ..field_names import KMH_IN, MINUTES_IN
from .call import Call
from .form import Form
from .roads import MODES

_ASPECTS = (
    *("Road classes", "Access", "Directions", "Speeds", "Fields for the other direction"),
    *("Levels and heights", "Node ids", "Tunnels, bridges and motorways in snapping"),
)


def declare_recognition(form: Form, *, by_time: bool) -> None:
    """With `by_time`, a cost field or table must be turned into minutes."""
    form.choice(
        "TRAVEL_MODE",
        "Mode of travel",
        "Keeps the roads that it may use, and sets walking or cycling speeds. If not chosen, a "
        "layer of streets and paths is driven.",
        MODES,
        None,
        optional=True,
    )
    form.choice(
        "SPEED_UNIT",
        "Unit of the speed field",
        "Automatic goes by its name, as in SPEED_MPH, and otherwise takes km/h.",
        ["Automatic", *KMH_IN],
        optional=True,
    )
    if by_time:
        declare_time_unit(form, "COST_UNIT", "Unit of the cost field or table")
    form.field(
        "CLASS_FIELD",
        "Road class field",
        "With OpenStreetMap's classes, such as primary or footway. Usual ones are found unasked.",
        "NETWORK",
    )
    ends = "Two fields: for a line's start, and for its end. Usual ones are found unasked."
    form.field("NODE_FIELDS", "Node id fields", ends, "NETWORK", several=True)
    form.field("LEVEL_FIELDS", "Level fields", ends, "NETWORK", several=True)
    form.choices(
        "IGNORE",
        "Do not recognise",
        "The log says what was recognised in the road network. Tick what it got wrong.",
        _ASPECTS,
        [],
        optional=True,
    )
    form.switch(
        "JOIN_CROSSINGS",
        "Join lines wherever they cross or touch",
        "For lines drawn without a vertex at each junction. Marked bridges and tunnels stay apart.",
        default=False,
        optional=True,
    )


def declare_time_unit(form: Form, name: str, label: str) -> None:
    help_text = "Automatic goes by its name, as in cost_s or hours, and otherwise takes minutes."
    form.choice(name, label, help_text, ["Automatic", "Minutes", "Seconds", "Hours"], optional=True)


def read_time_unit(call: Call, name: str) -> str:
    """A key of MINUTES_IN, or an empty string for Automatic."""
    return ["", *MINUTES_IN][call.choice(name) if call.has(name) else 0]


def read_cost_unit(call: Call) -> dict[str, Any]:
    return {
        "in_minutes": call.declares("COST_UNIT"),
        "cost_unit": read_time_unit(call, "COST_UNIT"),
    }


def read_recognition(call: Call) -> dict[str, Any]:
    """The network options that these parameters set."""
    return {
        **read_cost_unit(call),
        "mode": call.choice("TRAVEL_MODE") if call.has("TRAVEL_MODE") else None,
        "speed_unit": ["", *KMH_IN][call.choice("SPEED_UNIT")],
        "class_field": call.text("CLASS_FIELD"),
        "node_fields": call.texts("NODE_FIELDS"),
        "level_fields": call.texts("LEVEL_FIELDS"),
        "ignored": call.choices("IGNORE")
        if call.parameters.get("IGNORE") not in (None, [])
        else [],
        "join_crossings": call.switch("JOIN_CROSSINGS"),
    }
