"""From result tables to features."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, Qt

from ..tables import Column, ResultTable
from ..translation import tr
from .compat import WkbType, new_field, plain
from .destinations import write_error
from .frames import Reprojection
from .geometries import stand_in_point
from .kept import from_wkb
from .progress import watched
from .reading import Layer

# Few enough that Cancel is soon heard, even if each is a huge polygon.
_BATCH = 500
_TYPES = {
    "none": WkbType.NoGeometry,
    "input point": WkbType.Point,
    "point": WkbType.Point,
    "line": WkbType.LineString,
    "lines": WkbType.MultiLineString,
    "polygon": WkbType.MultiPolygon,
}


class Output:
    """One output layer: the carried input's fields, then the result's own.

    The result's fields keep their names, since scripts rely on them. An input field of the same
    name is renamed `in_<name>`, and so is a `fid` that could not be a GeoPackage's key.
    """

    def __init__(
        self,
        table: ResultTable,
        inputs: Mapping[str, Layer],
        crs: QgsCoordinateReferenceSystem,
        shapes_crs: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
    ) -> None:
        self._table, self._context = table, context
        self._carried = [(inputs[block.parameter], block.rows.tolist()) for block in table.carry]
        self.crs = self._carried[0][0].crs if self._carried else crs
        self.wkb_type = _TYPES.get(table.geometry) or self._carried[0][0].wkb_type
        self._from_worker = Reprojection(shapes_crs, self.crs, context)
        self.fields = QgsFields()
        self.renamed: dict[str, str] = {}
        self._slots = [self._add_fields(layer) for layer, _ in self._carried]
        self._width = self.fields.count()
        for column in table.columns:
            self.fields.append(new_field(column.name, column.kind, column.alias))

    def __len__(self) -> int:
        return len(self._table)

    def write(self, sink: QgsFeatureSink, name: str, feedback: QgsProcessingFeedback) -> None:
        """Add every feature, or say why not."""
        fields, fast = self.fields, QgsFeatureSink.Flag.FastInsert
        for columns, geometries in self.batches():
            for values, geometry in watched(zip(zip(*columns), geometries), feedback):
                feature = QgsFeature(fields)
                feature.setAttributes(list(values))
                if geometry is not None:
                    feature.setGeometry(geometry)
                if not sink.addFeature(feature, fast):
                    raise write_error(name, sink.lastError())
        if not sink.flushBuffer():
            raise write_error(name, sink.lastError())

    def batches(self) -> Iterator[tuple[list[Sequence[Any]], Sequence[QgsGeometry | None]]]:
        """A few features at a time: the values of each field, and the geometries."""
        sources = self._sources() if self._carried or self._table.shapes else None
        for start in range(0, len(self), _BATCH):
            size = min(_BATCH, len(self) - start)
            own = [_attribute_values(each, start, size) for each in self._table.columns]
            if sources is None:
                yield [*own], [None] * size
            else:
                carried, geometries = zip(*itertools.islice(sources, size))
                yield [*zip(*carried), *own], geometries

    def complete(self, temporary: QgsVectorLayer) -> None:
        """QGIS gives a temporary layer no aliases, and in 3.22 EPSG:4326 in place of no CRS."""
        for index, field in enumerate(self.fields):
            temporary.setFieldAlias(index, field.alias())
        if not self.crs.isValid():
            temporary.setCrs(self.crs)

    def _add_fields(self, layer: Layer) -> list[int]:
        """Where each of a layer's fields goes. Layers share a field of the same name and type."""
        reserved = {column.name.lower() for column in self._table.columns}
        replaced = set(reserved) if self._table.replaces else set()
        if not self._fid_is_a_key():
            reserved.add("fid")
        earlier = {field.name(): slot for slot, field in enumerate(self.fields)}
        headings = {column.alias.lower() for column in self._table.columns}
        slots = []
        for original in layer.fields:
            field, name = QgsField(original), original.name()
            if name.lower() in replaced:
                slots.append(-1)
                continue
            slot = earlier.get(self.renamed.get(name, name), -1)
            if slot >= 0 and self.fields.at(slot).type() == field.type():
                if self.fields.at(slot).length() != field.length():
                    self.fields[slot].setLength(0)
                slots.append(slot)
                continue
            used = reserved | {other.lower() for other in self.fields.names()}
            while name.lower() in used:
                used |= {other.lower() for other in layer.fields.names()}
                name = f"in_{name}"
                self.renamed[original.name()] = name
            field.setName(name)
            if field.displayName().lower() in headings or name != original.name():
                field.setAlias(tr("{} (input)").format(original.displayName()))
            # Rows may repeat or be blank here, whatever the input's table allowed.
            field.setConstraints(QgsField().constraints())
            slots.append(self.fields.count())
            self.fields.append(field)
        return slots

    def _fid_is_a_key(self) -> bool:
        keys: set[Any] = set()
        for layer, rows in self._carried:
            index = layer.fields.lookupField("fid")
            keys.update(plain(layer.features.attributes(row)[index]) for row in rows if index >= 0)
        return len(keys) == len(self._table) and all(type(key) is int and key >= 0 for key in keys)

    def _sources(self) -> Iterator[tuple[list[Any], QgsGeometry | None]]:
        """Each feature's carried attributes and its geometry."""
        shapes = map(self._shape, self._table.shapes or [])
        for (layer, rows), slots in zip(self._carried, self._slots):
            reproject = Reprojection(layer.crs, self.crs, self._context)
            for row in rows:
                features, values = layer.features, [None] * (self._width + 1)
                for slot, value in zip(slots, features.attributes(row)):
                    values[slot] = value
                # The last place took the fields that are replaced.
                values.pop()
                if self._table.geometry == "input":
                    yield values, reproject(features.geometry(row))
                elif self._table.geometry == "input point":
                    yield values, reproject(_flat(stand_in_point(features.geometry(row))))
                else:
                    yield values, next(shapes, None)
        for _ in range(len(self._table) - sum(len(rows) for _, rows in self._carried)):
            yield [None] * self._width, next(shapes, None)

    def _shape(self, wkb: bytes) -> QgsGeometry:
        geometry = from_wkb(wkb)
        if wkb and self._table.geometry == "polygon":
            geometry.convertToMultiType()
        return self._from_worker(geometry)


def _flat(point: QgsGeometry) -> QgsGeometry:
    return point if point.isNull() else QgsGeometry.fromPointXY(point.asPoint())


def _attribute_values(column: Column, start: int, size: int) -> list[Any]:
    """Some values in Python's own types, since a sink refuses numpy's without a word."""
    batch, convert = column.values[start : start + size], int if column.kind == "int" else float
    is_array = isinstance(batch, np.ndarray)
    values: list[Any] = batch.tolist() if is_array else batch
    if column.kind == "date":
        return [each and QDate.fromString(each, Qt.DateFormat.ISODate) for each in values]
    is_ready = is_array and batch.dtype.kind == column.kind[0] and np.isfinite(batch).all()
    if column.kind == "text" or is_ready:
        return values
    return [convert(each) if each is not None and math.isfinite(each) else None for each in values]
