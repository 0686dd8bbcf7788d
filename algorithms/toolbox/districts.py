"""allocus:districts"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import district_styles, siting_styles
from ...ui.results import Style
from ..requests.districting import DistrictsRequest
from .base import Tool
from .form import ANY_GEOMETRY, LINE, POLYGON, Form
from .optimiser import declare_grade, declare_search
from .travel import declare_network_options


class Districts(Tool):
    request = DistrictsRequest
    title = "Districts: design balanced territories"
    group_id = "field"
    keywords = "districting,redistricting,territory design,zones,balance,regionalization,contiguous"
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": district_styles.units,
        "OUTLINES": district_styles.outlines,
        "LINKS": district_styles.links,
        "UNSERVED": siting_styles.unserved,
        "OUTSIDE": siting_styles.unserved,
    }

    def declare(self, form: Form) -> None:
        form.layer(
            "INPUT",
            "Areas or points to divide",
            "Polygons such as tracts, or points such as customers.",
        )
        form.option(
            "WORKLOAD_FIELD",
            "Workload",
            "If empty, each feature counts as one, unless the workload comes from points.",
        )
        form.option("DISTRICT_COUNT", "Number of districts", "Exactly this many.")
        form.option(
            "WORKLOAD_LIMIT",
            "Or the most workload in a district",
            "Finds the fewest districts that keep to it. It replaces the number and the allowance.",
        )
        form.option(
            "COMPACTNESS",
            "Compactness",
            "What to make least: the largest district's height plus width, the number of "
            "neighbouring pairs in different districts, or the workload times its distance from "
            "the district's centre, in a straight line or by road.",
        )
        form.option(
            "SLACK",
            "Allowance over the best balance (%)",
            "How far the largest workload may pass the least possible, for better shapes.",
        )
        form.option(
            "MAX_DEVIATION",
            "Or keep within this of the mean (%)",
            "Every workload is within this much of the mean. It replaces the allowance.",
        )
        form.option(
            "CURRENT_FIELD",
            "Today's district",
            "The report compares the two plans, and numbers are kept where they can be.",
        )
        form.layer(
            "NETWORK",
            "Road network",
            "Makes units neighbours only where a road joins them, so that a river with no bridge "
            "divides. Travel to the centre follows it too.",
            LINE,
        )
        form.advanced.added.option(
            "STRATEGY", "Travel cost", "Kilometres or minutes, for travel to the centre."
        )
        form.layer(
            "CENTRES",
            "Centres",
            "Depots or offices. Each gets one district, so they replace the number of districts.",
        )
        self._declare_limits(form.advanced)
        self._declare_neighbours(form.advanced)
        declare_network_options(form.added)
        declare_search(
            form,
            "Automatic searches on all cores, then proves what the size allows. The integer "
            "program is that of the literature, and suits a few dozen units.",
        )
        form.sink("OUTPUT", "Areas by district", "Each unit with its district.", ANY_GEOMETRY)
        form.sink("OUTLINES", "Districts", "Outlines with workload, size and shape.", POLYGON)
        form.sink("LINKS", "Links between neighbours", "Which count as neighbours.", LINE)
        form.sink("UNSERVED", "Areas left out", "Those with no area or position.", ANY_GEOMETRY)
        form.sink("OUTSIDE", "Points in no area", "They count for nothing.", ANY_GEOMETRY)
        declare_grade(form, "The compactness measure")
        form.figures(
            MAX_WORKLOAD="Largest workload",
            DEVIATION="Furthest workload from the mean (%)",
            BALANCE_OBJECTIVE="Largest workload of the most even plan",
            BALANCE_BOUND="Proven bound on that workload",
            DISTRICTS_USED="Number of districts",
            MOVED_SHARE="Workload that changes district (%)",
        )

    def _declare_limits(self, form: Form) -> None:
        form.option("UNIT_ID", "Area id", "Names areas or points in messages and links.")
        form.option("CENTRE_ID", "Centre id", "Names each district's centre.")
        form.layer("POINTS", "Workload from points", "Jobs or customers, summed in each unit.")
        form.option("POINT_FIELD", "Workload of a point", "If empty, each counts as one.")
        form.option("SECOND_FIELD", "Second field to balance", "It is held within a band.")
        form.option(
            "SECOND_DEVIATION", "Second field's band (%)", "How far from its mean it may be."
        )
        form.option(
            "MAX_MOVED",
            "Most workload that may move (%)",
            "The share of all workload that may leave today's district.",
        )
        form.option(
            "LOCK_FIELD",
            "Locked to district",
            "The number, or today's name, of the district that a unit must be in. NULL is free.",
        )
        form.option(
            "TOGETHER_FIELD",
            "Keep together by",
            "Units with the same value are in one district, whichever it is. NULL is free.",
        )

    def _declare_neighbours(self, form: Form) -> None:
        form.option(
            "BORDER_TOLERANCE",
            "Border tolerance (m)",
            "Outlines this close count as one border. If empty, 0.5 % of a typical unit's width, "
            "and at most 5 m.",
        )
        form.option(
            "LINK_ISLANDS",
            "Link islands to the nearest land",
            "Otherwise each separate piece gets districts of its own.",
        )
        form.layer(
            "CONNECTORS",
            "Connectors",
            "Bridges and ferries. The units at a line's two ends are neighbours.",
            LINE,
        )
        form.layer(
            "BARRIERS",
            "Barriers",
            "Rivers or railways, as lines or polygons. Units on opposite sides are not neighbours.",
            ANY_GEOMETRY,
        )
