"""Downloading the roads of a place or an area."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import osmnx
import shapely
from osmnx._errors import InsufficientResponseError

from ...errors import AllocusError
from ...requests.osm import DownloadRoadsRequest
from ..core.run import Run
from . import overpass, service
from .cutting import cut_ways
from .layer import RoadSet
from .ways import roads_of_ways


def download_roads(run: Run, request: DownloadRoadsRequest) -> RoadSet:
    """Fetch the roads that reach into the request's area."""
    service.configure(request)
    place, travel_mode = request.place.strip(), request.mode
    shapes = [request.extent] if request.area is None else request.area.shapes or []
    area = _find_place(run, place) if place else _unite(shapes)
    elements = overpass.download(run, overpass.tiles_of(area), travel_mode)
    run.phase("Joining the roads", 60, 85)
    pieces = cut_ways(run, elements, travel_mode)
    pieces = pieces.within(area) if len(pieces.ids) else pieces
    if not len(pieces.ids):
        raise AllocusError(
            f"OpenStreetMap has no roads for the mode '{travel_mode.name.lower()}' in this area. "
            "Check that it is where you mean it to be, or choose another mode."
        )
    return roads_of_ways(run, elements, pieces, travel_mode, request.driving_side)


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


def _unite(shapes: Sequence[bytes | None]) -> Any:
    polygons = shapely.from_wkb([shape for shape in shapes if shape])
    valid = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
    area = shapely.orient_polygons(shapely.force_2d(shapely.union_all(valid)))
    if not area.area:
        raise AllocusError("The area to download is empty. Give a polygon, or a wider extent.")
    return area
