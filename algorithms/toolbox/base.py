"""What all Allocus algorithms share."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)

from ...ui.results import Style, leave_unloaded, style_on_loading
from ...ui.watching import watch_of
from ..errors import AllocusError, CancelledError
from ..layers.settings import other_python
from ..layers.sheet_files import is_utf16
from ..requests.base import Request, SearchRequest
from ..requests.parameters import parameters_of
from ..tables import Outcome
from ..translation import tr
from ..worker.install import compile_kernels
from ..worker.runtime import Runtime
from .call import Call
from .form import Form
from .listing import Listing, set_up_advice
from .outputs import check_outputs, write_outcome


class Tool(Listing, QgsProcessingAlgorithm):
    """A tool names its request, and declares the form that fills it in."""

    request: ClassVar[type[Request]]
    # Output names and their styles, from the bottom of the map to the top.
    styles: ClassVar[Mapping[str, Style]] = {}

    def declare(self, form: Form) -> None:
        raise NotImplementedError

    def name(self) -> str:
        return self.request.tool_id

    @property
    def is_search(self) -> bool:
        return issubclass(self.request, SearchRequest)

    def worker_variables(self) -> dict[str, str]:
        """Give the environment variables that this tool's worker needs."""
        return {}

    def write(self, call: Call, outcome: Outcome) -> dict[str, Any]:
        results = write_outcome(call, outcome)
        tables = outcome.tables
        leave_unloaded(
            call.context, [results.get(name, "") for name in tables if not len(tables[name])]
        )
        amounts = {
            name: [c.name for c in tables[name].columns if c.kind == "float"] for name in tables
        }
        style_on_loading(call.context, results, self.styles, self.heading, amounts)
        return results

    def execute(self, call: Call) -> dict[str, Any]:
        request = self._check_ready(call)
        runtime = Runtime.current(other_python())
        if not runtime.compiled_stamp.exists():
            call.feedback.pushInfo(tr("Preparing the solvers once for this version of Allocus."))
            compile_kernels(runtime, call.feedback)
        with runtime.start(self.request, self.worker_variables()) as worker:
            request = request.with_layers(call)
            # A model hands each step a feedback of its own, but the same context.
            watch = watch_of(call.context.feedback())
            worker.wants_stop = lambda: watch.wants_stop
            outcome = worker.run(request, call.feedback, call.warnings, call.read_now)
        watch.answers += worker.answers
        watch.warnings += worker.warnings
        return self.write(call, outcome)

    def _check_ready(self, call: Call) -> Request:
        if self.needs_runtime and not Runtime.current(other_python()).is_installed:
            raise AllocusError(set_up_advice())
        request = self.request.checked(call)
        check_outputs(call)
        return request

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.declare(Form(self, parameters_of(self.request)))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        call = Call(self, parameters, context, QgsProcessingFeedback())
        valid, message = super().checkParameterValues(call.parameters, context)
        if not valid:
            paths = [Path(each) for each in parameters.values() if isinstance(each, str)]
            unread = [path for path in paths if str(path) in message and is_utf16(path)]
            remedy = tr(
                "QGIS cannot open a UTF-16 file directly. Save it as UTF-8, or load it with Layer "
                "> Add Layer > Add Delimited Text Layer."
            )
            return False, f"{message}. {remedy}" if unread else message
        try:
            self._check_ready(call)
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
