"""allocus:refueling"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from ...ui import refueling_styles, siting_styles
from ...ui.results import Style
from ..errors import AllocusError
from ..layers.reading import SHAPES
from ..translation import tr
from . import site_options
from .base import Tool
from .call import Call
from .form import ANY_GEOMETRY, LINE, POINT, Form
from .optimiser import declare_grade, declare_search, read_search
from .siting import read_existing
from .travel import check_travel, declare_network, declare_network_options, read_travel

_WITHIN_BUDGET = 1
_METHODS = (
    "Automatic",
    "Arc-cover model",
    "Expanded network",
    "Restricted subproblems",
    "Greedy adding with swaps",
)


class Refueling(Tool):
    tool_id = "refueling"
    title = "Refueling and charging stations (flow refueling)"
    group_id = "refueling"
    keywords = "frlm,flow refueling,ev,charging,hydrogen,range,stations,electric vehicle"
    job = "refueling.job:refueling"
    styles: ClassVar[Mapping[str, Style]] = {
        "UNSERVED": refueling_styles.impossible,
        "PATHS": refueling_styles.paths,
        "OUTPUT": siting_styles.sites,
    }

    def declare(self, form: Form) -> None:
        declare_network(form, optional=False)
        form.layer(
            "TRIPS", "Trips", "Lines. Each is a round trip between its first and last vertex.", LINE
        )
        form.field(
            "FLOW_FIELD", "Flow", "Vehicles on each trip. If empty, each counts as one.", "TRIPS"
        )
        form.number(
            "RANGE",
            "Vehicle range (km)",
            "On a full tank. With a cost field, in its unit.",
            None,
            least=1e-9,
        )
        form.choice(
            "GOAL",
            "Goal",
            "Without site costs, each station costs one.",
            [
                "Most flow with a number of stations",
                "Most flow within a budget",
                "Every trip at least cost",
            ],
        )
        site_options.declare_count(form)
        form.number(
            "BUDGET",
            "Budget",
            "For that goal: the most that new stations may cost.",
            None,
            optional=True,
        )
        form.layer(
            "CANDIDATES",
            "Candidate sites",
            "If empty, every junction.",
            ANY_GEOMETRY,
            optional=True,
        )
        form.layer("EXISTING", "Existing stations", "They stay open.", ANY_GEOMETRY, optional=True)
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
        form.number_outputs(
            SITE_COUNT="New stations",
            FLOW_SERVED="Flow served",
            SERVED_SHARE="Share of the flow served (%)",
            TRIPS_SERVED="Trips served",
            UNSERVED_COUNT="Trips that no stations could serve",
        )

    def check(self, call: Call) -> None:
        check_travel(call)
        if call.choice("GOAL") == _WITHIN_BUDGET:
            call.need_one(["BUDGET"], tr("This goal"))
        call.need("SITE_COST_FIELD", "CANDIDATES")
        # The dialog offers the same line layer for both at first.
        if call.is_same_layer("NETWORK", "TRIPS"):
            message = tr("{} and {} are the same layer. Choose the roads as the network.")
            raise AllocusError(message.format(call.label("NETWORK"), call.label("TRIPS")))

    def read(self, call: Call) -> dict[str, Any]:
        flow_field, cost_field = call.text("FLOW_FIELD"), call.text("SITE_COST_FIELD")
        if call.choice("GOAL") != _WITHIN_BUDGET:
            call.warn_unused("BUDGET", "with the goal of most flow within a budget")
        layers = {
            "travel": read_travel(call),
            "trips": call.read_features("TRIPS", [flow_field], call.text("TRIP_ID"), SHAPES),
            "candidates": None,
            "existing": read_existing(call, [], call.text("CANDIDATE_ID")),
        }
        if call.has("CANDIDATES"):
            layers["candidates"] = call.read_features(
                "CANDIDATES", [cost_field], call.text("CANDIDATE_ID")
            )
        goal = {
            "kind": call.choice("GOAL"),
            "count": call.integer("P"),
            "budget": call.optional_number("BUDGET"),
            "vehicle_range": call.number("RANGE"),
            "flow_field": flow_field,
            "by_distance": call.choice("FLOW_MEASURE") == 1,
            "site_cost": {"field": cost_field, "default": call.optional_number("SITE_COST")},
            "spacing": call.number("SPACING"),
            "access": call.number("ACCESS_DISTANCE"),
            "curve": site_options.read_curve(call),
        }
        return {
            "layers": layers,
            "settings": {**read_search(call), "paths": call.has("PATHS")},
            "goal": goal,
        }

    def _declare_advanced(self, form: Form) -> None:
        site_options.declare_site_cost_field(form, "For the budget and least-cost goals.")
        site_options.declare_default_site_cost(form)
        form.number(
            "SPACING",
            "Mid-road sites every (km)",
            "Longer roads get evenly spaced candidates. 0 adds none.",
            0,
        )
        form.number(
            "ACCESS_DISTANCE",
            "Access distance (m)",
            "A station also serves trips that pass this near, as on the other carriageway.",
            0,
        )
        form.choice(
            "FLOW_MEASURE",
            "Flow counts",
            "Vehicle-kilometres favour long trips.",
            ["Trips", "Vehicle-kilometres"],
        )
        ids = "Names features in outputs and messages."
        form.field("TRIP_ID", "Trip id", ids, "TRIPS")
        form.field("CANDIDATE_ID", "Candidate id", ids, "CANDIDATES")
        form.field("EXISTING_ID", "Existing station id", ids, "EXISTING")
        declare_search(
            form,
            _METHODS,
            "Automatic finds a good plan at once, then proves it as time allows. The others are "
            "those of the literature. All but greedy give a bound.",
        )
        declare_network_options(form)
