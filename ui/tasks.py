"""Running a tool in the background for the menu and its dialogs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import pyqtSignal

# A task owns neither its context nor its feedback, and may outlive the dialog that began it.
_running: list[BackgroundRun] = []


class BackgroundRun(QgsProcessingFeedback):
    """`then` is told whether the run succeeded. If it failed, `error` says why."""

    phaseChanged = pyqtSignal(str)

    def __init__(self, tool: str, parameters: dict[str, Any], then: Callable[[bool], None]) -> None:
        super().__init__()
        self.error, self._then = "", then
        self._context = QgsProcessingContext()
        algorithm = QgsApplication.processingRegistry().algorithmById(f"allocus:{tool}")
        self._task = QgsProcessingAlgRunnerTask(algorithm, parameters, self._context, self)
        self._task.executed.connect(self._finish)

    def start(self) -> None:
        _running.append(self)
        QgsApplication.taskManager().addTask(self._task)

    def setProgressText(self, text: str) -> None:
        self.phaseChanged.emit(text)

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.error = self.error or error

    def _finish(self, succeeded: bool, _results: dict[str, Any]) -> None:
        _running.remove(self)
        self._then(succeeded and not self.isCanceled())
