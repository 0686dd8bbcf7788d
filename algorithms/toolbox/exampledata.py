"""allocus:exampledata"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingParameterFileDestination

from ...ui.example import load_example_on_completion
from ..layers.destinations import file_of, whole_or_absent
from ..layers.geopackage import write_geopackage
from ..tables import Outcome
from .base import Tool
from .call import Call
from .form import Form


class ExampleData(Tool):
    tool_id = "exampledata"
    title = "Make the example town"
    group_id = "start"
    keywords = "sample,demo,tutorial,example"
    job = "example.job:example_data"

    def declare(self, form: Form) -> None:
        form.choice(
            "SHOW", "Open afterwards", "The file always holds both.", ["The town", "Its region"]
        )
        form.add(
            QgsProcessingParameterFileDestination("OUTPUT", "GeoPackage", "GeoPackage (*.gpkg)"),
            "One file that holds every layer of the example.",
        )

    def write(self, call: Call, outcome: Outcome) -> dict[str, Any]:
        path = call.get("FileOutput", "OUTPUT")
        crs = QgsCoordinateReferenceSystem(outcome.values["CRS"])
        call.feedback.setProgressText("Writing the example")
        with whole_or_absent(file_of(path)):
            context = call.context.transformContext()
            write_geopackage(path, outcome.tables, crs, context, call.feedback)
        load_example_on_completion(call.context, path, region=call.choice("SHOW") == 1)
        return {"OUTPUT": path}
