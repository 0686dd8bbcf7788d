"""Run inside the QGIS desktop: each guide's example, with pictures of its dialog and its map."""

import shutil
from pathlib import Path

from desktop import open_trial, perform, press_run, shoot, start_plugin
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface

# Each guide, and how the title of its tool begins.
EXAMPLES = {
    "siting": "p-median",
    "travel": "Calibrate roads",
    "districts": "Districts:",
    "routes": "Vehicle routing",
    "refueling": "Flow refueling",
    "corridors": "Corridors",
}


def work_the_examples():
    start_plugin()
    for guide, title in EXAMPLES.items():
        QgsProject.instance().clear()
        window = open_trial(title)
        shoot(f"{guide}-dialog", window)
        press_run(window)
        shutil.copy(window.results()["REPORT"], Path.cwd() / f"{guide}.html")
        window.close()
        for dock in iface.mainWindow().findChildren(QDockWidget):
            dock.setVisible(dock.objectName() == "Layers")
        # With no window manager, QGIS takes itself for hidden and says that a task has ended.
        for message in iface.messageBar().items():
            if message.objectName() != "allocus_answer":
                iface.messageBar().popWidget(message)
        shoot(f"{guide}-map")


perform(work_the_examples)
