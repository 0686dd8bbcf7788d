"""allocus:exampledata"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
)

from ...ui.example import load_example_on_completion
from ..layers.destinations import file_of, whole_or_absent
from ..layers.frames import cache_on_this_thread
from ..layers.geopackage import write_geopackage
from ..requests.example import EXAMPLE_CRS, ExampleDataRequest
from ..tables import Outcome
from ..translation import tr
from .base import Tool
from .call import Call
from .form import Form


class ExampleData(Tool):
    request = ExampleDataRequest
    title = "Make the example town"
    group_id = "start"
    keywords = "sample,demo,tutorial,example"

    def declare(self, form: Form) -> None:
        # This runs first when the provider loads, on the main thread.
        cache_on_this_thread(EXAMPLE_CRS)
        shown = [tr("The town"), tr("Its region")]
        form.add(
            QgsProcessingParameterEnum("SHOW", "Open afterwards", shown, False, 0),
            "The file always holds both.",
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
        load_example_on_completion(call.context, path, region=call.get("Enum", "SHOW") == 1)
        return {"OUTPUT": path}
