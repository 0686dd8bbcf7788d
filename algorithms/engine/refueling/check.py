"""The check on every answer: drive each trip, and watch the tank.

With detours or capacities the solver says where vehicles stop, and each such itinerary is driven.
The distances of detours are measured afresh on the roads. Some of the trips that the solver gave up
are searched for a way, and some that are to survive a failure are searched without each stop.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ..core.arrays import Flags, FloatGrid, Floats, Ints, offsets, sums
from ..core.grade import Grade, confirm
from ..network.graph import Arcs
from .problem import BACK, OUT, Detours, Fleet, Itineraries, Plan, Problem, RoadGraph, Solution

# A station, and how far along the trip it is.
_Visit = tuple[int, float]
# Two sums of the same roads may differ by the first share. A linear program errs by the second.
_ROUNDING, _SHARE_TOLERANCE = 1e-9, 1e-6
# So many trips are searched, or fewer if there are more than a hundred stations.
_TRIPS_SEARCHED, _USUAL_STATIONS = 200, 100
_SOURCES_A_SEARCH = 32


@dataclass(frozen=True)
class Drive:
    """What driving every trip past some open stations showed."""

    itineraries: Itineraries
    # For each itinerary: its length, and its longest stretch between stops.
    lengths: Floats
    longest_hops: Floats
    # For each trip: the share of its flow that is served.
    served: Floats
    # For each site. On the usual ways, they are all zero unless closures were tried.
    flow_passing: Floats
    flow_lost_if_closed: Floats

    @property
    def is_served(self) -> Flags:
        """Flag the trips whose whole flow is served."""
        return self.served > 1 - _SHARE_TOLERANCE


def check_solution(problem: Problem, solution: Solution, seconds: float) -> Plan:
    """Re-score a solution by driving every trip, and stop if the solver's claims are wrong."""
    drive = drive_plan(problem, solution.sites, solution.itineraries)
    flow, cost = float(problem.flows @ drive.served), float(problem.costs[solution.sites].sum())
    objective = cost if problem.budget is None else flow
    if solution.claimed is not None:
        confirm(solution.claimed, objective)
    if problem.budget is None:
        _require(drive.is_served[problem.servable_trips].all(), "leave out a trip")
    else:
        _require(cost <= problem.budget * (1 + _SHARE_TOLERANCE), "pass the budget")
    grade = Grade(objective, solution.bound, seconds, maximised=problem.budget is not None)
    return Plan(np.sort(solution.sites), flow, grade, solution.itineraries)


def drive_plan(
    problem: Problem, new_sites: Ints, given: Itineraries | None, *, try_closures: bool = False
) -> Drive:
    """Drive every trip by the existing stations and these new ones, on any `given` itineraries.

    With `try_closures`, drive each usual way again without each station that it passes.
    """
    is_open, size = problem.open_with(new_sites), len(problem.costs)
    flow_passing, flow_lost = np.zeros((2, size))
    if problem.detours is None:
        is_tried = try_closures or problem.must_survive
        usual, flow_passing, flow_lost = _drive_usual_ways(problem, is_open, try_closures=is_tried)
    if given is None:
        given = usual
    _require(is_open[given.site].all(), "stop at a closed site")
    if problem.detours is None or problem.roads is None:
        at, lengths = given.at, problem.visits.lengths[given.trip]
        if given is not usual:
            _require_usual_stops(problem, is_open, given)
    else:
        survey = _Survey(problem, problem.detours, problem.roads, is_open)
        at, lengths = survey.measure(given)
        flow_passing = given.stops_by_site(problem.flows, size, once=True)
        if problem.capacities is None:
            survey.search_some(given)
    served = sums(given.trip, given.share, len(problem.flows))
    _require((given.share >= 0).all() and (served <= 1 + _ROUNDING).all(), "serve a trip twice")
    if problem.capacities is not None:
        stops = given.stops_by_site(problem.vehicles, size)
        _require((stops <= problem.capacities * (1 + _ROUNDING)).all(), "pass a capacity")
    longest = _watch_tanks(problem.fleet, given._replace(at=at), lengths)
    return Drive(given, lengths, longest, served, flow_passing, flow_lost)


