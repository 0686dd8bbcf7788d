"""How a tool or a chain of tools appears in the toolbox."""

from __future__ import annotations

import html
from typing import Any, ClassVar, cast

from qgis import utils
from qgis.core import QgsProcessingAlgorithm
from qgis.PyQt.QtGui import QIcon

from ...ui.results import Heading
from ..errors import AllocusError
from ..installation import RESOURCES, help_paragraphs, manual_page
from ..layers.settings import other_python
from ..translation import tr
from ..worker.runtime import Runtime

GROUPS = {
    "start": "Get started",
    "roads": "Roads and travel costs",
    "siting": "Facility siting",
    "refueling": "Refueling and charging",
    "field": "Districts and routes",
    "chains": "Ready-made models",
}
# The manual's page for each group, and for the tools that have another.
_GUIDES = {
    "start": "tutorial",
    "roads": "inputs",
    "siting": "siting",
    "refueling": "refueling",
    "field": "routes",
    "chains": "scripting",
    "calibrateroads": "travel",
    "corridors": "corridors",
    "districts": "districts",
}
_ROADS = "downloadroads importroads calibrateroads"
_SITES = (
    "pmedian robustpmedian pcenter maxcoverage setcover fixedcharge marketshare attendance "
    "dispersion"
)
# The tools whose results stay on the map under those of another. So do all roads.
_BACKDROPS = {
    "serviceareas": _SITES,
    "costmatrix": _SITES,
    "stationsize": "refueling",
    "servicedays": "districts",
    "routes": "districts",
}


def set_up_advice() -> str:
    return tr(
        "Allocus needs a one-time set-up before this tool can run. Choose Plugins > Allocus > Set "
        "up, or run the algorithm allocus:setup."
    )


def is_set_up() -> bool:
    """Whether the tools can run."""
    try:
        return Runtime.current(other_python()).is_installed
    except AllocusError:
        return False


class Listing:
    """Mixed into an algorithm. Its help is `resources/help/<name>.txt`."""

    title: ClassVar[str]
    group_id: ClassVar[str]
    keywords: ClassVar[str]
    needs_runtime: ClassVar[bool] = True

    def name(self) -> str:
        raise NotImplementedError

    def displayName(self) -> str:
        return tr(self.title)

    def short_title(self) -> str:
        """Give the title up to its colon, which names the tool's results."""
        return self.displayName().partition(":")[0]

    @property
    def guide(self) -> str:
        """The name of the manual's page for the tool."""
        return _GUIDES.get(self.name(), _GUIDES[self.group_id])

    @property
    def heading(self) -> Heading:
        """How a run's results stand among the others in the layers panel."""
        backdrops = f"{_ROADS} {_BACKDROPS.get(self.name(), '')}".split()
        return Heading(self.short_title(), self.name(), frozenset(backdrops) - {self.name()})

    def helpUrl(self) -> str:
        return manual_page(self.guide).as_uri()

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        """Give the tool's own dialog, or None for Processing's where there is no desktop."""
        algorithm = cast("QgsProcessingAlgorithm", self)
        if utils.iface is None or not algorithm.countVisibleParameters():
            return None
        try:
            from ...ui.dialogs.tool_dialog import ToolDialog  # qgis_process has no widgets
        except ImportError:
            # It builds on classes of the Processing plugin, which a later QGIS may move.
            return None
        return ToolDialog(algorithm.create(), utils.iface)

    def groupId(self) -> str:
        return self.group_id

    def group(self) -> str:
        return tr(GROUPS[self.group_id])

    def tags(self) -> list[str]:
        return self.keywords.split(",")

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icons" / f"{self.group_id}.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def createInstance(self) -> Any:
        return type(self)()

    def help_paragraphs(self) -> list[str]:
        return [tr(each) for each in help_paragraphs(self.name())]

    def shortHelpString(self) -> str:
        paragraphs = [html.escape(each) for each in self.help_paragraphs()]
        if self.needs_runtime and not is_set_up():
            paragraphs.insert(0, f"<b>{html.escape(set_up_advice())}</b>")
        return "\n".join(paragraphs)
