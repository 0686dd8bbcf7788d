"""Polygons of the land along roads.

Land goes with its nearest road, as a point does when it is snapped, and only up to a margin. So a
region stops half way to a road that is not its own, and does not cross water to one. It is worked
out on a grid, whose outlines are then smoothed.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage

from ..core.arrays import FloatGrid, Floats, Ints, offsets, owners, spans
from ..core.ground import Ground
from .graph import Network
from .roles import RoadRoles, Role

NO_REGION = -1
_KM_A_DEGREE = 111.2
_MARGIN_KM, _LEAST_CELL_KM = 0.15, 0.01
# On a grid of more than so many cells across, those finer than a street's width add only time.
_FEW_CELLS, _STREET_KM = 200, 0.025
# The margin is at least so many cells. With no CRS it is this share of the extent.
_LEAST_MARGIN_CELLS, _PLANAR_MARGIN = 3, 0.02
# A hole is filled if its area is less than a square of so many margins.
_HOLE_MARGINS = 4
_SMOOTHING_CELLS = 1.5


@dataclass(frozen=True)
class Grid:
    """Cells that are square on the ground. `size` and `margin` are in the ground's unit."""

    corner: Floats
    step: Floats
    shape: tuple[int, int]
    size: float
    margin: float

    @classmethod
    def around(cls, ground: Ground, xy: FloatGrid, most_cells: int) -> Grid:
        """Cover some points and the margin, with about so many cells along the longer side."""
        low, high = np.nanmin(xy, axis=0), np.nanmax(xy, axis=0)
        scale = np.ones(2)
        if not ground.planar:
            scale = _KM_A_DEGREE * np.array([np.cos(np.radians((low[1] + high[1]) / 2)), 1])
        extent = float(((high - low) * scale).max())
        finest = float(np.clip(extent / _FEW_CELLS, _LEAST_CELL_KM, _STREET_KM))
        size = (extent or 1) / most_cells if ground.planar else max(extent / most_cells, finest)
        margin = max(
            _PLANAR_MARGIN * extent if ground.planar else _MARGIN_KM, _LEAST_MARGIN_CELLS * size
        )
        # The roads that compete for the margin are up to twice as far.
        step, border = size / scale, 2 * margin / scale
        width, height = np.ceil((high - low + 2 * border) / step).astype(int).tolist()
        return cls(low - border, step, (width, height), size, margin)

    def centres(self) -> FloatGrid:
        return np.asarray(self.corner + (np.indices(self.shape).reshape(2, -1).T + 0.5) * self.step)

    def polygons(self, labels: Ints) -> dict[int, bytes]:
        """Make a WKB multipolygon of each label's cells. Neighbours share their borders."""
        padded = np.pad(labels.reshape(self.shape), 1, constant_values=NO_REGION)
        sides = np.concatenate([_borders(padded), _borders(padded.T)[:, :, ::-1]])
        faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(sides.astype(float))))
        inside = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(np.int64)
        own = labels.reshape(self.shape)[inside[:, 0], inside[:, 1]]
        faces = shapely.coverage_simplify(faces, _SMOOTHING_CELLS)
        faces = shapely.transform(faces, lambda cells: self.corner + cells * self.step)
        found = np.unique(own[own != NO_REGION]).tolist()
        return {label: shapely.multipolygons(faces[own == label]).wkb for label in found}


def regions_along_roads(
    network: Network, roles: RoadRoles, grid: Grid, label_of: Callable[[Ints, Floats], Ints]
) -> dict[int, bytes]:
    """Make the polygon of each label that `label_of` gives to points on edges, by their shares."""
    # Land does not open onto a motorway, a bridge or a tunnel, unless there is nothing else.
    role = min(filter(roles.has, Role))
    is_near, reach = roles.role == role, network.length / grid.size + 1
    for axis, starts in enumerate(network.start_coordinates):
        cells = (starts - grid.corner[axis]) / grid.step[axis]
        is_near &= (cells > -reach) & (cells < grid.shape[axis] + reach)
    edges = np.flatnonzero(is_near)
    counts = np.ceil(network.length[edges] / grid.size).astype(np.int64).clip(1)
    own = owners(offsets(counts))
    edge, share = edges[own], (spans(np.zeros_like(counts), counts) + 0.5) / counts[own]
    cell = np.floor((network.xy_at(positions_at(network, edge, share)) - grid.corner) / grid.step)
    inside = np.flatnonzero(((cell >= 0) & (cell < grid.shape)).all(axis=1))
    if not len(inside):
        return {}
    at, on_roads = tuple(cell[inside].astype(np.int64).T), np.full(grid.shape, NO_REGION - 1)
    on_roads[at] = label_of(edge[inside], share[inside])
    gaps, nearest = ndimage.distance_transform_edt(on_roads < NO_REGION, return_indices=True)
    holes = ndimage.label(gaps * grid.size > grid.margin)[0]
    is_open = np.bincount(holes.ravel()) > (_HOLE_MARGINS * grid.margin / grid.size) ** 2
    is_open[np.concatenate([holes[0], holes[-1], holes[:, 0], holes[:, -1]])] = True
    is_open[0] = False
    return grid.polygons(np.where(is_open[holes], NO_REGION, on_roads[tuple(nearest)]).ravel())


def positions_at(network: Network, edges: Ints, shares: Floats) -> Floats:
    """Give the position at a share of the way along each of some edges."""
    begin, end = network.begin[edges], network.end[edges]
    low, high = network.measure_at(begin), network.measure_at(end)
    return np.clip(network.position_at(low + shares * (high - low)), begin, end)


def _borders(padded: Ints) -> Ints:
    """List the straight runs of border between one row of cells and the next, by their two ends."""
    before, after = padded[:-1], padded[1:]
    is_change = (before[:, 1:] != before[:, :-1]) | (after[:, 1:] != after[:, :-1])
    is_border = before != after
    firsts, lasts = (np.argwhere(is_change & own) for own in (is_border[:, 1:], is_border[:, :-1]))
    return np.stack([firsts, lasts], axis=1)
