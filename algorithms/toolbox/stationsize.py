"""allocus:stationsize"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import refueling_styles
from ...ui.results import Style
from ..requests.queues import StationSizeRequest
from .base import Tool
from .form import ANY_GEOMETRY, Form


class StationSize(Tool):
    request = StationSizeRequest
    title = "Station size: plugs for each (Erlang C)"
    group_id = "refueling"
    keywords = "queue,erlang,m/m/c,waiting time,chargers,pumps,ev,charging,sizing,utilisation"
    styles: ClassVar[Mapping[str, Style]] = {"OUTPUT": refueling_styles.plugs}

    def declare(self, form: Form) -> None:
        form.layer("STATIONS", "Stations", "Such as those of Flow refueling. A table will do.")
        form.option(
            "ARRIVALS_FIELD", "Arrivals a day", "After Flow refueling, the vehicles that stop."
        )
        form.option(
            "CHARGING_SHARE",
            "Share of them that charge (%)",
            "Where the arrivals count all traffic, the share that is electric and charges here.",
            added=True,
        )
        form.option("PEAK_SHARE", "Share in the busiest hour (%)", "Of a day's arrivals.")
        form.option("CHARGE_MINUTES", "Minutes at a plug", "On average, with coming and going.")
        form.option(
            "MAX_WAIT", "Longest mean wait (minutes)", "In the busiest hour, over all drivers."
        )
        form.advanced.option(
            "STATION_ID", "Station id", "Names stations in the report and messages."
        )
        form.sink(
            "OUTPUT", "Sized stations", "With their plugs, the wait and the use.", ANY_GEOMETRY
        )
        form.report()
        form.figures(PLUG_COUNT="Plugs in all", MEAN_WAIT="Mean wait in the busiest hour (minutes)")
