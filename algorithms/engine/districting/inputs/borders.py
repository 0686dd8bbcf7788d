"""Which units share a border, and how long it is. A corner is no border.

Segments are first matched vertex for vertex, which is quick. What that leaves of a unit's outline
is its shore, and shores are then matched within a tolerance.
"""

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
# The least tolerance, in unit widths: reprojection moves a vertex off the side that it lay on.
_LEAST_TOLERANCE = 1e-5
# A border is longer than this many tolerances. Corners that overlap by one each way share two.
_LEAST_BORDER = 2.5


@dataclass(frozen=True)
class Borders:
    """The pairs of units that share a border. Lengths are in the ground's unit."""

    pairs: Ints
    lengths: Floats
    # The pairs that were matched within `tolerance`, and not vertex for vertex.
    is_loose: Flags
    # The units with a stretch of outline that no other unit shares exactly.
    on_shore: Flags
    tolerance: float


def find_borders(units: Units, asked: float | None) -> Borders:
    """Find the borders, within `asked` metres or else a tolerance that suits the units' size."""
    width = units.typical_width()
    tolerance = units.usual_tolerance()
    if asked is not None:
        tolerance = max(asked / units.ground.small_units, _LEAST_TOLERANCE * width)
    exact, shores = _match_segments(units.flat, width / _FINENESS)
    loose = _match_shores(units.flat, shores, tolerance)
    both = (exact + loose).tocoo()
    pairs = np.column_stack([both.row, both.col]).astype(np.int64)
    is_loose = loose[both.row, both.col] > 0 if len(pairs) else np.zeros(0, dtype=bool)
    return Borders(
        pairs=pairs,
        lengths=both.data,
        is_loose=is_loose,
        on_shore=~shapely.is_missing(shores),
        tolerance=tolerance,
    )


def _match_segments(shapes: np.ndarray, grid: float) -> tuple[csr_array, np.ndarray]:
    """Measure what each pair shares vertex for vertex, and give each unit's shore, or None."""
    parts, part_owner = shapely.get_parts(shapes, return_index=True)
    rings, ring_part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    vertex = label_rows(*np.round(xy / grid).T)
    # Each segment runs from a point in `first` to the next point.
    first = np.flatnonzero((ring[:-1] == ring[1:]) & (vertex[:-1] != vertex[1:]))
    ends = np.sort([vertex[first], vertex[first + 1]], axis=0)
    segment = label_rows(*ends)
    owner = part_owner[ring_part[ring[first]]]
    lengths = np.hypot(*(xy[first + 1] - xy[first]).T)
    size = (int(segment.max()) + 1, len(shapes))
    has = csr_array((lengths > 0, (segment, owner)), size)
    weighted = csr_array((lengths, (segment, owner)), size)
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
    """Measure the length along which two outlines run within the tolerance, or overlap.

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
    lengths[lengths <= _LEAST_BORDER * tolerance] = 0
    one_way = csr_array((lengths, (own, other)), shape=(len(shapes), len(shapes)))
    return csr_array(triu(one_way.maximum(one_way.T), 1))
