"""Small road networks for the engine's tests. Places are metres east and north on the equator."""

import tempfile
from pathlib import Path

import numpy as np
import shapely

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.costs.travel import read_travel
from allocus.algorithms.engine.osm.job import importroads
from allocus.algorithms.requests.osm import ImportRoadsRequest
from allocus.algorithms.requests.travel import DrivingSide, Mode, Strategy, TravelOptions
from allocus.algorithms.tables import Table
from allocus.tests.support.osm_samples import osm_xml

METRES_A_DEGREE = np.array([111_319.49, 110_574.27])
DRIVE, BIKE, WALK = Mode


def degrees(metres):
    return np.array(metres, dtype=float) / METRES_A_DEGREE


def shapes_table(name, shapes, /, **columns):
    wkb = [shapely.transform(shape, degrees).wkb for shape in shapes]
    return Table(name, name.upper(), list(range(1, len(wkb) + 1)), columns, shapes=wkb)


def road_table(paths, **columns):
    return shapes_table("roads", map(shapely.LineString, paths), **columns)


def ragged_streets(seed, side):
    """A square of blocks 100 m wide, with some streets missing and some one-way."""
    random, corners = np.random.default_rng(seed), 100 * np.argwhere(np.ones((side, side)))
    paths = [(xy, xy + step) for xy in corners for step in ((100, 0), (0, 100))]
    paths = [path for path in paths if random.random() < 0.85]
    ways = random.choice(["yes", "-1", "no"], len(paths), p=[0.1, 0.1, 0.8]).tolist()
    return road_table(paths, oneway=ways)


def plain_table(name, **columns):
    return Table(name, name.upper(), list(range(1, 1 + len(next(iter(columns.values()))))), columns)


def place_table(places, name="places"):
    return Table(name, name.upper(), list(range(1, len(places) + 1)), points=degrees(places))


def as_input(result, source=None):
    """An output as the next tool would read it. `source` is the layer that it carries."""
    columns = {
        column.name: [
            None if value != value else value for value in np.asarray(column.values).tolist()
        ]
        for column in result.columns
    }
    shapes = source.shapes if source else result.shapes
    columns = {**(source.columns if source else {}), **columns}
    return Table("roads", "NETWORK", list(range(1, len(shapes) + 1)), columns, shapes=shapes)


def imported(nodes, ways, relations=None, mode=DRIVE, side=0, run=None):
    """The road layer of some OpenStreetMap elements. A way with no class is residential."""
    nodes = {n: (*degrees((x, y)), *tags) for n, (x, y, *tags) in nodes.items()}
    ways = {
        way: (refs, tags if "route" in tags else {"highway": "residential", **tags})
        for way, (refs, tags) in ways.items()
    }
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "roads.osm")).write_bytes(osm_xml(nodes, ways, relations))
        request = ImportRoadsRequest(Mode(mode), DrivingSide(side), str(path))
        return as_input(importroads(run or Run(), request).tables["OUTPUT"])


def travel(roads, places, run=None, fastest=False, **options):
    table, options = place_table(places), TravelOptions(roads, Strategy(fastest), **options)
    return read_travel(run or Run(), options, table, [table])


def km(roads, places, run=None, **options):
    """The grid of costs between the places."""
    return travel(roads, places, run, **options).costs.grid()


def seconds(roads, places, run=None, **options):
    return 60 * km(roads, places, run, fastest=True, **options)
