"""allocus:dispersion"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import siting_styles
from ...ui.results import Style
from ..requests.siting import DispersionRequest
from .base import Tool
from .form import POINT, TABLE, Form
from .optimiser import declare_grade, declare_search
from .travel import declare_matrix, declare_network, declare_network_options


class Dispersion(Tool):
    request = DispersionRequest
    title = "p-dispersion: sites as far apart as can be"
    group_id = "siting"
    keywords = "p-dispersion,maximin,spread,obnoxious,franchise,sampling,spacing"
    styles: ClassVar[Mapping[str, Style]] = {
        "UNSERVED": siting_styles.unserved,
        "OUTPUT": siting_styles.sites,
    }

    def declare(self, form: Form) -> None:
        form.layer("CANDIDATES", "Candidate sites", "Where a site may open.")
        form.layer("EXISTING", "Existing sites", "New sites keep away from these too.")
        form.option("P", "Number of new sites", "At least 2, unless there are existing sites.")
        declare_network(form)
        ids = "Names features in outputs and messages, and joins a cost table."
        form.advanced.option("CANDIDATE_ID", "Candidate id", ids)
        form.advanced.option("EXISTING_ID", "Existing site id", ids)
        declare_search(
            form,
            "Automatic finds a good plan at once, then proves it as time allows. Greedy and swap "
            "search prove nothing.",
        )
        declare_network_options(form)
        declare_matrix(form)
        form.sink("OUTPUT", "Sites", "Open sites, each with its nearest other.", POINT)
        form.sink(
            "UNSERVED",
            "Candidates left out",
            "Those that are off the roads, with the reason.",
            TABLE,
        )
        declare_grade(form, "Least cost between a new site and any other")
        form.figures(SITE_COUNT="New sites opened")