def drive_way(visits: list[_Visit], length: float, fleet: Fleet, trip: int) -> list[_Visit] | None:
    """Fill up only where the next station is out of reach, and on a loop at the first one too.

    Returns the stops, or None if the tank runs dry.
    """
    reach, distances = float(fleet.ranges[trip]), [at for _, at in visits]
    if fleet.is_round:
        if not visits:
            return None
        # Below zero, so that the first station is a stop even if the next is at the same spot.
        fuel, distances = -1.0, [*distances, distances[0] + length]
    else:
        distances.append(length + fleet.reserve * reach)
        fuel = fleet.start * reach - distances[0]
        if fuel < 0:
            return None
    stops = []
    for visit, following in zip(visits, distances[1:]):
        if fuel < following - visit[1]:
            stops.append(visit)
            fuel = reach
        fuel -= following - visit[1]
        if fuel < 0:
            return None
    return stops


def _require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise AssertionError(f"The check found that the solver's stations or itineraries {fault}.")


def _drive_usual_ways(
    problem: Problem, is_open: Flags, *, try_closures: bool
) -> tuple[Itineraries, Floats, Floats]:
    """Give the trips' itineraries, and each site's flow that passes it and that depends on it."""
    passed, fleet = problem.visits.only(is_open), problem.fleet
    sites, distances, starts = passed.site.tolist(), passed.at.tolist(), passed.starts.tolist()
    flow_passing, flow_lost = np.zeros((2, len(problem.costs)))
    found: dict[int, list[_Visit]] = {}
    for trip, (flow, length) in enumerate(zip(problem.flows.tolist(), passed.lengths.tolist())):
        own = slice(starts[trip], starts[trip + 1])
        visits = list(zip(sites[own], distances[own]))
        stops = drive_way(visits, length, fleet, trip) if length < np.inf else None
        if try_closures:
            flow_passing[list(set(sites[own]))] += flow
            vital = [
                closed
                for closed in {site for site, _ in stops or ()}
                if drive_way([v for v in visits if v[0] != closed], length, fleet, trip) is None
            ]
            if vital and problem.must_survive:
                continue
            flow_lost[vital] += flow
        if stops is not None:
            found[trip] = stops
    site, at = np.array([*itertools.chain(*found.values())]).reshape(-1, 2).T
    trips, sizes = np.array([*found], dtype=np.int64), np.array([*map(len, found.values())], int)
    legs = np.zeros(len(at), dtype=np.int64)
    driven = Itineraries(
        trips, np.ones(len(trips)), offsets(sizes), site.astype(np.int64), legs, at
    )
    return driven, flow_passing, flow_lost


def _require_usual_stops(problem: Problem, is_open: Flags, given: Itineraries) -> None:
    passed = problem.visits.only(is_open)
    for trip, first, last in zip(given.trip, given.starts, given.starts[1:]):
        sites, at = passed.of_trip(trip)
        is_there = np.abs(given.at[first:last, None] - at) <= _ROUNDING * passed.lengths[trip]
        is_same = is_there & (given.site[first:last, None] == sites)
        _require(is_same.any(axis=1).all(), "stop off the way")


def _watch_tanks(fleet: Fleet, given: Itineraries, lengths: Floats) -> Floats:
    """Stop if an itinerary runs dry. Returns each one's longest stretch between stops."""
    distances, starts, longest = given.at.tolist(), given.starts.tolist(), []
    reaches = (fleet.ranges[given.trip] * (1 + _ROUNDING)).tolist()
    for first, last, length, reach in zip(starts, starts[1:], lengths.tolist(), reaches):
        at = distances[first:last]
        if fleet.is_round:
            _require(bool(at), "make a loop with no stop")
            driven = fuelled = [*at, at[0] + length]
        else:
            driven = [0, *at, length]
            fuelled = [(fleet.start - 1) * reach, *at, length + fleet.reserve * reach]
        _require(all(b - a <= reach for a, b in itertools.pairwise(fuelled)), "run dry")
        longest.append(max(b - a for a, b in itertools.pairwise(driven)))
    return np.array(longest)


