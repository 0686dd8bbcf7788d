"""Roads from an OpenStreetMap file.

The ways are cut at their junctions with arrays. Building an OSMnx graph of every node first gives
the same network, but takes many times the time and memory.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import osmium

from ...errors import AllocusError
from ...memory import require_memory
from ..arrays import FloatGrid, Ints, offsets, spans
from ..run import Run
from ..words import count
from .layer import RoadSet
from .modes import MODE_NAMES, TAGS, is_usable, way_direction

# People rename files, so the first bytes decide the format.
_SIGNATURES = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2", b"\x00\x00\x00": "pbf"}
# What a way comes to take in the two processes, by the time that its roads are written.
_BYTES_A_WAY = 6000


def read_extract(run: Run, path: Path, mode: int) -> RoadSet:
    """The mode's roads in a .osm, .osm.gz, .osm.bz2 or .osm.pbf file."""
    with path.open("rb") as file:
        opening = file.read(3)
    kind = next((kind for start, kind in _SIGNATURES.items() if opening.startswith(start)), "osm")
    source = osmium.io.File(str(path), kind)
    try:
        tags, way, nodes, xy = _read_ways(source, mode)
        if kind != "pbf" and np.isnan(xy).any():
            _find_late_nodes(source, nodes, xy)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise AllocusError(
            f"'{path.name}' is not a readable OpenStreetMap file ({error}). If it is a download, "
            "it may be cut short: fetch it again."
        ) from error
    missing = np.isnan(xy[:, 0])
    if missing.any():
        run.warn(
            f"'{path.name}' lacks {count(len(np.unique(nodes[missing])), 'node')} that its roads "
            f"name. The stretches next to them are left out of "
            f"{count(len(np.unique(way[missing])), 'way')}; the rest is imported."
        )
    # A new stretch begins with each way and after each hole.
    stretch = np.cumsum((np.diff(way, prepend=-1) != 0) | missing)
    keep = ~missing & ((nodes != np.roll(nodes, 1)) | (np.diff(way, prepend=-1) != 0))
    keep &= np.bincount(stretch, keep)[stretch] > 1
    if not keep.any():
        raise AllocusError(
            f"'{path.name}' has no roads for the mode '{MODE_NAMES[mode]}'. Choose another mode, "
            "or a file that holds the highway ways and their nodes."
        )
    return _cut_at_junctions(tags, mode, way[keep], stretch[keep], nodes[keep], xy[keep])


def _read_ways(source: Any, mode: int) -> tuple[list[dict[str, Any]], Ints, Ints, FloatGrid]:
    """Each usable way's tags, and for each of their nodes its way, id and position."""
    reader: Any = (
        osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY)
        .with_locations()
        .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        .with_filter(osmium.filter.KeyFilter("highway"))
    )
    ways, sizes, blocks = [], [], [np.zeros((0, 3), dtype=np.int64)]
    for way in reader:
        tags = {name: value for name, value in way.tags if name in TAGS}
        if not is_usable(tags, mode) or not len(way.nodes):
            continue
        nodes = np.array([(node.ref, node.x, node.y) for node in way.nodes])
        blocks.append(nodes[::-1] if way_direction(tags, mode) < 0 else nodes)
        sizes.append(len(nodes))
        ways.append({**tags, "osmid": way.id})
        # A file's size says little, since most of it may be buildings.
        if len(ways) % 20_000 == 0:
            purpose = f"Importing even the file's first {len(ways):,} ways"
            require_memory(len(ways) * _BYTES_A_WAY, purpose, "Use an extract of a smaller area.")
    table = np.concatenate(blocks)
    xy = table[:, 1:] / 1e7
    xy[np.abs(xy[:, 1]) > 90] = np.nan
    return ways, np.repeat(np.arange(len(ways)), sizes), table[:, 0], xy


def _find_late_nodes(source: Any, nodes: Ints, xy: FloatGrid) -> None:
    """Overpass lists nodes after their ways, and editors give new ones negative ids."""
    unplaced = np.flatnonzero(np.isnan(xy[:, 0]))
    found = dict.fromkeys(nodes[unplaced].tolist(), (np.nan, np.nan))
    reader: Any = osmium.FileProcessor(source, osmium.osm.NODE)
    for node in reader:
        if node.id in found and node.location.valid():
            found[node.id] = (node.location.lon, node.location.lat)
    xy[unplaced] = [found[node] for node in nodes[unplaced].tolist()]


def _cut_at_junctions(
    tags: list[dict[str, Any]], mode: int, way: Ints, stretch: Ints, nodes: Ints, xy: FloatGrid
) -> RoadSet:
    _, node_numbers, uses = np.unique(nodes, return_inverse=True, return_counts=True)
    opens = np.diff(stretch, prepend=-1) != 0
    stops = np.flatnonzero(opens | np.roll(opens, -1) | (uses[node_numbers] > 1))
    joined = stretch[stops[:-1]] == stretch[stops[1:]]
    first, last = stops[:-1][joined], stops[1:][joined]
    own_tags = [tags[index] for index in way[first].tolist()]
    return RoadSet(
        xy[spans(first, last - first + 1)],
        offsets(last - first + 1),
        nodes[first].tolist(),
        nodes[last].tolist(),
        [way_direction(each, mode) != 0 for each in own_tags],
        own_tags,
    )
