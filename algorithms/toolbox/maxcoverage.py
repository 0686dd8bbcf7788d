"""allocus:maxcoverage"""

from __future__ import annotations

from typing import Any

from . import site_options
from .call import Call
from .form import Form
from .siting import SitingTool


class MaxCoverage(SitingTool):
    tool_id = "maxcoverage"
    title = "Sites that cover the most demand (maximal coverage)"
    keywords = "mclp,maximal covering,maximize coverage,location-allocation,catchment,capacitated"
    job = "siting.cover_job:max_coverage"
    objective = "Weight covered"

    def declare_model(self, form: Form) -> None:
        site_options.declare_count(form)
        site_options.declare_radius(form)
        site_options.declare_capacity(form)

    def declare_more_outputs(self, form: Form) -> None:
        site_options.declare_curve(form)
        form.number_outputs(COVERED_SHARE="Share of the weight covered (%)")

    def read(self, call: Call) -> dict[str, Any]:
        return {
            **self.read_common(call),
            "count": call.integer("P"),
            "radius": call.number("RADIUS"),
            "capacity": site_options.read_capacity(call),
            "curve": site_options.read_curve(call),
        }
