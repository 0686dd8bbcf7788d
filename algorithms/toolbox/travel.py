"""The parameters that say where travel costs come from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingParameterDistance

from ..errors import AllocusError
from ..layers.frames import metres_per_unit
from ..layers.reading import NO_GEOMETRY, SHAPES
from ..road_fields import BY_HOUR, LAYOUT_FIELDS, ROAD_ID_FIELDS, SPEED_FIELDS
from ..road_formats import telling_fields
from ..table_formats import cost_field, end_fields
from ..translation import tr
from .call import Call
from .form import ANY_GEOMETRY, LINE, Form
from .recognition import declare_recognition, read_cost_unit, read_recognition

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


def declare_network_options(form: Form, *, scenarios: bool = False, by_time: bool = False) -> None:
    """How to read the network. Tools with `scenarios` declare their own speed and cost fields."""
    form = form.advanced
    form.field(
        "DIRECTION_FIELD",
        "Direction field",
        "Marks one-way roads. A field such as oneway is found by itself, and yes, no, -1 and the "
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
            "In km/h, or text such as '30 mph'. maxspeed and names with a unit are found unasked.",
            "NETWORK",
        )
        form.field("COST_FIELD", "Cost field", "The cost of a whole line, in any unit.", "NETWORK")
    against = (
        "Against the drawn direction. A partner such as TF_ for FT_, or reverse_cost for cost, is "
        "found by itself."
    )
    form.field("REVERSE_SPEED_FIELD", "Speed field for the other direction", against, "NETWORK")
    form.field("REVERSE_COST_FIELD", "Cost field for the other direction", against, "NETWORK")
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
    _declare_conditions(form)
    declare_recognition(form, by_time=by_time)


def _declare_conditions(form: Form) -> None:
    form.text(
        "TIME_OF_DAY",
        "Time of day",
        "Such as 08:30, for the traffic at that hour of a working day. If empty, light traffic.",
    )
    form.number(
        "TRAFFIC_FACTOR",
        "Traffic factor",
        "Multiplies every travel time but the ferries'. 1.2 makes travel a fifth longer.",
        1,
        least=0.01,
        optional=True,
    )
    form.layer(
        "CLOSURES",
        "Road closures",
        "A point shuts the nearest road, a line the roads that it follows or else crosses, and a "
        "polygon all the road inside it.",
        ANY_GEOMETRY,
        optional=True,
    )
    form.layer(
        "TURNS",
        "Turn restrictions",
        "A row for each banned turn, with road ids in from_road and to_road. Optional fields are "
        "via_road, restriction (no or only), seconds (a delay instead of a ban) and hours.",
        optional=True,
    )
    form.field("TURN_FROM", "Turns: from road", "If empty, the field called from_road.", "TURNS")
    form.field("TURN_TO", "Turns: to road", "If empty, the field called to_road.", "TURNS")
    form.field(
        "ROAD_ID",
        "Turns: the roads' id",
        "What the turns name roads by. If empty, road_id or id, or else the feature id.",
        "NETWORK",
    )


def declare_matrix(form: Form, *, scenarios: bool = False) -> None:
    """A table of costs, in place of a network."""
    form = form.advanced
    form.layer(
        "MATRIX",
        "Cost table (instead of a network)",
        "A row for each pair, or a grid with a column for each site, joined on the id fields. A "
        "missing pair is unreachable.",
        optional=True,
    )
    for (name, usual), label in zip(_MATRIX_FIELDS.items(), ("from id", "to id", "cost")):
        help_text, several = (
            f"If empty, {usual} or what other tools call it.",
            scenarios and label == "cost",
        )
        form.field(name, f"Cost table: {label}", help_text, "MATRIX", several=several)


def check_travel(call: Call) -> None:
    """Settings that would otherwise be ignored without a word."""
    call.exclude("NETWORK", "MATRIX")
    for name in (
        "DIRECTION_FIELD",
        "SPEED_FIELD",
        "COST_FIELD",
        "REVERSE_SPEED_FIELD",
        "CLOSURES",
        "TURNS",
    ):
        call.need(name, "NETWORK")
    call.need("REVERSE_COST_FIELD", *filter(call.declares, ("COST_FIELD", "COST_FIELDS")))
    for name in ("NODE_FIELDS", "LEVEL_FIELDS"):
        if len(call.texts(name)) not in (0, 2):
            message = tr("{} takes two fields: one for a line's start, and one for its end.")
            raise AllocusError(message.format(call.label(name)))
    if call.has("TIME_OF_DAY"):
        call.clock("TIME_OF_DAY")


def read_travel(call: Call) -> dict[str, Any]:
    """The engine's `travel` argument, for a tool with one set of costs."""
    if call.has("MATRIX"):
        return read_matrix(call)
    return read_network(call, call.texts("SPEED_FIELD"), call.texts("COST_FIELD"))


