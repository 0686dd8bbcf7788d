"""The check on every answer: points on the stretches must have their band's cost in a table."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.arrays import Floats
from ..costs.road import RoadCosts
from ..network.places import Places
from ..network.regions import positions_at
from .problem import Area

_STRETCHES_CHECKED = 50
_TOLERANCE = 1e-6


def check_area(costs: RoadCosts, site: int, breaks: Floats, area: Area) -> None:
    """Stop if the middle of any of a spread of the stretches is in another band."""
    some, network = slice(None, None, len(area.edge) // _STRETCHES_CHECKED + 1), costs.roads.network
    edges, bands = area.edge[some], area.band[some]
    positions = positions_at(network, edges, (area.begin[some] + area.end[some]) / 2)
    points = Places.at(network, edges, positions)
    # On a road of no length, a point is at a junction, which other roads may reach sooner.
    inside = np.flatnonzero(points.edge == edges)
    found = replace(costs, rows=points).block(inside, np.array([site]))[:, 0]
    low, high = np.append(0, breaks)[bands[inside]], breaks[bands[inside]]
    if ((found < low * (1 - _TOLERANCE)) | (found > high * (1 + _TOLERANCE))).any():
        raise AssertionError("A road of a service area is not in the band of its cost.")
