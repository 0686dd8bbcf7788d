"""Porto's roads, and seeded points beside them."""

import functools
import random

from qgis.core import QgsProcessingUtils, QgsVectorLayer

from allocus.benchmarks.instances import DATA
from allocus.tests.support.qgis_session import points, run


@functools.cache
def roads():
    """The drive network, in a GeoPackage as a user would keep it."""
    file, path = (
        DATA / "roads_osm" / "porto_portugal.osm.pbf",
        QgsProcessingUtils.generateTempFilename("porto.gpkg"),
    )
    return QgsVectorLayer(run("importroads", FILE=str(file), OUTPUT=path)["OUTPUT"], "roads")


def scattered(size, seed):
    """Weighted points some 20 m off the roads' vertices, so dense where the roads are."""
    chance = random.Random(seed)
    vertices = [xy for road in roads().getFeatures() for xy in road.geometry().asPolyline()]
    places = [
        (xy.x() + chance.gauss(0, 2e-4), xy.y() + chance.gauss(0, 2e-4))
        for xy in chance.sample(vertices, size)
    ]
    return points(places, crs="EPSG:4326", weight=[chance.randint(1, 100) for _ in places])


def siting(demand, candidates):
    """A siting tool's inputs, with the report asked for."""
    return {
        "DEMAND": scattered(demand, 1),
        "WEIGHT_FIELD": "weight",
        "CANDIDATES": scattered(candidates, 2),
        "NETWORK": roads(),
        "REPORT": "TEMPORARY_OUTPUT",
    }
