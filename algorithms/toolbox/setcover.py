"""allocus:setcover"""

from __future__ import annotations

from ..requests.siting import SetCoverRequest
from . import site_options
from .form import Form
from .siting import SitingTool


class SetCover(SitingTool):
    request = SetCoverRequest
    title = "Set cover: fewest sites that cover all demand"
    keywords = "lscp,set covering,minimize facilities,location-allocation,response time"
    objective = "Number or cost of the new sites"

    def declare_model(self, form: Form) -> None:
        site_options.declare_radius(form)
        site_options.declare_times_covered(form)
        site_options.declare_site_cost_field(
            form, "With this, the cheapest sites and not the fewest."
        )
