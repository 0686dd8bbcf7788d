"""Units that are off the roads, or on a scrap of them, go with the nearest unit that is not."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...core.arrays import Ints
from ...core.run import Run
from ...core.words import count
from ...inputs.polygons import Units

# A separate piece of the roads is a scrap if it has less than this share of the units.
_SCRAP_SHARE = 0.02


def find_hosts(run: Run, units: Units, pieces: Ints, *, links_scraps: bool) -> Ints:
    """Give the unit that each goes with, which is usually itself. Off the roads, `pieces` is -1."""
    sizes = np.bincount(pieces + 1)
    least = min(_SCRAP_SHARE * len(units), sizes[1:].max()) if links_scraps else 0
    is_guest = (pieces < 0) | (sizes[pieces + 1] < least)
    hosts, guests = np.arange(len(units)), np.flatnonzero(is_guest)
    if len(guests):
        xy = shapely.get_coordinates(shapely.centroid(units.measured_shapes()))
        hosts[guests] = hosts[~is_guest][KDTree(xy[~is_guest]).query(xy[guests])[1]]
        run.warn(
            f"Layer '{units.table.name}' has {count(len(guests), 'unit')} beyond the snapping "
            f"distance or on a separate scrap of road ({units.names(guests)}). Each counts as "
            "lying at the nearest other unit."
        )
    return hosts
