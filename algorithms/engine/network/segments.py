"""Finding the nearest position along the roads."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import FloatGrid, Floats, Ints, label_rows, least_of_each, offsets
from .graph import Network


@dataclass(frozen=True)
class Spots:
    """Positions on edges, and how far each is from the point that asked, in the ground's unit."""

    edge: Ints
    position: Floats
    distance: Floats


class Segments:
    """A spatial index of the straight pieces of some edges."""

    def __init__(self, network: Network, edges: Ints) -> None:
        self._network = network
        positions, sizes = network.positions_along(edges)
        flat = network.ground.flatten(network.xy_at(positions))
        opening = np.delete(np.arange(len(positions)), offsets(sizes)[1:] - 1)
        self._edge = np.repeat(edges, sizes - 1)
        self._positions = np.column_stack([positions[opening], positions[opening + 1]])
        self._ends = np.stack([flat[opening], flat[opening + 1]], axis=1)
        self._tree = shapely.STRtree(shapely.linestrings(self._ends))

    def nearest(self, xy: FloatGrid) -> Spots:
        """The nearest spot to each point."""
        # The ends of trips repeat a few places many times.
        _, first, same = np.unique(label_rows(*xy.T), return_index=True, return_inverse=True)
        points = shapely.points(self._network.ground.flatten(xy[first]))
        asking, segments = self._tree.query_nearest(points)
        spots = self._project(xy[first][asking], segments)
        # Of equals a junction wins, so that a point on one is not put on a bridge above it.
        network = self._network
        between = (spots.position > network.begin[spots.edge]) & (
            spots.position < network.end[spots.edge]
        )
        best = least_of_each(asking, between)[same]
        return Spots(spots.edge[best], spots.position[best], spots.distance[best])

    def within(self, xy: FloatGrid, distance: float) -> tuple[Ints, Spots]:
        """Pairs of a point and the nearest spot on a segment, for every segment in reach."""
        points = shapely.points(self._network.ground.flatten(xy))
        asking, segments = self._tree.query(points, predicate="dwithin", distance=distance)
        return asking, self._project(xy[asking], segments)

    def covered_by(self, shape: Any) -> tuple[Ints, Floats, Floats]:
        """The stretches that a shape on the flat map touches: edge, first and last position."""
        segments = self._tree.query(shape, predicate="intersects")
        shapely.prepare(shape)
        lines = self._tree.geometries[segments]
        crossing = ~shapely.contains_properly(shape, lines)
        lines[crossing] = shapely.intersection(lines[crossing], shape)
        parts, owner = shapely.get_parts(lines, return_index=True)
        flat, part = shapely.get_coordinates(parts, return_index=True)
        positions = self._position_on(flat, segments[owner[part]])
        low, high = (positions[least_of_each(part, sign * positions)] for sign in (1, -1))
        return self._edge[segments[owner[np.unique(part)]]], low, high

    def _position_on(self, flat: FloatGrid, segments: Ints) -> Floats:
        start, step = self._ends[segments, 0], np.diff(self._ends[segments], axis=1)[:, 0]
        along = ((flat - start) * step).sum(axis=1)
        fraction = np.clip(along / np.maximum((step**2).sum(axis=1), 1e-300), 0, 1)
        low, high = self._positions[segments].T
        return np.asarray(low + fraction * (high - low))

    def _project(self, xy: FloatGrid, segments: Ints) -> Spots:
        network, ground = self._network, self._network.ground
        position = self._position_on(ground.flatten(xy), segments)

        # Rounding must not push a point on a junction down a one-way road.
        edge = self._edge[segments]
        hair = 1e-9 * np.ptp(network.xy, axis=0).max() if ground.planar else 1e-5
        for limit in (network.end[edge], network.begin[edge]):
            close = np.abs(network.measure_at(limit) - network.measure_at(position)) <= hair
            position = np.where(close, limit, position)
        return Spots(edge, position, ground.distance(xy, network.xy_at(position)))
