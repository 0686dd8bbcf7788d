"""The dialog that says what set-up will do, and then does it."""

from __future__ import annotations

import contextlib

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLabel,
    QProgressBar,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.errors import AllocusError
from ..algorithms.installation import user_folder
from ..algorithms.layers.settings import other_python, proxy_variables
from ..algorithms.toolbox.listing import is_set_up
from ..algorithms.translation import tr
from ..algorithms.worker.install import DISK_MB, DOWNLOAD_MB
from ..algorithms.worker.obstacles import obstacle
from ..algorithms.worker.runtime import Runtime
from .tasks import BackgroundRun


def plain_label(text: str = "", kind: type[QLabel] = QLabel) -> QLabel:
    """Paths and pip's words are shown as they are, and can be copied."""
    label = kind(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


class SetupDialog(QDialog):
    """QGIS stays usable meanwhile. Closing the dialog cancels."""

    ready = pyqtSignal()
    example_wanted = pyqtSignal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Set up Allocus"))
        self.setMinimumWidth(520)
        self._run: BackgroundRun | None = None
        self._plan, self.status, self.bar = plain_label(), plain_label(), QProgressBar()
        buttons, roles = QDialogButtonBox(), QDialogButtonBox.ButtonRole
        self.start_button = buttons.addButton(tr("Set up"), roles.ActionRole)
        self.example_button = buttons.addButton(tr("Open example"), roles.AcceptRole)
        self.close_button = buttons.addButton(tr("Close"), roles.RejectRole)
        self.start_button.clicked.connect(self._start)
        buttons.accepted.connect(self.accept)
        buttons.accepted.connect(self.example_wanted)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (self._plan, self.bar, self.status):
            layout.addWidget(widget)
        layout.addStretch()
        layout.addWidget(buttons)

    def present(self) -> None:
        if self._run is None:
            self._plan.setText(_plan())
            self._show_state(is_ready=is_set_up() and not other_python())
        self.show()
        self.raise_()

    def reject(self) -> None:
        if self._run is not None:
            self._run.cancel()
        super().reject()

    def _start(self) -> None:
        self._run = BackgroundRun("setup", {}, self._finish)
        self._run.phaseChanged.connect(self.status.setText)
        self._run.progressChanged.connect(self._show_progress)
        self.bar.setValue(0)
        self._show_state(is_ready=False)
        self._run.start()

    def _show_progress(self, percent: float) -> None:
        self.bar.setValue(round(percent))

    def _finish(self, succeeded: bool) -> None:
        error, self._run = self._run.error if self._run else "", None
        self._show_state(is_ready=succeeded, error=error)
        if succeeded:
            self.ready.emit()

    def _show_state(self, *, is_ready: bool, error: str = "") -> None:
        is_running = self._run is not None
        self.status.setText(tr("Allocus is ready.") if is_ready else error)
        self.bar.setVisible(is_running)
        self.start_button.setVisible(not is_ready)
        self.start_button.setEnabled(not is_running)
        self.example_button.setVisible(is_ready)
        self.close_button.setText(tr("Close") if is_ready else tr("Cancel"))
        (self.example_button if is_ready else self.start_button).setDefault(True)
        self.adjustSize()


def _plan() -> str:
    if other_python():
        text = tr(
            "Nothing is downloaded. Set-up checks the packages of {} and compiles the solvers."
        )
        return text.format(other_python())
    with contextlib.suppress(AllocusError):
        if not is_set_up() and (reason := obstacle(Runtime.current().python, proxy_variables())):
            return reason
    return tr(
        "Allocus runs on open-source solvers and libraries, among them HiGHS, PyVRP, OSMnx and "
        "numba. Set-up downloads about {} MB of them from PyPI, once, and takes a few minutes.\n\n"
        "They need about {} MB, in this folder:\n{}\n\n"
        "The packages that QGIS uses are not touched, and you can go on working meanwhile."
    ).format(DOWNLOAD_MB, DISK_MB, user_folder())
