"""allocus:importroads"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

from qgis.core import QgsProcessingParameterFile

from ...ui import road_styles
from ...ui.results import Style
from .base import Tool
from .call import Call
from .form import Form
from .roads import declare_mode, declare_roads, declare_side

_FILES = "Road files (*.pbf *.osm *.gz *.bz2 *.xml *.graphml);;All files (*.*)"


class ImportRoads(Tool):
    tool_id = "importroads"
    title = "Import roads from an OpenStreetMap file"
    group_id = "roads"
    keywords = "osm,pbf,graphml,osmnx,network,streets,extract"
    job = "osm.job:import_roads"
    styles: ClassVar[Mapping[str, Style]] = {"OUTPUT": road_styles.roads}

    def declare(self, form: Form) -> None:
        form.add(
            QgsProcessingParameterFile("FILE", "File", fileFilter=_FILES),
            "A .osm.pbf, .osm, .osm.gz or .osm.bz2 extract, or a .graphml file saved by OSMnx.",
        )
        declare_mode(form)
        declare_side(form)
        declare_roads(form)

    def read(self, call: Call) -> dict[str, Any]:
        return {
            "path": call.get("File", "FILE"),
            "mode": call.choice("MODE"),
            "side": call.choice("DRIVING_SIDE"),
        }
