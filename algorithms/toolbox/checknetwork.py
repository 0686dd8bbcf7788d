"""allocus:checknetwork"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import road_styles
from ...ui.results import Style
from ..requests.network import CheckNetworkRequest
from .base import Tool
from .form import LINE, POINT, Form
from .travel import declare_network, declare_network_options


class CheckNetwork(Tool):
    request = CheckNetworkRequest
    title = "Check a road network"
    group_id = "roads"
    keywords = "topology,connectivity,disconnected,islands,dangles,one-way,validate"
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": road_styles.checked_roads,
        "PROBLEMS": road_styles.problems,
    }

    def declare(self, form: Form) -> None:
        declare_network(form)
        form.layer(
            "POINTS",
            "Points to place on it",
            "Demand or sites. Those too far from the roads are listed.",
        )
        form.advanced.option(
            "NEAR_MISS", "Near-miss distance (m)", "Dead ends this near another road are listed."
        )
        declare_network_options(form)
        form.sink("OUTPUT", "Checked network", "Each road as it was read, with its status.", LINE)
        form.sink("PROBLEMS", "Problems", "A point for each thing to look at.", POINT)
        form.figures(
            PROBLEM_COUNT="Problems found",
            PART_COUNT="Separate parts",
            MAIN_SHARE="Share of the length in the main network (%)",
        )
