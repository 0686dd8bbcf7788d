"""What all Allocus algorithms share."""

from __future__ import annotations

import html
from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtGui import QIcon

from ...ui.results import Style, style_on_loading
from ..errors import AllocusError, CancelledError
from ..layers.settings import RESOURCES, other_python, proxy_variables
from ..layers.text_file import is_utf16
from ..tables import Outcome
from ..worker.install import compile_kernels
from ..worker.runtime import Runtime
from .call import Call
from .form import Form, tr

GROUPS = {
    "start": "Get started",
    "roads": "Roads and travel costs",
    "siting": "Facility siting",
    "refueling": "Refueling and charging",
    "field": "Districts and routes",
}
NO_RUNTIME = (
    "Allocus needs a one-time set-up before this tool can run. Choose Plugins > Allocus > Set up, "
    "or run the algorithm allocus:setup."
)
IN_UTF16 = (
    "QGIS cannot open a UTF-16 file directly. Save it as UTF-8, or load it with Layer > Add Layer "
    "> Add Delimited Text Layer."
)


class Tool(QgsProcessingAlgorithm):
    """A tool declares its form, and reads the arguments of the engine function named in `job`."""

    tool_id: ClassVar[str]
    title: ClassVar[str]
    group_id: ClassVar[str]
    keywords: ClassVar[str]
    job: ClassVar[str] = ""
    # Output names and their styles, from the bottom of the map to the top.
    styles: ClassVar[Mapping[str, Style]] = {}

    def declare(self, form: Form) -> None:
        raise NotImplementedError

    def read(self, call: Call) -> dict[str, Any]:
        return {}

    def check(self, call: Call) -> None:
        """Raise AllocusError for mistakes that show without reading any feature."""

    def write(self, call: Call, outcome: Outcome) -> dict[str, Any]:
        results = call.write(outcome)
        styles = {results[name]: style for name, style in self.styles.items() if name in results}
        style_on_loading(call.context, styles)
        return results

    def execute(self, call: Call) -> dict[str, Any]:
        runtime = Runtime.current(other_python())
        if not runtime.is_installed:
            raise AllocusError(tr(NO_RUNTIME))
        self.check(call)
        call.check_outputs()
        if not runtime.compiled_stamp.exists():
            call.feedback.pushInfo(tr("Preparing the solvers once for this version of Allocus."))
            compile_kernels(runtime, call.feedback)
        with runtime.start(self.job, proxy_variables()) as worker:
            arguments = self.read(call)
            outcome = worker.run(arguments, call.feedback, call.warnings)
        return self.write(call, outcome)

    def name(self) -> str:
        return self.tool_id

    def displayName(self) -> str:
        return tr(self.title)

    def groupId(self) -> str:
        return self.group_id

    def group(self) -> str:
        return tr(GROUPS[self.group_id])

    def tags(self) -> list[str]:
        return self.keywords.split(",")

    def icon(self) -> QIcon:
        return QIcon(str(RESOURCES / "icons" / f"{self.group_id}.svg"))

    def createInstance(self) -> Tool:
        return type(self)()

    def shortHelpString(self) -> str:
        text = (RESOURCES / "help" / f"{self.tool_id}.txt").read_text(encoding="utf-8")
        paragraphs = [html.escape(tr(" ".join(each.split()))) for each in text.split("\n\n")]
        if self.job and not is_set_up():
            paragraphs.insert(0, f"<b>{html.escape(tr(NO_RUNTIME))}</b>")
        return "\n".join(paragraphs)

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.declare(Form(self))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        valid, message = super().checkParameterValues(parameters, context)
        if not valid:
            paths = [Path(each) for each in parameters.values() if isinstance(each, str)]
            unread = [path for path in paths if str(path) in message and is_utf16(path)]
            return False, f"{message}. {tr(IN_UTF16)}" if unread else message
        call = Call(self, parameters, context, QgsProcessingFeedback())
        try:
            self.check(call)
            call.check_outputs()
        except AllocusError as error:
            return False, str(error)
        return True, message

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        try:
            return self.execute(
                Call(self, parameters, context, feedback or QgsProcessingFeedback())
            )
        except CancelledError:
            return {}
        except AllocusError as error:
            message = str(error)
        except MemoryError:
            message = tr("QGIS ran out of memory. Use fewer features, or close other programs.")
        # Raised out here, so that no traceback keeps the layers and the open files alive.
        raise QgsProcessingException(message)


def is_set_up() -> bool:
    """Whether the tools can run."""
    try:
        return Runtime.current(other_python()).is_installed
    except AllocusError:
        return False
