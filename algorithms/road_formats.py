"""How the makers of road layers name and code what Allocus needs. Both processes use this.

Everything is put into OpenStreetMap's terms. To add a maker, add a `Format`. Field names match in
any letter case, with or without underscores, and so do values.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from . import overture
from .field_names import KMH_IN, direction_pair, first_named, unit_in_name, words_of

# The class of a line that nobody travels along, such as a railway or a river.
NO_ROAD = "no_road"


@dataclass(frozen=True)
class Source:
    """A tag comes from the first of some fields. `values` recodes it, if need be."""

    tag: str
    fields: str
    values: Mapping[str, Any] | Callable[[Any], Any] | None = None


@dataclass(frozen=True)
class Format:
    """A layer is of this format if it has all the fields of any one of `marks`.

    Of several sources for a tag, a later one overrules where it has a value. `is_noded` says that
    lines which share no vertex are known not to join. `cost_units` are those of its time fields.
    """

    name: str
    marks: tuple[str, ...]
    sources: tuple[Source, ...] = ()
    is_noded: bool = True
    cost_units: tuple[tuple[str, str], ...] = ()


def _codes(**groups: str) -> dict[str, str]:
    """Turn `motorway="11 12"` into the class of each code."""
    return {code: value for value, codes in groups.items() for code in codes.split()}


_FROM_TO = {"f": "yes", "t": "-1", "b": "no"}
OSMNX = Format("OSMnx or Allocus", ("u v oneway length",), cost_units=(("travel_time", "seconds"),))
FORMATS = (
    OSMNX,
    Format(
        "Geofabrik",
        ("fclass",),
        (Source("oneway", "oneway", {**_FROM_TO, "yes": "yes", "no": "no", "-1": "-1"}),),
    ),
    Format("GDAL's OpenStreetMap lines", ("highway other_tags", "highway z_order")),
    Format("QuickOSM", ("full_id osm_type",)),
    Format(
        "osm2pgrouting",
        ("source target cost_s", "source target one_way maxspeed_forward"),
        (
            Source(
                "oneway",
                "one_way",
                {"1": "yes", "-1": "-1", "0": "no", "2": "no", "3": "reversible"},
            ),
            Source("oneway", "oneway", {"yes": "yes", "reversed": "-1", "no": "no"}),
            Source(
                "highway",
                "tag_id class_id",
                _codes(
                    road="100",
                    motorway="101",
                    motorway_link="102",
                    trunk="104",
                    trunk_link="105",
                    primary="106",
                    primary_link="107",
                    secondary="108",
                    tertiary="109",
                    residential="110",
                    living_street="111",
                    service="112",
                    track="113",
                    pedestrian="114",
                    path="117",
                    cycleway="118",
                    footway="119",
                    bridleway="120",
                    steps="122",
                    unclassified="123",
                    secondary_link="124",
                    tertiary_link="125",
                ),
            ),
        ),
    ),
    Format(
        "osm2po",
        ("source target kmh km", "source target clazz"),
        (
            Source(
                "highway",
                "clazz",
                _codes(
                    ferry="1",
                    motorway="11",
                    motorway_link="12",
                    trunk="13",
                    trunk_link="14",
                    primary="15",
                    primary_link="16",
                    secondary="21",
                    secondary_link="22",
                    tertiary="31",
                    residential="32 41",
                    road="42",
                    unclassified="43",
                    service="51",
                    pedestrian="62",
                    living_street="63",
                    track="71",
                    path="72",
                    cycleway="81",
                    footway="91",
                    steps="92",
                ),
            ),
        ),
        cost_units=(("cost", "hours"),),
    ),
    Format(
        "Overture",
        ("subtype class", "class connectors", "class access_restrictions"),
        (
            Source("highway", "class"),
            Source("highway", "subtype", {"rail": NO_ROAD, "water": "ferry"}),
            Source("oneway", "access_restrictions", overture.one_way),
            Source("access", "access_restrictions", overture.access),
            Source("maxspeed", "speed_limits", overture.speed_limit),
            Source("structure", "road_flags", overture.structure),
        ),
    ),
    Format(
        "TomTom",
        ("f_jnctid t_jnctid", "frc fow"),
        (
            Source(
                "highway",
                "frc",
                _codes(
                    motorway="0",
                    trunk="1",
                    primary="2",
                    secondary="3",
                    tertiary="4 5",
                    residential="6 7",
                    service="8",
                ),
            ),
            Source(
                "highway",
                "fow",
                _codes(service="6 7 12", pedestrian="14", footway="15", steps="19"),
            ),
            Source("highway", "feattyp", {"4130": "ferry", "4165": NO_ROAD}),
            Source("oneway", "oneway", {"ft": "yes", "tf": "-1", "n": "closed"}),
            Source("access", "privaterd", {"1": "private", "2": "private"}),
            Source("structure", "partstruc", {"1": "tunnel", "2": "bridge"}),
        ),
    ),
    Format(
        "HERE",
        ("dir_travel", "ref_in_id nref_in_id"),
        (
            Source(
                "highway",
                "func_class",
                _codes(trunk="1", primary="2", secondary="3", tertiary="4", residential="5"),
            ),
            Source("highway", "contracc", {"y": "motorway"}),
            Source("highway", "ar_auto", {"n": "footway"}),
            Source("highway", "ferry_type", {"b": "ferry", "r": "ferry"}),
            Source("oneway", "dir_travel", {**_FROM_TO, "ft": "yes", "tf": "-1", "n": "closed"}),
            Source("access", "ar_traff", {"n": "destination"}),
            Source("access", "private", {"y": "private"}),
            # Its limits are in each country's own unit, so the middle of the band in km/h is used.
            Source(
                "maxspeed", "speed_cat", dict(zip("12345678", (135, 115, 95, 80, 60, 40, 20, 8)))
            ),
        ),
    ),
    Format(
        "Ordnance Survey",
        ("road_function", "route_hierarchy", "start_node end_node form_of_way"),
        (
            Source(
                "highway",
                "road_function route_hierarchy function",
                _codes(
                    motorway="motorway",
                    primary="aroad aroadprimary",
                    secondary="broad broadprimary",
                    tertiary="minorroad",
                    residential="localroad",
                    service="localaccessroad secondaryaccessroad restrictedlocalaccessroad "
                    "restrictedsecondaryaccessroad",
                ),
            ),
            Source(
                "structure",
                "road_structure structure",
                _codes(tunnel="roadintunnel intunnel", bridge="roadonbridge onbridge"),
            ),
        ),
    ),
    Format(
        "TIGER",
        ("mtfcc",),
        (
            # Its edges have rivers, railways and borders too, under codes of their own.
            Source("highway", "mtfcc", lambda code: NO_ROAD if code else None),
            Source(
                "highway",
                "mtfcc",
                _codes(
                    motorway="s1100",
                    primary="s1200",
                    residential="s1400",
                    track="s1500",
                    motorway_link="s1630",
                    tertiary="s1640",
                    footway="s1710",
                    steps="s1720",
                    service="s1730 s1740 s1750 s1780",
                    path="s1810",
                    cycleway="s1820",
                    bridleway="s1830",
                    ferry="l4165",
                ),
            ),
            Source("access", "mtfcc", {"s1740": "private"}),
            # It has no directions, so a motorway must not be taken for one-way.
            Source("oneway", "mtfcc", {"s1100": "no"}),
        ),
        is_noded=False,
    ),
    Format("Esri", ("f_elev t_elev", "f_zlev t_zlev", "ft_minutes tf_minutes"), is_noded=False),
)
PLAIN = Format("", (), is_noded=False)

ACCESS_TAGS = ("access", "vehicle", "motor_vehicle", "motorcar", "bicycle", "foot")
# A line that has one of these and no road class is something else than a road.
OTHER_KINDS = (
    "railway",
    "waterway",
    "aerialway",
    "barrier",
    "man_made",
    "power",
    "natural",
    "boundary",
)
# What any layer may have, if its format does not say otherwise.
USUAL_SOURCES = (
    Source("highway", "highway fclass"),
    Source(
        "oneway", "oneway dir_travel directionality directionality_title travel_direction is_oneway"
    ),
    Source("maxspeed", "maxspeed"),
    Source("structure", "structure"),
    *(Source(tag, tag) for tag in ("junction", "route", "bridge", "tunnel", "surface")),
    *(Source(tag, tag) for tag in (*ACCESS_TAGS, *OTHER_KINDS, "oneway:bicycle")),
)
# These count only if their values fit, since such names mean many things.
POSSIBLE_SOURCES = (
    Source("highway", "class road_class type road_type"),
    Source("oneway", "direction dir traffic_dir travel_dir flow_dir one_way_dir"),
)
# Pairs for a line's start and end, the most telling first. In an undirected OSMnx export it is
# from/to, and not u/v, that follows the drawn line.
NODE_ID_PAIRS = (
    *("from to", "u v", "from_node to_node", "source target", "start_node end_node"),
    *("from_node_id to_node_id", "start_node_id end_node_id", "f_node t_node", "from_id to_id"),
    *("ref_in_id nref_in_id", "f_jnctid t_jnctid", "tnidf tnidt", "a_node b_node"),
    *("node_from node_to", "node_a node_b", "begin_node end_node", "source_id target_id"),
)
LEVEL_PAIRS = (
    *("f_zlev t_zlev", "f_elev t_elev", "f_zlevel t_zlevel", "f_level t_level", "f_z t_z"),
    *("from_zlev to_zlev", "from_elev to_elev", "from_level to_level", "from_zlevel to_zlevel"),
    *("ref_zlevel nref_zlevel", "start_grade_separation end_grade_separation", "from_z to_z"),
    *("start_level end_level", "z_from z_to", "zlev_f zlev_t", "level_from level_to"),
)
# pgRouting closes a direction by its cost.
COST_PAIRS = ("cost reverse_cost", "cost_s reverse_cost_s", "cost rcost")
_SPEED_WORDS = {"speed", "spd", "maxspeed", "speedlimit", "spdlim", "velocity"}


def speed_fields(fields: Iterable[str]) -> list[str]:
    """The fields that seem to hold speeds, those that state their unit first."""
    named = [f for f in fields if unit_in_name(f, KMH_IN) or _SPEED_WORDS & set(words_of(f))]
    return sorted(named, key=lambda field: not unit_in_name(field, KMH_IN))


def format_of(fields: Iterable[str]) -> Format:
    """The first format whose marks a layer has."""
    fields = list(fields)
    for each in FORMATS:
        if any(all(first_named(fields, [name]) for name in mark.split()) for mark in each.marks):
            return each
    return PLAIN


def telling_fields(fields: Iterable[str], chosen: Iterable[str], *, timed: bool) -> list[str]:
    """Those of a layer's fields that can say what it is, and the partners of the `chosen` ones."""
    fields = list(fields)
    own = format_of(fields)
    sources = [*own.sources, *USUAL_SOURCES, *POSSIBLE_SOURCES]
    has_speeds = bool(first_named(fields, ["speed_kph"]))
    lists = [
        each.fields for each in sources if each.tag != "maxspeed" or (timed and not has_speeds)
    ]
    lists += [*own.marks, *NODE_ID_PAIRS, *LEVEL_PAIRS, *COST_PAIRS]
    found = [first_named(fields, [name]) for names in lists for name in names.split()]
    found += speed_fields(fields) if timed and not has_speeds else []
    found += [name for field in chosen if field for name in direction_pair(fields, field)]
    # `oneway` and `one_way` are alike by name, and osm2pgrouting has both.
    found += [field for field in fields if field.lower() in ("oneway", "one_way")]
    return [field for field in fields if field in found]
