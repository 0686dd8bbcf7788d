"""allocus:refueling"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import refueling_styles, siting_styles
from ...ui.results import Style
from ..requests.refueling import RefuelingRequest
from . import site_options
from .base import Tool
from .form import ANY_GEOMETRY, LINE, POINT, Form
from .optimiser import declare_grade, declare_search
from .travel import declare_network, declare_network_options


class Refueling(Tool):
    request = RefuelingRequest
    title = "Refueling and charging stations (flow refueling)"
    group_id = "refueling"
    keywords = "frlm,flow refueling,ev,charging,hydrogen,range,stations,electric vehicle"
    styles: ClassVar[Mapping[str, Style]] = {
        "UNSERVED": refueling_styles.impossible,
        "PATHS": refueling_styles.paths,
        "OUTPUT": siting_styles.sites,
    }

    def declare(self, form: Form) -> None:
        declare_network(form)
        form.layer(
            "TRIPS", "Trips", "Lines. Each is a round trip between its first and last vertex.", LINE
        )
        form.option("FLOW_FIELD", "Flow", "Vehicles on each trip. If empty, each counts as one.")
        form.option(
            "RANGE", "Vehicle range (km)", "On a full tank. With a cost field, in its unit."
        )
        form.option("GOAL", "Goal", "Without site costs, each station costs one.")
        site_options.declare_count(form)
        form.option("BUDGET", "Budget", "For that goal: the most that new stations may cost.")
        form.layer("CANDIDATES", "Candidate sites", "If empty, every junction.", ANY_GEOMETRY)
        form.layer("EXISTING", "Existing stations", "They stay open.", ANY_GEOMETRY)
        self._declare_advanced(form.advanced)
        form.sink(
            "OUTPUT", "Stations", "With the flow that passes each, and that it alone serves.", POINT
        )
        form.sink(
            "PATHS", "Trip paths", "Each trip's way, whether it is served, and its stops.", LINE
        )
        form.sink(
            "UNSERVED", "Impossible trips", "Those that no stations could serve, and why.", LINE
        )
        site_options.declare_curve(form)
        declare_grade(form, "Flow served, or the cost of serving every trip")
        form.figures(
            SITE_COUNT="New stations",
            FLOW_SERVED="Flow served",
            SERVED_SHARE="Share of the flow served (%)",
            TRIPS_SERVED="Trips served",
            UNSERVED_COUNT="Trips that no stations could serve",
        )

    def _declare_advanced(self, form: Form) -> None:
        site_options.declare_site_cost_field(form, "For the budget and least-cost goals.")
        site_options.declare_default_site_cost(form)
        form.option(
            "SPACING",
            "Mid-road sites every (km)",
            "Longer roads get evenly spaced candidates. 0 adds none.",
        )
        form.option(
            "ACCESS_DISTANCE",
            "Access distance (m)",
            "A station also serves trips that pass this near, as on the other carriageway.",
        )
        form.option("FLOW_MEASURE", "Flow counts", "Vehicle-kilometres favour long trips.")
        ids = "Names features in outputs and messages."
        form.option("TRIP_ID", "Trip id", ids)
        form.option("CANDIDATE_ID", "Candidate id", ids)
        form.option("EXISTING_ID", "Existing station id", ids)
        declare_search(
            form,
            "Automatic finds a good plan at once, then proves it as time allows. The others are "
            "those of the literature. All but greedy give a bound.",
        )
        declare_network_options(form)
