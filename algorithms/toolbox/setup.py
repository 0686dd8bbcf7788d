"""allocus:setup"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingOutputFolder

from ..layers.settings import other_python, proxy_variables
from ..requests.setup import SetupRequest
from ..translation import tr
from ..worker.install import install
from ..worker.runtime import Runtime
from .base import Tool
from .call import Call
from .form import Form


class Setup(Tool):
    request = SetupRequest
    title = "Set up Allocus"
    group_id = "start"
    keywords = "install,runtime,packages,dependencies"
    needs_runtime = False

    def declare(self, form: Form) -> None:
        self.addOutput(QgsProcessingOutputFolder("RUNTIME", tr("Runtime folder")))

    def execute(self, call: Call) -> dict[str, Any]:
        runtime = Runtime.current(other_python())
        if not (runtime.is_installed and runtime.compiled_stamp.exists()):
            install(runtime, call.feedback, proxy_variables())
        folder = runtime.packages or runtime.python.parent
        call.feedback.pushInfo(tr("Allocus is ready. Its packages are in {}.").format(folder))
        return {"RUNTIME": str(folder)}
