"""One real QGIS for the whole process, with the plugin loaded as QGIS loads it."""

import atexit
import os
import shutil
import tempfile
import time
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QSettings

import allocus
from allocus.algorithms.layers.compat import new_field, plain

application = QgsApplication([], True)
application.initQgis()
# Settings that a test changes must not reach the user, or a test in another process.
_settings = tempfile.mkdtemp()
atexit.register(shutil.rmtree, _settings)
QSettings.setDefaultFormat(QSettings.Format.IniFormat)
QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, _settings)
allocus.register()

import processing  # noqa: E402, I001
from allocus.algorithms.provider import TOOLS  # noqa: E402

UTM = "EPSG:32631"
_KINDS = {int: "int", bool: "int", float: "float", str: "text", QDate: "date"}


class Log(QgsProcessingFeedback):
    """Keeps what the user would read."""

    def __init__(self):
        super().__init__()
        self.lines, self.warnings, self.errors, self.phases = [], [], [], []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(text)
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.errors.append(text)

    def setProgressText(self, text):
        self.phases.append(text)

    @property
    def text(self):
        return "\n".join(self.lines)


def algorithm(tool):
    return QgsApplication.processingRegistry().algorithmById(f"allocus:{tool}")


def all_tools():
    """In the order of the provider's list."""
    return [algorithm(each().name()) for each in TOOLS]


def with_outputs(tool, parameters):
    """The layers that the dialog would make by default are temporary, unless the caller chose."""
    outputs = algorithm(tool).destinationParameterDefinitions()
    sinks = [each.name() for each in outputs if each.type() == "sink" and each.createByDefault()]
    return {**dict.fromkeys(sinks, "TEMPORARY_OUTPUT"), **parameters}


def run(tool, **parameters):
    """`processing.run`, with the log added to the results as LOG."""
    log = Log()
    results = processing.run(f"allocus:{tool}", with_outputs(tool, parameters), feedback=log)
    return {**results, "LOG": log}


class Background:
    """A run as the toolbox dialog starts it: a task on one of QGIS's threads."""

    def __init__(self, tool, log=None, **parameters):
        self.log, self.context = log or Log(), QgsProcessingContext()
        self.context.setProject(QgsProject.instance())
        self.succeeded = self.results = None
        # The task does not own its layers.
        self._given = with_outputs(tool, parameters)
        self.task = QgsProcessingAlgRunnerTask(algorithm(tool), self._given, self.context, self.log)
        self.task.executed.connect(self._finished)
        QgsApplication.taskManager().addTask(self.task)

    def _finished(self, succeeded, results):
        self.succeeded, self.results = succeeded, results

    def wait(self, until=None):
        deadline = time.monotonic() + 120
        while self.succeeded is None and not (until and until()):
            assert time.monotonic() < deadline, self.log.phases
            application.processEvents()
            time.sleep(0.005)
        return self

    def layer(self, output):
        return QgsProcessingUtils.mapLayerFromString(self.results[output], self.context)


def layer(kind, shapes, crs=UTM, name="layer", **columns):
    """A memory layer from WKT, or with `kind` None a table."""
    made = QgsVectorLayer(kind or "None", name, "memory")
    made.setCrs(QgsCoordinateReferenceSystem(crs or ""))
    kinds = {
        field: _KINDS[type(next((value for value in values if value is not None), 0.0))]
        for field, values in columns.items()
    }
    made.dataProvider().addAttributes([new_field(*each) for each in kinds.items()])
    made.updateFields()
    features = []
    for row, shape in enumerate(shapes):
        feature = QgsFeature(made.fields())
        feature.setAttributes([values[row] for values in columns.values()])
        if shape:
            feature.setGeometry(QgsGeometry.fromWkt(shape))
        features.append(feature)
    assert made.dataProvider().addFeatures(features)[0]
    return made


def vertex(xy, crs):
    """In the default CRS, test coordinates are metres from a spot where the scale is true."""
    east, north = (680_000, 5_000_000) if crs == UTM else (0, 0)
    return f"{float(xy[0] + east)!r} {float(xy[1] + north)!r}"


def points(places, crs=UTM, name="points", **columns):
    shapes = [None if xy is None else f"POINT({vertex(xy, crs)})" for xy in places]
    return layer("Point", shapes, crs, name, **columns)


def lines(paths, crs=UTM, name="roads", **columns):
    shapes = [f"LINESTRING({', '.join(vertex(xy, crs) for xy in path)})" for path in paths]
    return layer("LineString", shapes, crs, name, **columns)


def table(name="table", **columns):
    return layer(None, [None] * len(next(iter(columns.values()))), None, name, **columns)


def csv_layer(path, x="", y=""):
    """A text file as Add Delimited Text Layer opens it."""
    geometry = f"xField={x}&yField={y}&crs=EPSG:4326" if x else "geomType=none"
    return QgsVectorLayer(f"{Path(path).as_uri()}?{geometry}", Path(path).stem, "delimitedtext")


def rows(source):
    """The attributes of a layer, or of the file at a path."""
    source = QgsVectorLayer(source) if isinstance(source, str) else source
    names = source.fields().names()
    return [dict(zip(names, map(plain, each.attributes()))) for each in source.getFeatures()]


def column(source, name):
    return [row[name] for row in rows(source)]


def reprojected(source, crs):
    parameters = {"INPUT": source, "TARGET_CRS": crs, "OUTPUT": "TEMPORARY_OUTPUT"}
    return processing.run("native:reprojectlayer", parameters)["OUTPUT"]
