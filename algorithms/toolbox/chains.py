"""The ready-made models in `resources/models`, as entries in the toolbox."""

from __future__ import annotations

import html
from collections.abc import Mapping
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
)

from ...ui import district_styles, refueling_styles, road_styles, route_styles, siting_styles
from ...ui.results import Style, style_on_loading
from ..installation import RESOURCES
from ..translation import tr
from .form import limit_decimals
from .listing import Listing, is_set_up, set_up_advice


class Chain(Listing, QgsProcessingModelAlgorithm):
    """A model's outputs are named `<step>:<output>`."""

    tool_id: ClassVar[str]
    group_id = "chains"
    # Each step orders only its own layers, so here is the order of them all, from the bottom up.
    styles: ClassVar[Mapping[str, Style]]

    def __init__(self) -> None:
        super().__init__()
        self.path = RESOURCES / "models" / f"{self.tool_id}.model3"
        self.fromFile(str(self.path))
        for parameter in self.parameterDefinitions():
            parameter.setDescription(tr(parameter.description()))
            if parameter.type() == "number":
                limit_decimals(parameter)
            parameter.setHelp(tr(parameter.help()) if parameter.help() else "")

    def name(self) -> str:
        return self.tool_id

    @property
    def is_search(self) -> bool:
        return True

    def flags(self) -> Any:
        """Older QGIS runs every model on the main thread, which would freeze its window."""
        return super().flags() & ~QgsProcessingAlgorithm.Flag.FlagNoThreading

    def shortHelpString(self) -> str:
        advice = tr("To change it, choose Plugins > Allocus > Open a model in the designer.")
        return f"{super().shortHelpString()}\n{html.escape(advice)}"

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        if not is_set_up():
            return False, set_up_advice()
        return super().checkParameterValues(parameters, context)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        results = super().processAlgorithm(parameters, context, feedback)
        style_on_loading(context, results, self.styles, self.heading)
        return results


class RoadsToSites(Chain):
    tool_id = "roadstosites"
    title = "Place to sites: roads from a name, then p-median"
    keywords = "model,chain,openstreetmap,p-median,location-allocation"
    styles: ClassVar[Mapping[str, Style]] = {
        "roads:Roads": road_styles.roads,
        "sites:Travel lines": siting_styles.lines,
        "sites:Assigned demand": siting_styles.assignments,
        "sites:Unserved demand": siting_styles.unserved,
        "sites:Sites": siting_styles.sites,
    }


class PlacesToStations(Chain):
    tool_id = "placestostations"
    title = "Places to stations: trips, then charging stations"
    keywords = "model,chain,gravity model,frlm,flow refueling,ev"
    styles: ClassVar[Mapping[str, Style]] = {
        "stations:Impossible trips": refueling_styles.impossible,
        "stations:Trip paths": refueling_styles.paths,
        "stations:Stations": siting_styles.sites,
    }


class TripsToPlugs(Chain):
    tool_id = "tripstoplugs"
    title = "Trips to plugs: stations, then their size"
    keywords = "model,chain,frlm,flow refueling,ev,queue,erlang,sizing"
    styles: ClassVar[Mapping[str, Style]] = {
        "stations:Impossible trips": refueling_styles.impossible,
        "stations:Trip paths": refueling_styles.paths,
        "plugs:Sized stations": refueling_styles.plugs,
    }


class DistrictsToRoutes(Chain):
    tool_id = "districtstoroutes"
    title = "Districts to routes: territories, days and teams"
    keywords = "model,chain,districting,schedule,vrp,field service"
    styles: ClassVar[Mapping[str, Style]] = {
        "districts:Districts": district_styles.outlines,
        "routes:Routes": route_styles.routes,
        "routes:Stops": route_styles.stops,
        "routes:Jobs left out": siting_styles.unserved,
    }
