"""Reading an OpenStreetMap file with osmium."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from ...errors import AllocusError
from ...memory import require_memory
from ...requests.travel import Mode
from ..core.arrays import FloatGrid, Ints, offsets
from ..network.osm_tags import Tags, way_access
from .elements import NODE_KEYS, Elements, Relation, is_restriction

# People rename files, so the first bytes decide the format.
_SIGNATURES = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2", b"\x00\x00\x00": "pbf"}
# What a way comes to take in the two processes, by the time that its roads are written.
_BYTES_A_WAY = 8000
_WAYS_A_CHECK = 20_000
_UNITS_A_DEGREE = 1e7
_KEYS = {
    osmium.osm.NODE: NODE_KEYS,
    osmium.osm.WAY: ("highway", "route"),
    osmium.osm.RELATION: ("type",),
}


def read_extract(path: Path, mode: Mode, *, platform: str = sys.platform) -> Elements:
    """The mode's ways in a .osm, .osm.gz, .osm.bz2 or .osm.pbf file."""
    with path.open("rb") as file:
        opening = file.read(3)
    kind = next((kind for start, kind in _SIGNATURES.items() if opening.startswith(start)), "osm")
    source: Any = osmium.io.File(str(path), kind)
    if platform == "win32" and not str(path).isascii():
        # On Windows osmium cannot open such a path, so it gets the file's content.
        advice = "Move it to a folder whose path has no accented letters."
        require_memory(path.stat().st_size, f"Reading '{path.name}'", advice)
        content = path.read_bytes()
        source = osmium.io.FileBuffer(content, kind)
    try:
        elements = _read_elements(source, f"'{path.name}'", mode)
        if kind != "pbf" and np.isnan(elements.xy).any():
            _find_late_nodes(source, elements.nodes, elements.xy)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise AllocusError(
            f"'{path.name}' is not a readable OpenStreetMap file ({error}). If it is a download, "
            "it may be cut short: fetch it again."
        ) from error
    return elements


def _read_elements(source: Any, name: str, mode: Mode) -> Elements:
    reader: Any = osmium.FileProcessor(source).with_locations()
    for entity, keys in _KEYS.items():
        wanted = osmium.filter.KeyFilter(*keys)
        wanted.enable_for(entity)
        reader.with_filter(wanted)
    ways: dict[int, tuple[Tags, np.ndarray]] = {}
    node_tags, relations = {}, []
    for element in reader:
        tags = dict(element.tags)
        if element.is_node():
            node_tags[element.id] = tags
        elif element.is_relation() and is_restriction(tags):
            members = [(each.role, each.type, each.ref) for each in element.members]
            relations.append(Relation(element.id, tags, members))
        elif element.is_way() and len(element.nodes) and way_access(tags, mode):
            ways[element.id] = (
                tags,
                np.array([(node.ref, node.x, node.y) for node in element.nodes]),
            )
            # A file's size says little, since most of it may be buildings.
            if len(ways) % _WAYS_A_CHECK == 0:
                purpose = f"Importing even the file's first {len(ways):,} ways"
                require_memory(
                    len(ways) * _BYTES_A_WAY, purpose, "Use an extract of a smaller area."
                )
    ids = sorted(ways)
    table = np.concatenate([np.zeros((0, 3), dtype=np.int64), *(ways[each][1] for each in ids)])
    xy = table[:, 1:] / _UNITS_A_DEGREE
    xy[np.abs(xy[:, 1]) > 90] = np.nan
    return Elements(
        name=name,
        way_ids=ids,
        way_tags=[ways[each][0] for each in ids],
        starts=offsets(np.array([len(ways[each][1]) for each in ids], dtype=np.int64)),
        nodes=table[:, 0],
        xy=xy,
        node_tags=node_tags,
        relations=relations,
    )


def _find_late_nodes(source: Any, nodes: Ints, xy: FloatGrid) -> None:
    """Overpass lists nodes after their ways, and editors give new ones negative ids."""
    unplaced = np.flatnonzero(np.isnan(xy[:, 0]))
    found = dict.fromkeys(nodes[unplaced].tolist(), (np.nan, np.nan))
    reader: Any = osmium.FileProcessor(source, osmium.osm.NODE)
    for node in reader:
        if node.id in found and node.location.valid():
            found[node.id] = (node.location.lon, node.location.lat)
    xy[unplaced] = [found[node] for node in nodes[unplaced].tolist()]
