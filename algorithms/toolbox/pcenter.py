"""allocus:pcenter"""

from __future__ import annotations

from typing import Any

from . import site_options
from .call import Call
from .form import Form
from .siting import SitingTool


class PCenter(SitingTool):
    tool_id = "pcenter"
    title = "Sites with the least worst-case travel (p-center)"
    keywords = "p-center,p-centre,minimax,k-center,equity,emergency,response time"
    job = "siting.cover_job:pcenter"
    objective = "Largest cost"
    methods = ("Automatic", "Least radius only")
    methods_help = (
        "Automatic proves the least radius, then finds the least total travel within it. Leaving "
        "out that second step is quicker."
    )

    def declare_model(self, form: Form) -> None:
        site_options.declare_count(form)

    def declare_more_outputs(self, form: Form) -> None:
        form.number_outputs(TOTAL_COST="Total weight \u00d7 cost")

    def read(self, call: Call) -> dict[str, Any]:
        return {**self.read_common(call), "count": call.integer("P")}
