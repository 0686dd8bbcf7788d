"""allocus:districts"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from ...ui import district_styles, siting_styles
from ...ui.results import Style
from ..layers.reading import AREAS, SHAPES
from .base import Tool
from .call import Call
from .form import ANY_GEOMETRY, LINE, POLYGON, Form
from .optimiser import declare_grade, declare_search, read_search

_FIELDS = {
    "workload_field": "WORKLOAD_FIELD",
    "second_field": "SECOND_FIELD",
    "current_field": "CURRENT_FIELD",
    "lock_field": "LOCK_FIELD",
}


class Districts(Tool):
    tool_id = "districts"
    title = "Design balanced districts (territories)"
    group_id = "field"
    keywords = "districting,redistricting,territory design,zones,balance,regionalization,contiguous"
    job = "districting.job:districts"
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": district_styles.units,
        "OUTLINES": district_styles.outlines,
        "LINKS": district_styles.links,
        "UNSERVED": siting_styles.unserved,
        "OUTSIDE": siting_styles.unserved,
    }

    def declare(self, form: Form) -> None:
        form.layer("INPUT", "Units", "Neighbourhoods, tracts or other polygons.", POLYGON)
        form.field(
            "WORKLOAD_FIELD",
            "Workload",
            "If empty, each unit counts as one, unless points are given under Advanced.",
            "INPUT",
        )
        form.integer("DISTRICT_COUNT", "Number of districts", "Exactly this many.", 3, least=1)
        form.choice(
            "COMPACTNESS",
            "Compactness",
            "What to make least: the largest district's height plus width, the number of "
            "neighbouring pairs in different districts, or the workload times its distance from "
            "the district's most central unit.",
            ["Bounding box", "Cut edges", "Distance to centre"],
        )
        form.number(
            "SLACK",
            "Slack (%)",
            "How far the largest workload may pass the least possible, for better shapes.",
            10,
        )
        form.number(
            "MAX_DEVIATION",
            "Or a band round the mean (%)",
            "Every workload is within this much of the mean. It replaces the slack.",
            None,
            optional=True,
        )
        form.field(
            "CURRENT_FIELD",
            "Today's district",
            "The report compares the two plans, and numbers are kept where they can be.",
            "INPUT",
        )
        self._declare_limits(form.advanced)
        self._declare_neighbours(form.advanced)
        declare_search(
            form,
            ["Automatic", "Flow-based integer program"],
            "Automatic searches on all cores, then proves what the size allows. The integer "
            "program is that of the literature, and suits a few dozen units.",
        )
        form.sink("OUTPUT", "Units by district", "Each unit with its district.", POLYGON)
        form.sink("OUTLINES", "Districts", "Outlines with workload, size and shape.", POLYGON)
        form.sink(
            "LINKS", "Links between units", "Which count as neighbours.", LINE, by_default=False
        )
        form.sink("UNSERVED", "Units left out", "Those with no area.", POLYGON)
        form.sink(
            "OUTSIDE",
            "Points in no unit",
            "They count for nothing.",
            ANY_GEOMETRY,
            by_default=False,
        )
        declare_grade(form, "The compactness measure")
        form.number_outputs(
            MAX_WORKLOAD="Largest workload",
            DEVIATION="Furthest workload from the mean (%)",
            BALANCE_OBJECTIVE="Largest workload of the most even plan",
            BALANCE_BOUND="Proven bound on that workload",
            MOVED_SHARE="Workload that changes district (%)",
        )

    def check(self, call: Call) -> None:
        call.exclude("WORKLOAD_FIELD", "POINTS")
        call.need("POINT_FIELD", "POINTS")
        call.need("MAX_MOVED", "CURRENT_FIELD")

    def read(self, call: Call) -> dict[str, Any]:
        fields = {key: call.text(name) for key, name in _FIELDS.items()}
        point_field = call.text("POINT_FIELD")
        layers = {
            "units": call.read_features("INPUT", [*fields.values()], call.text("UNIT_ID"), AREAS),
            "points": call.read_features("POINTS", [point_field]) if call.has("POINTS") else None,
            "connectors": call.read("CONNECTORS", SHAPES) if call.has("CONNECTORS") else None,
            "barriers": call.read("BARRIERS", AREAS) if call.has("BARRIERS") else None,
        }
        request = {
            **fields,
            "point_field": point_field,
            "count": call.integer("DISTRICT_COUNT"),
            "measure": call.choice("COMPACTNESS"),
            "slack": call.number("SLACK"),
            "max_deviation": call.optional_number("MAX_DEVIATION"),
            "second_deviation": call.number("SECOND_DEVIATION"),
            "max_moved": call.optional_number("MAX_MOVED"),
            "tolerance": call.optional_number("BORDER_TOLERANCE"),
            "link_islands": call.switch("LINK_ISLANDS"),
        }
        settings = {**read_search(call), "links": call.has("LINKS")}
        return {"layers": layers, "request": request, "settings": settings}

    def _declare_limits(self, form: Form) -> None:
        form.field("UNIT_ID", "Unit id", "Names units in messages and links.", "INPUT")
        form.layer(
            "POINTS",
            "Workload from points",
            "Jobs or customers, summed in each unit.",
            ANY_GEOMETRY,
            optional=True,
        )
        form.field("POINT_FIELD", "Workload of a point", "If empty, each counts as one.", "POINTS")
        form.field("SECOND_FIELD", "Second field to balance", "It is held within a band.", "INPUT")
        form.number(
            "SECOND_DEVIATION", "Second field's band (%)", "How far from its mean it may be.", 10
        )
        form.number(
            "MAX_MOVED",
            "Most workload that may move (%)",
            "The share of all workload that may leave today's district.",
            None,
            optional=True,
        )
        form.field(
            "LOCK_FIELD",
            "Locked to district",
            "The number, or today's name, of the district that a unit must be in. NULL is free.",
            "INPUT",
        )

    def _declare_neighbours(self, form: Form) -> None:
        form.number(
            "BORDER_TOLERANCE",
            "Border tolerance (m)",
            "Outlines this close count as one border. If empty, 0.5 % of a typical unit's width, "
            "and at most 5 m.",
            None,
            optional=True,
        )
        form.switch(
            "LINK_ISLANDS",
            "Link islands to the nearest land",
            "Otherwise each separate piece gets districts of its own.",
            default=True,
        )
        form.layer(
            "CONNECTORS",
            "Connectors",
            "Bridges and ferries. The units at a line's two ends are neighbours.",
            LINE,
            optional=True,
        )
        form.layer(
            "BARRIERS",
            "Barriers",
            "Rivers or railways, as lines or polygons. Units on opposite sides are not neighbours.",
            ANY_GEOMETRY,
            optional=True,
        )
