"""From a DataFrame or a graph to a plain table."""

from __future__ import annotations

import datetime
import json
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import AllocusError
from ..field_names import alike_name
from ..table_formats import degree_fields
from ..tables import Geometry, Table
from .geometries import (
    DEGREES,
    cut_long_sides,
    is_planar,
    metres_per_unit,
    stand_in_points,
    without_empties,
)
from .graphs import edges_of, is_graph

_PLAIN = (int, float, str, bool, type(None))
# The layers whose rows and columns may both be places.
_GRIDS = ("matrix", "table")


class Layer:
    """One input. Its index counts as fields, and as its id unless it is whole numbers."""

    def __init__(self, name: str, value: Any) -> None:
        self.name, self.frame = name, _as_frame(name, value)
        self.warnings: list[str] = []
        self._index = _index_fields(self.frame, is_grid=name in _GRIDS)
        own = {str(label): self.frame.iloc[:, at] for at, label in enumerate(self.frame.columns)}
        if len(own) < len(self.frame.columns):
            raise AllocusError(f"Layer '{name}' has two columns of one name. Rename one of them.")
        self._columns = {
            field: values
            for field, values in {**self._index, **own}.items()
            if not isinstance(values.dtype, gpd.array.GeometryDtype)
        }

    @property
    def has_geometry(self) -> bool:
        return getattr(self.frame, "active_geometry_name", None) in self.frame.columns

    @property
    def frame_crs(self) -> Any:
        return self.frame.crs if self.has_geometry else None

    @property
    def field_names(self) -> list[str]:
        return list(self._columns)

    @property
    def is_empty(self) -> bool:
        return not len(self.frame)

    @property
    def is_in_degrees(self) -> bool:
        return not is_planar(self.frame_crs) and bool(self.frame_crs.is_geographic)

    @property
    def metres_per_unit(self) -> float:
        return metres_per_unit(self.frame_crs)

    def find(self, name: str) -> str:
        """Give a field's name as the layer spells it, or an empty string."""
        return name if name in self._columns else alike_name(self._columns, name)

    def look_for(self, names: Sequence[str]) -> None:
        """Do nothing: pandas has found the header already."""

    def locate_rows(self) -> None:
        """Give a table that has no geometry the points at its longitudes and latitudes."""
        if self.has_geometry:
            return
        fields = degree_fields(self.field_names)
        if all(fields):
            x, y = (pd.to_numeric(self._columns[each], errors="coerce") for each in fields)
            is_known = np.asarray((x.abs() <= 360) & (y.abs() <= 90))
            if 2 * is_known.sum() >= len(is_known):
                points = gpd.points_from_xy(x, y)
                points[~is_known] = None
                self.frame = gpd.GeoDataFrame(self.frame.copy(), geometry=points, crs=DEGREES)
                return
        raise AllocusError(
            f"Layer '{self.name}' has no geometry, nor longitudes and latitudes. Make it a "
            "GeoDataFrame with a CRS, as geopandas.points_from_xy helps to do."
        )

    def read(
        self, parameter: str, geometry: Geometry, fields: Sequence[str], id_field: str
    ) -> Table:
        """Make the table of these fields, with coordinates in degrees if the layer has a CRS."""
        if self.is_empty:
            raise AllocusError(f"Layer '{self.name}' has no rows. Check how it was filtered.")
        index = self.frame.index
        is_numbered = pd.api.types.is_integer_dtype(index) and index.is_unique
        if not id_field and not is_numbered and len(self._index) == 1:
            (id_field,) = self._index
        names = filter(None, (*fields, id_field))
        shapes = self._shapes(geometry)
        return Table(
            name=self.name,
            parameter=parameter,
            feature_ids=index.tolist() if is_numbered else list(range(len(index))),
            columns={name: _plain_values(self._columns[self.find(name)]) for name in names},
            id_field=id_field,
            points=_coordinates(shapes) if geometry is Geometry.POINTS else None,
            shapes=_as_wkb(shapes) if geometry in (Geometry.SHAPES, Geometry.AREAS) else None,
            planar=is_planar(self.frame_crs),
            has_own_feature_ids=is_numbered,
        )

    def _shapes(self, geometry: Geometry) -> np.ndarray:
        if geometry is Geometry.NONE or not self.has_geometry:
            return np.full(len(self.frame), None)
        shapes, crs = self.frame.geometry.to_numpy(), self.frame_crs
        if geometry is Geometry.POINTS:
            shapes = stand_in_points(shapes)
        if is_planar(crs):
            return np.asarray(shapes)
        if geometry is Geometry.AREAS:
            shapes = cut_long_sides(shapes, crs)
        shapes = gpd.GeoSeries(shapes, crs=crs).to_crs(DEGREES).to_numpy().copy()
        failed = np.flatnonzero(np.isinf(shapely.bounds(shapes)).any(axis=1))
        if len(failed):
            text = (
                f"Layer '{self.name}': the coordinates of {len(failed):,} of its rows (the first "
                f"is {self.frame.index[failed[0]]}) are impossible in its CRS, {crs.name}."
            )
            if len(failed) > len(shapes) / 2:
                raise AllocusError(f"{text} Give it the right CRS with set_crs.")
            self.warnings.append(f"{text} They count as having no geometry.")
            shapes[failed] = None
        return np.asarray(shapes)


def _as_frame(name: str, value: Any) -> pd.DataFrame:
    if isinstance(value, gpd.GeoSeries):
        return gpd.GeoDataFrame(geometry=value)
    if isinstance(value, pd.DataFrame):
        return value
    if name == "network" and is_graph(value):
        return edges_of(value)
    wanted = "a GeoDataFrame or a graph" if name == "network" else "a GeoDataFrame or a DataFrame"
    raise AllocusError(
        f"{name} must be {wanted}, and is a {type(value).__name__}. Read a file with "
        "geopandas.read_file."
    )


def _index_fields(frame: pd.DataFrame, *, is_grid: bool) -> dict[str, pd.Series]:
    """Find the levels of the index that say more than a row's number."""
    index = frame.index
    has_numbered_columns = is_grid and pd.api.types.is_numeric_dtype(frame.columns)
    if index.names == [None] and pd.api.types.is_integer_dtype(index) and not has_numbered_columns:
        return {}
    return {
        str(name or "index" + "_" * at): pd.Series(index.get_level_values(at))
        for at, name in enumerate(index.names)
    }


def _coordinates(points: np.ndarray) -> np.ndarray:
    return np.asarray(shapely.bounds(points)[:, :2])


def _as_wkb(shapes: np.ndarray) -> list[bytes]:
    return [each or b"" for each in shapely.to_wkb(without_empties(shapes)).tolist()]


def _plain_values(column: pd.Series) -> list[Any]:
    """Give a column's values as JSON has them, with None for what is missing."""
    values: list[Any] = column.astype(object).where(column.notna(), None).tolist()
    if set(map(type, values)).issubset(_PLAIN):
        return values
    return [each if type(each) in _PLAIN else _plain(each) for each in values]


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, np.ndarray):
        # GeoParquet's nested lists arrive as arrays.
        return json.dumps(value, default=lambda each: np.asarray(each).tolist())
    return str(value)
