"""A raster of demand as weighted points, in QGIS and in Python alike."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .errors import AllocusError

# The field of the points that holds their totals.
WEIGHT = "weight"
# A raster is read in strips of about so many cells, into a grid of at most so many.
_CELLS_A_STRIP, _MOST_CELLS_HELD = 4_000_000, 4_000_000
_Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Raster:
    """`read` gives the rows from one up to another, with NaN for no data. `transform` is GDAL's."""

    name: str
    bands: int
    has_crs: bool
    width: int
    height: int
    transform: tuple[float, ...]
    read: Callable[[int, int], _Floats]

    def as_points(self, most_points: int, tell: Callable[[str], object]) -> tuple[_Floats, _Floats]:
        """Give the coordinates and totals of the cells with any demand, merged in squares if many.

        A merged point stands at the weighted centre of its cells.
        """
        self._require_one_band_and_a_crs()
        first = math.ceil(math.sqrt(self.width * self.height / _MOST_CELLS_HELD))
        rows = first * max(_CELLS_A_STRIP // (first * self.width), 1)
        tops = range(0, self.height, rows)
        strips = [_merged(self._moments(top, min(top + rows, self.height)), first) for top in tops]
        fine = grid = np.concatenate(strips, axis=1)
        more = 1
        while (count := np.count_nonzero(grid[0])) > most_points:
            more = max(more + 1, int(more * math.sqrt(count / most_points)))
            grid = _merged(fine, more)
        if not count:
            raise AllocusError(
                f"Raster '{self.name}' has no cell above zero, so there is no demand."
            )
        totals, across, down = grid[:, grid[0] > 0]
        side = first * more
        merging = f" Squares of {side} by {side} cells were merged (RASTER_POINTS)." * (side > 1)
        total = f"{totals.sum():,.10g}"
        tell(f"Raster '{self.name}' gives {count:,} points, with a total of {total}.{merging}")
        steps = np.reshape(self.transform, (2, 3))
        return (steps @ [np.ones(count), across / totals, down / totals]).T, totals

    def _require_one_band_and_a_crs(self) -> None:
        if self.bands != 1:
            raise AllocusError(
                f"Raster '{self.name}' has {self.bands} bands, and demand takes one. Pick it with "
                "Rearrange bands, or add them up with the raster calculator."
            )
        if not self.has_crs:
            raise AllocusError(
                f"Raster '{self.name}' has no CRS. Set it under Layer Properties > Source, or with "
                "Assign projection."
            )

    def _moments(self, top: int, bottom: int) -> _Floats:
        """Give some rows' values, and those times their column and their row."""
        values = self.read(top, bottom)
        wrong = np.argwhere((values < 0) | np.isinf(values))
        if len(wrong):
            row, column = wrong[0]
            raise AllocusError(
                f"Raster '{self.name}', row {top + row + 1:,}, column {column + 1:,}: "
                f"{values[row, column]:g} is no amount of demand. If it stands for no data, set it "
                "as the raster's no-data value."
            )
        values = np.nan_to_num(values)
        across, down = np.arange(self.width) + 0.5, np.arange(top, bottom)[:, None] + 0.5
        return np.stack([values, values * across, values * down])


def _merged(grids: _Floats, side: int) -> _Floats:
    for axis in (1, 2):
        grids = np.add.reduceat(grids, np.arange(0, grids.shape[axis], side), axis=axis)
    return grids
