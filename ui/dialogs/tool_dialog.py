"""Processing's dialog with paged parameters, a way to stop early, and the answer at the end."""

from __future__ import annotations

import html
from functools import partial
from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis.core import Qgis, QgsProcessingAlgorithm, QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QModelIndex, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QResizeEvent
from qgis.PyQt.QtWidgets import QBoxLayout, QLabel, QPushButton, QSplitter, QTextEdit, QWidget

from ...algorithms.translation import tr
from ..day_picker import offer_days
from ..manual import show_manual
from ..results import fold_earlier_runs
from ..setup_dialog import plain_label
from ..watching import Watch, watch
from .panel import PagedPanel

# It fits a screen of 1366 by 768. The second pair is the widths of the form and of the help.
_SIZE = (1180, 690)
_WIDTHS = (900, 260)
# The message bar owns the answer's label, but its Python half must be kept alive by us.
_shown: list[QLabel] = []


class ToolDialog(AlgorithmDialog):
    """The dialog of every tool and ready-made model."""

    def __init__(self, algorithm: QgsProcessingAlgorithm, iface: QgisInterface) -> None:
        super().__init__(algorithm, parent=iface.mainWindow())
        self._iface = iface
        self._watch = Watch()
        self.stop_button = QPushButton(tr("Stop and keep the best so far"))
        self.stop_button.setEnabled(False)
        self.stop_button.clicked.connect(self._stop)
        _put_before(self.stop_button, self.cancelButton())
        self.stop_button.setVisible(algorithm.is_search)
        self.buttonBox().helpRequested.disconnect()
        self.buttonBox().helpRequested.connect(partial(show_manual, self, algorithm.guide))
        self.resize(*_SIZE)
        for splitter in self.findChildren(QSplitter):
            splitter.setSizes(_WIDTHS)

    def getParametersPanel(self, algorithm: QgsProcessingAlgorithm, parent: QWidget) -> PagedPanel:
        return PagedPanel(parent, algorithm)

    def createFeedback(self) -> Any:
        feedback = super().createFeedback()
        self._watch = watch(feedback)
        return feedback

    def blockAdditionalControlsWhileRunning(self) -> None:
        super().blockAdditionalControlsWhileRunning()
        self.stop_button.setEnabled(True)

    def resetAdditionalGui(self) -> None:
        super().resetAdditionalGui()
        self.stop_button.setEnabled(False)

    def finish(self, successful: bool, result: dict[str, Any], *rest: Any, **options: Any) -> None:
        super().finish(successful, result, *rest, **options)
        if successful and self._watch.answers:
            answer = self._watch.answers[-1]
            if self._watch.warnings:
                answer += " " + tr("Check the warnings ({}).").format(len(self._watch.warnings))
            self.setInfo(f"<br><b>{html.escape(answer)}</b>", escapeHtml=False)
            self._announce(answer, result)
        if successful:
            # The user's next layer would go into the current layer's group, and be hidden with it.
            self._iface.layerTreeView().setCurrentIndex(QModelIndex())
            self._iface.layerTreeView().scrollToTop()
            fold_earlier_runs(QgsProject.instance())

    def _stop(self) -> None:
        self._watch.wants_stop = True
        self.stop_button.setEnabled(False)

    def _announce(self, answer: str, result: dict[str, Any]) -> None:
        """Put the answer over the map, in the place of any earlier one."""
        bar = self._iface.messageBar()
        for earlier in bar.items():
            if earlier.objectName() == "allocus_answer":
                bar.popWidget(earlier)
        message = bar.createMessage(self.algorithm().short_title(), html.escape(answer))
        message.setObjectName("allocus_answer")
        # The bar's own text shows little more than one line, so a label that wraps stands in.
        for text in message.findChildren(QTextEdit):
            text.hide()
        label = plain_label(answer, _Sentence)
        label.setToolTip("".join(f"<p>{html.escape(each)}</p>" for each in self._watch.warnings))
        message.layout().addWidget(label, 1)
        _shown[:] = [label]
        offer_days(message)
        report = next((path for path in result.values() if str(path).endswith(".html")), "")
        if report:
            button = QPushButton(tr("Open the report"))
            button.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(report)))
            message.layout().addWidget(button)
        levels = Qgis.MessageLevel
        bar.pushWidget(message, levels.Warning if self._watch.warnings else levels.Success, 0)


class _Sentence(QLabel):
    """Text that wraps, in just the height that it needs. The bar would give it twice as much."""

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.setMinimumHeight(0)
        self.setFixedHeight(self.heightForWidth(self.width()))


def _put_before(widget: QWidget, other: QWidget) -> None:
    """Put a widget just before another, in whichever of its parent's layouts holds that."""
    outer = other.parentWidget().layout()
    for layout in (outer, *outer.findChildren(QBoxLayout)):
        if layout.indexOf(other) >= 0:
            layout.insertWidget(layout.indexOf(other), widget)
