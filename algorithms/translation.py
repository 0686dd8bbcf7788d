"""The words of the dialogs, in the user's language."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

CONTEXT = "Allocus"


def tr(text: str) -> str:
    return str(QCoreApplication.translate(CONTEXT, text))


def install_translation(folder: Path) -> QTranslator | None:
    """Use `allocus_<language>.qm` if it is there. It holds for as long as the result is kept."""
    translator = QTranslator()
    if not translator.load(QLocale(QgsApplication.locale()), "allocus", "_", str(folder)):
        return None
    QCoreApplication.installTranslator(translator)
    return translator
