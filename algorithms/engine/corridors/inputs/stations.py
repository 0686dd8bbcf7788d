"""The user's stations as they really come: swapped coordinates, watts, and many on one spot."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ....errors import AllocusError
from ....requests.corridors import CorridorsRequest
from ....tables import Table
from ...core.arrays import FloatGrid, Floats, Ints, sums
from ...core.ground import Ground
from ...core.run import Run
from ...core.words import count, number
from ...inputs.numbers import read_amounts
from .roads import Roads

# A point is swapped if it is further than the first from every road, and within the second if not.
_FAR_KM, _NEAR_KM = 500, 150
_SAME_SPOT_METRES = 50
# No station has this many kW. If the middle one seems to have the second, all are in watts.
_MOST_KW, _MOST_USUAL_KW = 20_000, 3000


def read_positions(run: Run, layer: Table, roads: Roads) -> FloatGrid:
    """Give each feature's position, with longitude and latitude put right if they are swapped."""
    ground, xy = roads.network.ground, layer.positions.copy()
    if ground.planar:
        return xy
    known = np.flatnonzero(np.isfinite(xy).all(axis=1))
    distances = _distances(roads, xy[known])
    far = known[distances > _FAR_KM]
    may_be = far[np.abs(xy[far, 0]) <= 90]
    swapped = may_be[_distances(roads, xy[may_be, ::-1]) <= _NEAR_KM]
    if len(known) and not len(swapped) and distances.min() > _NEAR_KM:
        raise AllocusError(
            f"Layer '{layer.name}' lies {number(distances.min())} km from the roads in "
            f"'{roads.network.name}' at its nearest point "
            f"({layer.feature(int(known[np.argmin(distances)]))}). Check that its CRS is right."
        )
    if len(swapped):
        xy[swapped] = xy[swapped, ::-1]
        run.warn(
            f"Layer '{layer.name}': longitude and latitude look swapped for "
            f"{count(len(swapped), 'point')} ({layer.features(swapped)}), so they are read the "
            "other way round."
        )
    strays = np.setdiff1d(far, swapped)
    if len(strays):
        run.warn(
            f"Layer '{layer.name}': left out {count(len(strays), 'point')} over {_FAR_KM} km from "
            f"every road ({layer.features(strays)}). Check the coordinates."
        )
    return ground.unwrap(xy)


def why_too_weak(
    run: Run, request: CorridorsRequest, stations: Table, xy: FloatGrid, ground: Ground
) -> dict[int, str]:
    """Give a reason for each station that has too little power."""
    spot = _spots(ground, xy)
    sizes = np.bincount(spot)
    if sizes.max() > 1:
        run.note(
            f"Layer '{stations.name}': {count(len(stations), 'station')} stand on "
            f"{count(len(sizes), 'spot')}, with up to {sizes.max():,} on one. A spot closes no "
            "more of a gap than one station does."
        )
    least, field = request.min_power, request.power_field
    if not (least and field):
        return {}
    if least >= _MOST_KW:
        least /= 1000
        run.warn(f"The least power (MIN_POWER) looks like watts, so it is read as {least:g} kW.")
    own = _read_power(run, stations, field)
    together = sums(spot, np.nan_to_num(own))
    power = together[spot] if request.add_power else own
    could_count = (together >= least) & (sums(spot, own >= least) == 0)
    if could_count.any() and not request.add_power:
        run.note(
            f"Layer '{stations.name}': {count(int(could_count.sum()), 'more spot')} would have "
            f"{number(least)} kW if the stations there were added up (ADD_POWER)."
        )
    weak = np.flatnonzero(~(power >= least)).tolist()
    return {
        row: "its power is not known" if np.isnan(power[row]) else f"under {number(least)} kW"
        for row in weak
    }


def _read_power(run: Run, stations: Table, field: str) -> Floats:
    power = read_amounts(stations, field, "power")
    blank, given = np.flatnonzero(np.isnan(power)), power[power > 0]
    if len(blank):
        run.warn(
            f"Layer '{stations.name}', field '{field}': no power is given for "
            f"{count(len(blank), 'station')} ({stations.features(blank)}), which counts as none."
        )
    is_all_watts = len(given) and np.quantile(given, 0.5, method="lower") >= _MOST_USUAL_KW
    in_watts = np.flatnonzero(power >= (_MOST_USUAL_KW if is_all_watts else _MOST_KW))
    if len(in_watts):
        run.warn(
            f"Layer '{stations.name}', field '{field}': {count(len(in_watts), 'value')} of "
            f"{number(power[in_watts].min())} or more cannot be kW, and are read as watts "
            f"({stations.features(in_watts)})."
        )
        power[in_watts] /= 1000
    return power


def _spots(ground: Ground, xy: FloatGrid) -> Ints:
    """Number the groups of points that are at one spot. A point with no geometry is on its own."""
    known, labels = np.isfinite(xy).all(axis=1), np.arange(len(xy)) + len(xy)
    distinct, same = np.unique(xy[known], axis=0, return_inverse=True)
    tree = KDTree(ground.in_space(distinct))
    near = tree.sparse_distance_matrix(tree, 0 if ground.planar else _SAME_SPOT_METRES / 1000)
    labels[known] = connected_components(near, directed=False)[1][same]
    return np.unique(labels, return_inverse=True)[1]


def _distances(roads: Roads, xy: FloatGrid) -> Floats:
    return roads.segments.nearest(xy).distance if len(xy) else np.zeros(0)
