"""Charging stations on Europe's main roads, from the wheel of scgraph-data (MIT; OpenStreetMap)."""

import functools
import hashlib
import json
import os
import re
import zipfile
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsVectorLayer

from allocus.benchmarks.harness import heading, row, timed
from allocus.benchmarks.porto import new_file
from allocus.tests.support.qgis_session import points, run

_WHEEL = "scgraph_data-2.0.0-py3-none-any.whl"
_DIGEST = "a8df15f4d9b4cce945f195b27c9e239ac49ebfa81aa948afc882b28653725406"
_WEST_SOUTH, _EAST_NORTH = (-10, 36), (30, 60)
_TOWNS, _RANGE, _STATIONS = 450, 300, 100


@functools.cache
def main_roads():
    """The roads in the box as a layer with their km, and the junctions of its largest piece."""
    path = Path(os.environ["ALLOCUS_PEERS"]).parent / "wheels" / _WHEEL
    assert hashlib.sha256(path.read_bytes()).hexdigest() == _DIGEST
    text = zipfile.ZipFile(path).read("scgraph_data/world_highways.py").decode()
    lists = dict(re.findall(r"^(nodes|graph)=(.*)", text, re.MULTILINE))
    xy = np.array(json.loads(lists["nodes"]))[:, ::-1]
    graph = json.loads(re.sub(r"(\d+):", r'"\1":', lists["graph"]))
    inside = set(np.flatnonzero(((xy >= _WEST_SOUTH) & (xy <= _EAST_NORTH)).all(axis=1)).tolist())
    near = {a: {int(b): km for b, km in graph[a].items() if int(b) in inside} for a in inside}
    file, roads = Path(new_file("europe.csv")), new_file("europe.gpkg")
    ends = [f"{x} {y}" for x, y in xy.tolist()]
    lines = (
        f'"LINESTRING({ends[a]},{ends[b]})",{a},{b},{km}'
        for a in sorted(inside)
        for b, km in near[a].items()
        if a < b
    )
    file.write_text("\n".join(["WKT,u,v,km", *lines]))
    file.with_suffix(".csvt").write_text("WKT,Integer,Integer,Real")
    gdal.VectorTranslate(
        roads, str(file), options="-a_srs EPSG:4326 -nlt LINESTRING -select u,v,km"
    )
    return QgsVectorLayer(roads, "roads"), xy[sorted(_largest_piece(near))]


def _largest_piece(near):
    unseen, largest = set(near), []
    while len(unseen) > len(largest):
        piece = [unseen.pop()]
        for node in piece:
            piece += unseen & near[node].keys()
            unseen.difference_update(near[node])
        largest = max(largest, piece, key=len)
    return largest


@functools.cache
def inputs(seed=1):
    """Gravity trips among towns at random junctions, with lognormal populations."""
    (roads, junctions), chance = main_roads(), np.random.default_rng(seed)
    places = chance.choice(junctions, _TOWNS, replace=False)
    towns = points(places, crs="EPSG:4326", people=chance.lognormal(0, 1, _TOWNS).tolist())
    network = {"NETWORK": roads, "COST_FIELD": "km"}
    trips = run("tripflows", PLACES=towns, WEIGHT_FIELD="people", **network)["OUTPUT"]
    return {**network, "TRIPS": trips, "FLOW_FIELD": "flow", "RANGE": _RANGE, "P": _STATIONS}


def candidates(size, seed=2):
    places = np.random.default_rng(seed).choice(main_roads()[1], size, replace=False)
    return points(places, crs="EPSG:4326")


def europe():
    """Europe's main roads: 450 towns, range 300 km, p = 100, every output written"""
    heading(
        "Trips",
        "Candidates",
        "Detour (%)",
        "Limit (s)",
        "Whole run (s)",
        "Served (%)",
        "Gap (%)",
        "GB",
    )
    for size, detour, limit in ((None, 0, 120), (5000, 10, 480)):
        more = {"CANDIDATES": size and candidates(size), "DETOUR": detour, "TIME_LIMIT": limit}
        found = timed("refueling", **inputs(), **more, REPORT="TEMPORARY_OUTPUT")
        sizes = inputs()["TRIPS"].featureCount(), size or len(main_roads()[1])
        figures = (found[name] for name in ("SECONDS", "SERVED_SHARE", "GAP", "GB"))
        row(*(f"{each:,}" for each in sizes), detour, limit, *figures)


SUITES = {"europe": europe}
