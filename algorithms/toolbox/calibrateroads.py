"""allocus:calibrateroads"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import road_styles
from ...ui.results import Style
from ..requests.calibration import CalibrateRoadsRequest
from . import travel
from .base import Tool
from .form import LINE, Form
from .roads import declare_side


class CalibrateRoads(Tool):
    request = CalibrateRoadsRequest
    title = "Calibrate roads to your own trips"
    group_id = "roads"
    keywords = (
        "travel time,speeds,delays,fit,gps,fleet log,rush hour,congestion,traffic,calibration"
    )
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": road_styles.speeds,
        "PREDICTIONS": road_styles.predictions,
    }

    def declare(self, form: Form) -> None:
        travel.declare_network(form)
        form.layer(
            "TRIPS",
            "Logged trips",
            "Lines, of which only the first and last vertex count. If empty, the roads get the "
            "default speeds and delays.",
            LINE,
        )
        form.option(
            "MINUTES_FIELD",
            "Minutes that each trip took",
            "Without the stops on the way. If empty, the field called minutes.",
        )
        form.option(
            "START_FIELD",
            "When each trip began",
            "A time, or a date and time. With it, each hour gets a factor of its own.",
        )
        form.advanced.option("TRIP_ID", "Trip id", "Names trips in messages and the report.")
        declare_side(form)
        travel.declare_network_options(form)
        form.sink("OUTPUT", "Calibrated roads", "The roads, with speeds, delays and factors.", LINE)
        form.sink(
            "PREDICTIONS",
            "Predicted trips",
            "Each trip with its time before and after the fit, or why it is set aside.",
            LINE,
        )
        form.report()
        form.figures(
            ERROR_BEFORE="Median error of the input on trips left out of the fit (%)",
            ERROR_AFTER="Median error of the output on the same trips (%)",
            TRIPS_USED="Trips used",
            TRIPS_SET_ASIDE="Trips set aside",
        )
