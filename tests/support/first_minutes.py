"""Run inside the QGIS desktop: a new user's first clicks. What was seen goes to seen.json.

With SHOTS naming a folder, each step leaves a screenshot there.
"""

import json
import os
import time
import traceback
from functools import partial
from pathlib import Path

import pyplugin_installer
from qgis import processing
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QLabel, QMessageBox, QPushButton, QTextEdit
from qgis.utils import iface

seen = {}


def wait(is_so):
    deadline = time.monotonic() + 300
    while not is_so():
        assert time.monotonic() < deadline
        QApplication.processEvents()
        time.sleep(0.01)


def shoot(name, widget=None):
    if "SHOTS" in os.environ:
        due = time.monotonic() + 1.5
        wait(lambda: time.monotonic() > due)
        (widget or iface.mainWindow()).grab().save(f"{os.environ['SHOTS']}/{name}.png")


def choose(*titles):
    menu = iface.pluginMenu()
    for title in ("Allocus", *titles):
        action = next(each for each in menu.actions() if each.text().startswith(title))
        menu = action.menu()
    action.trigger()


def dialog(kind):
    shown = [each for each in QApplication.topLevelWidgets() if each.isVisible()]
    return next((each for each in shown if type(each).__name__ == kind), None)


def words(widget):
    return " ".join(label.text() for label in widget.findChildren(QLabel) if label.isVisible())


def top_layers():
    return [node.name() for node in QgsProject.instance().layerTreeRoot().children()]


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
    def press_run():
        window = dialog("AlgorithmDialog")
        shoot("dialog", window)
        window.runButton().click()
        wait(lambda: len(QgsProject.instance().mapLayersByName("Sites")))
        window.close()

    # The menu's action returns only when the dialog closes.
    QTimer.singleShot(0, partial(guarded, press_run))
    choose("Try on the example", "Sites with the least total travel")
    seen["results"] = top_layers()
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


def guarded(step):
    try:
        step()
    except Exception:
        seen["fault"] = traceback.format_exc()
        leave()


def leave():
    Path("seen.json").write_text(json.dumps(seen))
    os._exit(0)


def main():
    for step in (set_up, try_a_tool, run_a_batch, change_settings):
        guarded(step)
    leave()


QTimer.singleShot(0, main)
