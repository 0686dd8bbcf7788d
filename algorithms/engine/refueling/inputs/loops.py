"""Each trip's way out and way back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from ...core.arrays import Flags, Floats, Ints, offsets, owners, spans, sums
from ...costs.base import Progress
from ...network.graph import Network
from ...network.moves import depends_on_turns, search_graph
from ...network.paths import kernel_graph, tree_paths
from ...network.search_kernels import cost_of_runs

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
        return self.network.undirected(self.edges)

    @property
    def is_routed(self) -> Flags:
        return np.diff(self.starts[::2]) > 0

    def edge_distances(self) -> Floats:
        return self.network.edge_costs(self.edges, DISTANCE)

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
    out = search_graph(network, PATH_COST, np.append(origins, destinations))
    home, graph = out.reversed(), kernel_graph(out)
    matrices, has_turns = (out.as_matrix(), home.as_matrix()), depends_on_turns(network, PATH_COST)
    valid = np.flatnonzero((origins >= 0) & (destinations >= 0) & (origins != destinations))
    groups = np.split(
        valid[np.argsort(origins[valid], kind="stable")],
        np.cumsum(np.unique(origins[valid], return_counts=True)[1])[:-1],
    )
    same_way = np.zeros(len(origins), dtype=bool)
    legs, edges = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)]
    for done, group in enumerate(groups if len(valid) else []):
        progress(done / len(groups))
        (there, out_tree), (back, back_tree) = (
            dijkstra(matrix, indices=arcs.departure[origins[group[0]]], return_predecessors=True)
            for arcs, matrix in zip((out, home), matrices)
        )
        ends = destinations[group]
        trips = group[np.isfinite(there[out.arrival[ends]] + back[home.arrival[ends]])]
        if not len(trips):
            continue
        arriving, leaving = out.arrival[destinations[trips]], out.departure[destinations[trips]]
        # Both are listed from the destination to the origin.
        out_trip, out_edges = tree_paths(out, out_tree, arriving)
        back_trip, back_edges = tree_paths(home, back_tree, leaving)
        if has_turns:
            runs = offsets(np.bincount(out_trip, minlength=len(trips)))
            retraced = cost_of_runs(graph, out.edge, leaving, runs, ~out_edges)
        else:
            retraced = sums(out_trip, network.edge_costs(~out_edges, PATH_COST), len(trips))
        same_way[trips] = same = retraced <= back[leaving] * (1 + 1e-12)
        legs += [
            2 * trips[out_trip[::-1]],
            2 * trips[out_trip[same[out_trip]]] + 1,
            2 * trips[back_trip[~same[back_trip]]] + 1,
        ]
        edges += [out_edges[::-1], ~out_edges[same[out_trip]], back_edges[~same[back_trip]]]
    leg = np.concatenate(legs)
    starts = offsets(np.bincount(leg, minlength=2 * len(origins)))
    return Loops(network, starts, np.concatenate(edges)[np.argsort(leg, kind="stable")], same_way)