class _Survey:
    """Distances within range to and from the open stations, by plain searches on the roads."""

    def __init__(
        self, problem: Problem, detours: Detours, roads: RoadGraph, is_open: Flags
    ) -> None:
        self._problem, self._detours = problem, detours
        self._stations = np.flatnonzero(is_open & (roads.site_nodes >= 0))
        nodes, reach = (
            roads.site_nodes[self._stations],
            problem.fleet.ranges.max() * (1 + _ROUNDING),
        )
        onward = _distances(roads.arcs, nodes, np.append(nodes, roads.place_nodes), reach)
        self._between, self._to_place = np.split(onward, [len(nodes)], axis=1)
        self._from_place = _distances(roads.arcs.reversed(), nodes, roads.place_nodes, reach)

    def measure(self, given: Itineraries) -> tuple[Floats, Floats]:
        """Stop if a leg passes its limit. Returns how far along each stop is, and each length."""
        detours, distances, lengths = self._detours, [], []
        stations, legs = np.searchsorted(self._stations, given.site).tolist(), given.leg.tolist()
        for trip, first, last in zip(given.trip.tolist(), given.starts, given.starts[1:]):
            start, end, at = detours.origins[trip], detours.destinations[trip], 0.0
            for leg in (OUT, BACK)[: 1 + self._problem.fleet.is_round]:
                own = [stations[stop] for stop in range(first, last) if legs[stop] == leg]
                hops = [detours.direct[trip, leg]]
                if own:
                    between = [self._between[pair] for pair in itertools.pairwise(own)]
                    hops = [self._from_place[own[0], start], *between, self._to_place[own[-1], end]]
                _require(sum(hops) <= detours.limits[trip, leg] * (1 + _ROUNDING), "go too far")
                *stops, at = list(itertools.accumulate(hops, initial=at))[1:]
                distances += stops
                start, end = end, start
            lengths.append(at)
        return np.array(distances), np.array(lengths)

    def search_some(self, given: Itineraries) -> None:
        """Stop if one of the largest trips is wrongly left out, or wrongly said to survive."""
        problem = self._problem
        most = _TRIPS_SEARCHED * _USUAL_STATIONS // max(len(self._stations), _USUAL_STATIONS) + 1
        left_out = np.setdiff1d(problem.servable_trips, given.trip)
        everyone = np.ones(len(self._stations), dtype=bool)
        if not problem.must_survive:
            for trip in left_out[np.argsort(-problem.flows[left_out])[:most]]:
                _require(not self._has_way(trip, everyone, 1 - _ROUNDING), "leave out a trip")
            return
        for row in np.argsort(-problem.flows[given.trip])[:most]:
            for site in given.site[given.starts[row] : given.starts[row + 1]]:
                others = self._stations != site
                _require(self._has_way(given.trip[row], others, 1 + _ROUNDING), "hang on a station")

    def _has_way(self, trip: int, is_open: Flags, margin: float) -> bool:
        detours, fleet = self._detours, self._problem.fleet
        reach, limits = fleet.ranges[trip] * margin, detours.limits[trip] * margin
        places = [detours.origins[trip], detours.destinations[trip]]
        leaving, arriving = (
            each[is_open][:, places].T for each in (self._from_place, self._to_place)
        )
        between = self._between[is_open][:, is_open]
        hops = csr_array((between[between <= reach], np.nonzero(between <= reach)), between.shape)

        def ways(leg: int) -> tuple[Floats, Floats]:
            """Each first hop within range, and the shortest last hop that the limit then allows."""
            firsts, last = np.flatnonzero(leaving[leg] <= reach), arriving[1 - leg]
            lengths = leaving[leg, firsts, None] + dijkstra(hops, indices=firsts) + last
            lasts = np.where(lengths <= limits[leg], last, np.inf).min(axis=1, initial=np.inf)
            return leaving[leg, firsts], lasts

        first, last = ways(OUT)
        out, back = detours.direct[trip]
        if not fleet.is_round:
            can_drive = (first <= fleet.start * reach) & (last <= (1 - fleet.reserve) * reach)
            return bool(can_drive.any() or out <= (fleet.start - fleet.reserve) * reach)
        first_back, last_back = ways(BACK)
        on_both = (last[:, None] + first_back <= reach) & (first[:, None] + last_back <= reach)
        on_one = np.append(first + last + back, first_back + last_back + out) <= reach
        return bool(on_both.any() or on_one.any())


def _distances(arcs: Arcs, sources: Ints, targets: Ints, limit: float) -> FloatGrid:
    matrix, table = arcs.as_matrix(), np.empty((len(sources), len(targets)))
    for first in range(0, len(sources), _SOURCES_A_SEARCH):
        some = slice(first, first + _SOURCES_A_SEARCH)
        found = dijkstra(matrix, indices=arcs.departure[sources[some]], limit=limit)
        table[some] = found[:, arcs.arrival[targets]]
    return table
