"""Finding the nearest position along the roads."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..core.arrays import (
    Flags,
    FloatGrid,
    Floats,
    Ints,
    label_rows,
    least_of_each,
    offsets,
    owners,
    spans,
)
from .graph import Network

# The index holds runs of this many segments, since making a geometry for each takes long.
_SEGMENTS_A_RUN = 8
_RUNS_A_QUERY = 16
_PAIRS_A_TEST = 5000
# As a share of a segment.
_HAIR = 1e-3
# Of two spots, the nearer on the ground may be the further on the flat map by this factor.
_MAP_MARGIN = 1.05


@dataclass(frozen=True)
class Spots:
    """Positions on edges, and how far each is from the point that asked, in the ground's unit."""

    edge: Ints
    position: Floats
    distance: Floats

    def take(self, which: Ints) -> Spots:
        return Spots(self.edge[which], self.position[which], self.distance[which])

    def replaced(self, which: Ints, others: Spots) -> Spots:
        """A copy that has the others at these indexes."""
        spots = Spots(self.edge.copy(), self.position.copy(), self.distance.copy())
        for own, new in zip(vars(spots).values(), vars(others).values()):
            own[which] = new
        return spots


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
        place_in_edge = spans(np.zeros_like(sizes), sizes - 1)
        first = np.flatnonzero(place_in_edge % _SEGMENTS_A_RUN == 0)
        self._runs = np.append(first, len(opening))
        vertices = np.diff(self._runs) + 1
        runs = flat[spans(opening[first], vertices)]
        self._tree = shapely.STRtree(shapely.linestrings(runs, indices=owners(offsets(vertices))))

    def nearest(self, xy: FloatGrid) -> Spots:
        """The nearest spot to each point."""
        # The ends of trips repeat a few places many times.
        _, first, same = np.unique(label_rows(*xy.T), return_index=True, return_inverse=True)
        flat = self._network.ground.flatten(xy[first])
        asking, runs = self._tree.query_nearest(shapely.points(flat))
        pair, segments = self._segments_of(runs)
        segments = segments[least_of_each(pair, self._gaps(flat[asking[pair]], segments))]
        spots = self._project(xy[first][asking], segments)
        # Of equals a junction wins, so that a point on one is not put on a bridge above it.
        network = self._network
        between = (spots.position > network.begin[spots.edge]) & (
            spots.position < network.end[spots.edge]
        )
        return spots.take(least_of_each(asking, between)[same])

    def may_be_nearer(self, xy: FloatGrid, spots: Spots) -> Flags:
        """Whether any of the edges may be nearer to each point than its spot is. It is quick."""
        flatten = self._network.ground.flatten
        flat = flatten(xy)
        reach = np.hypot(*(flatten(self._network.xy_at(spots.position)) - flat).T)[:, None]
        corners = np.stack([flat - reach * _MAP_MARGIN, flat + reach * _MAP_MARGIN], axis=1)
        # A query goes by the box round a shape, and a diagonal is quicker to make than a square.
        return np.bincount(self._tree.query(shapely.linestrings(corners))[0], minlength=len(xy)) > 0

    def within(self, xy: FloatGrid, distance: float) -> tuple[Ints, Spots]:
        """Pairs of a point and the nearest spot on a segment, for every segment in reach."""
        flat = self._network.ground.flatten(xy)
        reach = distance * self._network.ground.stretch(flat)
        asking, runs = self._tree.query(shapely.points(flat), "dwithin", reach)
        pair, segments = self._segments_of(runs)
        near = self._gaps(flat[asking[pair]], segments) <= reach[asking[pair]]
        return asking[pair[near]], self._project(xy[asking[pair[near]]], segments[near])

    def covered_by(self, shape: Any) -> tuple[Ints, Floats, Floats]:
        """The stretches that a shape on the flat map touches: edge, first and last position."""
        _, segments = self._segments_of(self._tree.query(shape, predicate="intersects"))
        shapely.prepare(shape)
        lines = shapely.linestrings(self._ends[segments])
        crossing = ~shapely.contains_properly(shape, lines)
        lines[crossing] = shapely.intersection(lines[crossing], shape)
        parts, owner = shapely.get_parts(lines, return_index=True)
        flat, part = shapely.get_coordinates(parts, return_index=True)
        positions = self._position_on(flat, segments[owner[part]])
        low, high = (positions[least_of_each(part, sign * positions)] for sign in (1, -1))
        return self._edge[segments[owner[np.unique(part)]]], low, high

    def crossings(self, enough: int) -> tuple[Ints, Floats]:
        """Find where two edges cross: for each place, the two edges and the two positions.

        It stops soon after `enough`, since in a diagram every line may cross every other.
        """
        shapes, size = self._tree.geometries, 0
        found = [self._crossings_of(np.zeros((2, 0), dtype=np.int64))]
        for runs in self._meeting_runs():
            found.append(self._crossings_of(runs[:, shapely.crosses(*shapes[runs])]))
            size += len(found[-1][0])
            if size >= enough:
                break
        edges, positions = map(np.concatenate, zip(*found))
        return edges, positions

    def _meeting_runs(self) -> Iterator[Ints]:
        """Give the pairs of runs that meet, a few at a time. That is far quicker than `crosses`."""
        shapes = self._tree.geometries
        for first in range(0, len(shapes), _RUNS_A_QUERY):
            runs = self._tree.query(shapes[first : first + _RUNS_A_QUERY], predicate="intersects")
            runs[0] += first
            runs = runs[:, runs[0] < runs[1]]
            for start in range(0, runs.shape[1], _PAIRS_A_TEST):
                yield runs[:, start : start + _PAIRS_A_TEST]

    def _crossings_of(self, runs: Ints) -> tuple[Ints, Floats]:
        pair, first = self._segments_of(runs[0])
        each, second = self._segments_of(runs[1][pair])
        segments = np.column_stack([first[each], second])
        start, step = self._ends[segments, 0], np.diff(self._ends[segments], axis=2)[:, :, 0]

        def cross(a: FloatGrid, b: FloatGrid) -> Floats:
            return np.asarray(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])

        turn, offset = cross(step[:, 0], step[:, 1]), start[:, 1] - start[:, 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = (
                np.column_stack([cross(offset, step[:, 1]), cross(offset, step[:, 0])])
                / turn[:, None]
            )
        low, high = self._positions[segments, 0], self._positions[segments, 1]
        edges, found = self._edge[segments], ((shares >= 0) & (shares < 1)).all(axis=1)
        edges, positions = edges[found], low[found] + shares[found] * (high - low)[found]
        # An end that lies on a line crosses it or not by rounding, and is no crossing.
        network = self._network
        is_inside = (
            np.minimum(positions - network.begin[edges], network.end[edges] - positions) > _HAIR
        )
        return edges[is_inside.all(axis=1)], positions[is_inside.all(axis=1)]

    def _segments_of(self, runs: Ints) -> tuple[Ints, Ints]:
        """The segments of some runs, and for each its place among those runs."""
        sizes = self._runs[runs + 1] - self._runs[runs]
        return owners(offsets(sizes)), spans(self._runs[runs], sizes)

    def _foot(self, flat: FloatGrid, segments: Ints) -> tuple[Floats, FloatGrid]:
        """How far along its segment each point's nearest spot is, and the offset from that."""
        start, step = self._ends[segments, 0], np.diff(self._ends[segments], axis=1)[:, 0]
        along = ((flat - start) * step).sum(axis=1)
        fraction = np.clip(along / np.maximum((step**2).sum(axis=1), 1e-300), 0, 1)
        return fraction, flat - start - fraction[:, None] * step

    def _gaps(self, flat: FloatGrid, segments: Ints) -> Floats:
        return np.asarray(np.hypot(*self._foot(flat, segments)[1].T))

    def _position_on(self, flat: FloatGrid, segments: Ints) -> Floats:
        low, high = self._positions[segments].T
        return np.asarray(low + self._foot(flat, segments)[0] * (high - low))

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
