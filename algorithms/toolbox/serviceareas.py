"""allocus:serviceareas"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import area_styles, siting_styles
from ...ui.results import Style
from ..requests.areas import ServiceAreasRequest
from .base import Tool
from .form import LINE, POLYGON, TABLE, Form
from .travel import declare_network, declare_network_options


class ServiceAreas(Tool):
    request = ServiceAreasRequest
    title = "Service areas: bands of time or distance"
    group_id = "siting"
    keywords = "service area,isochrone,drive time,catchment,reach,response time,walkshed"
    styles: ClassVar[Mapping[str, Style]] = {
        "OUTPUT": area_styles.bands,
        "ROADS": area_styles.roads,
        "UNSERVED": siting_styles.unserved,
    }

    def declare(self, form: Form) -> None:
        form.layer("SITES", "Sites", "Each has its own bands, which may overlap.")
        declare_network(form)
        form.option(
            "BREAKS", "Breaks (km or minutes)", "Where each band ends, in the travel cost's unit."
        )
        form.option(
            "TRAVEL_DIRECTION",
            "Who travels",
            "People come to a clinic; a fire engine goes out. It matters on one-way roads.",
        )
        form.layer("DEMAND", "Demand", "To add up in each band.")
        form.option("WEIGHT_FIELD", "Demand weight", "If empty, each feature counts as one.")
        ids = "Names features in outputs and messages."
        form.advanced.option("SITE_ID", "Site id", ids)
        form.advanced.option("DEMAND_ID", "Demand id", ids)
        declare_network_options(form)
        form.sink(
            "OUTPUT", "Service areas", "A polygon for each site and band, with its demand.", POLYGON
        )
        form.sink("ROADS", "Roads reached", "Those of each site and band, cut at the breaks.", LINE)
        form.sink(
            "UNSERVED", "Sites left out", "Those that are off the roads, with the reason.", TABLE
        )
        form.report()
        form.figures(
            SERVED_WEIGHT="Weight within the last break of any site",
            COVERED_SHARE="Its share of the demand (%)",
        )
