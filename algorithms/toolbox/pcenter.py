"""allocus:pcenter"""

from __future__ import annotations

from ..requests.siting import PCenterRequest
from . import site_options
from .form import Form
from .siting import SitingTool


class PCenter(SitingTool):
    request = PCenterRequest
    title = "p-center: least worst-case travel"
    keywords = "p-center,p-centre,minimax,k-center,equity,emergency,response time"
    objective = "Largest cost"
    methods_help = (
        "Automatic proves the least radius, then finds the least total travel within it. Leaving "
        "out that second step is quicker."
    )

    def declare_model(self, form: Form) -> None:
        site_options.declare_count(form)

    def declare_more_outputs(self, form: Form) -> None:
        form.figures(TOTAL_COST="Total weight \u00d7 cost")