def read_network(
    call: Call,
    speed_fields: Sequence[str],
    cost_fields: Sequence[str],
    *,
    speeds: bool = False,
    by_time: bool = False,
) -> dict[str, Any]:
    """The network, if there is one, and its options.

    `speeds` reads them whatever the strategy, and `by_time` overrules the strategy.
    """
    options = read_network_options(call, speed_fields, cost_fields, by_time=by_time)
    if not (options["fastest"] or cost_fields):
        for name in ("TIME_OF_DAY", *(() if speeds else ("SPEED_FIELD", "REVERSE_SPEED_FIELD"))):
            call.warn_unused(name, "when the travel cost is Fastest")
        if options["traffic_factor"] != 1:
            call.warn_unused("TRAFFIC_FACTOR", "when the travel cost is Fastest")
    if not call.has("NETWORK"):
        return {"options": options}
    is_timed = speeds or options["fastest"] or bool(speed_fields)
    known = [*(SPEED_FIELDS if is_timed else ()), *[BY_HOUR] * bool(options["times_of_day"])]
    network = call.read("NETWORK", SHAPES, network_fields(call, options, known, timed=is_timed))
    return {"network": network, "options": {**options, **read_network_extras(call)}}


def read_network_options(
    call: Call, speed_fields: Sequence[str], cost_fields: Sequence[str], *, by_time: bool
) -> dict[str, Any]:
    """The options that can be had without reading a layer."""
    times = [call.clock("TIME_OF_DAY")] if call.has("TIME_OF_DAY") else call.clocks("TIMES_OF_DAY")
    return {
        "fastest": by_time or not call.declares("STRATEGY") or call.choice("STRATEGY") == 1,
        "direction_field": call.text("DIRECTION_FIELD"),
        "value_forward": call.text("VALUE_FORWARD"),
        "value_backward": call.text("VALUE_BACKWARD"),
        "value_both": call.text("VALUE_BOTH"),
        "default_direction": call.choice("DEFAULT_DIRECTION"),
        "speed_fields": speed_fields,
        "default_speed": call.number("DEFAULT_SPEED"),
        "cost_fields": cost_fields,
        "reverse_speed_field": call.text("REVERSE_SPEED_FIELD"),
        "reverse_cost_field": call.text("REVERSE_COST_FIELD"),
        "times_of_day": times,
        "traffic_factor": _traffic_factor(call),
        "road_id_field": call.text("ROAD_ID"),
        **read_recognition(call),
        "max_snap": call.number("MAX_SNAP"),
        "snap_to_main": call.switch("SNAP_TO_MAIN"),
    }


