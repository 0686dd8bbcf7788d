"""A city's roads, and seeded points beside them. `ALLOCUS_CITY` names another than Porto."""

import functools
import os
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsProcessingUtils, QgsVectorLayer

from allocus.benchmarks.instances import DATA
from allocus.tests.support.qgis_session import run

EXTRACT = DATA / "roads_osm" / os.environ.get("ALLOCUS_CITY", "porto_portugal.osm.pbf")
_SCATTER_DEGREES = 2e-4


def new_file(name):
    return QgsProcessingUtils.generateTempFilename(name)


@functools.cache
def roads():
    """The drive network, in a GeoPackage as a user would keep it."""
    made = run("importroads", FILE=str(EXTRACT), OUTPUT=new_file("roads.gpkg"))
    return QgsVectorLayer(made["OUTPUT"], "roads")


@functools.cache
def _vertices():
    lines = (road.geometry().asPolyline() for road in roads().getFeatures())
    return np.array([(xy.x(), xy.y()) for line in lines for xy in line])


def addresses(size, seed):
    """Longitude, latitude and weight some 20 m off the roads' vertices, so dense where they are."""
    chance = np.random.default_rng(seed)
    places = chance.choice(_vertices(), size) + chance.normal(0, _SCATTER_DEGREES, (size, 2))
    return np.column_stack([places, chance.integers(1, 101, size)])


def scattered(size, seed):
    """Those addresses as a layer in a GeoPackage."""
    text, path = new_file("points.csv"), new_file("points.gpkg")
    np.savetxt(text, addresses(size, seed), "%.7f,%.7f,%d", header="x,y,weight", comments="")
    Path(text).with_suffix(".csvt").write_text("CoordX,CoordY,Integer")
    gdal.VectorTranslate(path, text, options="-a_srs EPSG:4326 -nlt POINT -select weight")
    return QgsVectorLayer(path, "points")


def siting(demand, candidates):
    """A siting tool's inputs, with the report asked for."""
    return {
        "DEMAND": scattered(demand, 1),
        "WEIGHT_FIELD": "weight",
        "CANDIDATES": scattered(candidates, 2) if candidates else None,
        "NETWORK": roads(),
        "REPORT": "TEMPORARY_OUTPUT",
    }
