"""Routing the logged trips under trial factors."""

from __future__ import annotations

import bisect

import numpy as np

from ....requests.travel import TravelOptions
from ....tables import Table
from ...core.arrays import FloatGrid, Floats, Ints, owners, sums
from ...core.machine import on_all_cores
from ...core.run import Run
from ...network.build import build_network
from ...network.classes import Group
from ...network.graph import NO_EDGE, Network
from ...network.moves import Moves, list_moves
from ...network.paths import find_paths, kernel_graph
from ...network.snapping import place_points
from ...network.tags import RoadTable
from ...network.timing import FeatureCosts, read_timing
from ...network.usage import Usage
from ..problem import CONTROLS, FIXED, JUNCTIONS, Factors, Roads

# The network's two columns of costs.
_RUNNING, _DELAY = 0, 1
_TRIPS_A_BLOCK = 50


class Router:
    """Finds each trip's quickest way, and splits its time into the parts that are fitted.

    `table` is the layer with the model of `roads` in its fields. `ends` holds every trip's first
    point and then every trip's last, and `start` their times of day.
    """

    def __init__(
        self,
        run: Run,
        roads: Roads,
        table: Table,
        options: TravelOptions,
        ends: Table,
        start: Floats,
    ) -> None:
        network = build_network(run, table, options, [ends], _running_and_delay)
        run.sketch_roads = network.sketch
        self._network, stops = place_points(run, network, options, ends)
        self._roads, self._start, self._traffic_factor = roads, start, options.traffic_factor
        self._nodes, self.unplaced = stops.nodes.reshape(2, -1), stops.reasons
        self._restrictions = network.rules.restrictions if network.rules else []
        self._graphs: dict[tuple[bool, ...], _Graph] = {}
        changes = {60 * hour for hour in range(24)}
        changes.update(start for each in roads.model.traffic.profiles for start in each.starts)
        changes.update(time for each in self._restrictions for span in each.hours for time in span)
        self._changes = sorted(changes)
        # Of each group of roads before the fit, in km/h, or 0 if the layer has none.
        own_speeds = (roads.model.speeds[roads.groups == group] for group in Group)
        self.mean_speeds = np.array([each.mean() if each.size else 0.0 for each in own_speeds])

    def parts(self, trips: Ints, factors: Factors) -> FloatGrid:
        """A row of minutes for each trip along its quickest way under `factors`, but without them.

        The FIXED part is infinite where there is no way.
        """
        found = np.zeros((len(trips), FIXED + 1))
        found[:, FIXED] = np.inf
        periods = np.array([self._period(start) for start in self._start[trips].tolist()])
        is_placed = (self._nodes[:, trips] >= 0).all(axis=0)
        for period in np.unique(periods[is_placed]).tolist():
            own = np.flatnonzero((periods == period) & is_placed)
            time = np.nan if period < 0 else float(period)
            traffic = np.ones(len(self._roads.groups))
            traffic = traffic if period < 0 else self._roads.model.traffic.at(time)
            traffic = np.where(self._roads.groups < 0, traffic, traffic * self._traffic_factor)
            found[own] = self._graph(time).parts(
                self._nodes[:, trips[own]], traffic, factors.at(time)
            )
        return found

    def predict(self, trips: Ints, factors: Factors) -> Floats:
        """Each trip's minutes under `factors`."""
        scales = np.array([factors.at(start) for start in self._start[trips].tolist()])
        return np.asarray((self.parts(trips, factors) * scales.reshape(-1, FIXED + 1)).sum(axis=1))

    def _period(self, start: float) -> int:
        """The last time of day before this one at which any cost changes, or -1 for NaN."""
        return -1 if np.isnan(start) else self._changes[bisect.bisect(self._changes, start) - 1]

    def _graph(self, time: float) -> _Graph:
        key = tuple(each.holds_at(time) for each in self._restrictions if each.hours)
        if key not in self._graphs:
            in_force = [each for each in self._restrictions if each.holds_at(time)]
            moves = list_moves(self._network, in_force, self._nodes.ravel())
            self._graphs[key] = _Graph(self._network, moves, self._roads.groups)
        return self._graphs[key]


class _Graph:
    """The moves, with terms of their time: the minutes, their part, and whose traffic."""

    def __init__(self, network: Network, moves: Moves, groups: Ints) -> None:
        self._moves, self._graph = moves, kernel_graph(moves.arcs(moves.minutes))
        on = network.row[network.undirected(np.where(moves.edge == NO_EDGE, 0, moves.edge))]
        before, is_ferry = network.row[network.undirected(moves.before)], groups[on] < 0
        at_ends = zip(moves.delays(network, _DELAY).T, range(JUNCTIONS, FIXED))
        self._terms = [
            (network.edge_costs(moves.edge, _RUNNING), np.where(is_ferry, FIXED, groups[on]), on),
            (network.edge_costs(moves.edge, _DELAY), np.where(is_ferry, FIXED, CONTROLS), on),
            *((minutes, np.full(len(on), part), before) for minutes, part in at_ends),
        ]

    def parts(self, nodes: Ints, traffic: Floats, scales: Floats) -> FloatGrid:
        """Route between the two rows of `nodes`. `traffic` has a factor for each feature."""
        moves, width = self._moves, FIXED + 1
        terms = [(minutes * traffic[row], part) for minutes, part, row in self._terms]
        terms.append((moves.minutes, np.full(len(moves.minutes), FIXED)))
        graph = self._graph._replace(
            costs=np.sum([minutes * scales[part] for minutes, part in terms], axis=0)
        )

        def route(block: Ints) -> FloatGrid:
            paths = find_paths(
                graph, moves.departure[nodes[0, block]], moves.arrival[nodes[1, block]]
            )
            slots, size = owners(paths.starts) * width, len(block) * width
            by_term = [sums(slots + part[paths.arcs], own[paths.arcs], size) for own, part in terms]
            found = np.sum(by_term, axis=0).reshape(-1, width)
            found[np.isinf(paths.costs), FIXED] = np.inf
            return found

        blocks = np.array_split(np.arange(nodes.shape[1]), max(nodes.shape[1] // _TRIPS_A_BLOCK, 2))
        return np.vstack(list(on_all_cores(route, blocks)))


def _running_and_delay(
    run: Run, table: RoadTable, options: TravelOptions, length: Floats, usage: Usage
) -> FeatureCosts:
    timing = read_timing(run, table, options, "", length, usage)
    return FeatureCosts.stack(
        [
            FeatureCosts.of(timing.running, None, np.nan),
            FeatureCosts.of(timing.delay, timing.at_ends, np.nan),
        ]
    )
