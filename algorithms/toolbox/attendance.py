"""allocus:attendance"""

from __future__ import annotations

from ..requests.siting import AttendanceRequest
from . import site_options
from .form import Form
from .siting import SitingTool


class Attendance(SitingTool):
    request = AttendanceRequest
    title = "Attendance: sites that the most demand comes to"
    keywords = "maximize attendance,distance decay,gradual cover,elastic demand,location-allocation"
    objective = "Weight that comes"

    def declare_model(self, form: Form) -> None:
        site_options.declare_count(form)
        form.option(
            "DECAY", "Decay", "How the share who come falls with the cost to the nearest site."
        )
        form.option(
            "RADIUS",
            "Radius (km or minutes)",
            "No one comes from further, in the travel cost's unit. A linear decay needs it.",
        )
        form.option(
            "DECAY_RATE",
            "Decay rate",
            "The share goes as cost ^ -rate, or as exp(-rate x cost).",
        )

    def declare_more_outputs(self, form: Form) -> None:
        site_options.declare_curve(form)
        site_options.say_greedy_gives_an_order(form)
        form.figures(SHARE="Share of the demand that comes (%)")
