"""Shutting the roads that a layer of points, lines or polygons marks."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...tables import Table
from ..core.arrays import FloatGrid, Ints, offsets, owners, spans, sums
from ..core.ground import check_frames
from ..core.run import Run
from ..core.words import count, first_few, number
from .graph import Network
from .segments import Segments
from .tags import find_field

# Distances are in metres. A point closes the nearest road within this one.
_POINT_REACH = 30.0
# A point or a crossing closes this much road on either side.
_HALF_WIDTH = 0.5
# A line lies along a road where it is this near and this nearly parallel, tried at these steps.
_ALONG_REACH, _ALONG_COSINE, _ALONG_STEP = 10.0, 0.9, 5.0
_MOST_STEPS = 20_000


def close_roads(run: Run, network: Network, roads: Table, closures: Table) -> Network:
    """Cut the edges where the closures begin and end, and flag the stretches between."""
    shapes = shapely.from_wkb([each or None for each in closures.shapes or []], on_invalid="fix")
    check_frames(run, [(roads, network.xy), (closures, shapely.get_coordinates(shapes))])
    parts, row = shapely.get_parts(shapes, return_index=True)
    finder = _Finder(network)
    stretches = [finder.stretches(part) for part in parts]
    idle = np.setdiff1d(np.arange(len(closures)), row[[len(each) > 0 for each in stretches]])
    if len(idle):
        run.warn(
            f"Layer '{closures.name}': {count(len(idle), 'closure touches', 'closures touch')} no "
            f"road of '{roads.name}' ({closures.features(idle)}), and so nothing is shut there. A "
            f"point must lie within {_POINT_REACH:g} {network.ground.small_unit} of its road, and "
            "a line or a polygon must cross or cover it."
        )
    if len(idle) == len(closures):
        return network
    edge, low, high = np.concatenate(stretches).T
    cut, _ = network.cut(np.tile(edge, 2).astype(np.int64), np.append(low, high))
    middle = (cut.begin + cut.end) / 2
    closed = np.searchsorted(np.sort(low), middle) > np.searchsorted(np.sort(high), middle)
    rows = np.unique(cut.row[closed])
    run.note(
        f"Layer '{closures.name}' shuts {number(cut.length[closed].sum())} {cut.ground.unit} of "
        f"{count(len(rows), 'road')} ({_names(roads, rows)})."
    )
    return replace(cut, closed=closed)


def _names(roads: Table, rows: Ints) -> str:
    values = roads.columns.get(find_field(roads, "name"), [None] * len(roads))
    names = list(dict.fromkeys(str(values[row]) for row in rows.tolist() if values[row]))
    return first_few(names) if names else roads.features(rows)


class _Finder:
    """Each method gives a row of edge, first position and last position for each closed stretch."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._segments = Segments(network, np.arange(len(network.tail)))
        self._metre = 1 / network.ground.small_units

    def stretches(self, shape: Any) -> FloatGrid:
        """The stretches that one point, line or polygon closes."""
        if shape.is_empty:
            return np.zeros((0, 3))
        if shapely.get_dimensions(shape) == 0:
            return self._at_point(shapely.get_coordinates(shape)[:1])
        along = self._along(shape) if shape.geom_type == "LineString" else None
        return self._touched(shape) if along is None else along

    def _at_point(self, xy: FloatGrid) -> FloatGrid:
        """The nearest road, or all the roads of a junction that the point is on."""
        network, spot = self._network, self._segments.nearest(xy)
        if spot.distance[0] > _POINT_REACH * self._metre:
            return np.zeros((0, 3))
        _, near = self._segments.within(network.xy_at(spot.position), _HALF_WIDTH * self._metre)
        ends = np.column_stack([network.tail, network.head])
        joins = np.isin(ends[near.edge], ends[spot.edge]).any(axis=1)
        positions = near.position[joins]
        return self._widened(near.edge[joins], positions, positions, _HALF_WIDTH * self._metre)

    def _along(self, line: Any) -> FloatGrid | None:
        """The roads that a line follows, not those it crosses. None if it mostly follows none."""
        ground = self._network.ground
        xy = ground.unwrap(shapely.get_coordinates(line))
        lengths = ground.distance(xy[:-1], xy[1:])
        step = max(_ALONG_STEP * self._metre, lengths.sum() / _MOST_STEPS)
        sizes = np.ceil(lengths / step).astype(np.int64)
        if not sizes.any():
            return self._at_point(xy[:1])
        side = owners(offsets(sizes))
        share = (spans(np.zeros_like(sizes), sizes) + 0.5) / sizes[side]
        spots = self._segments.nearest(xy[side] + share[:, None] * np.diff(xy, axis=0)[side])
        vertex = np.clip(spots.position, None, np.ceil(self._network.end[spots.edge]) - 1)
        road_xy = self._network.xy[vertex.astype(np.int64) + np.arange(2)[:, None]]
        own = np.diff(ground.flatten(xy), axis=0)[side]
        road = ground.flatten(road_xy[1]) - ground.flatten(road_xy[0])
        norms = np.linalg.norm(own, axis=1) * np.linalg.norm(road, axis=1)
        follows = np.abs((own * road).sum(axis=1)) > _ALONG_COSINE * norms
        follows &= spots.distance <= _ALONG_REACH * self._metre
        weights = (lengths / np.maximum(sizes, 1))[side]
        if weights[follows].sum() <= weights.sum() / 2:
            return None
        edges, which = np.unique(spots.edge[follows], return_inverse=True)
        low, high = np.full(len(edges), np.inf), np.zeros(len(edges))
        np.minimum.at(low, which, spots.position[follows])
        np.maximum.at(high, which, spots.position[follows])
        # One step on a longer road is a line's end that overshoots, or a road that branches off.
        is_meant = sums(which, weights[follows]) >= np.minimum(
            1.5 * step, 0.5 * np.minimum(self._network.length[edges], lengths.sum())
        )
        return self._widened(edges[is_meant], low[is_meant], high[is_meant], step / 2)

    def _touched(self, shape: Any) -> FloatGrid:
        """Where a line crosses the roads, or what a polygon covers of them."""
        flat = shapely.make_valid(shapely.transform(shape, self._network.ground.flatten))
        return self._widened(*self._segments.covered_by(flat), _HALF_WIDTH * self._metre)

    def _widened(self, edges: Ints, low: FloatGrid, high: FloatGrid, by: float) -> FloatGrid:
        network = self._network
        ends = [
            np.clip(
                network.position_at(network.measure_at(positions) + sign * by),
                network.begin[edges],
                network.end[edges],
            )
            for positions, sign in ((low, -1), (high, 1))
        ]
        return np.column_stack([edges, *ends])
