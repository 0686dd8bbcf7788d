"""From the request's layers to a problem: build the network, place the sites, route the trips."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....errors import AllocusError
from ....requests.refueling import RefuelingGoal, RefuelingRequest
from ....requests.trips import TripKind
from ...core.arrays import FloatGrid, Floats, Ints
from ...core.run import Run
from ...core.words import unit_of_field
from ...inputs.numbers import read_amounts, read_weights
from ...network.lines import line_ends
from ...network.prepared import PreparedRoads
from ...network.snapping import place_points
from ..problem import OUT, Fleet, Problem
from ..solvers.pool import separator_for
from .advice import advise
from .detours import Atlas, limits_of
from .feasibility import (
    require_enough_candidates,
    require_trip_past_a_site,
    warn_of_odd_range,
    why_out_of_range,
    why_unrouted,
)
from .loops import Loops, find_loops, prefer_fewer_roads, road_lengths
from .sites import StationSites, read_capacities, read_site_costs, read_sites, site_layers
from .visits import find_visits, no_visits

# A stretch may pass the range by this share, which is rounding in a sum of road lengths.
_RANGE_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Inputs:
    """The problem, and what the outputs need to name and draw its sites and trips."""

    problem: Problem
    sites: StationSites
    loops: Loops
    # With detours, for drawing them.
    atlas: Atlas | None
    # For each trip that no choice of sites could serve, in ascending order: why not.
    trip_reasons: dict[int, str]
    # What would help, if those are many.
    advice: str
    # Of the range and of all distances.
    unit: str

    @property
    def unservable_trips(self) -> Ints:
        """List the trips that have a reason."""
        return np.array(list(self.trip_reasons), dtype=np.int64)


def read_inputs(run: Run, request: RefuelingRequest) -> Inputs:
    """Make the problem, and refuse or warn of data and settings that cannot be meant."""
    travel, vehicles, fleet = request.travel, _read_flows(run, request), _read_fleet(run, request)
    trip_ends = line_ends(request.trips, "Make trips with the trip flows tool.")

    run.phase("Building the network", 15, 25)
    roads = PreparedRoads(run, travel, [trip_ends, *site_layers(request)])
    run.state_basis(roads.basis)
    network = prefer_fewer_roads(roads.with_rules())
    unit = unit_of_field(travel.scenario_costs[0]) if travel.scenario_costs else network.ground.unit
    sites = read_sites(run, request, network)

    run.phase("Routing the trips", 25, 45)
    cut_network, stops = place_points(run, network, travel, trip_ends)
    nodes = stops.nodes.reshape(2, -1)
    loops = find_loops(cut_network, nodes, run.progress, is_round=fleet.is_round)
    usual, ends = _legs(loops, fleet), np.append(cut_network.node_positions(), np.nan)[nodes.T]
    lengths = np.where(loops.is_routed, usual[:, : 1 + fleet.is_round].sum(axis=1), np.inf)
    capacities = read_capacities(run, request, sites)
    problem = Problem(
        visits=no_visits(lengths),
        fleet=fleet,
        flows=vehicles * (np.nan_to_num(lengths, posinf=0) if request.flow_measure else 1),
        vehicles=vehicles,
        servable_trips=np.flatnonzero(loops.is_routed),
        costs=read_site_costs(request, sites),
        is_existing=sites.is_existing,
        is_candidate=sites.is_placed & ~sites.is_existing,
        budget=_budget(request),
        capacities=capacities,
        must_survive=request.survive_failure,
    )
    require_enough_candidates(request, problem)

    atlas = None
    if request.has_detours:
        run.phase("Measuring detours", 45, 50)
        atlas = Atlas.of(roads, sites.positions, ends)
        limits = limits_of(usual, request.detour, request.detour_extra)
        detours = atlas.measure(limits, float(fleet.ranges.max()))
        problem = replace(problem, detours=detours, roads=atlas.road_graph(network))
    else:
        access = request.access_distance / network.ground.small_units
        problem = replace(
            problem, visits=find_visits(loops, lengths, sites.positions, sites.xy, access)
        )

    routed = problem.servable_trips
    is_servable = separator_for(problem).served(problem.is_usable, routed)
    problem, failing = replace(problem, servable_trips=routed[is_servable]), routed[~is_servable]
    reasons = why_out_of_range(problem, failing, unit) | why_unrouted(
        loops, stops, is_round=fleet.is_round
    )
    warn_of_odd_range(
        run, problem, failing, typical_road=float(np.median(road_lengths(network))), unit=unit
    )
    advice = advise(
        request,
        problem,
        failing,
        roads=roads,
        sites=sites.positions,
        ends=ends,
        usual=usual,
        unit=unit,
    )
    require_trip_past_a_site(request.trips, problem, reasons, advice)
    return Inputs(problem, sites, loops, atlas, dict(sorted(reasons.items())), advice, unit)


def _legs(loops: Loops, fleet: Fleet) -> FloatGrid:
    """Measure each trip's way out and back. A one-way trip has its way out for both."""
    lengths = loops.leg_lengths()
    return lengths if fleet.is_round else np.repeat(lengths[:, OUT, None], 2, axis=1)


def _read_fleet(run: Run, request: RefuelingRequest) -> Fleet:
    trips, field = request.trips, request.range_field
    ranges = read_amounts(trips, field, "range") if field else np.full(len(trips), np.nan)
    blank = np.flatnonzero(np.isnan(ranges))
    if (ranges == 0).any():
        row = int(np.argmax(ranges == 0))
        raise AllocusError(f"{trips.cell(field, row)}: the range is 0. Give a range above zero.")
    if len(blank) and field:
        run.note(
            f"Layer '{trips.name}', field '{field}': the vehicle range (RANGE) holds for the trips "
            f"with none of their own ({trips.features(blank)})."
        )
    ranges[blank] = request.range
    start = request.start_charge / 100 + _RANGE_TOLERANCE
    reserve = max(request.end_charge / 100 - _RANGE_TOLERANCE, 0.0)
    is_round = request.trip_kind is TripKind.ROUND_TRIP
    return Fleet(ranges * (1 + _RANGE_TOLERANCE), is_round, start, reserve)


def _read_flows(run: Run, request: RefuelingRequest) -> Floats:
    flows = read_weights(run, request.trips, request.flow_field, "flow")
    if not flows.any() and request.goal is not RefuelingGoal.EVERY_TRIP:
        raise AllocusError(
            f"Layer '{request.trips.name}', field '{request.flow_field}': every flow is zero or "
            "NULL. Choose another field, or none to count each trip once."
        )
    return flows


def _budget(request: RefuelingRequest) -> float | None:
    if request.phase_budgets:
        return request.phase_budgets[-1]
    if request.goal is RefuelingGoal.WITH_COUNT:
        return request.p
    return request.budget if request.goal is RefuelingGoal.WITHIN_BUDGET else None
