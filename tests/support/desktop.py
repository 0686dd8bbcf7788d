"""Driving the QGIS desktop from inside it. What a script has seen goes to seen.json.

With SHOTS naming a folder, each step leaves a screenshot there.
"""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QLabel
from qgis.utils import iface, loadPlugin, startPlugin

seen = {}


def wait(is_so):
    deadline = time.monotonic() + 120
    while not is_so():
        assert time.monotonic() < deadline
        QApplication.processEvents()
        time.sleep(0.01)


def shoot(name, widget=None, pause=1.5):
    if "SHOTS" in os.environ:
        due = time.monotonic() + pause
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


def start_plugin():
    """Start the plugin from the profile's folder, in a window that fills the screen."""
    iface.mainWindow().setGeometry(QApplication.primaryScreen().geometry())
    assert loadPlugin("allocus")
    assert startPlugin("allocus")


def open_trial(title):
    """Open a tool's dialog from the menu, filled in for the example."""
    choose("Try on the example", title)
    wait(lambda: (window := dialog("ToolDialog")) and title in window.algorithm().displayName())
    return dialog("ToolDialog")


def press_run(window):
    window.runButton().click()
    wait(window.runButton().isEnabled)


def tree(group=None):
    """The layers panel: each group at the top, with its layers if it is ticked."""
    nodes = (group or QgsProject.instance().layerTreeRoot()).children()
    return [[n.name(), [c.name() for c in n.children()] * n.itemVisibilityChecked()] for n in nodes]


def guarded(step):
    try:
        step()
    except Exception:
        seen["fault"] = traceback.format_exc()
        leave()


def leave():
    Path("seen.json").write_text(json.dumps(seen))
    os._exit(0)


def perform(*steps):
    """Take the steps once the desktop is up, and then leave."""

    def report(*error):
        # QGIS would show a dialog, and wait for ever.
        seen["fault"] = "".join(traceback.format_exception(*error))
        leave()

    def main():
        sys.excepthook = report
        for step in steps:
            guarded(step)
        leave()

    QTimer.singleShot(0, main)
