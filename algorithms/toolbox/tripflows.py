"""allocus:tripflows"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from ...ui import refueling_styles
from ...ui.results import Style
from ..layers.reading import NO_GEOMETRY, POINTS
from .base import Tool
from .call import Call
from .form import ANY_GEOMETRY, LINE, Form
from .travel import check_travel, declare_network, declare_network_options, read_travel

_TABLE_FIELDS = {"TABLE_FROM": "origin", "TABLE_TO": "destination", "TABLE_FLOW": "flow"}


class TripFlows(Tool):
    tool_id = "tripflows"
    title = "Trips between places (gravity model or OD table)"
    group_id = "refueling"
    keywords = "gravity model,origin-destination,od matrix,desire lines,flows,trips"
    job = "trips.job:trip_flows"
    styles: ClassVar[Mapping[str, Style]] = {"OUTPUT": refueling_styles.trips}

    def declare(self, form: Form) -> None:
        form.layer("PLACES", "Places", "Towns or zones, as points or polygons.", ANY_GEOMETRY)
        form.field("PLACE_ID", "Place id", "Names the places, and joins a trip table.", "PLACES")
        form.field("WEIGHT_FIELD", "Weight", "For the gravity model, such as population.", "PLACES")
        form.layer(
            "TABLE",
            "Or a trip table",
            "A row for each pair, or a square matrix. The two directions are added up.",
            optional=True,
        )
        declare_network(form)
        more = form.advanced
        more.number(
            "EXPONENT",
            "Distance exponent",
            "Flow is weight times weight over distance to this power.",
            1.5,
        )
        more.number(
            "MIN_DISTANCE",
            "Shortest trip",
            "Shorter trips are left out. One way, in the cost's unit.",
            0,
        )
        more.integer("TOP_N", "Keep only the largest", "How many trips to keep. 0 keeps all.", 0)
        for name, label in _TABLE_FIELDS.items():
            more.field(
                name, f"Trip table: {label}", "For rows whose field names do not say.", "TABLE"
            )
        declare_network_options(form)
        form.sink(
            "OUTPUT", "Trips", "A straight line for each pair of places, with its flow.", LINE
        )
        form.number_outputs(TRIP_COUNT="Trips", TOTAL_FLOW="Total flow")

    def check(self, call: Call) -> None:
        check_travel(call)
        call.exclude("WEIGHT_FIELD", "TABLE")

    def read(self, call: Call) -> dict[str, Any]:
        places = call.read("PLACES", POINTS, [call.text("WEIGHT_FIELD")], call.text("PLACE_ID"))
        table = None
        if call.has("TABLE"):
            fields = [call.text(name) for name in _TABLE_FIELDS]
            every = [*call.reader("TABLE").source.fields().names(), *fields]
            table = {"table": call.read("TABLE", NO_GEOMETRY, every), "fields": fields}
        return {
            "places": places,
            "travel": read_travel(call),
            "table": table,
            "weight_field": call.text("WEIGHT_FIELD"),
            "exponent": call.number("EXPONENT"),
            "shortest": call.number("MIN_DISTANCE"),
            "most": call.integer("TOP_N"),
        }
