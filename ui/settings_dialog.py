"""The dialog that names another Python, or removes the runtime."""

from __future__ import annotations

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsApplication, QgsTask
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QGroupBox,
    QMessageBox,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..algorithms.installation import user_folder
from ..algorithms.layers.settings import other_python, set_other_python
from ..algorithms.translation import tr
from ..algorithms.worker import install
from ..algorithms.worker.runtime import REQUIREMENTS
from .setup_dialog import plain_label


class SettingsDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Allocus settings"))
        self.setMinimumWidth(560)
        self.python, self.complaint, self.status = QgsFileWidget(), plain_label(), plain_label()
        self.remove_button = QPushButton(tr("Remove the runtime\u2026"))
        self.remove_button.setAutoDefault(False)
        self.remove_button.clicked.connect(self._remove)
        self._removal: QgsTask | None = None
        advice = tr(
            "Leave this empty unless set-up cannot work, as on a machine with no internet. Then "
            "name a Python 3.11 or newer that has the packages in:\n{}"
        ).format(REQUIREMENTS)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(_box(tr("Runtime"), self.status, self.remove_button))
        layout.addWidget(
            _box(tr("Another Python"), plain_label(advice), self.python, self.complaint)
        )
        layout.addWidget(buttons)

    def present(self) -> None:
        self.python.setFilePath(other_python())
        self.complaint.hide()
        self._show_runtime()
        self.show()
        self.raise_()

    def accept(self) -> None:
        path = self.python.filePath().strip().strip('"')
        if path and not Path(path).is_file():
            self.complaint.setText(tr("There is no such file. Choose the Python program itself."))
            self.complaint.show()
            return
        set_other_python(path)
        # Processing's options page would otherwise write its old value back.
        ProcessingConfig.readSettings()
        super().accept()

    def _remove(self) -> None:
        question = tr("The tools will need set-up again. Your data and results are not touched.")
        answer = QMessageBox.question(self, tr("Remove the runtime?"), question)
        if answer == QMessageBox.StandardButton.Yes:
            self.remove_button.setEnabled(False)
            self.status.setText(tr("Removing\u2026"))
            self._removal = QgsTask.fromFunction(
                tr("Removing the Allocus runtime"),
                lambda _task: install.remove(),
                on_finished=self._show_runtime,
            )
            QgsApplication.taskManager().addTask(self._removal)

    def _show_runtime(self, error: Exception | None = None, *_: object) -> None:
        is_there = bool(install.installed_folders())
        state = tr("The solvers are kept in:\n{}") if is_there else tr("Nothing is installed.")
        self.status.setText(str(error) if error else state.format(user_folder()))
        self.remove_button.setEnabled(is_there)


def _box(title: str, *widgets: QWidget) -> QGroupBox:
    box = QGroupBox(title)
    layout = QVBoxLayout(box)
    for widget in widgets:
        layout.addWidget(widget)
    return box
