"""allocus:corridors"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import corridor_styles
from ...ui.results import Style
from ..requests.corridors import CorridorsRequest
from . import site_options
from .base import Tool
from .form import LINE, POINT, Form
from .optimiser import declare_grade, declare_search
from .travel import declare_network_options


class Corridors(Tool):
    request = CorridorsRequest
    title = "Corridors: a station every so many km"
    group_id = "refueling"
    keywords = "afir,ten-t,nevi,corridor,gap,ev,charging,hydrogen,motorway,compliance,spacing"
    styles: ClassVar[Mapping[str, Style]] = {
        "IGNORED": corridor_styles.ignored,
        "COMPLIANT": corridor_styles.compliant,
        "GAPS": corridor_styles.gaps,
        "UNSERVED": corridor_styles.beyond_reach,
        "OUTPUT": corridor_styles.stations,
    }

    def declare(self, form: Form) -> None:
        form.layer("NETWORK", "Corridors", "Only the roads that the rule holds on.", LINE)
        form.option(
            "MAX_GAP",
            "Largest gap (km)",
            "Between stations, along any way. With a cost field, in its unit.",
        )
        form.layer("EXISTING", "Existing stations", "Those near and strong enough count.")
        form.option("POWER_FIELD", "Power of each station", "In kW. Values in watts are noticed.")
        form.option(
            "MIN_POWER", "Least power (kW)", "An existing station with less does not count."
        )
        form.option(
            "ACCESS_DISTANCE",
            "Access distance (m)",
            "A station counts within this straight distance of the road, or of an exit.",
        )
        form.layer(
            "CANDIDATES", "Candidate sites", "If empty, the exits, or else anywhere on the roads."
        )
        form.option(
            "P",
            "Number of new stations",
            "If not set, the fewest or cheapest that close every gap. 0 only shows today's gaps.",
        )
        self._declare_advanced(form.advanced)
        form.sink("OUTPUT", "Stations", "The new ones, and the existing ones that count.", POINT)
        form.sink(
            "GAPS", "Gaps today", "With their lengths, and whether the plan closes them.", LINE
        )
        form.sink("COMPLIANT", "Roads that comply today", "The rest of the corridors.", LINE)
        form.sink("UNSERVED", "Gaps that cannot be closed", "Where candidates are lacking.", LINE)
        form.sink("IGNORED", "Stations that do not count", "With the reason for each.", POINT)
        declare_grade(
            form, "Number or cost of the new stations or, with P, the length that complies"
        )
        form.figures(
            SITE_COUNT="New stations",
            COVERED_SHARE="Share of the roads that complies with the new stations (%)",
            COVERED_SHARE_TODAY="Share of the roads that complies today (%)",
            GAP_COUNT="Gaps today",
            NETWORK_LENGTH="Length of the corridors",
        )

    def _declare_advanced(self, form: Form) -> None:
        form.layer("EXITS", "Exits", "Where vehicles can leave the road. If empty, anywhere.")
        form.option(
            "ADD_POWER",
            "Add up the power of stations on one spot",
            "For a rule on a whole charging pool. Stations within 50 m share a spot.",
        )
        site_options.declare_site_cost_field(form, "For closing every gap at the least cost.")
        site_options.declare_default_site_cost(form)
        form.option(
            "SPACING",
            "Candidates every (km)",
            "With no candidates and no exits. 0 chooses 1 to 5 km for a largest gap of 60.",
        )
        ids = "Names features in outputs and messages."
        form.option("CANDIDATE_ID", "Candidate id", ids)
        form.option("EXISTING_ID", "Existing station id", ids)
        declare_search(
            form, "Automatic and the integer program give a bound. The others are quick."
        )
        declare_network_options(form)
