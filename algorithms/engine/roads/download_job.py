"""The job that downloads roads."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import osmnx
import pyproj
import shapely
from osmnx._errors import InsufficientResponseError

from ...errors import AllocusError
from ...tables import Outcome
from ..run import Run
from ..words import number
from . import service
from .graphs import roads_of_graph
from .layer import road_layer
from .modes import BIKE, MODE_NAMES, is_usable

# The public servers are shared. A region this large is kinder, and quicker, as an extract.
_LARGEST_KM2 = 10_000


def download_roads(
    run: Run,
    place: str,
    shapes: list[bytes],
    mode: int,
    servers: dict[str, str],
    cache: str,
    use_cache: bool,
) -> Outcome:
    """A road layer for a named place, or for polygons in degrees."""
    service.configure(servers, Path(cache), use_cache=use_cache)
    area = _find_place(run, place) if place else _unite(shapes)
    size = abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(area)[0]) / 1e6
    if not size <= _LARGEST_KM2:
        raise AllocusError(
            f"The area is too large to download: {number(size)} km\u00b2, and the limit is "
            f"{_LARGEST_KM2:,}. Choose a smaller one, or use Import roads on a .osm.pbf extract."
        )
    run.phase(f"Downloading the roads of {number(size)} km\u00b2", 10, 60)
    graph = service.with_retries(run, "Overpass", lambda: _fetch(area, mode))
    run.phase("Joining the roads", 60, 85)
    edges = list(graph.edges(keys=True, data=True))
    graph.remove_edges_from([edge for edge in edges if not is_usable(edge[3], mode)])
    if not graph.number_of_edges():
        raise _no_roads(mode)
    for start, end, _, tags in edges:
        # Lengths are measured on the ellipsoid afterwards, as for an import.
        del tags["length"]
        contraflow = mode == BIKE and tags["oneway"] and tags.get("oneway:bicycle") == "no"
        if contraflow and graph.has_edge(start, end):
            graph.add_edge(end, start, **tags)
    graph = osmnx.simplify_graph(graph, edge_attrs_differ=["osmid"], remove_rings=False)
    return road_layer(run, roads_of_graph(graph, mode), mode)


def _find_place(run: Run, place: str) -> Any:
    run.phase(f"Looking up {place}", 0, 10)
    try:
        found = service.with_retries(run, "Nominatim", lambda: osmnx.geocode_to_gdf(place))
    except (InsufficientResponseError, TypeError) as error:
        raise AllocusError(
            f"OpenStreetMap knows no place with a boundary called '{place}'. Check the spelling "
            "and add the country, or give a polygon layer or an extent."
        ) from error
    run.log(f"Found: {found.iloc[0].get('display_name', place)}")
    return _unite([found.geometry.iloc[0].wkb])


def _unite(shapes: list[bytes]) -> Any:
    polygons = shapely.from_wkb([shape for shape in shapes if shape])
    valid = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
    area = shapely.orient_polygons(shapely.force_2d(shapely.union_all(valid)))
    if not area.area:
        raise AllocusError("The area to download is empty. Give a polygon, or a wider extent.")
    return area


def _fetch(area: Any, mode: int) -> Any:
    try:
        return osmnx.graph_from_polygon(
            area,
            network_type=MODE_NAMES[mode],
            simplify=False,
            retain_all=True,
            truncate_by_edge=True,
        )
    except InsufficientResponseError as error:
        raise _no_roads(mode) from error
    except ValueError as error:
        if "no graph nodes" in str(error):
            raise _no_roads(mode) from error
        raise


def _no_roads(mode: int) -> AllocusError:
    return AllocusError(
        f"OpenStreetMap has no roads for the mode '{MODE_NAMES[mode]}' in this area. Check that it "
        "is where you mean it to be, or choose another mode."
    )
