"""The object that QGIS loads."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication

from .algorithms.installation import RESOURCES
from .algorithms.provider import AllocusProvider
from .ui.language import install_translation

if TYPE_CHECKING:
    from .ui.menu import Menu


class AllocusPlugin:
    """Registers the provider, and in the desktop the menu too."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._translation = install_translation(RESOURCES / "translations")
        self._provider: AllocusProvider | None = None
        self._menu: Menu | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = AllocusProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            # Only now, since the models look up their steps in the registry.
            self._provider.refreshAlgorithms()

    def initGui(self) -> None:
        from .ui.menu import Menu  # qgis_process has no widgets

        self.initProcessing()
        self._menu = Menu(self._iface)

    def unload(self) -> None:
        if self._menu is not None:
            self._menu.remove()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("allocus")
        self._menu = self._provider = None
