"""True distances and a flat local map, for coordinates in degrees or on a plane."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import AllocusError
from ...tables import Table
from .arrays import Flags, FloatGrid, Floats
from .run import Run

_EQUATOR_KM = 6378.137
_ECCENTRICITY_SQUARED = 6.69437999014e-3
_MEAN_RADIUS_KM = 6371.0088


@dataclass(frozen=True)
class Ground:
    """The WGS 84 ellipsoid in kilometres, or a plane in the layers' own units."""

    planar: bool
    centre: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def around(cls, xy: FloatGrid, *, planar: bool) -> Ground:
        """A ground whose local map is centred on these coordinates."""
        known = xy[np.isfinite(xy).all(axis=1)]
        if planar or not len(known):
            return cls(planar)
        x, y, z = _normals(known[:: len(known) // 1000 + 1]).mean(axis=0)
        longitude, latitude = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
        return cls(planar, (float(longitude), float(latitude)))

    @property
    def unit(self) -> str:
        return "map units" if self.planar else "km"

    @property
    def small_unit(self) -> str:
        """The unit of snapping distances."""
        return "map units" if self.planar else "m"

    @property
    def small_units(self) -> float:
        """How many small units make one unit."""
        return 1.0 if self.planar else 1000.0

    def in_space(self, xy: FloatGrid) -> FloatGrid:
        """Cartesian coordinates, between which `arc` turns chords into distances."""
        if self.planar:
            return np.column_stack([xy, np.zeros(len(xy))])
        normals = _normals(xy)
        radius = _EQUATOR_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * normals[:, 2:] ** 2)
        return normals * radius * np.array([1, 1, 1 - _ECCENTRICITY_SQUARED])

    def arc(self, chord: Floats) -> Floats:
        """The distance over the ground: within 0.001 % of the geodesic up to 1,000 km."""
        if self.planar:
            return chord
        return 2 * _MEAN_RADIUS_KM * np.arcsin(np.minimum(chord / (2 * _MEAN_RADIUS_KM), 1))

    def distance(self, first: FloatGrid, second: FloatGrid) -> Floats:
        """The distance between each pair of positions."""
        return self.arc(np.linalg.norm(self.in_space(first) - self.in_space(second), axis=1))

    def flatten(self, xy: FloatGrid) -> FloatGrid:
        """A stereographic map. It keeps angles, so the nearest road on it is the nearest."""
        if self.planar:
            return xy
        longitude, latitude = self.centre
        axes = np.array([[longitude + 90, 0], [longitude, latitude + 90], [longitude, latitude]])
        space = self.in_space(xy)
        local = space / np.linalg.norm(space, axis=1, keepdims=True) @ _normals(axes).T
        return 2 * _MEAN_RADIUS_KM * local[:, :2] / np.maximum(1 + local[:, 2:], 1e-12)

    def stretch(self, flat: FloatGrid) -> Floats:
        """How much longer than on the ground distances are at some points of that map."""
        return np.asarray(
            1 + (not self.planar) * (flat**2).sum(axis=1) / (2 * _MEAN_RADIUS_KM) ** 2
        )

    def unwrap(self, xy: FloatGrid) -> FloatGrid:
        """Make longitudes continuous across 180 degrees."""
        if self.planar:
            return xy
        turns = np.round((xy[:, 0] - self.centre[0]) / 360)
        return np.column_stack([xy[:, 0] - 360 * turns, xy[:, 1]])


def check_frames(run: Run, layers: Sequence[tuple[Table, FloatGrid]]) -> None:
    """Layers to be measured together must all have a CRS that fits them, or all have none."""
    bare = [table for table, _ in layers if table.planar]
    if bare and len(bare) < len(layers):
        raise AllocusError(
            f"Layer '{bare[0].name}' has no CRS, while other inputs have one. Set its CRS under "
            "Layer Properties > Source, or with Assign projection."
        )
    for table, xy in layers:
        require_degrees(table, xy)
    if bare:
        names = ", ".join(dict.fromkeys(f"'{table.name}'" for table in bare))
        text = f"No CRS is set on {names}, so distances are planar, in the layers' own units."
        if not any(_beyond_degrees(xy).any() for _, xy in layers):
            text += " The coordinates look like degrees: if they are, assign EPSG:4326."
        run.warn(text)


def require_degrees(table: Table, xy: FloatGrid) -> None:
    """Refuse a layer with a CRS if most of its coordinates cannot be longitude and latitude."""
    if not table.planar and _beyond_degrees(xy).sum() > len(xy) / 2:
        raise AllocusError(
            f"Layer '{table.name}' has coordinates that cannot be degrees, such as "
            f"{xy[_beyond_degrees(xy)][0].tolist()}. Its CRS is wrong, or latitude and "
            "longitude are swapped. Use Assign projection or Swap X and Y coordinates."
        )


def _beyond_degrees(xy: FloatGrid) -> Flags:
    return np.asarray((np.abs(xy[:, 0]) > 360) | (np.abs(xy[:, 1]) > 90))


def _normals(xy: FloatGrid) -> FloatGrid:
    longitude, latitude = np.radians(xy).T
    ring = np.cos(latitude)
    return np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
