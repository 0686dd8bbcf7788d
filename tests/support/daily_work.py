"""Run inside the QGIS desktop: the dialogs, and three runs in a row."""

import gc

from desktop import (
    choose,
    dialog,
    open_trial,
    perform,
    press_run,
    seen,
    shoot,
    start_plugin,
    top_layers,
    tree,
    wait,
)
from qgis import processing
from qgis.core import Qgis, QgsApplication, QgsFeature, QgsProject, QgsVectorLayer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QComboBox, QLabel, QTextEdit
from qgis.utils import iface


def layer(name):
    return QgsProject.instance().mapLayersByName(name)[0]


def new_dialog(tool, **parameters):
    window = processing.createAlgorithmDialog(f"allocus:{tool}", parameters)
    window.show()
    QApplication.processEvents()
    return window


def set_value(window, name, value):
    panel = window.mainWidget()
    panel.wrappers[name].setParameterValue(value, panel.processing_context)


def answer():
    return next(e for e in iface.messageBar().items() if e.objectName() == "allocus_answer")


def is_whole_when_narrower(message):
    gc.collect()
    label = max(message.findChildren(QLabel), key=lambda each: len(each.text()))
    label.setFixedWidth(150)
    # A widget that another message covers is told of its size only when it is drawn.
    label.grab()
    lines = label.fontMetrics().horizontalAdvance(label.text()) / label.width()
    return label.height() >= lines * label.fontMetrics().height()


def open_the_example():
    start_plugin()
    choose("Open example")
    wait(lambda: QgsProject.instance().count())


def look_at_every_form():
    seen["scrolling"], seen["too large"] = [], []
    for tool in QgsApplication.processingRegistry().providerById("allocus").algorithms():
        if not tool.countVisibleParameters():
            continue
        window = new_dialog(tool.name())
        QApplication.processEvents()
        first = window.mainWidget().page_stack.widget(0)
        if first.verticalScrollBar().maximum() or first.horizontalScrollBar().maximum():
            seen["scrolling"].append(tool.name())
        if window.width() > 1366 or window.height() > 700:
            seen["too large"].append(tool.name())
        shoot(f"form-{tool.name()}", window, pause=0)
        window.close()


def take_the_suggestions():
    window = new_dialog("pmedian")
    set_value(window, "CANDIDATES", layer("candidates"))
    given = window.createProcessingParameters()
    names = {each.id(): each.name() for each in QgsProject.instance().mapLayers().values()}
    wanted = ("DEMAND", "WEIGHT_FIELD", "DEMAND_ID", "CANDIDATE_ID", "NETWORK", "EXISTING")
    seen["suggested"] = [names.get(given[name], given[name] or None) for name in wanted]
    press_run(window)
    seen["log"] = window.findChild(QTextEdit, "txtLog").toPlainText().strip().splitlines()[-1]
    seen["answer"] = answer().text()
    seen["report"] = window.results()["REPORT"]
    shoot("log", window)
    press_run(window)
    window.close()


def disable_what_does_not_apply():
    window = open_trial("Districts:")
    rows = window.mainWidget().rows
    seen["slack"] = [rows["SLACK"][1].isEnabled()]
    set_value(window, "MAX_DEVIATION", None)
    seen["slack"].append(rows["SLACK"][1].isEnabled())
    seen["locks the map"] = window.isModal()
    window.buttonBox().helpRequested.emit()
    manual = dialog("ManualDialog")
    seen["help"] = manual.browser.toPlainText().splitlines()[0]
    QTest.keyClicks(manual.search, "slivers\r")
    seen["found"] = [manual.browser.textCursor().selectedText(), manual.isVisible()]
    shoot("manual", manual)
    manual.close()
    window.close()


def stop_a_month_of_routes():
    given = {"JOBS": layer("work_orders"), "DEPOTS": layer("depot"), "NETWORK": layer("roads")}
    window = new_dialog("routes", **given, SERVICE_FIELD="minutes", DAYS=20, TIME_LIMIT=600)
    window.runButton().click()
    log = window.findChild(QTextEdit, "txtLog")
    wait(lambda: "Best so far" in log.toPlainText())
    shoot("running", window, pause=0)
    window.stop_button.click()
    wait(window.runButton().isEnabled)
    seen["stopped"] = [
        window.results()["SOLVE_SECONDS"] < 100,
        "stopped early" in log.toPlainText(),
    ]
    window.close()

    def shown_days():
        days = (layer(name).renderer().rootRule().children() for name in ("Routes", "Stops"))
        return [[rule.label() for rule in own if rule.active()] for own in days]

    seen["days"] = [shown_days()]
    answer().findChild(QComboBox).setCurrentIndex(2)
    seen["days"].append(shown_days())
    seen["tree"] = tree()
    shoot("three-runs")
    seen["answer is whole"] = is_whole_when_narrower(answer())


def heed_a_warning():
    stations = QgsVectorLayer("None?field=site:string&field=stops:double", "Stations", "memory")
    feature = QgsFeature(stations.fields())
    feature.setAttributes(["North", 50_000.0])
    stations.dataProvider().addFeatures([feature])
    QgsProject.instance().addMapLayer(stations)
    seen["own layer on top"] = top_layers()[0] == "Stations"
    window = new_dialog("stationsize")
    press_run(window)
    seen["warned"] = [answer().text()[-23:], answer().level() == Qgis.MessageLevel.Warning]
    window.close()


def open_a_model():
    choose("Open a model", "Districts to routes")
    designer = dialog("ModelerDialog")
    seen["model"] = [len(designer.model().childAlgorithms()), designer.model().sourceFilePath()]


perform(
    open_the_example,
    look_at_every_form,
    take_the_suggestions,
    disable_what_does_not_apply,
    stop_a_month_of_routes,
    heed_a_warning,
    open_a_model,
)
