"""allocus:calibrateroads"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from ...ui import road_styles
from ...ui.results import Style
from ..errors import AllocusError
from ..layers.reading import SHAPES
from ..road_fields import BY_HOUR, SPEED_FIELDS
from ..translation import tr
from . import travel
from .base import Tool
from .call import Call
from .form import LINE, Form
from .roads import declare_side


class CalibrateRoads(Tool):
    tool_id = "calibrateroads"
    title = "Calibrate roads to your own trips"
    group_id = "roads"
    keywords = (
        "travel time,speeds,delays,fit,gps,fleet log,rush hour,congestion,traffic,calibration"
    )
    job = "calibration.job:calibrate_roads"
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": road_styles.speeds,
        "PREDICTIONS": road_styles.predictions,
    }

    def declare(self, form: Form) -> None:
        travel.declare_network(form, optional=False, by_time=True)
        form.layer(
            "TRIPS",
            "Logged trips",
            "Lines, of which only the first and last vertex count. If empty, the roads get the "
            "default speeds and delays.",
            LINE,
            optional=True,
        )
        form.field(
            "MINUTES_FIELD",
            "Minutes that each trip took",
            "Without the stops on the way. If empty, the field called minutes.",
            "TRIPS",
        )
        form.field(
            "START_FIELD",
            "When each trip began",
            "A time, or a date and time. With it, each hour gets a factor of its own.",
            "TRIPS",
        )
        form.advanced.field(
            "TRIP_ID", "Trip id", "Names trips in messages and the report.", "TRIPS"
        )
        declare_side(form)
        travel.declare_network_options(form, by_time=True)
        form.sink("OUTPUT", "Calibrated roads", "The roads, with speeds, delays and factors.", LINE)
        form.sink(
            "PREDICTIONS",
            "Predicted trips",
            "Each trip with its time before and after the fit, or why it is set aside.",
            LINE,
            by_default=False,
        )
        form.report()
        form.number_outputs(
            ERROR_BEFORE="Median error of the input on trips left out of the fit (%)",
            ERROR_AFTER="Median error of the output on the same trips (%)",
            TRIPS_USED="Trips used",
            TRIPS_SET_ASIDE="Trips set aside",
        )

    def check(self, call: Call) -> None:
        travel.check_travel(call)
        for name in ("MINUTES_FIELD", "START_FIELD"):
            call.need(name, "TRIPS")
        if call.is_same_layer("NETWORK", "TRIPS"):
            message = tr("{} and {} are the same layer. Choose the roads as the network.")
            raise AllocusError(message.format(call.label("NETWORK"), call.label("TRIPS")))

    def read(self, call: Call) -> dict[str, Any]:
        fields = call.texts("SPEED_FIELD"), call.texts("COST_FIELD")
        options = travel.read_network_options(call, *fields, by_time=True)
        names = travel.network_fields(
            call, options, [*SPEED_FIELDS, BY_HOUR, "maxspeed"], timed=True
        )
        network = call.read_features("NETWORK", names, geometry=SHAPES)
        for name in ("TURNS", "CLOSURES"):
            call.warn_unused(name, "while the trips are routed, and is not stored in the roads")
        return {
            "travel": {
                "network": network,
                "options": {**options, **travel.read_network_extras(call)},
            },
            "log": self._read_log(call) if call.has("TRIPS") else None,
            "side": call.choice("DRIVING_SIDE"),
        }

    def _read_log(self, call: Call) -> dict[str, Any]:
        minutes, start = call.text("MINUTES_FIELD") or "minutes", call.text("START_FIELD")
        table = call.read_features("TRIPS", [minutes, start], call.text("TRIP_ID"), SHAPES)
        return {"table": table, "minutes_field": minutes, "start_field": start}
