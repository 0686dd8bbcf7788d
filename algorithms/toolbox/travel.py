"""The parameters that say where travel costs come from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingParameterDistance

from ..layers.frames import metres_per_unit
from ..layers.reading import NO_GEOMETRY, SHAPES
from ..road_fields import LAYOUT_FIELDS, SPEED_FIELDS
from .call import Call
from .form import LINE, Form

_MATRIX_FIELDS = {"MATRIX_FROM": "origin_id", "MATRIX_TO": "destination_id", "MATRIX_COST": "cost"}
# A tolerance of this many degrees is over a kilometre, and can only have been meant as metres.
_ABSURD_DEGREES = 0.01


def declare_network(form: Form, *, optional: bool = True, by_time: bool = False) -> None:
    """The network and the strategy, for the first screen. With `by_time` there is no choice."""
    help_text = "Any line layer. Those from OSMnx or from the Allocus road tools need no settings."
    if optional:
        help_text += " Without one, travel is in straight lines."
    form.layer("NETWORK", "Road network", help_text, LINE, optional=optional)
    if by_time:
        return
    form.choice(
        "STRATEGY",
        "Travel cost",
        "Distance in kilometres, or time in minutes. A cost field or table overrides this.",
        ["Shortest (km)", "Fastest (minutes)"],
    )


def declare_network_options(form: Form, *, scenarios: bool = False) -> None:
    """How to read the network. Tools with `scenarios` declare their own speed and cost fields."""
    form = form.advanced
    form.field(
        "DIRECTION_FIELD",
        "Direction field",
        "Marks one-way roads. A field called oneway is found by itself, and yes, no, -1 and the "
        "like need no values below.",
        "NETWORK",
    )
    form.text("VALUE_FORWARD", "Value for forward direction", "Means one-way, as drawn.")
    form.text("VALUE_BACKWARD", "Value for backward direction", "Means one-way, against the line.")
    form.text("VALUE_BOTH", "Value for both directions", "Means two-way.")
    form.choice(
        "DEFAULT_DIRECTION",
        "Default direction",
        "For lines whose direction is blank or unknown.",
        ["Forward direction", "Backward direction", "Both directions"],
        default=2,
    )
    if not scenarios:
        form.field(
            "SPEED_FIELD",
            "Speed field",
            "In km/h, or text such as '30 mph'. speed_kph and maxspeed are found by themselves.",
            "NETWORK",
        )
        form.field("COST_FIELD", "Cost field", "The cost of a whole line, in any unit.", "NETWORK")
    form.number(
        "DEFAULT_SPEED",
        "Default speed (km/h)",
        "For roads with no speed and no known class, and for straight lines.",
        50,
        least=0.001,
    )
    form.add(
        QgsProcessingParameterDistance("TOLERANCE", "Topology tolerance", 0, "NETWORK", minValue=0),
        "Line ends this close to another line are joined to it. In the units of the network's CRS.",
    )
    form.number(
        "MAX_SNAP",
        "Largest snapping distance (m)",
        "Points further than this from the roads are left out and listed. 0 means no limit.",
        1000,
    )
    form.switch(
        "SNAP_TO_MAIN",
        "Prefer the main network when snapping",
        "Points pass over stray fragments and one-way dead ends if the main network is in reach.",
        default=True,
    )


def declare_matrix(form: Form, *, scenarios: bool = False) -> None:
    """A table of costs, in place of a network."""
    form = form.advanced
    form.layer(
        "MATRIX",
        "Cost table (instead of a network)",
        "A row for each pair, joined on the id fields. A missing pair is unreachable.",
        optional=True,
    )
    for (name, usual), label in zip(_MATRIX_FIELDS.items(), ("from id", "to id", "cost")):
        help_text, several = f"If empty, the field called {usual}.", scenarios and label == "cost"
        form.field(name, f"Cost table: {label}", help_text, "MATRIX", several=several)


def check_travel(call: Call) -> None:
    """Settings that would otherwise be ignored without a word."""
    call.exclude("NETWORK", "MATRIX")
    for name in ("DIRECTION_FIELD", "SPEED_FIELD", "COST_FIELD"):
        call.need(name, "NETWORK")


def read_travel(call: Call) -> dict[str, Any]:
    """The engine's `travel` argument, for a tool with one set of costs."""
    if call.has("MATRIX"):
        return read_matrix(call)
    return read_network(call, call.texts("SPEED_FIELD"), call.texts("COST_FIELD"))


def read_network(
    call: Call, speed_fields: Sequence[str], cost_fields: Sequence[str], *, speeds: bool = False
) -> dict[str, Any]:
    """The network, if there is one, and its options. `speeds` reads them whatever the strategy."""
    options = {
        "fastest": not call.declares("STRATEGY") or call.choice("STRATEGY") == 1,
        "direction_field": call.text("DIRECTION_FIELD"),
        "value_forward": call.text("VALUE_FORWARD"),
        "value_backward": call.text("VALUE_BACKWARD"),
        "value_both": call.text("VALUE_BOTH"),
        "default_direction": call.choice("DEFAULT_DIRECTION"),
        "speed_fields": speed_fields,
        "default_speed": call.number("DEFAULT_SPEED"),
        "cost_fields": cost_fields,
        "max_snap": call.number("MAX_SNAP"),
        "snap_to_main": call.switch("SNAP_TO_MAIN"),
    }
    if not call.has("NETWORK"):
        return {"options": options}
    if not (options["fastest"] or speeds):
        call.warn_unused("SPEED_FIELD", "when the travel cost is Fastest")
    reader = call.reader("NETWORK")
    known = [
        *LAYOUT_FIELDS,
        *(SPEED_FIELDS if speeds or options["fastest"] or speed_fields else ()),
    ]
    present = [name for name in reader.source.fields().names() if name.lower() in known]
    fields = [*present, call.text("DIRECTION_FIELD"), *speed_fields, *cost_fields]
    network = call.read("NETWORK", SHAPES, fields)
    return {"network": network, "options": {**options, "tolerance": _tolerance_metres(call)}}


def read_matrix(call: Call, cost_fields: Sequence[str] = (), scenario: str = "") -> dict[str, Any]:
    """The cost table. Several `cost_fields`, or a `scenario` field, make scenarios."""
    start, end, cost = ([*call.texts(name), usual][0] for name, usual in _MATRIX_FIELDS.items())
    costs = list(cost_fields or [cost])
    matrix = {
        "table": call.read("MATRIX", NO_GEOMETRY, [start, end, *costs, scenario]),
        "from_field": start,
        "to_field": end,
        "cost_fields": costs,
        "scenario_field": scenario,
    }
    return {"matrix": matrix, "options": {}}


def _tolerance_metres(call: Call) -> float:
    tolerance, crs = call.number("TOLERANCE"), call.layers["NETWORK"].crs
    if crs.isGeographic() and tolerance >= _ABSURD_DEGREES:
        call.warnings.append(
            f"A topology tolerance of {tolerance:g} degrees would merge whole streets, so it is "
            "read as metres."
        )
        return tolerance
    return tolerance * metres_per_unit(crs)
