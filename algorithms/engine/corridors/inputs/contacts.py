"""Where sites meet the roads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ...core.arrays import FloatGrid, Floats, Ints, least_of_each, spans, sums
from .roads import Roads

# A site or an exit this near a road is on it.
_ROADSIDE_METRES = 250
# No access distance is less than this, so that a point that was put on a road touches it.
_LEAST_METRES = 1
_ROUNDING = 1e-9
# Two candidates that are nearer than this share of the largest gap are one.
_SAME_PLACE = 1e-7


class Contacts(NamedTuple):
    """Each `site` is reached from a `place` on the roads' axis, across a `gap` on the ground."""

    site: Ints
    place: Floats
    gap: Floats


class Access:
    """Reaching sites within a straight distance: from any exits, or else from anywhere."""

    def __init__(self, roads: Roads, metres: float, exits: FloatGrid | None) -> None:
        self._roads, self._exits, ground = roads, exits, roads.network.ground
        least = _ROUNDING * roads.network.length.sum() if ground.planar else _LEAST_METRES / 1000
        self._distance = max(metres / ground.small_units, least)
        self._roadside = min(_ROADSIDE_METRES / ground.small_units, self._distance)
        # Along the axis, the longest stretch that is all within reach of one site.
        self.span = 2 * self._distance * roads.units_a_km

    def contacts(self, xy: FloatGrid) -> Contacts:
        """Find the contacts of some sites. One with no geometry has none."""
        if self._exits is None:
            return self._touching(xy, self._distance)
        ground, known = self._roads.network.ground, np.flatnonzero(np.isfinite(xy).all(axis=1))
        at_exits, own = self.exit_contacts(), self._touching(xy, self._roadside)
        trees = (KDTree(ground.in_space(each)) for each in (xy[known], self._exits[at_exits.site]))
        pairs = KDTree.sparse_distance_matrix(*trees, self._distance, output_type="ndarray")
        by_exit = Contacts(known[pairs["i"]], at_exits.place[pairs["j"]], pairs["v"])
        return Contacts._make(np.append(*pair) for pair in zip(own, by_exit))

    def exit_contacts(self) -> Contacts:
        """Find where the exits are on the roads."""
        exits = np.zeros((0, 2)) if self._exits is None else self._exits
        return self._touching(exits, _ROADSIDE_METRES / self._roads.network.ground.small_units)

    def _touching(self, xy: FloatGrid, distance: float) -> Contacts:
        """Find the nearest place each time that a road comes within a distance of a point."""
        roads, known = self._roads, np.flatnonzero(np.isfinite(xy).all(axis=1))
        rows, spots = roads.segments.within(xy[known], distance)
        place = roads.on_axis(spots.edge, spots.position)
        order = np.lexsort((place, rows))
        is_new = np.diff(rows[order], prepend=-1) != 0
        is_new |= np.diff(roads.road_at(place[order]), prepend=-1) != 0
        is_new |= np.diff(place[order], prepend=0) > self.span
        kept = order[least_of_each(np.cumsum(is_new), spots.distance[order])]
        return Contacts(known[rows[kept]], place[kept], spots.distance[kept])


def cuts_of(roads: Roads, contacts: Contacts, tolerance: float) -> tuple[Floats, Contacts]:
    """Sort the roads' ends and the contacts along the axis, and move those that nearly meet."""
    road, place = roads.road_at(contacts.place), contacts.place
    for ends in (roads.begins, roads.ends):
        place = np.where(np.abs(place - ends[road]) <= tolerance, ends[road], place)
    distinct, labels = np.unique(place, return_inverse=True)
    firsts = np.flatnonzero(np.diff(distinct, prepend=-np.inf) > tolerance)
    is_end = np.isin(distinct, [roads.begins, roads.ends])
    merged = np.where(
        is_end, distinct, np.repeat(distinct[firsts], np.diff(firsts, append=len(distinct)))
    )
    cuts = np.unique(np.concatenate([roads.begins, roads.ends, merged]))
    return cuts, contacts._replace(place=merged[labels])


def longest_without_station(roads: Roads, stations: Floats) -> float:
    """Measure the most road that joins up with none of these places on it."""
    stations = np.sort(stations)
    road, size = roads.road_at(stations), roads.network.node_count
    first, last = roads.ends.copy(), roads.begins.copy()
    np.minimum.at(first, road, stations)
    np.maximum.at(last, road, stations)
    is_free = np.bincount(road, minlength=len(first)) == 0
    joins = np.ones(is_free.sum()), (roads.tail[is_free], roads.head[is_free])
    part = connected_components(csr_array(joins, shape=(size, size)), directed=False)[1]
    lengths = np.append(first - roads.begins, (roads.ends - last) * ~is_free)
    between = np.diff(stations)[np.diff(road) == 0]
    return float(np.append(sums(part[np.append(roads.tail, roads.head)], lengths), between).max())


def spread_along(roads: Roads, stations: Floats, max_gap: float, spacing: float) -> Floats:
    """Place candidates at most `spacing` apart, between the junctions and the stations' places.

    Among them are those that divide each such stretch evenly into the fewest gaps, and those that
    are whole gaps from either of its ends.
    """
    cuts = np.unique(np.concatenate([roads.begins, roads.ends, stations]))
    is_road = roads.road_at(cuts[:-1]) == roads.road_at(cuts[1:])
    begins, lengths = cuts[:-1][is_road], np.diff(cuts)[is_road]
    gaps = np.ceil(lengths / max_gap - _ROUNDING).clip(1)
    parts = gaps * np.ceil(lengths / gaps / spacing - _ROUNDING).clip(1)

    def steps(firsts: Floats, sizes: Floats, counts: Floats) -> Floats:
        inner = counts.astype(np.int64) - 1
        return np.repeat(firsts, inner) + spans(np.ones_like(inner), inner) * np.repeat(
            sizes, inner
        )

    whole = np.full(len(gaps), max_gap)
    junctions = np.unique(np.append(roads.tail, roads.head), return_index=True)[1]
    places = [
        np.append(roads.begins, roads.ends)[junctions],
        steps(begins, lengths / parts, parts),
        steps(begins, whole, gaps),
        steps(begins + lengths, -whole, gaps),
    ]
    every = np.sort(np.concatenate(places))
    return every[np.diff(every, prepend=-np.inf) > _SAME_PLACE * max_gap]
