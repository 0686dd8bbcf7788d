"""allocus:downloadroads"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from qgis.core import QgsProcessingParameterExtent

from ...ui import road_styles
from ...ui.results import Style
from ..errors import AllocusError
from ..layers.frames import degrees
from ..layers.reading import SHAPES
from ..layers.settings import plugin_version
from ..translation import tr
from ..worker.locations import user_folder
from .base import Tool
from .call import Call
from .form import POLYGON, Form
from .roads import declare_mode, declare_roads, declare_side

_OVERPASS = "https://overpass-api.de/api"
_NOMINATIM = "https://nominatim.openstreetmap.org"


class DownloadRoads(Tool):
    tool_id = "downloadroads"
    title = "Download roads from OpenStreetMap"
    group_id = "roads"
    keywords = "osm,osmnx,overpass,network,streets"
    job = "osm.download:download_roads"
    styles: ClassVar[Mapping[str, Style]] = {"OUTPUT": road_styles.roads}

    def declare(self, form: Form) -> None:
        form.text(
            "PLACE", "Place name", "A town or district with its country: Vaduz, Liechtenstein."
        )
        form.layer("AREA", "Or an area", "The roads inside these polygons.", POLYGON, optional=True)
        form.add(
            QgsProcessingParameterExtent("EXTENT", "Or an extent", optional=True),
            "The roads inside this rectangle.",
        )
        declare_mode(form)
        form.advanced.switch(
            "USE_CACHE",
            "Reuse earlier downloads",
            "Replies are kept for 30 days. Untick this to get today's roads.",
            default=True,
        )
        form.advanced.text("OVERPASS_URL", "Overpass server", "Where roads come from.", _OVERPASS)
        form.advanced.text("NOMINATIM_URL", "Nominatim server", "Looks up places.", _NOMINATIM)
        declare_side(form)
        declare_roads(form)

    def check(self, call: Call) -> None:
        if bool(call.text("PLACE").strip()) + call.has("AREA") + call.has("EXTENT") != 1:
            raise AllocusError(
                tr("Give exactly one of a place (PLACE), an area (AREA) and an extent (EXTENT).")
            )

    def read(self, call: Call) -> dict[str, Any]:
        return {
            "place": call.text("PLACE").strip(),
            "shapes": self._shapes(call),
            "mode": call.choice("MODE"),
            "side": call.choice("DRIVING_SIDE"),
            "servers": {
                "overpass": call.text("OVERPASS_URL") or _OVERPASS,
                "nominatim": call.text("NOMINATIM_URL") or _NOMINATIM,
                "user_agent": f"Allocus/{plugin_version()} (QGIS plugin)",
            },
            "cache": str(user_folder() / "downloads"),
            "use_cache": call.switch("USE_CACHE"),
        }

    def _shapes(self, call: Call) -> list[bytes]:
        if call.has("AREA"):
            area = call.read("AREA", SHAPES)
            if area.planar:
                raise AllocusError(f"Layer '{area.name}' has no CRS. Set one in its properties.")
            return area.shapes or []
        if not call.has("EXTENT"):
            return []
        extent = self.parameterAsExtentGeometry(call.parameters, "EXTENT", call.context, degrees())
        box = extent.boundingBox()
        if max(-box.yMinimum(), box.yMaximum()) > 90 or max(-box.xMinimum(), box.xMaximum()) > 180:
            raise AllocusError("The extent is not in degrees. Add its CRS, as in [EPSG:3857].")
        return [extent.asWkb().data()]
