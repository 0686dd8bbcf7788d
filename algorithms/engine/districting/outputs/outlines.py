"""Districts as shapes: dissolved, scored and coloured."""

from __future__ import annotations

import math

import networkx as nx
import numpy as np
import shapely

from ...core.arrays import Floats, Ints
from ...core.machine import on_all_cores
from ...inputs.polygons import Units
from ..inputs.borders import Borders

# As many as the map style has clearly different colours.
_PALETTE_SIZE = 12
_KM_A_DEGREE = 111
# Near a pole a degree of longitude counts as at least this share of one of latitude.
_LEAST_COSINE = 0.05
# Closing slivers has gone wrong if it leaves less than this share of the area.
_LEAST_AREA_KEPT = 0.999


def dissolve(units: Units, borders: Borders, plan: Ints) -> np.ndarray:
    """Draw each district's outline, without the slivers between its units."""
    reach = borders.tolerance
    if not units.ground.planar:
        reach /= _KM_A_DEGREE * max(math.cos(math.radians(units.ground.centre[1])), _LEAST_COSINE)
    has_slivers = set(plan[borders.pairs[borders.is_loose]].ravel().tolist())

    def outline(district: int) -> object:
        whole = shapely.union_all(units.drawn[plan == district])
        if district not in has_slivers:
            return whole
        closed = whole.buffer(reach, join_style="mitre").buffer(-reach, join_style="mitre")
        return closed if closed.is_valid and closed.area >= _LEAST_AREA_KEPT * whole.area else whole

    return np.array(list(on_all_cores(outline, range(plan.max() + 1))), dtype=object)


def polsby_popper(flat: np.ndarray) -> Floats:
    """Score each shape by its area, as a share of that of a circle with the same perimeter."""
    return np.asarray(4 * np.pi * shapely.area(flat) / shapely.length(flat) ** 2)


def choose_colours(pairs: Ints, plan: Ints) -> Ints:
    """Give each district a colour number, from 1: varied, and unlike its neighbours'."""
    graph = nx.Graph(np.unique(plan[pairs], axis=0).tolist())
    graph.add_nodes_from(range(plan.max() + 1))
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    if len(graph) <= _PALETTE_SIZE:
        return np.arange(1, len(graph) + 1)
    chosen = np.zeros(len(graph), dtype=np.int64)
    uses = np.zeros(len(graph) + 1)
    # In this order no district of a flat map has more than five neighbours coloured before it.
    for district in nx.coloring.strategy_smallest_last(graph, {}):
        free = np.setdiff1d(np.arange(1, len(graph) + 1), chosen[list(graph[district])])
        usual = free[: max(np.count_nonzero(free <= _PALETTE_SIZE), 1)]
        chosen[district] = usual[uses[usual].argmin()]
        uses[chosen[district]] += 1
    return chosen
