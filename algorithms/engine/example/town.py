"""The example town's people, neighbourhoods and sites."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import shapely

from ...tables import Column, ResultTable
from ..core.arrays import FloatGrid, Floats, sums
from . import land

_RESIDENTS = 90_000
_FIRST_PARTS = (
    *("Alder", "Ash", "Birch", "Briar", "Clay", "Elm", "Fern", "Hazel", "Holly", "Mill", "Oak"),
    *("Reed", "Stone", "Thorn", "Willow"),
)
_LAST_PARTS = ("bank", "brook", "croft", "dale", "field", "gate", "green", "hill", "wood")


def town_layers(rng: np.random.Generator) -> dict[str, ResultTable]:
    """Every layer of the town but its roads."""
    homes = land.scatter(rng, 900, 95, 0.45)
    residents = _share_out(rng, land.home_density(homes) ** 0.6)
    daytime = _share_out(rng, 0.25 * land.home_density(homes) ** 0.6 + land.work_density(homes))
    cells = _cells(land.scatter(rng, 120, 300, 0.6))
    inside = shapely.STRtree(cells).nearest(shapely.points(homes))
    names = ["".join(parts) for parts in itertools.product(_FIRST_PARTS, _LAST_PARTS)]
    names = rng.permutation(names)[: len(cells)].tolist()

    def people(night: Floats, day: Floats) -> list[Column]:
        return [
            Column("population", "Residents", "int", night),
            Column("daytime", "People by day", "int", day),
        ]

    totals = (sums(inside, each, len(cells)) for each in (residents, daytime))
    water = Column("name", "Name", "text", ["River"])
    stations = Column("name", "Name", "text", ["Market Station", "West Station"])
    return {
        "neighbourhoods": ResultTable(
            [Column("name", "Name", "text", names), *people(*totals), _zones(cells)],
            "polygon",
            shapes=land.to_wkb(cells),
        ),
        "river": ResultTable([water], "polygon", shapes=land.to_wkb([land.river()])),
        "demand": _points(homes, [_codes("block", "B", len(homes)), *people(residents, daytime)]),
        "candidates": _candidates(rng),
        "existing": _points(
            np.array([[180.0, 420.0], [-2300.0, 1150.0]]),
            [_codes("site", "E", 2), stations, Column("capacity", "Capacity", "int", [22_000] * 2)],
        ),
        "competitors": _points(
            np.array([[-500.0, 1300.0], [1500.0, 900.0], [900.0, -1400.0]]),
            [
                _codes("site", "R", 3),
                Column("capacity", "Capacity", "int", [30_000, 20_000, 25_000]),
            ],
        ),
    }


def _zones(cells: Any) -> Column:
    """Today's districts: three strips of equal width, whatever their workload."""
    east = shapely.get_x(shapely.centroid(cells))
    strips = np.digitize(east, np.linspace(east.min(), east.max(), 4)[1:3])
    return Column("zone", "Today's zone", "int", strips + 1)


def _candidates(rng: np.random.Generator) -> ResultTable:
    xy = land.scatter(rng, 80, 420, 0.8)
    capacity = rng.choice([15_000, 20_000, 30_000], len(xy))
    price = (capacity * (0.4 + 0.4 * land.home_density(xy))).round(-2)
    columns = [
        _codes("site", "S", len(xy)),
        Column("capacity", "Capacity", "int", capacity),
        Column("site_cost", "Cost of opening", "float", price),
    ]
    return _points(xy, columns)


def _cells(seeds: FloatGrid) -> Any:
    """A cell round each seed. Those on the two banks meet in the middle of the river."""
    cells = []
    for bank in (1, -1):
        half = land.outline().intersection(shapely.box(-9000, 0, 9000, 9000 * bank))
        own = shapely.multipoints(seeds[seeds[:, 1] * bank > 0])
        regions = shapely.get_parts(shapely.voronoi_polygons(own, extend_to=half))
        cells.extend(shapely.intersection(regions, half))
    # Borders are cut into short pieces once, so that both sides still match after bending.
    borders = shapely.segmentize(shapely.union_all(shapely.boundary(cells), grid_size=0.01), 60)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(borders)))
    return faces[shapely.area(faces) > 1000]


def _share_out(rng: np.random.Generator, density: Floats) -> Floats:
    shares = density * rng.lognormal(0, 0.3, len(density))
    return np.asarray(np.ceil(_RESIDENTS * shares / shares.sum()))


def _codes(name: str, letter: str, size: int) -> Column:
    codes = [f"{letter}{number:0{len(str(size))}}" for number in range(1, size + 1)]
    return Column(name, name.capitalize(), "text", codes)


def _points(xy: FloatGrid, columns: list[Column]) -> ResultTable:
    return ResultTable(columns, "point", shapes=land.to_wkb(shapely.points(xy)))
