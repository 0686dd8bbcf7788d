"""What other tools call the fields of their cost tables. Both processes use this."""

from __future__ import annotations

from collections.abc import Iterable

from .field_names import MINUTES_IN, first_named, unit_in_name

# Allocus and QNEAT3, r5r and ORS Tools, QGIS's distance matrix, pgRouting; and plain words. Letter
# case and underscores do not count, so the first are ArcGIS's OriginID and DestinationID too.
END_PAIRS = (
    *("origin_id destination_id", "from_id to_id", "input_id target_id", "start_vid end_vid"),
    *("origin_oid destination_oid", "origin_name destination_name", "incident_id facility_id"),
    *("origin destination", "from to", "source target", "source_id target_id", "o d"),
)
_COSTS = ("cost", "total_cost", "agg_cost", "travel_time_p50", "travel_time")
_VAGUE_COSTS = ("total_travel_time", "total_time", "duration", "time")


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
