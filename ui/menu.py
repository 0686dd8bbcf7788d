"""The Allocus menu, and the offer to set up."""

from __future__ import annotations

from typing import Any

import processing
from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QPushButton

from ..algorithms.toolbox.base import is_set_up
from ..algorithms.toolbox.form import tr


class Menu:
    """Lives under Plugins for as long as the plugin is loaded."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._menu = iface.pluginMenu().addMenu("Allocus")
        self._menu.addAction(tr("Set up\u2026"), self._set_up)
        self._menu.addAction(tr("Open example\u2026"), lambda: _open("allocus:exampledata"))
        self._offer = None if is_set_up() else self._offer_set_up()

    def remove(self) -> None:
        self._withdraw_offer()
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        self._menu.deleteLater()

    def _offer_set_up(self) -> Any:
        bar = self._iface.messageBar()
        offer = bar.createMessage("Allocus", tr("The tools need a one-time download of solvers."))
        button = QPushButton(tr("Set up\u2026"))
        button.clicked.connect(self._set_up)
        offer.layout().addWidget(button)
        bar.pushWidget(offer, Qgis.MessageLevel.Info, 0)
        return offer

    def _withdraw_offer(self) -> None:
        if self._offer is not None and not sip.isdeleted(self._offer):
            self._iface.messageBar().popWidget(self._offer)
        self._offer = None

    def _set_up(self) -> None:
        _open("allocus:setup")
        if is_set_up():
            self._withdraw_offer()


def _open(algorithm: str) -> None:
    processing.execAlgorithmDialog(algorithm)
