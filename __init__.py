"""Allocus: facility siting on road networks, as a QGIS Processing provider."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """Create the plugin for QGIS."""
    # The worker imports this package too, and has no QGIS.
    from .plugin import AllocusPlugin

    return AllocusPlugin(iface)
