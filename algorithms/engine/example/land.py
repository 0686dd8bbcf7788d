"""The example town's ground plan, in metres from its centre."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from ..core.arrays import FloatGrid, Floats

_ORIGIN = np.array([450_000.0, 5_050_000.0])
# East, north, reach and strength of each place where people gather.
_HOMES = (
    (0, 150, 1300, 1.0),
    (-2500, 1400, 750, 0.8),
    (2400, -1600, 850, 0.7),
    (2100, 1700, 550, 0.45),
)
_WORKPLACES = ((0, 150, 650, 1.0), (-2200, -1700, 600, 0.55))


def bend(xy: FloatGrid) -> FloatGrid:
    """The town is laid out with a straight river on y = 0, and then bent."""
    x, y = xy.T
    meander = 420 * np.sin(x / 950 + 0.6) * np.exp(-((y / 1700) ** 2))
    east = x + 170 * np.sin(y / 800) + 0.06 * y
    return np.column_stack([east, y + meander + 90 * np.sin(x / 620 + y / 900)])


def to_wkb(shapes: Any) -> list[bytes]:
    """Laid-out shapes as they lie on the map."""
    return place(shapely.transform(shapes, bend))


def place(shapes: Any) -> list[bytes]:
    """Shapes measured from the town's centre, as WKB in the CRS."""
    return list(shapely.to_wkb(shapely.transform(shapes, lambda xy: (xy + _ORIGIN).round(2))))


def outline() -> Any:
    """The town's edge."""
    angle = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    radius = 1 + 0.07 * np.sin(4 * angle - 1.3) + 0.04 * np.sin(7 * angle)
    return shapely.Polygon(
        np.column_stack([4000 * np.cos(angle), 3000 * np.sin(angle)]) * radius[:, None]
    )


def river() -> Any:
    return shapely.segmentize(shapely.box(-4600, -45, 4600, 45), 40)


def home_density(xy: FloatGrid) -> Floats:
    return 0.04 + _hills(xy, _HOMES)


def work_density(xy: FloatGrid) -> Floats:
    return 0.01 + _hills(xy, _WORKPLACES)


def scatter(rng: np.random.Generator, size: int, spacing: float, evenness: float) -> FloatGrid:
    """Points on dry land, closer together where people live, and never within `spacing`."""
    xy = rng.uniform((-4300, -3300), (4300, 3300), (60 * size, 2))
    dry = shapely.contains_xy(outline().buffer(-200), *xy.T) & (np.abs(xy[:, 1]) > 130)
    xy = xy[dry & (rng.random(len(xy)) < home_density(xy) ** (1 - evenness))]
    kept = xy[:1]
    for point in xy[1:]:
        if len(kept) < size and np.hypot(*(kept - point).T).min() > spacing:
            kept = np.vstack([kept, point])
    return kept


def _hills(xy: FloatGrid, hills: tuple[tuple[float, float, float, float], ...]) -> Floats:
    heights = [
        strength * np.exp(-((xy[:, 0] - east) ** 2 + (xy[:, 1] - north) ** 2) / (2 * reach**2))
        for east, north, reach, strength in hills
    ]
    return np.asarray(np.sum(heights, axis=0))
