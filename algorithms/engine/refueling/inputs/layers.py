"""From the request's layers to a problem: build the network, place the sites, route the trips."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....errors import AllocusError
from ....requests.refueling import FlowMeasure, RefuelingGoal, RefuelingRequest
from ....tables import Table
from ...core.arrays import Floats, Ints
from ...core.run import Run
from ...inputs.numbers import read_weights
from ...network.graph import Network
from ...network.lines import line_ends
from ...network.prepared import PreparedRoads
from ...network.snapping import place_points
from ..problem import Problem
from .feasibility import (
    require_enough_candidates,
    require_trip_past_a_site,
    warn_of_odd_range,
    why_out_of_range,
    why_unrouted,
)
from .loops import Loops, find_loops, prefer_fewer_roads, road_lengths
from .sites import StationSites, read_site_costs, read_sites, site_layers
from .visits import find_visits

# A stretch may pass the range by this share, which is rounding in a sum of road lengths.
_RANGE_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Inputs:
    """The problem, and what the outputs need to name and draw its sites and trips."""

    problem: Problem
    sites: StationSites
    loops: Loops
    # For each trip that no choice of sites could serve, in ascending order: why not.
    trip_reasons: dict[int, str]
    # Of the range and of all distances.
    unit: str

    @property
    def unservable_trips(self) -> Ints:
        """List the trips that have a reason."""
        return np.array(list(self.trip_reasons), dtype=np.int64)


def read_inputs(run: Run, request: RefuelingRequest) -> Inputs:
    """Make the problem, and refuse or warn of data and settings that cannot be meant."""
    travel = request.travel
    flows = _read_flows(run, request)
    trip_ends = line_ends(request.trips, "Make trips with the trip flows tool.")

    run.phase("Building the network", 15, 25)
    network = _read_network(run, request, trip_ends)
    unit = travel.scenario_costs[0] if travel.scenario_costs else network.ground.unit
    sites = read_sites(run, request, network)

    run.phase("Routing the trips", 25, 45)
    cut_network, stops = place_points(run, network, travel, trip_ends)
    origins, destinations = stops.nodes.reshape(2, -1)
    loops = find_loops(cut_network, origins, destinations, run.progress)
    access = request.access_distance / network.ground.small_units
    visits = find_visits(loops, sites.positions, sites.xy, access)

    gaps = visits.longest_gaps()
    vehicle_range = request.range * (1 + _RANGE_TOLERANCE)
    problem = Problem(
        visits=visits,
        flows=flows * visits.lengths if request.flow_measure is FlowMeasure.DISTANCE else flows,
        servable_trips=np.flatnonzero(gaps <= vehicle_range),
        costs=read_site_costs(request, sites),
        is_existing=sites.is_existing,
        is_candidate=sites.is_placed & ~sites.is_existing,
        vehicle_range=vehicle_range,
        budget=_budget(request),
    )

    require_enough_candidates(request, problem)
    # An unrouted trip passes no site either, and the reason that says more takes its place.
    reasons = why_out_of_range(request, problem, gaps, unit) | why_unrouted(loops, stops)
    typical_road = float(np.median(road_lengths(network)))
    warn_of_odd_range(run, request, problem, gaps=gaps, typical_road=typical_road, unit=unit)
    require_trip_past_a_site(request.trips, gaps, reasons)
    return Inputs(problem=problem, sites=sites, loops=loops, trip_reasons=reasons, unit=unit)


def _read_flows(run: Run, request: RefuelingRequest) -> Floats:
    flows = read_weights(run, request.trips, request.flow_field, "flow")
    if not flows.any() and request.goal is not RefuelingGoal.EVERY_TRIP:
        raise AllocusError(
            f"Layer '{request.trips.name}', field '{request.flow_field}': every flow is zero or "
            "NULL. Choose another field, or none to count each trip once."
        )
    return flows


def _read_network(run: Run, request: RefuelingRequest, trip_ends: Table) -> Network:
    roads = PreparedRoads(run, request.travel, [trip_ends, *site_layers(request)])
    run.state_basis(roads.basis)
    return prefer_fewer_roads(roads.with_rules())


def _budget(request: RefuelingRequest) -> float | None:
    if request.goal is RefuelingGoal.WITH_COUNT:
        return request.p
    return request.budget if request.goal is RefuelingGoal.WITHIN_BUDGET else None
