"""allocus:refueling"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import refueling_styles
from ...ui.results import Style
from ..requests.refueling import RefuelingRequest
from . import site_options
from .base import Tool
from .form import LINE, POINT, Form
from .optimiser import declare_grade, declare_search
from .travel import declare_network, declare_network_options


class Refueling(Tool):
    request = RefuelingRequest
    title = "Flow refueling: charging and fuel stations"
    group_id = "refueling"
    keywords = (
        "frlm,flow refueling,ev,charging,hydrogen,range,stations,electric vehicle,detour,"
        "deviation,capacity,phases,refuelling,fuel"
    )
    styles: ClassVar[Mapping[str, Style]] = {
        "UNSERVED": refueling_styles.impossible,
        "PATHS": refueling_styles.paths,
        "OUTPUT": refueling_styles.stations,
    }

    def declare(self, form: Form) -> None:
        declare_network(form)
        form.layer(
            "TRIPS", "Trips", "Lines. Each is a trip from its first vertex to its last.", LINE
        )
        form.option("FLOW_FIELD", "Flow", "Vehicles on each trip. If empty, each counts as one.")
        form.option(
            "RANGE", "Vehicle range (km)", "On a full tank. With a cost field, in its unit."
        )
        form.option("GOAL", "Goal", "Without site costs, each station costs one.")
        site_options.declare_count(form)
        form.option("BUDGET", "Budget", "For that goal: the most that new stations may cost.")
        form.layer("CANDIDATES", "Candidate sites", "If empty, every junction.")
        form.layer("EXISTING", "Existing stations", "They stay open.")
        self._declare_advanced(form.advanced)
        form.sink(
            "OUTPUT",
            "Stations",
            "With the flow that passes each, and the vehicles that stop.",
            POINT,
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
            NESTING_LOSS="Flow lost by building in phases (%)",
        )

    def _declare_advanced(self, form: Form) -> None:
        form.option("TRIP_KIND", "Kind of trip", "There and back, or one way.", added=True)
        form.option(
            "DETOUR",
            "Detour (%)",
            "How much longer a way through stations may be. With no detour, only the stations on "
            "a trip's own way count.",
            added=True,
        )
        form.option(
            "DETOUR_EXTRA",
            "Or a detour of (km)",
            "The same as a distance. Each direction of a trip may take the larger of the two.",
            added=True,
        )
        form.option(
            "RANGE_FIELD",
            "Range of each trip",
            "For a mixed fleet. Where blank, the vehicle range.",
        )
        form.option(
            "START_CHARGE", "Charge at the start (%)", "Of the range, on one-way trips.", added=True
        )
        form.option(
            "END_CHARGE",
            "Reserve at the end (%)",
            "The least share of the range that is left on arrival, on one-way trips.",
            added=True,
        )
        form.option(
            "CAPACITY_FIELD",
            "Station capacity",
            "The most stops, in the flow's unit. Existing stations use their field of this name.",
        )
        form.option("CAPACITY", "Default capacity", "For stations with no capacity of their own.")
        form.option(
            "PHASES",
            "Build in phases",
            "New stations by the end of each phase, as 5, 10, 20, in place of their number. With "
            "the budget goal, the money spent by then. What is built stays.",
        )
        form.option(
            "SURVIVE_FAILURE",
            "Survive the failure of a station",
            "A trip counts only if it can still be made when any one station is out.",
            added=True,
        )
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