def network_fields(
    call: Call, options: dict[str, Any], known: Sequence[str], *, timed: bool
) -> list[str]:
    """The network's fields to read: those chosen, those of its layout, and the `known` ones."""
    reader = call.reader("NETWORK")
    known = [*LAYOUT_FIELDS, *known, *["name"] * call.has("CLOSURES")]
    present = [name for name in reader.source.fields().names() if name.lower() in known]
    ids = map(reader.find, ROAD_ID_FIELDS if call.has("TURNS") else ())
    keys = (
        "direction_field",
        "reverse_speed_field",
        "reverse_cost_field",
        "road_id_field",
        "class_field",
    )
    costs = [*options["speed_fields"], *options["cost_fields"]]
    chosen = [*(options[key] for key in keys), *options["node_fields"], *options["level_fields"]]
    telling = telling_fields(reader.source.fields().names(), map(reader.find, costs), timed=timed)
    return [*present, *ids, *telling, *chosen, *costs]


def read_network_extras(call: Call) -> dict[str, Any]:
    """The options that come after the network is read: its tolerance, closures and turns."""
    extras: dict[str, Any] = {"tolerance": _tolerance_metres(call)}
    if _has_features(call, "CLOSURES", "no road is shut"):
        fields = call.reader("CLOSURES").source.fields().names()
        name = next((each for each in fields if each.lower() in ("name", "id")), "")
        extras["closures"] = call.read("CLOSURES", SHAPES, id_field=name)
    if _has_features(call, "TURNS", "it bans no turn"):
        chosen = {"turn_from_field": call.text("TURN_FROM"), "turn_to_field": call.text("TURN_TO")}
        fields = [*call.reader("TURNS").source.fields().names(), *chosen.values()]
        extras.update(chosen, turns=call.read("TURNS", NO_GEOMETRY, fields))
    return extras


def _has_features(call: Call, name: str, consequence: str) -> bool:
    if not call.has(name):
        return False
    reader = call.reader(name)
    if not reader.source.featureCount():
        call.warnings.append(f"Layer '{reader.name}' has no features, so {consequence}.")
    return bool(reader.source.featureCount())


def _traffic_factor(call: Call) -> float:
    return call.optional_number("TRAFFIC_FACTOR") or 1.0


def read_matrix(call: Call, cost_fields: Sequence[str] = (), scenario: str = "") -> dict[str, Any]:
    """The cost table. Several `cost_fields`, or a `scenario` field, make scenarios.

    One whose id fields are neither chosen nor known by name is read whole, as a grid.
    """
    reader, chosen = call.reader("MATRIX"), [[*call.texts(name), ""][0] for name in _MATRIX_FIELDS]
    if not all(chosen[:2]) and not all(end_fields(reader.source.fields().names())):
        reader.look_for([own or usual for own, usual in zip(chosen, _MATRIX_FIELDS.values())])
    names = reader.source.fields().names()
    start, end = (own or found for own, found in zip(chosen, end_fields(names)))
    if start or end or any(chosen) or cost_fields or scenario:
        start, end = start or _MATRIX_FIELDS["MATRIX_FROM"], end or _MATRIX_FIELDS["MATRIX_TO"]
        others = [name for name in names if name not in map(reader.find, (start, end, scenario))]
        by_time = not call.declares("STRATEGY") or call.choice("STRATEGY") == 1
        costs = list(cost_fields or [chosen[2] or cost_field(others, by_time=by_time) or "cost"])
        names = [start, end, *costs, scenario]
    else:
        costs = []
    matrix = {
        "table": call.read("MATRIX", NO_GEOMETRY, names),
        "from_field": start,
        "to_field": end,
        "cost_fields": costs,
        "scenario_field": scenario,
    }
    call.warn_unused("TIME_OF_DAY", "without a cost table")
    options = {"traffic_factor": _traffic_factor(call), **read_cost_unit(call)}
    return {"matrix": matrix, "options": options}


def _tolerance_metres(call: Call) -> float:
    tolerance, crs = call.number("TOLERANCE"), call.layers["NETWORK"].crs
    if crs.isGeographic() and tolerance >= _ABSURD_DEGREES:
        call.warnings.append(
            f"A topology tolerance of {tolerance:g} degrees would merge whole streets, so it is "
            "read as metres."
        )
        return tolerance
    return tolerance * metres_per_unit(crs)
