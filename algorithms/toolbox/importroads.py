"""allocus:importroads"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from qgis.core import QgsProcessingParameterFile

from ...ui import road_styles
from ...ui.results import Style
from ..requests.osm import ImportRoadsRequest
from .base import Tool
from .form import Form
from .roads import declare_mode, declare_roads, declare_side

_FILES = "Road files (*.pbf *.osm *.gz *.bz2 *.xml *.graphml);;All files (*.*)"


class ImportRoads(Tool):
    request = ImportRoadsRequest
    title = "Import roads from an OpenStreetMap file"
    group_id = "roads"
    keywords = "osm,pbf,graphml,osmnx,network,streets,extract"
    styles: ClassVar[Mapping[str, Style]] = {"OUTPUT": road_styles.roads}

    def declare(self, form: Form) -> None:
        form.add(
            QgsProcessingParameterFile("FILE", "File", fileFilter=_FILES),
            "A .osm.pbf, .osm, .osm.gz or .osm.bz2 extract, or a .graphml file saved by OSMnx.",
        )
        declare_mode(form)
        declare_side(form)
        declare_roads(form)
