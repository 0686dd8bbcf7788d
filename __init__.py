"""Allocus: sites, stations, districts and routes on road networks, as QGIS Processing tools."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

# QGIS keeps its plugins alive. In a standalone script, this does.
_registered: list[Any] = []


def classFactory(iface: Any) -> Any:
    """Create the plugin for QGIS."""
    # The worker imports this package too, and has no QGIS.
    from .plugin import AllocusPlugin

    return AllocusPlugin(iface)


def register() -> None:
    """In a standalone script, after `initQgis()`: start Processing and add the tools to it."""
    from qgis.core import QgsApplication

    if QgsApplication.processingRegistry().providerById("allocus") is not None:
        return
    bundled = str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins")
    if bundled not in sys.path:
        sys.path.append(bundled)
    from processing.core.Processing import Processing

    Processing.initialize()
    _registered.append(classFactory(None))
    _registered[-1].initProcessing()
