"""allocus:setcover"""

from __future__ import annotations

from typing import Any

from . import site_options
from .call import Call
from .form import Form
from .siting import SitingTool


class SetCover(SitingTool):
    tool_id = "setcover"
    title = "The fewest sites that cover all demand (set cover)"
    keywords = "lscp,set covering,minimize facilities,location-allocation,response time"
    job = "siting.cover_job:set_cover"
    objective = "Number or cost of the new sites"
    methods = ("Automatic", "Greedy", "Swap search", "Integer program")

    def declare_model(self, form: Form) -> None:
        site_options.declare_radius(form)
        site_options.declare_site_cost_field(
            form, "With this, the cheapest sites and not the fewest."
        )

    def read(self, call: Call) -> dict[str, Any]:
        return {
            **self.read_common(call),
            "radius": call.number("RADIUS"),
            "site_cost": {"field": call.text("SITE_COST_FIELD"), "default": None},
        }
