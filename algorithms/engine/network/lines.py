"""A line layer's vertices as flat arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...errors import AllocusError
from ...tables import Table
from ..core.arrays import Flags, FloatGrid, Floats, Ints, offsets
from ..core.run import Run
from ..core.words import count


@dataclass(frozen=True)
class Lines:
    """Single lines of two or more vertices. `row` is the feature that each came from."""

    xy: FloatGrid
    starts: Ints
    row: Ints
    # The Z of each vertex, if the lines have any.
    heights: Floats | None = None

    @property
    def first(self) -> Ints:
        return self.starts[:-1]

    @property
    def last(self) -> Ints:
        return self.starts[1:] - 1


def read_lines(run: Run, table: Table, is_used: Flags | None = None) -> Lines:
    """Split multi-lines, and drop M, repeated vertices and the features that are not used."""
    shapes = shapely.from_wkb([shape or None for shape in table.shapes or []], on_invalid="fix")
    parts, row = shapely.get_parts(shapes, return_index=True)
    xy, line = shapely.get_coordinates(parts, return_index=True)
    usable = (shapely.get_type_id(parts) == 1) & ~shapely.is_empty(parts)
    usable[line[~np.isfinite(xy).all(axis=1)]] = False
    missing = np.setdiff1d(np.arange(len(table)), row[usable])
    if len(missing) == len(table):
        raise AllocusError(f"Layer '{table.name}' has no lines. Choose a line layer.")
    if len(missing):
        run.warn(
            f"Layer '{table.name}': left out {count(len(missing), 'feature')} with no line "
            f"geometry ({table.features(missing)})."
        )
    if is_used is not None and (usable & is_used[row]).any():
        usable &= is_used[row]
    opens = np.diff(line, prepend=-1) != 0
    keep = opens | (xy != np.roll(xy, 1, axis=0)).any(axis=1)
    # A line of no length keeps both ends: with node ids it is a real connection.
    keep |= np.roll(opens, -1) & (np.bincount(line, keep)[line] < 2)
    keep &= usable[line]
    sizes = np.bincount(line[keep], minlength=len(parts))[usable]
    heights = None
    if shapely.has_z(parts[usable]).all():
        heights = shapely.get_coordinates(parts, include_z=True)[keep, 2]
    return Lines(xy[keep], offsets(sizes), row[usable].astype(np.int64), heights)


def line_ends(trips: Table, advice: str) -> Table:
    """Every line's first vertex, and then every line's last. `advice` is for a layer of none."""
    shapes = shapely.from_wkb([shape or None for shape in trips.shapes or []], on_invalid="fix")
    if (shapely.get_dimensions(shapes) == 1).sum() == 0:
        raise AllocusError(f"Layer '{trips.name}' has no lines. {advice}")
    xy, trip = shapely.get_coordinates(shapes, return_index=True)
    ends = np.full((2, len(trips), 2), np.nan)
    ends[0, trip[::-1]], ends[1, trip] = xy[::-1], xy
    columns = {name: values * 2 for name, values in trips.columns.items() if name == trips.id_field}
    return replace(
        trips,
        feature_ids=trips.feature_ids * 2,
        columns=columns,
        points=ends.reshape(-1, 2),
        shapes=None,
    )
