"""The roads from junction to junction, laid end to end along one axis."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...core.arrays import Flags, FloatGrid, Floats, Ints, offsets, owners
from ...network.graph import Network
from ...network.segments import Segments

# The column of the network's costs that holds distance.
_DISTANCE = 1
# Two one-way roads are one road's carriageways if they run this near in metres, against each other.
_CARRIAGEWAYS_METRES, _SHORTEST_CARRIAGEWAY_METRES, _AGAINST = 150, 500, -0.5


@dataclass(frozen=True)
class Roads:
    """Each road runs from node `tail` to `head`, and along the axis from `begins` to `ends`.

    The axis is in the unit of the largest gap, and has room between one road and the next.
    """

    network: Network
    tail: Ints
    head: Ints
    begins: Floats
    ends: Floats
    # Whether each may be driven along the axis, and against it.
    is_open: Flags
    # The edges in the order of the axis, with ~e for one that runs against it, and where each is.
    edges: Ints
    edge_begins: Floats
    edge_lengths: Floats

    @classmethod
    def of(cls, network: Network) -> Roads:
        """Join the edges that meet at no junction and may be driven the same ways."""
        network = network.take(np.flatnonzero(~network.is_ferry & ~network.closed))
        runs = _runs(network)
        edges, starts = np.concatenate(runs), offsets(np.array([*map(len, runs)]))
        both = np.column_stack([network.edge_costs(own, _DISTANCE) for own in (edges, ~edges)])
        lengths = both.min(axis=1)
        begins = np.cumsum(lengths) - lengths + owners(starts) * (lengths.mean() or 1)
        first, last = starts[:-1], starts[1:] - 1
        return cls(
            network=network,
            tail=network.start_of(edges[first]),
            head=network.start_of(~edges[last]),
            begins=begins[first],
            ends=begins[last] + lengths[last],
            is_open=np.isfinite(both[first]),
            edges=edges,
            edge_begins=begins,
            edge_lengths=lengths,
        )

    @property
    def lengths(self) -> Floats:
        return self.ends - self.begins

    @property
    def units_a_km(self) -> float:
        """How many of the axis's units there are to one of the ground's."""
        return float(self.lengths.sum() / self.network.length.sum())

    @cached_property
    def segments(self) -> Segments:
        return Segments(self.network, np.arange(len(self.edges)))

    def road_at(self, places: Floats) -> Ints:
        """Give the road that each place on the axis is on."""
        return np.searchsorted((self.ends[:-1] + self.begins[1:]) / 2, places)

    def on_axis(self, edges: Ints, positions: Floats) -> Floats:
        """Give the place on the axis of some positions on the network."""
        row = np.argsort(self.network.undirected(self.edges))[edges]
        return self._on_axis(row, positions)

    def xy_at(self, places: Floats) -> FloatGrid:
        axis, xy = self._vertices
        return np.column_stack([np.interp(places, axis, own) for own in xy.T])

    def line(self, begin: float, end: float) -> FloatGrid:
        """Give the vertices of a stretch of one road."""
        axis, xy = self._vertices
        inner = xy[np.searchsorted(axis, begin, "right") : np.searchsorted(axis, end)]
        first, last = self.xy_at(np.array([begin, end]))
        return np.vstack([first, inner, last])

    def carriageway_pairs(self) -> Ints:
        """Pair the one-way roads that are the two directions of one road, in two rows."""
        ground, (axis, xy) = self.network.ground, self._vertices
        near, shortest = np.array([_CARRIAGEWAYS_METRES, _SHORTEST_CARRIAGEWAY_METRES]) / 1000
        roads = np.flatnonzero(
            ~self.is_open.all(axis=1) & (self.lengths > shortest * self.units_a_km)
        )
        if ground.planar or not len(roads):
            return np.zeros((2, 0), dtype=np.int64)
        lines = shapely.linestrings(ground.flatten(xy), indices=self.road_at(axis))[roads]
        middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        own, other = shapely.STRtree(lines).query(middles, "dwithin", near)

        def heading(rows: Ints) -> FloatGrid:
            at = shapely.line_locate_point(lines[rows], middles[own])
            ahead, behind = (
                shapely.get_coordinates(shapely.line_interpolate_point(lines[rows], place.clip(0)))
                for place in (at + near, at - near)
            )
            step = (ahead - behind) * np.where(self.is_open[roads[rows], :1], 1, -1)
            return np.asarray(step / np.maximum(np.hypot(*step.T), 1e-300)[:, None])

        is_against = (heading(own) * heading(other)).sum(axis=1) < _AGAINST
        return np.stack([roads[own[is_against]], roads[other[is_against]]])

    @cached_property
    def _vertices(self) -> tuple[Floats, FloatGrid]:
        positions, sizes = self.network.positions_along(self.edges)
        axis = np.maximum.accumulate(self._on_axis(owners(offsets(sizes)), positions))
        return axis, self.network.xy_at(positions)

    def _on_axis(self, rows: Ints, positions: Floats) -> Floats:
        network, edges = self.network, self.network.undirected(self.edges[rows])
        low, high = network.measure_at(network.begin[edges]), network.measure_at(network.end[edges])
        share = ((network.measure_at(positions) - low) / np.maximum(high - low, 1e-300)).clip(0, 1)
        share = np.where(self.edges[rows] < 0, 1 - share, share)
        return np.asarray(self.edge_begins[rows] + share * self.edge_lengths[rows])


def _runs(network: Network) -> list[Ints]:
    """List the edges of each road. A ring with no junction begins anywhere."""
    every = np.arange(len(network.tail))
    leaving = np.append(every, ~every)
    leaving = leaving[np.argsort(network.start_of(leaving), kind="stable")]
    at_bend = leaving[network.degrees()[network.start_of(leaving)] == 2].reshape(-1, 2)

    def is_open(edges: Ints) -> Flags:
        return np.isfinite(network.edge_costs(edges, _DISTANCE))

    one, other = at_bend.T
    is_alike = (is_open(~one) == is_open(other)) & (is_open(one) == is_open(~other))
    one, other = one[is_alike], other[is_alike]
    following = dict(zip(np.append(~one, ~other).tolist(), np.append(other, one).tolist()))
    runs, seen = [], set[int]()
    firsts = [edge for edge in leaving.tolist() if ~edge not in following]
    for first in (*firsts, *every.tolist()):
        run, edge = [], first
        while edge not in seen:
            seen |= {edge, ~edge}
            run.append(edge)
            edge = following.get(edge, edge)
        runs += [np.array(run)] if run else []
    return runs
