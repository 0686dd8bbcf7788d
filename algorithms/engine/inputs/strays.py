"""Points that lie far from all the rest, as a failed geocode does."""

from __future__ import annotations

import numpy as np

from ...tables import Table
from ..core.ground import Ground
from ..core.run import Run
from ..core.words import count, number

AT_ZERO = "at longitude 0, latitude 0, far from all the rest, as when a geocode has failed"
# A point is far if it lies this many times further from the middle than most, and this many km.
_FAR_RATIO, _FAR_KM, _MOST = 25.0, 100.0, 0.75
# Data that has no other point within this many km of longitude 0, latitude 0 is not about there.
_ZERO_KM = 300.0
_FEWEST = 4


def find_strays(
    run: Run, layers: list[Table], *, leave_out: bool = True
) -> dict[str, dict[int, str]]:
    """Warn of far points. With `leave_out`, those at 0, 0 get a reason, by layer parameter."""
    ground, xy = Ground(layers[0].planar), np.vstack([layer.positions for layer in layers])
    space, is_known = ground.in_space(xy), np.isfinite(xy).all(axis=1)
    at_zero = (xy == 0).all(axis=1) & (not ground.planar) & leave_out
    others = is_known & ~at_zero
    if not others.any() or ground.distance(xy[others], np.zeros((1, 2))).min() < _ZERO_KM:
        at_zero, others = np.zeros_like(at_zero), is_known
    away = ground.arc(np.linalg.norm(space - np.median(space[others], axis=0), axis=1))
    usual = np.quantile(away[others], _MOST, method="lower")
    is_far = others & (away > max(_FAR_RATIO * usual, _FAR_KM * (not ground.planar)))
    is_far &= others.sum() >= _FEWEST and usual > 0
    reasons, first = {}, 0
    for layer in layers:
        zeros, far = (
            np.flatnonzero(each[first : first + len(layer)]) for each in (at_zero, is_far)
        )
        reasons[layer.parameter] = dict.fromkeys(zeros.tolist(), AT_ZERO)
        if len(zeros):
            run.warn(
                f"Layer '{layer.name}': left out {count(len(zeros), 'point')} {AT_ZERO} "
                f"({layer.features(zeros)}). Correct the coordinates."
            )
        if len(far):
            run.warn(
                f"Layer '{layer.name}' has {count(len(far), 'point')} far from all the rest "
                f"({layer.features(far)}), the first by {number(away[first + far[0]])} "
                f"{ground.unit}. Such a point can take a site or a team to itself. If its position "
                "is wrong, correct it or filter it out."
            )
        first += len(layer)
    return reasons
