"""allocus:downloadroads"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from qgis.core import QgsProcessingParameterExtent

from ...ui import road_styles
from ...ui.results import Style
from ..layers.settings import proxy_variables
from ..requests.osm import DownloadRoadsRequest
from .base import Tool
from .form import POLYGON, Form
from .roads import declare_mode, declare_roads, declare_side


class DownloadRoads(Tool):
    request = DownloadRoadsRequest
    title = "Download roads from OpenStreetMap"
    group_id = "roads"
    keywords = "osm,osmnx,overpass,network,streets"
    styles: ClassVar[Mapping[str, Style]] = {"OUTPUT": road_styles.roads}

    def worker_variables(self) -> dict[str, str]:
        return proxy_variables()

    def declare(self, form: Form) -> None:
        form.option(
            "PLACE", "Place name", "A town or district with its country: Vaduz, Liechtenstein."
        )
        form.layer("AREA", "Or an area", "The roads inside these polygons.", POLYGON)
        form.add(
            QgsProcessingParameterExtent("EXTENT", "Or an extent", optional=True),
            "The roads inside this rectangle.",
        )
        declare_mode(form)
        form.advanced.option(
            "USE_CACHE",
            "Reuse earlier downloads",
            "Replies are kept for 30 days. Untick this to get today's roads.",
        )
        form.advanced.option("OVERPASS_URL", "Overpass server", "Where roads come from.")
        form.advanced.option("NOMINATIM_URL", "Nominatim server", "Looks up places.")
        declare_side(form)
        declare_roads(form)
