"""Each trip's way out and way back."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from ...core.arrays import Flags, FloatGrid, Floats, Ints, SmallInts, offsets, owners, spans, sums
from ...costs.base import Progress
from ...network.graph import Network
from ...network.moves import depends_on_turns, search_graph
from ...network.paths import kernel_graph, tree_paths
from ...network.search_kernels import cost_of_runs

# The columns of a refueling network's costs: what paths minimise, and what uses up the range.
_PATH_COST, DISTANCE = 0, 1
# As a share of the mean road's cost: far below any real difference, and far above rounding.
_TIE_BREAK = 1e-8
# The way out is taken back unless that costs this share more than the best way.
_RETRACING_TOLERANCE = 1e-12
_TRIPS_A_DRAWING = 2000


@dataclass(frozen=True)
class Loops:
    """Trip t goes out on leg 2t and comes back on leg 2t + 1.

    Leg k is the `edges` from `starts[k]` to `starts[k + 1]`, with ~e for edge e driven backwards.
    A trip with no way out or no way back has two empty legs, and a one-way trip an empty second.
    """

    network: Network
    starts: Ints
    edges: SmallInts
    same_way_back: Flags

    @property
    def trip_count(self) -> int:
        """Count the trips, routed or not."""
        return len(self.same_way_back)

    @property
    def is_routed(self) -> Flags:
        """Flag the trips that have a way."""
        return np.diff(self.starts[::2]) > 0

    def leg_lengths(self) -> FloatGrid:
        """Measure each trip's two legs, in the unit of the range."""
        lengths = np.zeros(len(self.starts) - 1)
        for first in range(0, len(lengths), _TRIPS_A_DRAWING):
            starts = self.starts[first : first + _TRIPS_A_DRAWING + 1]
            edges = self.edges[starts[0] : starts[-1]].astype(np.int64)
            own = sums(owners(starts), self.network.edge_costs(edges, DISTANCE), len(starts) - 1)
            lengths[first : first + len(own)] = own
        return lengths.reshape(-1, 2)

    def draw(self, trips: Ints) -> list[bytes]:
        """Make a WKB line for each trip: the way out, and the way back too where it differs."""
        lines: list[bytes] = []
        for first in range(0, len(trips), _TRIPS_A_DRAWING):
            some = trips[first : first + _TRIPS_A_DRAWING]
            legs_drawn = np.where(self.same_way_back[some], 1, 2)
            edge_counts = self.starts[2 * some + legs_drawn] - self.starts[2 * some]
            edges = self.edges[spans(self.starts[2 * some], edge_counts)].astype(np.int64)
            positions, vertex_counts = self.network.positions_along(edges)
            line = np.repeat(owners(offsets(edge_counts)), vertex_counts)
            # Each edge begins where the one before it ended.
            repeats = np.delete(offsets(vertex_counts)[:-1], offsets(edge_counts)[:-1])
            xy = self.network.xy_at(np.delete(positions, repeats))
            lines.extend(shapely.to_wkb(shapely.linestrings(xy, indices=np.delete(line, repeats))))
        return lines


def road_lengths(network: Network) -> Floats:
    """Measure each road in its shorter direction, in the unit of the range."""
    return np.minimum(network.forward[:, DISTANCE], network.backward[:, DISTANCE])


def prefer_fewer_roads(network: Network) -> Network:
    """Add a tiny cost to each road, so that a tie between paths goes to the fewest roads."""
    costs = np.minimum(network.forward, network.backward)[:, _PATH_COST]
    toll = np.array([_TIE_BREAK * (costs.mean() or 1), 0])
    return replace(network, forward=network.forward + toll, backward=network.backward + toll)


def find_loops(network: Network, ends: Ints, progress: Progress, *, is_round: bool) -> Loops:
    """Route between pairs of nodes. The way back is the way out wherever that is as good."""
    origins, destinations = ends
    router = _Router(network, origins, destinations, is_round=is_round)
    groups = _group_by_origin(origins, destinations)
    for done, trips in enumerate(groups):
        progress(done / len(groups))
        router.route(trips)
    return router.loops()


