"""The polygons that districts are made of, repaired and laid on a flat map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ...errors import AllocusError
from ...tables import Table
from ..core.arrays import FloatGrid, Ints
from ..core.ground import Ground, check_frames
from ..core.run import Run
from ..core.words import count, number

# The usual tolerance: this share of a typical unit's width, and at most so many kilometres.
_USUAL_SHARE = 0.005
_USUAL_MOST_KM = 0.005
# How many points are measured to say how far away a layer lies.
_POINTS_SAMPLED = 100


@dataclass(frozen=True)
class Units:
    """The features of `table` in `rows`: as they came (`drawn`), and on the flat map (`flat`).

    If the features are points, `spots` holds their coordinates, and the shapes are their cells.
    """

    table: Table
    rows: Ints
    ground: Ground
    drawn: np.ndarray
    flat: np.ndarray
    spots: FloatGrid | None = None

    def __len__(self) -> int:
        return len(self.rows)

    def names(self, units: Ints) -> str:
        """Name some units for a message."""
        return self.table.features(self.rows[units])

    def flatten(self, shapes: np.ndarray) -> np.ndarray:
        """Lay other shapes on the units' flat map."""
        return np.asarray(shapely.transform(shapes, self.ground.flatten))

    def own_shapes(self) -> np.ndarray:
        """Give the features' own polygons or points, as they came."""
        return self.drawn if self.spots is None else np.asarray(shapely.points(self.spots))

    def positions(self) -> FloatGrid:
        """Give the centroid of each feature of the layer, or NaN for one that is no unit."""
        xy = np.full((len(self.table), 2), np.nan)
        xy[self.rows] = shapely.get_coordinates(shapely.centroid(self.own_shapes()))
        return xy

    def measured_shapes(self) -> np.ndarray:
        """Give the features' own polygons or points on the flat map."""
        return self.flat if self.spots is None else self.flatten(self.own_shapes())

    def typical_width(self) -> float:
        """Give the side of a square with the units' median area, in the ground's unit."""
        return float(np.sqrt(np.median(shapely.area(self.flat))))

    def usual_tolerance(self) -> float:
        """Give how wide a sliver between units may be, in the ground's unit."""
        most = np.inf if self.ground.planar else _USUAL_MOST_KM
        return min(_USUAL_SHARE * self.typical_width(), most)

    def holding(self, points: Table, tolerance: float) -> Ints:
        """Find the unit that each point lies in, or within `tolerance` ground units of, or -1."""
        placed, spots = self._spots(points)
        unit = np.full(len(points), -1)
        holder, held = shapely.STRtree(spots).query(self.flat, "intersects")
        # The last assignment stands, so a point on a border goes to the first of its units.
        unit[placed[held[::-1]]] = holder[::-1]
        missed = np.flatnonzero(unit[placed] < 0)
        tree = shapely.STRtree(self.flat)
        close, nearest = tree.query_nearest(spots[missed], tolerance, all_matches=False)
        unit[placed[missed[close]]] = nearest
        return unit

    def far_from(self, points: Table, what: str) -> AllocusError:
        """Make the error for a layer that has nothing inside the units."""
        spots = self._spots(points)[1][:_POINTS_SAMPLED]
        if not len(spots):
            return AllocusError(f"Layer '{points.name}' has no geometry. Give it points.")
        gaps = shapely.STRtree(self.flat).query_nearest(spots, return_distance=True)[1]
        return AllocusError(
            f"Layer '{points.name}' has no {what} inside '{self.table.name}': it lies "
            f"{number(gaps.min())} {self.ground.unit} away. Check that both have the right CRS, "
            "and that latitude and longitude are not swapped."
        )

    def _spots(self, points: Table) -> tuple[Ints, np.ndarray]:
        """Give the rows that have a position, and their points on the flat map."""
        placed = np.flatnonzero(np.isfinite(points.positions).all(axis=1))
        return placed, np.asarray(shapely.points(self.ground.flatten(points.positions[placed])))


def read_shapes(table: Table) -> np.ndarray:
    """Read a layer's geometries in two dimensions, with None where there is none."""
    shapes = shapely.from_wkb([shape or None for shape in table.shapes or []], on_invalid="fix")
    return np.asarray(shapely.force_2d(shapes))


def read_units(run: Run, table: Table, others: list[Table]) -> Units:
    """Read every feature that has an area. `others` are the layers to be laid over them."""
    shapes = read_shapes(table)
    corners = _corners(shapes)
    check_overlay(run, table, corners, others)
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
    return Units(table=table, rows=rows, ground=ground, drawn=shapes[rows], flat=flat)


def check_overlay(run: Run, table: Table, xy: FloatGrid, others: list[Table]) -> None:
    """Check that `others` can be laid over `table`, which has a feature at each of `xy`."""
    placed = [(other, other.points) for other in others if other.points is not None]
    placed += [(other, _corners(read_shapes(other))) for other in others if other.points is None]
    check_frames(run, [(table, xy), *placed])


def repaired(shapes: np.ndarray) -> np.ndarray:
    """Make polygons valid, without the lines and points that repairing can leave."""
    return np.asarray(shapely.make_valid(shapes, method="structure", keep_collapsed=False))


def lines_between(shapes: np.ndarray, pairs: Ints) -> np.ndarray:
    """Draw a straight line for each pair of shapes, from inside one to inside the other."""
    inside = shapely.get_coordinates(shapely.point_on_surface(shapes))
    return np.asarray(shapely.linestrings(inside[pairs].reshape(-1, 2, 2)))


def _corners(shapes: np.ndarray) -> FloatGrid:
    return np.asarray(shapely.bounds(shapes)[:, :2])
