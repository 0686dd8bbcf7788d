"""Run inside the QGIS desktop: a new user's first clicks."""

import json
from pathlib import Path

import pyplugin_installer
from desktop import (
    choose,
    dialog,
    open_trial,
    perform,
    press_run,
    seen,
    shoot,
    top_layers,
    tree,
    wait,
    words,
)
from qgis import processing
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QMessageBox, QPushButton, QTextEdit
from qgis.utils import iface


def offer():
    return next((each for each in iface.messageBar().items() if each.title() == "Allocus"), None)


def set_up():
    pyplugin_installer.instance().installFromZipFile(str(next(Path.cwd().glob("*.zip"))))
    seen["offer"] = offer().text()
    shoot("offer")
    buttons = offer().findChildren(QPushButton)
    next(each for each in buttons if each.text().startswith("Set up")).click()
    window = dialog("SetupDialog")
    seen["plan"] = words(window)
    shoot("plan", window)
    window.start_button.click()
    window.close_button.click()
    wait(lambda: not QgsApplication.taskManager().countActiveTasks())
    wait(window.start_button.isEnabled)
    seen["offer after cancel"] = offer() is not None
    choose("Set up")
    window.start_button.click()
    wait(lambda: window.bar.value() > 0)
    shoot("progress", window)
    wait(lambda: not window.bar.isVisible())
    seen["ready"] = (window.status.text(), offer() is None)
    shoot("ready", window)
    window.example_button.click()
    wait(lambda: QgsProject.instance().count())
    seen["example"] = top_layers()
    shoot("example")


def try_a_tool():
    window = open_trial("p-median")
    shoot("dialog", window)
    press_run(window)
    window.close()
    seen["results"] = tree()[0]
    shoot("results")


def run_a_batch():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    tool = QgsApplication.processingRegistry().createAlgorithmById("allocus:pmedian")
    window = BatchAlgorithmDialog(tool, iface.mainWindow())
    window.show()
    panel, demand = window.mainWidget(), QgsProject.instance().mapLayersByName("candidates")[0]
    panel.addRow()
    for row in range(2):
        for name, value in {"DEMAND": demand.id(), "P": row + 2}.items():
            cell = panel.wrappers[row][panel.parameter_to_column[name]]
            cell.setParameterValue(value, processing.createContext())
        cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        cell.setValue(str(Path.cwd() / f"{row}.geojson"))
    window.runButton().click()
    wait(window.runButton().isEnabled)
    shoot("batch", window)
    seen["batch log"] = window.findChild(QTextEdit, "txtLog").toPlainText()
    window.close()
    seen["batch"] = [
        len(json.loads(Path(f"{row}.geojson").read_text())["features"]) for row in (0, 1)
    ]


def change_settings():
    choose("Settings")
    window = dialog("SettingsDialog")
    window.python.setFilePath("/no/such/python")
    window.accept()
    seen["wrong python"] = words(window)
    shoot("settings", window)
    QTimer.singleShot(
        0, lambda: dialog("QMessageBox").button(QMessageBox.StandardButton.Yes).click()
    )
    window.remove_button.click()
    wait(lambda: "Removing" not in window.status.text())
    seen["removed"] = window.status.text()
    window.reject()


perform(set_up, try_a_tool, run_a_batch, change_settings)
