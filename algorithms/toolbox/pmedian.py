"""allocus:pmedian"""

from __future__ import annotations

from typing import Any

from .call import Call
from .form import Form
from .siting import SitingTool, declare_count


class PMedian(SitingTool):
    tool_id = "pmedian"
    title = "Sites with the least total travel (p-median)"
    keywords = "p-median,location-allocation,minimize impedance,facility location,k-medoids"
    job = "siting.median_job:pmedian"
    objective = "Total weight \u00d7 cost"
    methods = ("Automatic", "Greedy (gives a build order)", "Swap search", "Integer program")
    methods_help = (
        "Automatic finds a good plan at once, then proves it as time allows. Greedy and swap "
        "search prove nothing. The integer program is the textbook one, for small cases."
    )

    def declare_model(self, form: Form) -> None:
        declare_count(form)

    def declare_more_outputs(self, form: Form) -> None:
        form.number_outputs(GAIN="Fall in total weight \u00d7 cost from the existing sites alone")

    def read(self, call: Call) -> dict[str, Any]:
        weight_field = call.text("WEIGHT_FIELD")
        return {
            **self.read_common(call, [weight_field]),
            "weight_field": weight_field,
            "count": call.integer("P"),
        }
