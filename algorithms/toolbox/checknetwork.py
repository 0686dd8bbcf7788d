"""allocus:checknetwork"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from ...ui import road_styles
from ...ui.results import Style
from ..layers.reading import POINTS
from .base import Tool
from .call import Call
from .form import ANY_GEOMETRY, LINE, POINT, Form
from .travel import check_travel, declare_network, declare_network_options, read_network


class CheckNetwork(Tool):
    tool_id = "checknetwork"
    title = "Check a road network"
    group_id = "roads"
    keywords = "topology,connectivity,disconnected,islands,dangles,one-way,validate"
    job = "network.job:check_network"
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": road_styles.checked_roads,
        "PROBLEMS": road_styles.problems,
    }

    def declare(self, form: Form) -> None:
        declare_network(form, optional=False)
        form.layer(
            "POINTS",
            "Points to place on it",
            "Demand or sites. Those too far from the roads are listed.",
            ANY_GEOMETRY,
            optional=True,
        )
        form.advanced.number(
            "NEAR_MISS", "Near-miss distance (m)", "Dead ends this near another road are listed.", 5
        )
        declare_network_options(form)
        form.sink("OUTPUT", "Checked network", "Each road as it was read, with its status.", LINE)
        form.sink("PROBLEMS", "Problems", "A point for each thing to look at.", POINT)
        form.number_outputs(
            PROBLEM_COUNT="Problems found",
            PART_COUNT="Separate parts",
            MAIN_SHARE="Share of the length in the main network (%)",
        )

    def check(self, call: Call) -> None:
        check_travel(call)

    def read(self, call: Call) -> dict[str, Any]:
        fields = call.texts("SPEED_FIELD"), call.texts("COST_FIELD")
        return {
            "travel": read_network(call, *fields, speeds=True),
            "points": call.read("POINTS", POINTS) if call.has("POINTS") else None,
            "near_miss": call.number("NEAR_MISS"),
        }
