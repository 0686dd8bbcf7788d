"""allocus:costmatrix"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from ...ui import siting_styles
from ...ui.results import Style
from ..layers.reading import POINTS
from .base import Tool
from .call import Call
from .form import ANY_GEOMETRY, TABLE, Form
from .travel import check_travel, declare_network, declare_network_options, read_travel


class CostMatrix(Tool):
    tool_id = "costmatrix"
    title = "Travel costs between places (OD matrix)"
    group_id = "roads"
    keywords = "od matrix,origin-destination,distance matrix,travel time,closest facility,skim"
    job = "costs.job:cost_matrix"
    styles: ClassVar[Mapping[str, Style]] = {"UNSERVED": siting_styles.unserved}

    def declare(self, form: Form) -> None:
        ids = "Names the features in the table. If empty, the feature id."
        form.layer("ORIGINS", "Origins", "Where travel starts.", ANY_GEOMETRY)
        form.field("ORIGIN_ID", "Origin id", ids, "ORIGINS")
        form.layer(
            "DESTINATIONS",
            "Destinations",
            "Where travel ends. If empty, the origins.",
            ANY_GEOMETRY,
            optional=True,
        )
        form.field("DESTINATION_ID", "Destination id", ids, "DESTINATIONS")
        declare_network(form)
        form.advanced.integer(
            "NEAREST", "Keep only the nearest", "Destinations kept for each origin. 0 keeps all.", 0
        )
        form.advanced.number(
            "CUTOFF",
            "Cost cut-off",
            "Dearer pairs are left out. In the cost's unit.",
            None,
            optional=True,
        )
        form.advanced.choice(
            "GEOMETRY",
            "Geometry",
            "A plain table is much the quickest.",
            ["None", "Lines that follow the roads", "Straight lines"],
        )
        declare_network_options(form)
        form.sink("OUTPUT", "Cost table", "A row for each pair that has a way.", TABLE)
        form.sink("UNSERVED", "Origins left out", "Origins that reach nothing, and why.", TABLE)
        form.number_outputs(PAIR_COUNT="Pairs in the table", MISSING_PAIRS="Pairs with no way")

    def check(self, call: Call) -> None:
        check_travel(call)

    def read(self, call: Call) -> dict[str, Any]:
        origins = destinations = call.read_features("ORIGINS", id_field=call.text("ORIGIN_ID"))
        if call.has("DESTINATIONS"):
            destinations = call.read("DESTINATIONS", POINTS, id_field=call.text("DESTINATION_ID"))
        return {
            "origins": origins,
            "destinations": destinations,
            "travel": read_travel(call),
            "nearest": call.integer("NEAREST"),
            "cutoff": call.optional_number("CUTOFF"),
            "lines": call.choice("GEOMETRY"),
        }
