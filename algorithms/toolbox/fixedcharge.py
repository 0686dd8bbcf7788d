"""allocus:fixedcharge"""

from __future__ import annotations

from ..requests.siting import FixedChargeRequest
from . import site_options
from .form import Form
from .siting import SitingTool


class FixedCharge(SitingTool):
    request = FixedChargeRequest
    title = "Fixed charge: least opening and travel cost"
    keywords = "uflp,cflp,fixed charge,plant location,warehouse location,capacitated"
    objective = "Opening plus travel cost"

    def declare_model(self, form: Form) -> None:
        site_options.declare_site_cost_field(form, "In money, over the same period as the travel.")
        site_options.declare_default_site_cost(form)
        form.option(
            "TRAVEL_PRICE",
            "Price of travel",
            "Money for one unit of weight over one kilometre or minute.",
        )
        site_options.declare_capacity(form)

    def declare_more_outputs(self, form: Form) -> None:
        form.figures(OPENING_COST="Cost of the new sites", TRAVEL_COST="Cost of the travel")
