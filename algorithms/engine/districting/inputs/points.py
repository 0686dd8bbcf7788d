"""Points as units. Each stands in its Voronoi cell, which gives it neighbours and a territory."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely

from ....errors import AllocusError
from ....tables import Table
from ...core.arrays import FloatGrid, label_rows, spans
from ...core.ground import Ground
from ...core.run import Run
from ...core.words import count
from ...inputs.polygons import Units, check_overlay, read_shapes
from ...inputs.strays import find_strays

# The territories reach this many typical spacings past the outermost points.
_MARGIN = 0.5
# Points this many typical spacings apart are on one spot, and their cells fan out from it.
_SAME_SPOT, _FAN = 1e-5, 1e-3
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
# The spacing of points that are all on one spot, in degrees or in a plane's own unit.
_LONE_SPACING = 1e-3


def read_point_units(run: Run, table: Table, others: list[Table]) -> Units:
    """Read every feature that has a position. `others` are the layers to be laid over them."""
    xy = np.asarray(shapely.bounds(shapely.centroid(read_shapes(table)))[:, :2])
    check_overlay(run, table, xy, others)
    is_placed = np.isfinite(xy).all(axis=1)
    if not is_placed.any():
        raise AllocusError(f"Layer '{table.name}' has no geometry. Give it points.")
    is_placed[list(find_strays(run, [replace(table, points=xy)])[table.parameter])] = False
    rows = np.flatnonzero(is_placed)
    ground = Ground.around(xy[rows], planar=table.planar)
    xy = ground.unwrap(xy[rows])
    # The cells are drawn where a step east is as long as a step north.
    scale = np.array([1 if table.planar else math.cos(math.radians(ground.centre[1])), 1])
    origin = xy.mean(axis=0)
    cells = _cells(run, table, (xy - origin) * scale)
    drawn = shapely.transform(cells, lambda local: local / scale + origin)
    flat = shapely.transform(drawn, ground.flatten)
    return Units(table=table, rows=rows, ground=ground, drawn=drawn, flat=flat, spots=xy)


def _cells(run: Run, table: Table, xy: FloatGrid) -> np.ndarray:
    """Draw each point's Voronoi cell, within the points' convex hull and a margin."""
    spacing = float(np.ptp(xy, axis=0).mean()) / math.sqrt(len(xy)) or _LONE_SPACING
    spot = label_rows(*np.round(xy / (_SAME_SPOT * spacing)).T)
    sizes = np.bincount(spot)
    if sizes.max() > 1:
        run.note(
            f"Layer '{table.name}': {count(int(sizes[sizes > 1].sum()), 'point')} share their spot "
            "with another. Each is a unit of its own, so a border may part them."
        )
    place = np.empty(len(xy))
    place[np.argsort(spot, kind="stable")] = spans(np.zeros_like(sizes), sizes)
    # As the seeds of a sunflower, which are evenly spread however many they are.
    away = _FAN * spacing * np.sqrt(place / sizes[spot]) * np.exp(1j * _GOLDEN_ANGLE * place)
    seeds = shapely.multipoints(xy + np.column_stack([away.real, away.imag]))
    area = seeds.convex_hull.buffer(_MARGIN * spacing)
    if len(xy) == 1:
        return np.array([area])
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=area, ordered=True))
    shapely.prepare(area)
    is_outer = ~shapely.contains(area, cells)
    cells[is_outer] = shapely.intersection(cells[is_outer], area)
    return np.asarray(cells)
