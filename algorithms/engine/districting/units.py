"""The polygons that districts are made of, repaired and laid on a flat map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...errors import AllocusError
from ...tables import Table
from ..arrays import FloatGrid, Ints
from ..ground import Ground, check_frames
from ..run import Run
from ..words import count


@dataclass(frozen=True)
class Units:
    """The features of `table` in `rows`: as they came (`drawn`), and on the flat map (`flat`)."""

    table: Table
    rows: Ints
    ground: Ground
    drawn: np.ndarray
    flat: np.ndarray

    def __len__(self) -> int:
        return len(self.rows)

    def names(self, units: Ints) -> str:
        return self.table.features(self.rows[units])

    def flatten(self, shapes: np.ndarray) -> np.ndarray:
        return np.asarray(shapely.transform(shapes, self.ground.flatten))


def read_shapes(table: Table) -> np.ndarray:
    """A layer's geometries in two dimensions, None where there is none."""
    shapes = shapely.from_wkb([shape or None for shape in table.shapes or []], on_invalid="fix")
    return np.asarray(shapely.force_2d(shapes))


def read_units(run: Run, table: Table, others: list[Table]) -> Units:
    """Every feature that has an area. `others` are the layers that will be laid over them."""
    shapes = read_shapes(table)
    corners = _corners(shapes)
    placed = [(other, other.points) for other in others if other.points is not None]
    placed += [(other, _corners(read_shapes(other))) for other in others if other.points is None]
    check_frames(run, [(table, corners), *placed])
    ground = Ground.around(corners, planar=table.planar)
    shapes = shapely.transform(shapes, ground.unwrap)
    broken = np.flatnonzero(~shapely.is_valid(shapes) & ~shapely.is_missing(shapes))
    shapes[broken] = repaired(shapes[broken])
    rows = np.flatnonzero(shapely.area(shapes) > 0)
    if not len(rows):
        raise AllocusError(f"Layer '{table.name}' has no polygons. Choose a polygon layer.")
    if len(broken):
        run.note(
            f"Layer '{table.name}': {count(len(broken), 'invalid polygon')} "
            f"({table.features(broken)}) repaired for finding neighbours. The output keeps the "
            "geometry as it was."
        )
    flat = shapely.transform(shapes[rows], ground.flatten)
    bent = ~shapely.is_valid(flat)
    flat[bent] = repaired(flat[bent])
    return Units(table, rows, ground, shapes[rows], flat)


def repaired(shapes: np.ndarray) -> np.ndarray:
    """Valid polygons, without the lines and points that repairing can leave."""
    return np.asarray(shapely.make_valid(shapes, method="structure", keep_collapsed=False))


def _corners(shapes: np.ndarray) -> FloatGrid:
    return np.asarray(shapely.bounds(shapes)[:, :2])
