"""Cutting ways into roads, from junction to junction.

This is done with arrays. An OSMnx graph of every node takes many times the time and memory.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...requests.travel import Mode
from ..core.arrays import Flags, FloatGrid, Floats, Ints, offsets, owners, spans
from ..core.ground import Ground
from ..core.run import Run
from ..core.words import count
from ..network.osm_tags import Passage, barrier_passage, way_direction
from .elements import Elements

# A road's id is its way's, times this, plus the place in the way of its first node. So it is the
# same in every extract. OpenStreetMap allows 2,000 nodes in a way.
_IDS_A_WAY = 10_000


@dataclass(frozen=True)
class Pieces:
    """Stretches of ways. `starts` cuts `nodes` and `xy`, which run the way that one-way roads do.

    `way` indexes the elements' ways, and `is_reversed` says that a piece runs against its way.
    """

    ids: Ints
    way: Ints
    is_reversed: Flags
    is_one_way: Flags
    starts: Ints
    nodes: Ints
    xy: FloatGrid

    @property
    def ends(self) -> Ints:
        """A row for each piece, of its first node and its last."""
        return np.column_stack([self.nodes[self.starts[:-1]], self.nodes[self.starts[1:] - 1]])

    def take(self, rows: Ints) -> Pieces:
        sizes = np.diff(self.starts)[rows]
        vertices = spans(self.starts[rows], sizes)
        return Pieces(
            ids=self.ids[rows],
            way=self.way[rows],
            is_reversed=self.is_reversed[rows],
            is_one_way=self.is_one_way[rows],
            starts=offsets(sizes),
            nodes=self.nodes[vertices],
            xy=self.xy[vertices],
        )

    def within(self, area: Any) -> Pieces:
        """The pieces that reach into a polygon."""
        shapely.prepare(area)
        lines = shapely.linestrings(self.xy, indices=owners(self.starts))
        return self.take(np.flatnonzero(shapely.intersects(area, lines)))


def running_metres(xy: FloatGrid, starts: Ints) -> Floats:
    """How far each vertex of some lines in degrees is from the very first, along the lines."""
    steps = np.append(0, 1000 * Ground(planar=False).distance(xy[:-1], xy[1:]))
    steps[starts[:-1]] = 0
    return np.cumsum(steps)


def cut_ways(run: Run, elements: Elements, mode: Mode) -> Pieces:
    """Cut at junctions, at barriers that stop the mode, and round the nodes that are missing."""
    way, nodes, missing = owners(elements.starts), elements.nodes, np.isnan(elements.xy[:, 0])
    if missing.any():
        run.warn(
            f"{elements.name} lacks {count(len(np.unique(nodes[missing])), 'node')} that its roads "
            f"name. The stretches next to them are left out of "
            f"{count(len(np.unique(way[missing])), 'way')}; the rest is imported."
        )
    # A new stretch begins with each way and after each hole.
    opens_way = np.diff(way, prepend=-1) != 0
    stretch = np.cumsum(opens_way | missing)
    keep = ~missing & ((nodes != np.roll(nodes, 1)) | opens_way)
    kept = np.flatnonzero(keep & (np.bincount(stretch, keep)[stretch] > 1))
    walls = [
        n
        for n, tags in elements.node_tags.items()
        if barrier_passage(tags, mode) == Passage.BLOCKED
    ]
    first, last = _between_stops(stretch[kept], nodes[kept], np.isin(nodes[kept], walls))

    own_way = way[kept[first]]
    direction = np.array(
        [way_direction(tags, mode) or 0 for tags in elements.way_tags], dtype=np.int64
    )[own_way]
    sizes = last - first + 1
    steps = spans(np.zeros_like(sizes), sizes)
    is_reversed = np.repeat(direction < 0, sizes)
    vertices = kept[
        np.where(is_reversed, np.repeat(last, sizes) - steps, np.repeat(first, sizes) + steps)
    ]
    place_in_way = kept[first] - elements.starts[own_way]
    return Pieces(
        ids=np.array(elements.way_ids, dtype=np.int64)[own_way] * _IDS_A_WAY + place_in_way,
        way=own_way,
        is_reversed=direction < 0,
        is_one_way=direction != 0,
        starts=offsets(sizes),
        nodes=nodes[vertices],
        xy=elements.xy[vertices],
    )


def _between_stops(stretch: Ints, nodes: Ints, is_wall: Flags) -> tuple[Ints, Ints]:
    """The first and last vertex of each piece."""
    _, numbers, uses = np.unique(nodes, return_inverse=True, return_counts=True)
    opens = np.diff(stretch, prepend=-1) != 0
    stops = np.flatnonzero(opens | np.roll(opens, -1) | (uses[numbers] > 1) | is_wall)
    # A loop is cut in two, so that a road's two ends can be told apart by their nodes.
    is_loop = (stretch[stops[:-1]] == stretch[stops[1:]]) & (nodes[stops[:-1]] == nodes[stops[1:]])
    stops = np.union1d(stops, (stops[:-1] + stops[1:])[is_loop] // 2)
    joined = stretch[stops[:-1]] == stretch[stops[1:]]
    return stops[:-1][joined], stops[1:][joined]
