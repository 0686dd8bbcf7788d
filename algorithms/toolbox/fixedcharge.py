"""allocus:fixedcharge"""

from __future__ import annotations

from typing import Any

from ..translation import tr
from . import site_options
from .call import Call
from .form import Form
from .siting import SitingTool


class FixedCharge(SitingTool):
    tool_id = "fixedcharge"
    title = "Sites with the least opening and travel cost (fixed charge)"
    keywords = "uflp,cflp,fixed charge,plant location,warehouse location,capacitated"
    job = "siting.job:fixed_charge"
    objective = "Opening plus travel cost"
    methods = ("Automatic", "Greedy", "Swap search", "Integer program")

    def declare_model(self, form: Form) -> None:
        site_options.declare_site_cost_field(form, "In money, over the same period as the travel.")
        site_options.declare_default_site_cost(form)
        form.number(
            "TRAVEL_PRICE",
            "Price of travel",
            "Money for one unit of weight over one kilometre or minute.",
            1,
            least=1e-12,
        )
        site_options.declare_capacity(form)

    def declare_more_outputs(self, form: Form) -> None:
        form.number_outputs(OPENING_COST="Cost of the new sites", TRAVEL_COST="Cost of the travel")

    def check(self, call: Call) -> None:
        super().check(call)
        call.need_one(["SITE_COST_FIELD", "SITE_COST"], tr("This tool"))

    def read(self, call: Call) -> dict[str, Any]:
        return {
            **self.read_common(call),
            "site_cost": {
                "field": call.text("SITE_COST_FIELD"),
                "default": call.optional_number("SITE_COST"),
            },
            "travel_price": call.number("TRAVEL_PRICE"),
            "capacity": site_options.read_capacity(call),
        }
