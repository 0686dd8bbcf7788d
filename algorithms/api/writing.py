"""From a result table to a GeoDataFrame."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..tables import Column, ResultTable
from .geometries import DEGREES, is_planar, stand_in_points
from .reading import Layer


def to_frame(table: ResultTable, inputs: Mapping[str, Layer], crs: Any) -> pd.DataFrame:
    """Join the carried rows' columns to the result's. With no geometry, it is a DataFrame.

    Rows carried from one input keep its index and its CRS. New features take `crs`.
    """
    blocks = [(inputs[each.parameter], each.rows) for each in table.carry]
    frame = _carried_columns(table, blocks)
    for column in table.columns:
        frame[column.name] = _values(column)
    is_carried_shape = table.geometry in ("input", "input point")
    has_shapes = any(layer.has_geometry for layer, _ in blocks) or table.shapes is not None
    if table.geometry == "none" or (is_carried_shape and not has_shapes):
        return frame
    crs = blocks[0][0].frame_crs if blocks else crs
    if is_carried_shape:
        shapes = [_carried_shapes(layer, rows, table.geometry, crs) for layer, rows in blocks]
    else:
        shapes = []
    new = gpd.GeoSeries(shapely.from_wkb([each or None for each in table.shapes or []]), crs=crs)
    if not is_planar(new.crs):
        new = new.set_crs(DEGREES, allow_override=True).to_crs(crs)
    geometry = np.concatenate([*shapes, new.to_numpy(), np.full(len(frame), None)])[: len(frame)]
    return gpd.GeoDataFrame(frame, geometry=gpd.array.from_shapely(geometry, crs=crs))


def as_drawn(table: ResultTable, crs: Any) -> pd.DataFrame:
    """Make the frame of a table whose shapes are already in `crs`, and not in degrees."""
    frame = to_frame(table, {}, None)
    return frame.set_crs(crs) if isinstance(frame, gpd.GeoDataFrame) else frame


def _carried_columns(table: ResultTable, blocks: list[tuple[Layer, np.ndarray]]) -> pd.DataFrame:
    """Take the inputs' columns. One that has the name of a result's is renamed `in_<name>`."""
    reserved = {column.name.lower() for column in table.columns}
    parts = []
    for layer, rows in blocks:
        part = pd.DataFrame(layer.frame.iloc[rows])
        part = part.drop(columns=[layer.frame.geometry.name] if layer.has_geometry else [])
        clashes = [name for name in part.columns if str(name).lower() in reserved]
        if table.replaces:
            parts.append(part.drop(columns=clashes))
        else:
            taken = reserved | {str(name).lower() for name in part.columns}
            parts.append(part.rename(columns={name: _free_name(name, taken) for name in clashes}))
    if len(parts) == 1 and len(parts[0]) == len(table):
        return parts[0]
    # Two indexes cannot be joined, so a named one becomes a column.
    flat = [each.reset_index(drop=not _is_own_field(each)) for each in parts]
    joined = pd.concat(flat, ignore_index=True) if flat else pd.DataFrame()
    return joined.reindex(range(len(table)))


def _is_own_field(part: pd.DataFrame) -> bool:
    return all(name is not None and name not in part.columns for name in part.index.names)


def _free_name(name: str, taken: set[str]) -> str:
    while name.lower() in taken:
        name = f"in_{name}"
    return name


def _carried_shapes(layer: Layer, rows: np.ndarray, geometry: str, crs: Any) -> np.ndarray:
    if not layer.has_geometry:
        return np.full(len(rows), None)
    shapes = layer.frame.geometry.to_numpy()[rows]
    shapes = stand_in_points(shapes) if geometry == "input point" else shapes
    if is_planar(crs) or is_planar(layer.frame_crs):
        return np.asarray(shapes)
    return np.asarray(gpd.GeoSeries(shapes, crs=layer.frame_crs).to_crs(crs).to_numpy())


def _values(column: Column) -> Any:
    """Give a field's values in its type. Whole numbers with gaps take pandas's nullable one."""
    if column.kind == "text":
        return pd.array(list(column.values), dtype="str")
    if column.kind == "date":
        return pd.to_datetime(list(column.values)).array
    own = np.asarray(column.values)
    if column.kind == "int" and own.dtype.kind in "iub":
        return own.astype(np.int64)
    numbers = own.astype(np.float64)
    numbers[np.isinf(numbers)] = np.nan
    if column.kind == "float":
        return numbers
    exact = [None if np.isnan(each) else int(value) for each, value in zip(numbers, own)]
    return pd.array(exact, dtype="Int64" if None in exact else "int64")
