"""The Allocus menu, and the offer to set up."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis import processing
from qgis.core import Qgis, QgsApplication, QgsProcessingModelAlgorithm, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QDialog, QMenu, QPushButton

from ..algorithms.installation import plugin_version, user_folder
from ..algorithms.toolbox.chains import Chain
from ..algorithms.toolbox.listing import is_set_up
from ..algorithms.translation import tr
from ..algorithms.worker.install import DOWNLOAD_MB
from .example import USUAL_POINTS, show_example, show_only
from .manual import show_manual
from .settings_dialog import SettingsDialog
from .setup_dialog import SetupDialog
from .tasks import BackgroundRun
from .trials import TRIALS


class Menu:
    """Lives under Plugins for as long as the plugin is loaded."""

    def __init__(self, iface: Any) -> None:
        self._iface, self._is_making_example = iface, False
        self._trial: QDialog | None = None
        self._set_up = SetupDialog(iface.mainWindow())
        self._set_up.ready.connect(self._withdraw_offer)
        self._set_up.example_wanted.connect(self._open_example)
        self._settings = SettingsDialog(iface.mainWindow())
        self._settings.accepted.connect(self._after_settings)
        registry = QgsApplication.processingRegistry()
        self._menu = iface.pluginMenu().addMenu(registry.providerById("allocus").icon(), "Allocus")
        self._menu.addAction(tr("Open example"), self._open_example)
        self._add_trials(self._menu.addMenu(tr("Try on the example")))
        self._add_models(self._menu.addMenu(tr("Open a model in the designer")))
        self._menu.addSeparator()
        self._menu.addAction(tr("Help"), lambda: show_manual(iface.mainWindow()))
        self._menu.addAction(tr("Set up\u2026"), self._set_up.present)
        self._menu.addAction(tr("Settings\u2026"), self._settings.present)
        self._offer = None if is_set_up() else self._offer_set_up()

    def remove(self) -> None:
        self._withdraw_offer()
        self._set_up.reject()
        self._iface.pluginMenu().removeAction(self._menu.menuAction())
        for widget in (self._menu, self._set_up, self._settings):
            widget.deleteLater()

    def _add_trials(self, menu: QMenu) -> None:
        group = ""
        for tool in TRIALS:
            algorithm = QgsApplication.processingRegistry().algorithmById(f"allocus:{tool}")
            if algorithm.groupId() != group:
                group = algorithm.groupId()
                menu.addSeparator()
            opening = partial(self._open_example, tool)
            menu.addAction(algorithm.icon(), f"{algorithm.displayName()}\u2026", opening)

    def _add_models(self, menu: QMenu) -> None:
        provider = QgsApplication.processingRegistry().providerById("allocus")
        for algorithm in provider.algorithms():
            if isinstance(algorithm, Chain):
                opening = partial(_open_in_designer, str(algorithm.path))
                menu.addAction(algorithm.icon(), algorithm.displayName(), opening)

    def _offer_set_up(self) -> Any:
        bar = self._iface.messageBar()
        text = tr("The tools need a one-time download of solvers, about {} MB.")
        offer = bar.createMessage("Allocus", text.format(DOWNLOAD_MB))
        button = QPushButton(tr("Set up\u2026"))
        button.clicked.connect(self._set_up.present)
        offer.layout().addWidget(button)
        bar.pushWidget(offer, Qgis.MessageLevel.Info, 0)
        return offer

    def _withdraw_offer(self) -> None:
        if self._offer is not None and not sip.isdeleted(self._offer):
            self._iface.messageBar().popWidget(self._offer)
        self._offer = None

    def _after_settings(self) -> None:
        if is_set_up():
            self._withdraw_offer()

    def _open_example(self, tool: str = "") -> None:
        """Make the example unless it is there. Then show it, and the dialog of `tool`."""
        path = user_folder() / f"example-{plugin_version()}.gpkg"
        partial_path = path.with_name(f"making-{path.name}")

        def made(succeeded: bool) -> None:
            self._is_making_example = False
            if succeeded:
                partial_path.replace(path)
                self._show_example(str(path), tool)
            elif run.error:
                self._iface.messageBar().pushCritical("Allocus", run.error)

        if not is_set_up():
            self._set_up.present()
        elif path.exists():
            self._show_example(str(path), tool)
        elif not self._is_making_example:
            self._is_making_example = True
            run = BackgroundRun("exampledata", {"OUTPUT": str(partial_path)}, made)
            run.start()

    def _show_example(self, path: str, tool: str) -> None:
        region = bool(tool) and TRIALS[tool].region
        project, canvas = QgsProject.instance(), self._iface.mapCanvas()
        is_empty = not project.count()
        layers = show_example(project, path, region=region)
        show_only(project, layers, TRIALS[tool].layers.values() if tool else USUAL_POINTS)
        roads = layers["highways" if region else "roads"]
        if is_empty:
            project.setCrs(roads.crs())
        extent = canvas.mapSettings().layerExtentToOutputExtent(roads, roads.extent())
        canvas.setExtent(extent.scaled(1.08))
        canvas.refresh()
        if tool:
            if self._trial is not None and not sip.isdeleted(self._trial):
                self._trial.close()
            parameters = TRIALS[tool].parameters(layers)
            self._trial = processing.createAlgorithmDialog(f"allocus:{tool}", parameters)
            self._trial.show()


def _open_in_designer(path: str) -> None:
    """Open a copy of a model. It has no file, so saving cannot overwrite the plugin's own."""
    from processing.modeler.ModelerDialog import ModelerDialog  # it is slow to import

    model = QgsProcessingModelAlgorithm()
    model.fromFile(path)
    model.setSourceFilePath("")
    ModelerDialog.create(model).show()
