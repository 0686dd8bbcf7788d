"""What other tools call the fields of their tables. Both processes use this."""

from __future__ import annotations

from collections.abc import Iterable

from .field_names import MINUTES_IN, first_named, unit_in_name, words_of

# Allocus and QNEAT3, r5r and ORS Tools, QGIS's distance matrix, pgRouting; and plain words. Letter
# case and underscores do not count, so the first are ArcGIS's OriginID and DestinationID too.
END_PAIRS = (
    *("origin_id destination_id", "from_id to_id", "input_id target_id", "start_vid end_vid"),
    *("origin_oid destination_oid", "origin_name destination_name", "incident_id facility_id"),
    *("origin destination", "from to", "source target", "source_id target_id", "o d"),
)
_COSTS = ("cost", "total_cost", "agg_cost", "travel_time_p50", "travel_time")
_VAGUE_COSTS = ("total_travel_time", "total_time", "duration", "time")
# The minus sign of typesetting, and the signs of East Asian keyboards.
PLAIN_SIGNS = str.maketrans("\u2212\uff0d\uff0b\uff0c\uff0e", "--+,.")
_LONGITUDES = ("longitude", "lon", "lng", "long", "longitud")
_LATITUDES = ("latitude", "lat", "latitud")
_EASTINGS = ("x", "easting", "x_coord", "point_x", "coord_x")
_NORTHINGS = ("y", "northing", "y_coord", "point_y", "coord_y")


def end_fields(fields: Iterable[str]) -> list[str]:
    """The fields that hold the ids of origins and of destinations, or two empty strings."""
    fields = list(fields)
    pairs = ([first_named(fields, [name]) for name in pair.split()] for pair in END_PAIRS)
    return next(filter(all, pairs), ["", ""])


def cost_field(others: Iterable[str], *, by_time: bool) -> str:
    """The cost among the fields beside the ids, or ''. `by_time` prefers a time to a distance."""
    others = [name for name in others if name.lower() not in ("fid", "ogc_fid", "objectid")]
    times = [name for name in others if unit_in_name(name, MINUTES_IN)]
    times += [first_named(others, _VAGUE_COSTS)]
    distances = [name for name in others if unit_in_name(name, ["distance"])]
    ranked = [first_named(others, _COSTS), *(times + distances if by_time else distances + times)]
    return next(filter(None, ranked), others[0] if len(others) == 1 else "")


def degree_fields(fields: list[str]) -> tuple[str, str]:
    """Find the fields of longitude and latitude. A missing one is an empty string."""

    def find(names: tuple[str, ...]) -> str:
        having = [field for field in fields if set(words_of(field)) & set(names)]
        return first_named(fields, names) or (having[0] if len(having) == 1 else "")

    return find(_LONGITUDES), find(_LATITUDES)


def plane_fields(fields: list[str]) -> tuple[str, str]:
    """Find the fields of x and y, whose CRS is not known. A missing one is an empty string."""
    return first_named(fields, _EASTINGS), first_named(fields, _NORTHINGS)
