"""The words of the dialogs, in the user's language."""

from __future__ import annotations

import sys

CONTEXT = "Allocus"


def tr(text: str) -> str:
    """Translate a phrase. Outside QGIS it stays in English."""
    qt = sys.modules.get("qgis.PyQt.QtCore")
    return text if qt is None else str(qt.QCoreApplication.translate(CONTEXT, text))
