"""Polygon layers for the district tests and benchmarks, and a check that uses QGIS alone."""

import collections
import csv
import random

from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle, QgsSpatialIndex, QgsVectorLayer

from allocus.benchmarks.instances import DATA
from allocus.tests.support.qgis_session import UTM, layer, vertex

FOLDER = DATA / "districting"


def rectangles(boxes, crs=UTM, name="units", **columns):
    """From west, south, east and north."""
    rings = [[(w, s), (e, s), (e, n), (w, n), (w, s)] for w, s, e, n in boxes]
    shapes = [f"POLYGON(({', '.join(vertex(xy, crs) for xy in ring)}))" for ring in rings]
    return layer("Polygon", shapes, crs, name, **columns)


def grid_boxes(width, height, side=1000):
    """Row by row from the south-west."""
    cells = [(x * side, y * side) for y in range(height) for x in range(width)]
    return [(x, y, x + side, y + side) for x, y in cells]


def voronoi_town(size, seed):
    """Cells that are small and busy round a few centres, as a city's are."""
    chance, side = random.Random(seed), 800 * size**0.5
    centres = [(chance.uniform(0, side), chance.uniform(0, side)) for _ in range(5)]
    seeds = []
    while len(seeds) < size:
        spread = side * chance.choice([0.1, 0.5])
        x, y = (chance.gauss(middle, spread) for middle in chance.choice(centres))
        if 0 < x < side and 0 < y < side:
            seeds.append(QgsPointXY(500_000 + x, 5_000_000 + y))
    frame = QgsRectangle(500_000, 5_000_000, 500_000 + side, 5_000_000 + side)
    cells = QgsGeometry.fromMultiPointXY(seeds).voronoiDiagram().asGeometryCollection()
    shapes = [cell.clipped(frame).asWkt(3) for cell in cells]
    loads = [round(chance.lognormvariate(4.5, 0.7)) for _ in cells]
    return layer("Polygon", shapes, name="town", jobs=loads)


def census(name):
    return QgsVectorLayer(str(FOLDER / "us2010" / f"{name}.shp"), name)


def _barcelona_rows(name):
    with (FOLDER / "barcelona" / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def barcelona_neighbourhoods():
    people = collections.Counter()
    for row in _barcelona_rows("2025_pad_mdbas.csv"):
        people[int(row["Codi_Barri"])] += int(row["Valor"])
    features = list(QgsVectorLayer(str(FOLDER / "barcelona" / "barris.geojson")).getFeatures())
    shapes = [each.geometry().asWkt() for each in features]
    loads = [people[int(each["BARRI"])] for each in features]
    return layer("MultiPolygon", shapes, "EPSG:4326", "barris", people=loads)


def barcelona_sections():
    people = {
        int(row["Seccio_Censal"]): int(row["Valor"])
        for row in _barcelona_rows("2025_pad_mdbas.csv")
    }
    rows = _barcelona_rows("BarcelonaCiutat_SeccionsCensals.csv")
    codes = [1000 * int(row["codi_districte"]) + int(row["codi_seccio_censal"]) for row in rows]
    return layer(
        "MultiPolygon",
        [row["geometria_etrs89"] for row in rows],
        "EPSG:25831",
        "sections",
        code=codes,
        people=[people[code] for code in codes],
        today=[row["nom_districte"] for row in rows],
    )


def pieces_by_district(units, reach):
    """How many parts each district has, where units within `reach` of each other are joined."""
    features = {each.id(): each for each in units.getFeatures()}
    index, waiting = QgsSpatialIndex(units.getFeatures()), set(features)
    pieces = collections.Counter()
    while waiting:
        stack = [features[waiting.pop()]]
        pieces[stack[0]["district"]] += 1
        while stack:
            own = stack.pop()
            for key in waiting.intersection(
                index.intersects(own.geometry().boundingBox().buffered(reach))
            ):
                other = features[key]
                if (
                    other["district"] == own["district"]
                    and own.geometry().distance(other.geometry()) <= reach
                ):
                    waiting.remove(key)
                    stack.append(other)
    return dict(pieces)
