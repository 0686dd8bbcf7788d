"""allocus:maxcoverage"""

from __future__ import annotations

from ..requests.siting import MaxCoverageRequest
from . import site_options
from .form import Form
from .siting import SitingTool


class MaxCoverage(SitingTool):
    request = MaxCoverageRequest
    title = "Maximal coverage: cover the most demand"
    keywords = "mclp,maximal covering,maximize coverage,location-allocation,catchment,capacitated"
    objective = "Weight covered"

    def declare_model(self, form: Form) -> None:
        site_options.declare_count(form)
        site_options.declare_radius(form)
        site_options.declare_times_covered(form)
        site_options.declare_capacity(form)

    def declare_more_outputs(self, form: Form) -> None:
        site_options.declare_curve(form)
        site_options.say_greedy_gives_an_order(form)
        form.figures(COVERED_SHARE="Share of the weight covered (%)")
