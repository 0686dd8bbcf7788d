"""allocus:pmedian"""

from __future__ import annotations

from typing import Any

from . import site_options
from .call import Call
from .form import Form
from .siting import SitingTool


class PMedian(SitingTool):
    tool_id = "pmedian"
    title = "Sites with the least total travel (p-median)"
    keywords = "p-median,location-allocation,minimize impedance,facility location,capacitated"
    job = "siting.job:pmedian"
    objective = "Total weight \u00d7 cost"

    def declare_model(self, form: Form) -> None:
        site_options.declare_count(form)
        form.advanced.number(
            "CUTOFF",
            "Cost cut-off",
            "No one is served from further than this, in the travel cost's unit. The most weight "
            "is served first.",
            None,
            optional=True,
        )
        site_options.declare_capacity(form)

    def declare_more_outputs(self, form: Form) -> None:
        site_options.declare_curve(form)
        form.number_outputs(GAIN="Weight \u00d7 cost saved for the demand that is served today")

    def read(self, call: Call) -> dict[str, Any]:
        return {
            **self.read_common(call),
            "count": call.integer("P"),
            "cutoff": call.optional_number("CUTOFF"),
            "capacity": site_options.read_capacity(call),
            "curve": site_options.read_curve(call),
        }
