"""Each open site's catchment: the land that it is the nearest site to."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import KDTree

from ....tables import Column, ResultTable
from ...core.arrays import FloatGrid, Floats, Ints
from ...costs.road import RoadCosts
from ...costs.straight import StraightCosts
from ...network.reach import Reach
from ...network.regions import NO_REGION, Grid, regions_along_roads
from ..problem import Allocation, SitingProblem

_CELLS_ACROSS = 1200
# The fields of the sites that their catchments have too.
_FIELDS = ("site_id", "site_kind", "load", "points")


def catchments(problem: SitingProblem, allocation: Allocation, sites: ResultTable) -> ResultTable:
    """Make a polygon for each feature of the `sites` layer, over the extent of what they serve."""
    travel, costs = problem.travel, problem.costs.only_columns(allocation.places)
    xy = travel.ground.unwrap(
        np.vstack([travel.row_xy[allocation.served], travel.column_xy[allocation.places]])
    )
    found: dict[int, bytes] = {}
    if isinstance(costs, RoadCosts) and len(xy):
        roads, network = costs.roads, costs.roads.network
        reach = Reach.of(roads, costs.scenario, costs.columns, problem.limit, outward=costs.reverse)

        def site_of(edges: Ints, shares: Floats) -> Ints:
            cost, site = reach.at(edges, shares)
            return np.where(np.isfinite(cost) & (cost <= problem.limit), site, NO_REGION)

        grid = Grid.around(network.ground, network.ground.unwrap(xy), _CELLS_ACROSS)
        found = regions_along_roads(network, roads.roles, grid, site_of)
    elif isinstance(costs, StraightCosts) and len(xy):
        found = _in_straight_lines(costs, xy, problem.limit)
    order = np.argsort(~problem.is_new(allocation.places), kind="stable").tolist()
    columns: list[Column] = [each for each in sites.columns if each.name in _FIELDS]
    return ResultTable(columns, "polygon", sites.carry, [found.get(site, b"") for site in order])


def _in_straight_lines(costs: StraightCosts, xy: FloatGrid, limit: float) -> dict[int, bytes]:
    grid, ground = Grid.around(costs.ground, xy, _CELLS_ACROSS // 2), costs.ground
    centres = grid.centres()
    chord, site = KDTree(costs.column_space).query(ground.in_space(centres))
    hull = shapely.multipoints(xy / grid.step).convex_hull.buffer(grid.margin / grid.size)
    is_inside = shapely.contains_xy(hull, *(centres / grid.step).T)
    return grid.polygons(
        np.where(is_inside & (ground.arc(chord) * costs.factor <= limit), site, NO_REGION)
    )