def _group_by_origin(origins: Ints, destinations: Ints) -> list[Ints]:
    """Group the trips whose ends are two different nodes. An end off the network is -1."""
    trips = np.flatnonzero((origins >= 0) & (destinations >= 0) & (origins != destinations))
    if not len(trips):
        return []
    _, sizes = np.unique(origins[trips], return_counts=True)
    return np.split(trips[np.argsort(origins[trips], kind="stable")], np.cumsum(sizes)[:-1])


class _Router:
    """Collects the trips' legs, from one shortest-path tree out of each origin and one into it."""

    def __init__(
        self, network: Network, origins: Ints, destinations: Ints, *, is_round: bool
    ) -> None:
        self._network, self._is_round = network, is_round
        self._origins, self._destinations = origins, destinations
        self._outward = search_graph(network, _PATH_COST, np.append(origins, destinations))
        self._homeward = self._outward.reversed()
        self._outward_matrix = self._outward.as_matrix()
        self._homeward_matrix = self._homeward.as_matrix()
        self._kernel_graph = kernel_graph(self._outward)
        self._has_turns = depends_on_turns(network, _PATH_COST)
        is_two_way = (network.forward == network.backward)[:, _PATH_COST].all()
        self._is_symmetric = is_two_way and not self._has_turns
        self._same_way_back = np.zeros(len(origins), dtype=bool)
        # Some legs, how many edges each has, and those edges in the order that they are driven.
        self._pieces: list[tuple[Ints, Ints, SmallInts]] = []

    def route(self, trips: Ints) -> None:
        """Add the legs of some trips that share their origin."""
        outward, homeward = self._outward, self._homeward
        origin, ends = self._origins[trips[0]], self._destinations[trips]
        out_costs, out_tree = dijkstra(
            self._outward_matrix, indices=outward.departure[origin], return_predecessors=True
        )
        costs = out_costs[outward.arrival[ends]]
        may_differ = self._is_round and not self._is_symmetric
        if may_differ:
            back_costs, back_tree = dijkstra(
                self._homeward_matrix, indices=homeward.departure[origin], return_predecessors=True
            )
            costs = costs + back_costs[homeward.arrival[ends]]
        trips, ends = trips[np.isfinite(costs)], ends[np.isfinite(costs)]
        if not len(trips):
            return
        # Paths list their edges from the destination to the origin, each with its row in `trips`.
        out_rows, out_edges = tree_paths(outward, out_tree, outward.arrival[ends])
        self._add(2 * trips[out_rows[::-1]], out_edges[::-1])
        same_way = np.ones(len(trips), dtype=bool)
        if may_differ:
            leaving = outward.departure[ends]
            back_rows, back_edges = tree_paths(homeward, back_tree, leaving)
            retracing = self._path_costs(leaving, out_rows, ~out_edges)
            same_way = retracing <= back_costs[leaving] * (1 + _RETRACING_TOLERANCE)
            differing = ~same_way[back_rows]
            self._add(2 * trips[back_rows[differing]] + 1, back_edges[differing])
        self._same_way_back[trips] = same_way
        if self._is_round:
            retraced = same_way[out_rows]
            self._add(2 * trips[out_rows[retraced]] + 1, ~out_edges[retraced])

    def loops(self) -> Loops:
        """Put the legs in the order of their trips."""
        sizes = np.zeros(2 * len(self._origins), dtype=np.int64)
        for legs, own_sizes, _ in self._pieces:
            sizes[legs] = own_sizes
        starts, edges = offsets(sizes), np.empty(sizes.sum(), dtype=np.int32)
        while self._pieces:
            legs, own_sizes, own_edges = self._pieces.pop()
            edges[spans(starts[legs], own_sizes)] = own_edges
        return Loops(self._network, starts, edges, self._same_way_back)

    def _add(self, legs: Ints, edges: Ints) -> None:
        firsts = np.flatnonzero(np.diff(legs, prepend=-1))
        self._pieces.append(
            (legs[firsts], np.diff(firsts, append=len(legs)), edges.astype(np.int32))
        )

    def _path_costs(self, first_vertices: Ints, paths: Ints, edges: Ints) -> Floats:
        """Add up each path's cost with its turns. `paths` says which path each edge is on."""
        path_count = len(first_vertices)
        if not self._has_turns:
            return sums(paths, self._network.edge_costs(edges, _PATH_COST), path_count)
        starts = offsets(np.bincount(paths, minlength=path_count))
        return cost_of_runs(self._kernel_graph, self._outward.edge, first_vertices, starts, edges)
