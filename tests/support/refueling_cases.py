"""Small seeded refueling problems, and their answers from a list of every choice of stops."""

import functools
import itertools
from collections import Counter

import networkx as nx
import numpy as np
import shapely
from scipy.optimize import linprog

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.refueling.job import refueling
from allocus.algorithms.requests.refueling import RefuelingGoal, RefuelingRequest
from allocus.algorithms.requests.travel import TravelOptions
from allocus.algorithms.requests.trips import TripKind
from allocus.algorithms.tables import Table

SIZE, TRIPS = 10, 14


class Case:
    """A two-way ring with chords, which on odd seeds are one-way. The last node may be open.

    The `options` are the request's. Any field that they name is made up.
    """

    def __init__(self, seed, **options):
        random = np.random.default_rng(seed)
        self.xy = np.array([(np.cos(k * 0.6), np.sin(k * 0.6)) for k in range(SIZE)]) * 100
        ring = [(node, (node + 1) % SIZE) for node in range(SIZE)]
        chords = [
            pair for pair in itertools.permutations(range(SIZE), 2) if 1 < pair[0] - pair[1] < 9
        ]
        self.roads = ring + [
            chords[k][:: random.choice([1, -1])] for k in random.permutation(len(chords))[:5]
        ]
        self.km = random.uniform(10, 50, len(self.roads))
        self.one_way = [seed % 2 and road not in ring for road in self.roads]
        self.graph = nx.DiGraph()
        for road, km, one_way in zip(self.roads, self.km, self.one_way):
            self.graph.add_edges_from([road, road[::-1]][: 1 if one_way else 2], weight=km)
        self.apart = dict(nx.all_pairs_dijkstra_path_length(self.graph))
        self.trips = [tuple(random.permutation(SIZE)[:2].tolist()) for _ in range(TRIPS)]
        self.flows = random.integers(1, 50, TRIPS) + (seed % 3 > 0) * random.random(TRIPS)
        self.prices = random.integers(0, 9, SIZE).astype(float)
        reach, self.count, self.budget = random.uniform(42, 110), int(random.integers(1, 5)), 9
        self.existing = [SIZE - 1] * (seed % 4 in (0, 3))
        self.candidates = list(range(SIZE - len(self.existing)))
        self.options = options = {"range": reach, **options}
        mixed = random.uniform(0.7, 1.4, TRIPS) if "range_field" in options else np.ones(TRIPS)
        self.ranges = reach * mixed
        self.capacities = random.uniform(20, 140, SIZE) if "capacity_field" in options else None
        self.is_round = options.get("trip_kind", TripKind.ROUND_TRIP) is TripKind.ROUND_TRIP

    def served(self, sites):
        """The share of each trip that is served. With capacities, one of the best ways to serve."""
        sites = {*sites, *self.existing}
        if self.capacities is not None:
            return self._assigned(sites, self.flows)
        outages = sites if self.options.get("survive_failure") else []
        return np.array(
            [
                all(any(way <= sites - {out} for way in own) for out in (None, *outages))
                for own in self._sets_of_stops
            ]
        )

    def optimum(self, goal):
        """The best objective. It is None if the capacities cannot take every trip."""
        if goal is RefuelingGoal.WITH_COUNT:
            return max(map(self.flow, itertools.combinations(self.candidates, self.count)))
        plans = [p for n in range(SIZE + 1) for p in itertools.combinations(self.candidates, n)]
        price = {plan: self.prices[list(plan)].sum() for plan in plans}
        if goal is RefuelingGoal.WITHIN_BUDGET:
            return max(self.flow(plan) for plan in plans if price[plan] <= self.budget)
        most = self.flow(plans[-1])
        if self.capacities is not None and most < self.flows @ [*map(bool, self.stops)] - 1e-6:
            return None
        return next(price[p] for p in sorted(plans, key=price.get) if self.flow(p) > most - 1e-6)

    def nested_optimum(self, sizes):
        """The most flow over some phases."""
        flow = functools.cache(self.flow)

        def best(within, sizes):
            plans = itertools.combinations(within, sizes[-1]) if sizes else []
            return max((flow(plan) + best(plan, sizes[:-1]) for plan in plans), default=0)

        return best(self.candidates, sizes)

    def flow(self, sites):
        return self.flows @ self.served(sites)

    @functools.cached_property
    def stops(self):
        """For each trip, every sequence of stops with which it can be made, and its length."""
        return [
            [
                (tuple(node for node, _ in stops), length)
                for stops, length in self._ways(*trip, reach)
                if self._has_fuel([at for _, at in stops], length, reach)
            ]
            for trip, reach in zip(self.trips, self.ranges)
        ]

    def solve(self, goal=RefuelingGoal.WITH_COUNT, run=None, **more):
        def lines(name, pairs, **columns):
            shapes = [shapely.LineString(self.xy[list(pair)]).wkb for pair in pairs]
            return Table(name, name, list(range(len(pairs))), columns, shapes=shapes, planar=True)

        def sites(name, nodes):
            columns = {"node": nodes, "price": self.prices[nodes].tolist()}
            if self.capacities is not None:
                columns["capacity"] = self.capacities[nodes].tolist()
            return Table(name, name, nodes, columns, "node", self.xy[nodes], planar=True)

        ways = [int(one) for one in self.one_way]
        roads = lines("NETWORK", self.roads, km=self.km.tolist(), oneway=ways)
        request = RefuelingRequest(
            travel=TravelOptions(network=roads, cost_field="km", with_distance=True),
            trips=lines("TRIPS", self.trips, flow=self.flows.tolist(), range=self.ranges.tolist()),
            flow_field="flow",
            candidates=sites("CANDIDATES", self.candidates),
            existing=sites("EXISTING", self.existing) if self.existing else None,
            site_cost_field="price",
            goal=goal,
            p=self.count,
            budget=self.budget,
            stop_gap=0,
            **{"report": False, **self.options, **more},
        )
        return refueling(run or Run(), request)

    @functools.cached_property
    def _sets_of_stops(self):
        every = [{frozenset(nodes) for nodes, _ in own} for own in self.stops]
        return [[way for way in own if not any(other < way for other in own)] for own in every]

    @functools.cached_property
    def _tallies_of_stops(self):
        every = [{tuple(sorted(nodes)) for nodes, _ in own} for own in self.stops]
        tallies = [[*map(Counter, own)] for own in every]
        return [[way for way in own if not any(other < way for other in own)] for own in tallies]

    def _ways(self, start, end, reach):
        outward = self._legs(start, end, reach)
        if not self.is_round:
            return outward
        return [
            (out + [(node, there + at) for node, at in back], there + home)
            for (out, there), (back, home) in itertools.product(
                outward, self._legs(end, start, reach)
            )
        ]

    def _legs(self, start, end, reach):
        apart, shortest = self.apart, self.apart[start][end]
        percent, extra = (self.options.get(name, 0) for name in ("detour", "detour_extra"))
        if not (percent or extra):
            path = [(node, apart[start][node]) for node in nx.dijkstra_path(self.graph, start, end)]
            choices = (itertools.combinations(path, size) for size in range(len(path) + 1))
            return [(list(stops), shortest) for stops in itertools.chain(*choices)]
        limit = max(shortest * (1 + percent / 100), shortest + extra)

        def onward(stops, here, at):
            yield stops, at + apart[here][end]
            for node in set(range(SIZE)) - {node for node, _ in stops}:
                there = at + apart[here][node]
                if apart[here][node] <= reach and there + apart[node][end] <= limit:
                    yield from onward([*stops, (node, there)], node, there)

        return list(onward([], start, 0))

    def _has_fuel(self, at, length, reach):
        if self.is_round:
            return bool(at) and max(b - a for a, b in zip(at, [*at[1:], at[0] + length])) <= reach
        fuel, here = reach * self.options.get("start_charge", 100) / 100, 0
        for there in at:
            if fuel < there - here:
                return False
            fuel, here = reach, there
        return fuel - (length - here) >= reach * self.options.get("end_charge", 0) / 100 - 1e-9

    def _assigned(self, sites, values):
        ways = [
            (trip, way)
            for trip, own in enumerate(self._tallies_of_stops)
            for way in own
            if way.keys() <= sites
        ]
        if not ways:
            return np.zeros(TRIPS)
        of_trip = np.array([[trip == row for trip, _ in ways] for row in range(TRIPS)], float)
        loads = [[self.flows[trip] * way[node] for trip, way in ways] for node in range(SIZE)]
        limits = np.append(np.ones(TRIPS), self.capacities)
        return of_trip @ linprog(-values @ of_trip, np.vstack([of_trip, loads]), limits).x
