"""Finding one site's roads and land."""

from __future__ import annotations

import numpy as np

from ..core.arrays import Floats, Ints
from ..costs.road import RoadCosts
from ..network.reach import Reach
from ..network.regions import NO_REGION, Grid, positions_at, regions_along_roads
from .problem import Area

_CELLS_ACROSS = 500


def find_area(costs: RoadCosts, site: int, breaks: Floats) -> Area:
    """Find the area of one of the costs' columns."""
    roads, network, hub = costs.roads, costs.roads.network, costs.columns.take(np.array([site]))
    reach = Reach.of(roads, costs.scenario, hub, breaks[-1], outward=costs.reverse)
    edge, begin, end, band = reach.bands(breaks)

    def band_of(edges: Ints, shares: Floats) -> Ints:
        bands = np.searchsorted(breaks, reach.at(edges, shares)[0])
        return np.where(bands < len(breaks), bands, NO_REGION)

    # A road may bend far from the ends of its stretch.
    shares = begin + (end - begin) * np.linspace(0, 1, 5)[:, None]
    positions = np.append(
        positions_at(network, np.tile(edge, len(shares)), shares.ravel()), hub.position
    )
    grid = Grid.around(network.ground, network.xy_at(positions), _CELLS_ACROSS)
    return Area(edge, begin, end, band, regions_along_roads(network, roads.roles, grid, band_of))
