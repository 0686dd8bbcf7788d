"""The layers of a refueling job, routed and joined."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....requests.refueling import RefuelingRequest
from ....requests.travel import TravelOptions
from ....tables import Table
from ...core.arrays import Flags, FloatGrid, Floats, Ints
from ...core.run import Run
from ...core.words import count
from ...inputs.ids import id_text
from ...network.basis import network_basis
from ...network.build import build_network
from ...network.graph import Network
from ...network.lines import line_ends
from ...network.recognition import recognise
from ...network.snapping import place_points, snap_layer, why_unplaced
from .loops import PATH_COST, Loops, find_loops
from .visits import Visits, find_visits, mid_road_positions, road_lengths


@dataclass(frozen=True)
class Study:
    """Sites are the features of `layers` (candidates, then existing), and then generated ones."""

    trips: Table
    layers: list[Table]
    loops: Loops
    visits: Visits
    site_ids: list[Any]
    site_xy: FloatGrid
    is_existing: Flags
    is_placed: Flags
    trip_reasons: dict[int, str]
    typical_road: float
    unit: str


def read_study(run: Run, request: RefuelingRequest) -> Study:
    """Route the trips, and find the sites that each passes."""
    options, spacing, access = request.travel, request.spacing, request.access_distance
    trips, candidates, existing = request.trips, request.candidates, request.existing
    ends = line_ends(trips, "Make trips with the trip flows tool.")
    layers = [each for each in (candidates, existing) if each is not None]
    run.phase("Building the network", 15, 25)
    roads = recognise(run, options.roads, options)
    network = _prefer_fewer_roads(build_network(run, roads, options, [ends, *layers]))
    run.state_basis(network_basis(roads, options))

    positions = [_positions(run, network, options, layer) for layer in layers]
    ids, is_existing = (
        _own_ids(layers),
        [np.full(len(layer), layer is existing) for layer in layers],
    )
    generated = {
        "junction": network.node_positions()[: None if candidates is None else 0],
        "mid-road": mid_road_positions(network, spacing) if spacing else np.zeros(0),
    }
    for kind, own in generated.items():
        ids += [f"{kind} {number}" for number in range(1, len(own) + 1)]
        is_existing.append(np.zeros(len(own), dtype=bool))
    extra = np.concatenate(list(generated.values()))
    xy = np.vstack(
        [*(network.ground.unwrap(layer.positions) for layer in layers), network.xy_at(extra)]
    )
    position = np.concatenate([*positions, extra])
    if candidates is None:
        # Where ferry lines meet at sea, or inside a closure, no station can stand.
        on_land = network.take(np.flatnonzero(~network.is_ferry & ~network.closed)).degrees() > 0
        position[sum(map(len, layers)) + np.flatnonzero(~on_land)] = np.nan

    run.phase("Routing the trips", 25, 45)
    cut, (stops,) = place_points(run, network, options, [ends])
    origins, destinations = stops.nodes.reshape(2, -1)
    loops = find_loops(cut, origins, destinations, run.progress)
    visits = find_visits(loops, position, xy, access / network.ground.small_units)
    reasons = {
        trip: _why_unrouted(trip, len(trips), stops.reasons, origins[trip] == destinations[trip])
        for trip in np.flatnonzero(~loops.is_routed).tolist()
    }
    unit = options.scenario_costs[0] if options.scenario_costs else network.ground.unit
    typical = float(np.median(road_lengths(network)))
    return Study(
        trips,
        layers,
        loops,
        visits,
        ids,
        xy,
        np.concatenate(is_existing),
        ~np.isnan(position),
        reasons,
        typical,
        unit,
    )


def _prefer_fewer_roads(network: Network) -> Network:
    """Add to each road a cost that is far below any real difference, and far above rounding."""
    costs = np.minimum(network.forward, network.backward)[:, PATH_COST]
    toll = np.array([1e-8 * (costs.mean() or 1), 0])
    return replace(network, forward=network.forward + toll, backward=network.backward + toll)


def _positions(run: Run, network: Network, options: TravelOptions, layer: Table) -> Floats:
    snapped = snap_layer(run, network, options, layer)
    lost: Ints = np.flatnonzero(~snapped.placed)
    if len(lost):
        run.warn(
            f"Layer '{layer.name}': left out {count(len(lost), 'site')} ({layer.features(lost)}); "
            f"the first: {why_unplaced(network, options, snapped, lost[0])}."
        )
    return np.where(snapped.placed, snapped.position, np.nan)


def _own_ids(layers: list[Table]) -> list[Any]:
    ids: list[Any] = []
    for layer in layers:
        own = [
            f"feature {number}" if id_ is None else id_
            for id_, number in zip(layer.ids, layer.feature_ids)
        ]
        clash = {*map(id_text, ids)} & {*map(id_text, own)}
        ids += [f"existing {id_text(id_)}" for id_ in own] if clash else own
    return ids


def _why_unrouted(trip: int, size: int, reasons: dict[int, str], same_place: bool) -> str:
    for end, row in (("start", trip), ("end", size + trip)):
        if row in reasons:
            return (
                "no geometry" if reasons[row] == "no geometry" else f"its {end} is {reasons[row]}"
            )
    return (
        "it starts and ends at the same place"
        if same_place
        else "unreachable: no way leads there and back"
    )
