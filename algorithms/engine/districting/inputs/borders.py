"""Which units share a border, and how long it is. A corner is no border."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csr_array, triu

from ...core.arrays import Flags, Floats, Ints, label_rows
from ...core.machine import core_count, on_all_cores
from ...inputs.polygons import Units

# Vertices are matched on a grid this many times finer than a typical unit.
_FINENESS = 1e7


@dataclass(frozen=True)
class Borders:
    """`is_loose` marks the pairs that were matched within `tolerance`, and not vertex for vertex.

    `on_shore` marks the units with a stretch of outline that no other unit shares exactly.
    """

    pairs: Ints
    lengths: Floats
    is_loose: Flags
    on_shore: Flags
    tolerance: float


def find_borders(units: Units, asked: float | None) -> Borders:
    """`asked` is a tolerance in metres, or None for one that suits the units' size."""
    width = float(np.sqrt(np.median(shapely.area(units.flat))))
    tolerance = units.usual_tolerance()
    if asked is not None:
        # Reprojection moves a vertex off the side that it lay on by a hair.
        tolerance = max(asked / units.ground.small_units, 1e-5 * width)
    exact, shores = _match_segments(units.flat, width / _FINENESS)
    loose = _match_shores(units.flat, shores, tolerance)
    both = (exact + loose).tocoo()
    pairs = np.column_stack([both.row, both.col]).astype(np.int64)
    is_loose = loose[both.row, both.col] > 0 if len(pairs) else np.zeros(0, dtype=bool)
    return Borders(pairs, both.data, is_loose, ~shapely.is_missing(shores), tolerance)


def _match_segments(shapes: np.ndarray, grid: float) -> tuple[csr_array, np.ndarray]:
    """The length that each pair shares vertex for vertex, and what is left of each outline."""
    parts, part_owner = shapely.get_parts(shapes, return_index=True)
    rings, ring_part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    vertex = label_rows(*np.round(xy / grid).T)
    first = np.flatnonzero((ring[:-1] == ring[1:]) & (vertex[:-1] != vertex[1:]))
    ends = np.sort([vertex[first], vertex[first + 1]], axis=0)
    segment, owner = label_rows(*ends), part_owner[ring_part[ring[first]]]
    lengths = np.hypot(*(xy[first + 1] - xy[first]).T)
    size = (int(segment.max()) + 1, len(shapes))
    has, weighted = (csr_array((each, (segment, owner)), size) for each in (lengths > 0, lengths))
    alone = np.flatnonzero(np.bincount(segment)[segment] == 1)
    shores = np.full(len(shapes), None, dtype=object)
    if len(alone):
        # Runs of segments become one line each, which is far quicker to clip.
        run = np.cumsum(np.diff(first[alone], prepend=-2) != 1) - 1
        last = np.flatnonzero(np.diff(run, append=-1))
        points = np.insert(first[alone], last + 1, first[alone][last] + 1)
        lines = shapely.linestrings(xy[points], indices=np.insert(run, last + 1, run[last]))
        shapely.multilinestrings(lines, indices=owner[alone][last], out=shores)
    return csr_array(triu(has.T.astype(float) @ weighted, 1)), shores


def _match_shores(shapes: np.ndarray, shores: np.ndarray, tolerance: float) -> csr_array:
    """The length along which two outlines run within the tolerance, or overlap.

    What lies near a mere corner doubles when the tolerance does, so twice the one length less the
    other leaves only true border.
    """
    ashore = np.flatnonzero(~shapely.is_missing(shores))
    found = shapely.STRtree(shapes[ashore]).query(shores[ashore], "dwithin", distance=tolerance)
    own, other = ashore[found[:, found[0] != found[1]]]

    def measure(pairs: Ints) -> Floats:
        distinct, slots = np.unique(other[pairs], return_inverse=True)
        widened = (shapely.buffer(shapes[distinct], times * tolerance, 2) for times in (1, 2))
        near, far = (shapely.intersection(shores[own[pairs]], each[slots]) for each in widened)
        return np.asarray(2 * shapely.length(near) - shapely.length(far))

    order = np.argsort(other, kind="stable")
    lengths = np.zeros(len(own))
    lengths[order] = np.concatenate(
        list(on_all_cores(measure, np.array_split(order, core_count())))
    )
    # Corners that overlap by the tolerance each way share twice its length.
    lengths[lengths <= 2.5 * tolerance] = 0
    one_way = csr_array((lengths, (own, other)), shape=(len(shapes), len(shapes)))
    return csr_array(triu(one_way.maximum(one_way.T), 1))
