"""Each trip's way out and way back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from ..arrays import Flags, Floats, Ints, offsets, owners, spans, sums
from ..costs.base import Progress
from ..network.graph import Arcs, Network
from ..network.search_kernels import walk_back

# The columns of a refueling network's costs.
PATH_COST, DISTANCE = 0, 1
_TRIPS_A_DRAWING = 2000


@dataclass(frozen=True)
class Loops:
    """Trip t is legs 2t and 2t + 1, each a run of `edges` (complemented where run against).

    A trip with no way out or no way back has two empty legs.
    """

    network: Network
    starts: Ints
    edges: Ints
    same_way_back: Flags

    @property
    def plain_edges(self) -> Ints:
        return np.where(self.edges < 0, ~self.edges, self.edges)

    @property
    def is_routed(self) -> Flags:
        return np.diff(self.starts[::2]) > 0

    def edge_distances(self) -> Floats:
        return _edge_costs(self.network, self.edges, DISTANCE)

    def lengths(self) -> Floats:
        """The distance of each round trip."""
        return sums(owners(self.starts[::2]), self.edge_distances(), len(self.same_way_back))

    def draw(self, trips: Ints) -> list[bytes]:
        """The way out, and the way back too where it differs."""
        lines: list[bytes] = []
        for first in range(0, len(trips), _TRIPS_A_DRAWING):
            some = trips[first : first + _TRIPS_A_DRAWING]
            sizes = self.starts[2 * some + 2 - self.same_way_back[some]] - self.starts[2 * some]
            positions, vertices = self.network.positions_along(
                self.edges[spans(self.starts[2 * some], sizes)]
            )
            owner = np.repeat(owners(offsets(sizes)), vertices)
            # Each edge begins where the one before it ended.
            repeats = np.delete(offsets(vertices)[:-1], offsets(sizes)[:-1])
            xy = self.network.xy_at(np.delete(positions, repeats))
            lines.extend(shapely.to_wkb(shapely.linestrings(xy, indices=np.delete(owner, repeats))))
        return lines


def find_loops(network: Network, origins: Ints, destinations: Ints, progress: Progress) -> Loops:
    """Route between pairs of nodes. The way back is the way out wherever that is as good."""
    directions = [network.arcs(PATH_COST, reverse=reverse) for reverse in (False, True)]
    valid = np.flatnonzero((origins >= 0) & (destinations >= 0))
    groups = np.split(
        valid[np.argsort(origins[valid], kind="stable")],
        np.cumsum(np.unique(origins[valid], return_counts=True)[1])[:-1],
    )
    same_way = np.zeros(len(origins), dtype=bool)
    legs, edges = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)]
    for done, group in enumerate(groups if len(valid) else []):
        progress(done / len(groups))
        (there, out_tree), (back, back_tree) = (
            dijkstra(arcs.as_matrix(), indices=origins[group[0]], return_predecessors=True)
            for arcs in directions
        )
        trips = group[np.isfinite((there + back)[destinations[group]])]
        if not len(trips):
            continue
        ends = destinations[trips]
        # Both are listed from the destination to the origin.
        out_trip, out_edges = _towards_root(directions[0], out_tree, ends)
        back_trip, back_edges = _towards_root(directions[1], back_tree, ends)
        retraced = sums(out_trip, _edge_costs(network, ~out_edges, PATH_COST), len(trips))
        same_way[trips] = same = retraced <= back[ends] * (1 + 1e-12)
        legs += [
            2 * trips[out_trip[::-1]],
            2 * trips[out_trip[same[out_trip]]] + 1,
            2 * trips[back_trip[~same[back_trip]]] + 1,
        ]
        edges += [out_edges[::-1], ~out_edges[same[out_trip]], back_edges[~same[back_trip]]]
    leg = np.concatenate(legs)
    starts = offsets(np.bincount(leg, minlength=2 * len(origins)))
    return Loops(network, starts, np.concatenate(edges)[np.argsort(leg, kind="stable")], same_way)


def _towards_root(arcs: Arcs, previous: np.ndarray, ends: Ints) -> tuple[Ints, Ints]:
    """The edges of a search tree between each end and the root, with the end that each is for."""
    sizes, nodes = walk_back(previous, ends)
    path = owners(offsets(sizes))
    steps = np.flatnonzero(path[:-1] == path[1:])
    return path[steps], arcs.edges_between(nodes[steps + 1], nodes[steps])


def _edge_costs(network: Network, edges: Ints, column: int) -> Floats:
    return np.where(
        edges < 0,
        network.backward[~np.minimum(edges, -1), column],
        network.forward[np.maximum(edges, 0), column],
    )
