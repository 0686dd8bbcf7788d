"""allocus:tripflows"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import refueling_styles
from ...ui.results import Style
from ..requests.trips import TripFlowsRequest
from .base import Tool
from .form import LINE, Form
from .travel import declare_network, declare_network_options

_TABLE_FIELDS = {"TABLE_FROM": "origin", "TABLE_TO": "destination", "TABLE_FLOW": "flow"}


class TripFlows(Tool):
    request = TripFlowsRequest
    title = "Trip flows: gravity model or OD table"
    group_id = "refueling"
    keywords = "gravity model,origin-destination,od matrix,desire lines,flows,trips"
    styles: ClassVar[Mapping[str, Style]] = {"OUTPUT": refueling_styles.trips}

    def declare(self, form: Form) -> None:
        form.layer("PLACES", "Places", "Towns or zones, as points or polygons.")
        form.option("PLACE_ID", "Place id", "Names the places, and joins a trip table.")
        form.option("WEIGHT_FIELD", "Weight", "For the gravity model, such as population.")
        form.layer(
            "TABLE",
            "Or a trip table",
            "A row for each pair, or a square matrix. It names the places by their id.",
        )
        form.option(
            "TRIP_KIND",
            "Kind of trip",
            "Round trips add up a pair's two directions. One-way trips keep them apart.",
            added=True,
        )
        declare_network(form)
        more = form.advanced
        more.option(
            "EXPONENT",
            "Distance exponent",
            "Flow is weight times weight over distance to this power.",
        )
        more.option(
            "MIN_DISTANCE",
            "Shortest trip",
            "Shorter trips are left out. One way, in the cost's unit.",
        )
        more.option("TOP_N", "Keep only the largest", "How many trips to keep. 0 keeps all.")
        for name, label in _TABLE_FIELDS.items():
            more.option(name, f"Trip table: {label}", "For rows whose field names do not say.")
        declare_network_options(form)
        form.sink(
            "OUTPUT", "Trips", "A straight line for each pair of places, with its flow.", LINE
        )
        form.figures(TRIP_COUNT="Trips", TOTAL_FLOW="Total flow")
