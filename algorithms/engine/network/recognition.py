"""Recognising what a road layer is, from its fields and their values."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import fields as record_fields
from typing import Any

from ... import road_formats as formats
from ...errors import AllocusError
from ...field_names import KMH_IN, bare, direction_pair, first_named, unit_in_name
from ...requests.travel import Aspect, TravelOptions
from ...road_fields import PACKED_TAGS, SPEED
from ...tables import Table
from ..core.run import Run
from ..inputs.ids import id_text
from ..inputs.numbers import is_blank
from .classes import CLASSES, PATHS, class_name
from .directions import looks_like_directions
from .tags import RoadTable, Tag

_PACKED = re.compile(r'"([^"]+)"=>"((?:[^"\\]|\\.)*)"')
_LEVEL = re.compile(r"-?\d")


_TAGS_OF = {
    Aspect.CLASS: ("highway", "route", *formats.OTHER_KINDS),
    Aspect.ACCESS: formats.ACCESS_TAGS,
    Aspect.DIRECTION: ("oneway", "oneway:bicycle", "junction"),
    Aspect.SPEED: ("maxspeed",),
    Aspect.STRUCTURES: ("structure", "bridge", "tunnel"),
}


def recognise(run: Run, table: Table, options: TravelOptions) -> RoadTable:
    """The layer with what it says in OpenStreetMap's terms. The log tells what was found."""
    if isinstance(table, RoadTable):
        return table
    own, ignored = formats.format_of(table.columns), set(options.ignore)
    tags = _read_tags(table, own)
    if options.class_field:
        tags["highway"] = Tag(options.class_field, table.columns[options.class_field])
    for aspect in ignored:
        for name in _TAGS_OF.get(aspect, ()):
            tags.pop(name, None)

    def pair(aspect: Aspect, candidates: list[str], chosen: Any = ()) -> tuple[str, ...]:
        found = (_pair(table, each) for each in candidates if aspect not in ignored)
        return tuple(chosen) or next(filter(None, found), ())

    # Without u and v beside them, `from` and `to` are usually street names.
    id_pairs = formats.NODE_ID_PAIRS[not first_named(table.columns, ["u"]) :]
    level_pairs = [each for each in formats.LEVEL_PAIRS if _are_levels(table, _pair(table, each))]
    if not all(_are_levels(table, (name,)) for name in options.level_fields):
        raise AllocusError(
            f"Layer '{table.name}': the fields {' and '.join(options.level_fields)} must hold "
            "levels, whole numbers from -9 to 9. Choose other fields, or none."
        )
    roads = RoadTable(
        **{each.name: getattr(table, each.name) for each in record_fields(table)},
        format=own,
        tags=tags,
        speed_field="" if Aspect.SPEED in ignored else _speed_field(table, tags),
        node_fields=pair(Aspect.NODE_IDS, list(id_pairs), options.node_fields),
        level_fields=pair(Aspect.LEVELS, level_pairs, options.level_fields),
        closing_costs=pair(Aspect.DIRECTION, list(formats.COST_PAIRS)),
        finds_partners=Aspect.OTHER_DIRECTION not in ignored,
        uses_heights=Aspect.LEVELS not in ignored,
        avoids_structures=Aspect.STRUCTURES not in ignored,
    )
    found = [f"{word} from '{tags[tag].field}'" for tag, word in _LOGGED.items() if tag in tags]
    if own.name or found:
        maker = f" has the fields of {own.name}" if own.name else ""
        parts = f": {', '.join(found)}" if found else ""
        run.note(
            f"Layer '{table.name}'{maker}{parts}. "
            "'Do not recognise' (IGNORE) turns any finding off."
        )
    return roads


_LOGGED = {"highway": "classes", "access": "access", "structure": "structures", "tunnel": "tunnels"}


def _pair(table: Table, names: str) -> tuple[str, ...]:
    found = tuple(first_named(table.columns, [name]) for name in names.split())
    return found if all(found) and len(set(found)) == len(found) else ()


def _are_levels(table: Table, fields: tuple[str, ...]) -> bool:
    """Whether the fields hold small whole numbers, and not heights in metres."""
    texts = {id_text(value) for field in fields for value in set(table.columns[field])}
    return bool(fields) and all(_LEVEL.fullmatch(text) or is_blank(text) for text in texts)


def _read_tags(table: Table, own: formats.Format) -> dict[str, Tag]:
    tags = _unpack(table)
    for source in (*formats.USUAL_SOURCES, *formats.POSSIBLE_SOURCES):
        field = _field(table, source)
        is_sure = source in formats.USUAL_SOURCES
        if field and (
            is_sure or (source.tag not in tags and _fits(source.tag, table.columns[field]))
        ):
            tags[source.tag] = Tag(field, table.columns[field]).over(tags.get(source.tag))
    for source in own.sources:
        field = _field(table, source)
        if field:
            values = _recoded(source, table.columns[field])
            if any(each is not None for each in values):
                tags[source.tag] = Tag(field, values).over(tags.get(source.tag))
    return tags


def _field(table: Table, source: formats.Source) -> str:
    """The source's field. One that is spelt just so comes before one that is only alike."""
    names = source.fields.split()
    exact = (field for field in table.columns if field.lower() == names[0])
    return next(exact, "") or first_named(table.columns, names)


def _recoded(source: formats.Source, values: list[Any]) -> list[Any]:
    if source.values is None:
        return values
    if callable(source.values):
        meanings = {value: source.values(value) for value in set(values)}
    else:
        texts = {value: id_text(value) for value in set(values)}
        meanings = {
            v: source.values.get(text) or source.values.get(bare(text)) for v, text in texts.items()
        }
    return [meanings[value] for value in values]


def _unpack(table: Table) -> dict[str, Tag]:
    """The tags that GDAL's OpenStreetMap driver packs into one field."""
    field = first_named(table.columns, [PACKED_TAGS])
    wanted = {source.tag for source in formats.USUAL_SOURCES}
    tags: dict[str, Tag] = {}
    for row, text in enumerate(table.columns.get(field, ())):
        for key, value in _PACKED.findall(str(text)) if text else ():
            if key in wanted:
                if key not in tags:
                    tags[key] = Tag(key, [None] * len(table))
                tags[key].values[row] = value
    return tags


def _fits(tag: str, values: list[Any]) -> bool:
    if tag == "oneway":
        return looks_like_directions(values)
    kinds = Counter(map(class_name, values[:: len(values) // 2000 + 1]))
    known = sum(size for kind, size in kinds.items() if kind in CLASSES or kind in PATHS)
    # Mains and cables are primary, secondary and service too.
    has_streets = bool(
        kinds.keys() & {"residential", "motorway", "unclassified", "footway", "steps"}
    )
    return has_streets and 2 * known > sum(kinds.values()) - kinds[""]


def _speed_field(table: Table, tags: dict[str, Tag]) -> str:
    """A field of speeds whose unit is known, apart from the `maxspeed` tag."""
    own = first_named(table.columns, [SPEED])
    named = [each for each in formats.speed_fields(table.columns) if unit_in_name(each, KMH_IN)]
    if not own and not named and "maxspeed" not in tags:
        named = [first_named(table.columns, ["maxspeed_forward"])]
    return own or direction_pair(table.columns, named[0])[0] if own or any(named) else ""
