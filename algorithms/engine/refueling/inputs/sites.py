"""Where stations may stand, and what each costs to open."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....errors import AllocusError
from ....memory import require_memory
from ....requests.refueling import RefuelingGoal, RefuelingRequest
from ....requests.travel import TravelOptions
from ....tables import Table
from ...core.arrays import Flags, FloatGrid, Floats, offsets, owners, spans
from ...core.run import Run
from ...core.words import count, first_reason
from ...inputs.capacities import read_capacity
from ...inputs.sites import site_costs, site_ids
from ...network.graph import Network
from ...network.snapping import Snapper, snap_layer, why_unplaced
from .loops import road_lengths

_BYTES_A_SITE = 600
# A road that passes a whole number of spacings by this little gets no further site.
_SPACING_TOLERANCE = 1e-9


@dataclass(frozen=True)
class StationSites:
    """The features of `layers`, then any junctions, then any mid-road sites."""

    layers: list[Table]
    ids: list[Any]
    xy: FloatGrid
    # On the network, and NaN for a site that is left out.
    positions: Floats
    is_existing: Flags

    @property
    def is_placed(self) -> Flags:
        """Flag the sites that are on the network."""
        return ~np.isnan(self.positions)


def site_layers(request: RefuelingRequest) -> list[Table]:
    """List the layers of sites that were given: the candidates, then the existing stations."""
    return [layer for layer in (request.candidates, request.existing) if layer is not None]


def read_sites(run: Run, request: RefuelingRequest, network: Network) -> StationSites:
    """Put the user's sites on the network, and add the junctions and mid-road sites asked for."""
    layers = site_layers(request)
    snapped = [_snap(run, network, request.travel, layer) for layer in layers]
    junctions = network.node_positions() if request.candidates is None else np.zeros(0)
    mid_road = _mid_road_positions(network, request.spacing) if request.spacing else np.zeros(0)
    generated = np.concatenate([junctions, mid_road])

    ids = site_ids(layers)
    ids += [f"junction {number + 1}" for number in range(len(junctions))]
    ids += [f"mid-road {number + 1}" for number in range(len(mid_road))]
    layer_xy = [network.ground.unwrap(layer.positions) for layer in layers]
    xy = np.vstack([*layer_xy, network.xy_at(generated)])
    if request.candidates is None:
        # Where ferry lines meet at sea, or inside a closure, no station can stand.
        open_roads = network.take(np.flatnonzero(~network.is_ferry & ~network.closed))
        generated[np.flatnonzero(open_roads.degrees() == 0)] = np.nan
    is_existing = [np.full(len(layer), layer is request.existing) for layer in layers]
    return StationSites(
        layers=layers,
        ids=ids,
        xy=xy,
        positions=np.concatenate([*snapped, generated]),
        is_existing=np.concatenate([*is_existing, np.zeros(len(generated), dtype=bool)]),
    )


def read_site_costs(request: RefuelingRequest, sites: StationSites) -> Floats:
    """Give each site its cost. Where stations are counted, all cost one."""
    if request.goal is RefuelingGoal.WITH_COUNT:
        return np.ones(len(sites.ids))
    return site_costs(request, request.candidates, sites.is_existing)


def read_capacities(run: Run, request: RefuelingRequest, sites: StationSites) -> Floats | None:
    """Give each site its capacity, if any were given: its own, or else the default."""
    if not request.has_capacities:
        return None
    field, default = request.capacity_field, request.capacity
    own = [read_capacity(run, layer, field, default) for layer in sites.layers]
    generated = len(sites.ids) - sum(map(len, own))
    if generated and default is None:
        raise AllocusError("Mid-road sites have no capacity. Set a default capacity (CAPACITY).")
    return np.concatenate([*own, np.full(generated, default or 0.0)])


def _snap(run: Run, network: Network, travel: TravelOptions, layer: Table) -> Floats:
    """Find each feature's position on the network, or NaN with a warning."""
    snapped = snap_layer(run, Snapper(network, travel), layer)
    lost = np.flatnonzero(~snapped.placed)
    if len(lost):
        run.warn(
            f"Layer '{layer.name}': left out {count(len(lost), 'site')} ({layer.features(lost)})"
            + first_reason(len(lost), why_unplaced(network, travel, snapped, lost[0]))
        )
    return np.where(snapped.placed, snapped.position, np.nan)


def _mid_road_positions(network: Network, spacing: float) -> Floats:
    """Space ceil(length / spacing) - 1 sites evenly on each road (MirHassani and Ebrazi, 2013)."""
    pieces = np.maximum(np.ceil(road_lengths(network) / spacing - _SPACING_TOLERANCE), 1)
    require_memory(
        float(pieces.sum()) * _BYTES_A_SITE,
        f"A spacing that gives {count(int(pieces.sum()), 'site')}",
        "Use a wider spacing. It is in the unit of the range.",
    )
    sites_per_edge = pieces.astype(np.int64) - 1
    edge = owners(offsets(sites_per_edge))
    fraction = spans(np.ones_like(sites_per_edge), sites_per_edge) / pieces[edge]
    low, high = network.measure_at(network.begin[edge]), network.measure_at(network.end[edge])
    positions = network.position_at(low + fraction * (high - low))
    return np.clip(positions, network.begin[edge], network.end[edge])
