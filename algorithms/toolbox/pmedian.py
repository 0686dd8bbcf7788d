"""allocus:pmedian"""

from __future__ import annotations

from ..requests.siting import PMedianRequest
from . import site_options
from .form import Form
from .siting import SitingTool


class PMedian(SitingTool):
    request = PMedianRequest
    title = "p-median: least total travel"
    keywords = "p-median,location-allocation,minimize impedance,facility location,capacitated"
    objective = "Total weight \u00d7 cost"

    def declare_model(self, form: Form) -> None:
        site_options.declare_count(form)
        form.advanced.option(
            "CUTOFF",
            "Cost cut-off",
            "No one is served from further than this, in the travel cost's unit. The most weight "
            "is served first.",
        )
        site_options.declare_capacity(form)

    def declare_more_outputs(self, form: Form) -> None:
        site_options.declare_curve(form)
        site_options.say_greedy_gives_an_order(form)
        form.figures(GAIN="Weight \u00d7 cost saved for the demand that is served today")
