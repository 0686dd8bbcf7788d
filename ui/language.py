"""Loading the translation for QGIS's language."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator


def install_translation(folder: Path) -> QTranslator | None:
    """Use `allocus_<language>.qm` if it is there. It holds for as long as the result is kept."""
    translator = QTranslator()
    if not translator.load(QLocale(QgsApplication.locale()), "allocus", "_", str(folder)):
        return None
    QCoreApplication.installTranslator(translator)
    return translator
