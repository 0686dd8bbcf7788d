"""Asking an Overpass server for the roads of an area."""

from __future__ import annotations

import itertools
import math
from collections import OrderedDict
from functools import partial
from typing import Any

import numpy as np
import pyproj
import shapely
from osmnx._overpass import _overpass_request

from ...errors import AllocusError
from ...requests.travel import Mode
from ..core.arrays import offsets
from ..core.run import Run
from ..core.words import count, number
from ..network.osm_tags import FERRY_ROUTES, HIGHWAYS, way_access
from . import service
from .elements import NODE_KEYS, Elements, Relation, is_restriction

# The public servers are shared. A region this large is kinder, and quicker, as an extract.
_LARGEST_KM2, _MOST_QUERIES = 10_000, 40
_TILE_KM, _KM_A_DEGREE = 50.0, 111.2
# A little more than the area is asked for, so that rounding its corners loses nothing.
_MARGIN_DEGREES = 5e-4
_TIMEOUT_SECONDS = 180


def tiles_of(area: Any) -> list[Any]:
    """Convex polygons that cover an area in degrees: one for each grid cell that it reaches."""
    _require_small(_square_km([area]), 1)
    west, south, east, north = area.bounds
    height = _TILE_KM / _KM_A_DEGREE
    width = height / max(math.cos(math.radians((south + north) / 2)), 0.1)
    xs = np.linspace(west, east, math.ceil((east - west) / width) + 1)
    ys = np.linspace(south, north, math.ceil((north - south) / height) + 1)
    cells = shapely.box(xs[:-1], ys[:-1, None], xs[1:], ys[1:, None]).ravel()
    shapely.prepare(area)
    pieces = shapely.intersection(cells[shapely.intersects(area, cells)], area)
    hulls = shapely.convex_hull(pieces[shapely.area(pieces) > 0])
    _require_small(_square_km(hulls), len(hulls))
    widened = shapely.buffer(hulls, _MARGIN_DEGREES, quad_segs=1)
    return list(shapely.simplify(widened, _MARGIN_DEGREES / 4))


def query_for(tile: Any) -> str:
    """The roads and ferries that reach into a polygon, its turn restrictions, and their parts.

    The tags that differ between modes are judged afterwards, by the rules that an import uses.
    """
    corners = " ".join(f"{y:.6f} {x:.6f}" for x, y in tile.exterior.coords[:-1])
    wanted = (
        f'way["highway"~"^({"|".join(sorted(HIGHWAYS))})$"]',
        f'way["route"~"^({"|".join(FERRY_ROUTES)})$"]',
        'relation["type"~"^restriction"]',
    )
    union = "".join(f'{each}(poly:"{corners}");' for each in wanted)
    return f"[out:json][timeout:{_TIMEOUT_SECONDS}];({union});(._;>;);out;"


def download(run: Run, tiles: list[Any], mode: Mode) -> Elements:
    """The mode's ways in some polygons, asked for one polygon at a time."""
    run.phase(f"Downloading the roads of {number(_square_km(tiles))} km\u00b2", 10, 60)
    found: dict[str, dict[int, Any]] = {"node": {}, "way": {}, "relation": {}}
    for done, tile in enumerate(tiles):
        run.progress(done / len(tiles))
        request = partial(_overpass_request, OrderedDict(data=query_for(tile)))
        for element in service.with_retries(run, "Overpass", request).get("elements", ()):
            found.get(element["type"], {})[element["id"]] = {"tags": {}, **element}
    nodes = found["node"]
    ways = [way for _, way in sorted(found["way"].items()) if way_access(way["tags"], mode)]
    refs = list(itertools.chain.from_iterable(way["nodes"] for way in ways))
    xy = [(nodes[n]["lon"], nodes[n]["lat"]) if n in nodes else (np.nan, np.nan) for n in refs]
    return Elements(
        name="The download",
        way_ids=[way["id"] for way in ways],
        way_tags=[way["tags"] for way in ways],
        starts=offsets(np.array([len(way["nodes"]) for way in ways], dtype=np.int64)),
        nodes=np.array(refs, dtype=np.int64),
        xy=np.array(xy, dtype=np.float64).reshape(-1, 2),
        node_tags={n: node["tags"] for n, node in nodes.items() if node["tags"].keys() & NODE_KEYS},
        relations=[
            Relation(
                own, each["tags"], [(m["role"], m["type"][0], m["ref"]) for m in each["members"]]
            )
            for own, each in found["relation"].items()
            if is_restriction(each["tags"])
        ],
    )


def _square_km(polygons: Any) -> float:
    earth = pyproj.Geod(ellps="WGS84")
    oriented = shapely.orient_polygons(polygons)
    return sum(abs(earth.geometry_area_perimeter(each)[0]) for each in oriented) / 1e6


def _require_small(size: float, queries: int) -> None:
    if not size <= _LARGEST_KM2 or queries > _MOST_QUERIES:
        raise AllocusError(
            f"The area is too large or too scattered to download: {number(size)} km\u00b2 in "
            f"{count(queries, 'piece')}, and the limit is {_LARGEST_KM2:,} km\u00b2 in "
            f"{_MOST_QUERIES}. Choose a smaller one, or use Import roads on a .osm.pbf extract."
        )
