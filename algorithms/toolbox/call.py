"""One run of an algorithm: its parameter values, and the layers that it has read."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDateTime, QTime, QUrl

from ..errors import AllocusError
from ..layers.compat import FIELD_LIST, plain
from ..layers.frames import degrees
from ..layers.reading import Layer, Reader
from ..requests.given import Given
from ..requests.parameters import Kind, Parameter, parameters_of
from ..tables import Geometry, Table


class Call(Given):
    """Saves every method from passing the parameters, the context and the feedback along."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        super().__init__(parameters_of(algorithm.request))
        self.algorithm = algorithm
        # QGIS takes numpy's numbers for zero or the default, without a word.
        self.parameters = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in parameters.items()
        }
        self.context, self.feedback = context, feedback
        self.layers: dict[str, Layer] = {}
        self._readers: dict[str, Reader] = {}
        self._unread: dict[str, tuple[Geometry, Sequence[str]]] = {}

    def declares(self, name: str) -> bool:
        return self.algorithm.parameterDefinition(name) is not None

    def has(self, name: str) -> bool:
        """Whether an optional input or output was given."""
        value = self.parameters.get(name)
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            # That is how a batch gives an output that was left blank.
            value = value.sink
        if isinstance(value, QgsProperty):
            value = value.value(self.context.expressionContext())[0]
        return self.declares(name) and plain(value) not in (
            None,
            "",
            "[]",
            "['']",
        )

    def get(self, kind: str, name: str) -> Any:
        """A value through QGIS's `parameterAs<kind>`."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def value(self, parameter: Parameter) -> Any:
        name, kind = parameter.name, parameter.kind
        if kind in (Kind.OUTPUT, Kind.RASTER):
            return self.has(name)
        if parameter.may_be_none and not self.has(name):
            return None
        readers: dict[Kind, Callable[[Parameter], Any]] = {
            Kind.NUMBER: lambda _: float(self.get("Double", name)),
            Kind.INTEGER: lambda _: int(self.get("Int", name)),
            Kind.SWITCH: lambda _: bool(self.get("Boolean", name)),
            Kind.FILE: lambda _: str(self.get("File", name)),
            Kind.TEXT: self._text,
            Kind.FIELD: self._fields,
            Kind.CHOICE: self._choices,
            Kind.CLOCK: self._clocks,
            Kind.EXTENT: self._extent,
        }
        return readers[kind](parameter)

    def _text(self, parameter: Parameter) -> str:
        listed = self.parameters.get(parameter.name)
        if isinstance(listed, list):
            return ", ".join(str(plain(each)) for each in listed)
        return str(self.get("String", parameter.name) or "")

    def _fields(self, parameter: Parameter) -> str | tuple[str, ...]:
        if parameter.is_tuple:
            return tuple(filter(None, self.get(FIELD_LIST, parameter.name)))
        return str(self.get("String", parameter.name) or "")

    def _choices(self, parameter: Parameter) -> Any:
        if not parameter.is_tuple:
            return parameter.choices(self.get("Enum", parameter.name))
        # With no default either, QGIS would give the first option.
        if not parameter.default and self.parameters.get(parameter.name) in (None, []):
            return ()
        return tuple(map(parameter.choices, sorted(set(self.get("Enums", parameter.name)))))

    def _clocks(self, parameter: Parameter) -> Any:
        name, value = parameter.name, self.parameters.get(parameter.name)
        text = plain(value) if isinstance(value, (QTime, QDateTime)) else self._text(parameter)
        if parameter.is_tuple:
            return self.clocks(name, text if self.has(name) else "")
        return self.clock(name, text) if text else parameter.default

    def _extent(self, parameter: Parameter) -> bytes:
        extent = self.algorithm.parameterAsExtentGeometry(
            self.parameters, parameter.name, self.context, degrees()
        )
        box = extent.boundingBox()
        if max(-box.yMinimum(), box.yMaximum()) > 90 or max(-box.xMinimum(), box.xMaximum()) > 180:
            raise AllocusError("The extent is not in degrees. Add its CRS, as in [EPSG:3857].")
        return bytes(extent.asWkb().data())

    def label(self, name: str) -> str:
        """Name a parameter both for the dialog and for scripts."""
        return f"'{self.algorithm.parameterDefinition(name).description()}' ({name})"

    def source(self, name: str) -> Reader:
        if name not in self._readers:
            self._readers[name] = self._open(name)
        return self._readers[name]

    def _open(self, name: str) -> Reader:
        source = self.get("Source", name)
        if source is None:
            raise AllocusError(self.algorithm.invalidSourceError(self.parameters, name))
        # QGIS names a layer that it opened from a path after the file, which may hold several.
        in_file = re.search(r"\|layername=([^|]+)", str(self.parameters.get(name)))
        title = in_file[1] if in_file else source.sourceName() or name
        layer = self._layer_behind(name)
        if layer is not None and not layer.isValid():
            raise AllocusError(
                f"QGIS could not open the layer '{title}'. Check that its file is still there. "
                "A text file in UTF-16 or with title lines may need Layer > Add Layer > Add "
                "Delimited Text Layer."
            )
        value = self.parameters.get(name)
        is_part = isinstance(value, (QgsProperty, dict)) or (
            isinstance(value, QgsProcessingFeatureSourceDefinition)
            and (
                value.selectedFeaturesOnly
                or value.featureLimit >= 0
                or getattr(value, "filterExpression", "")
            )
        )
        return Reader(source, layer, title, name, self.feedback, is_whole=not is_part)

    def source_text(self, name: str) -> str:
        """Where an input comes from, with any file's path first."""
        layer = self._layer_behind(name)
        if layer is None:
            return ""
        source = layer.source()
        return QUrl(source).toLocalFile() if source.startswith("file:") else str(source)

    def is_same_layer(self, name: str, other: str) -> bool:
        layer = self._layer_behind(name)
        return layer is not None and layer is self._layer_behind(other)

    def _layer_behind(self, name: str) -> QgsVectorLayer | None:
        value = self.parameters.get(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        return self.algorithm.parameterAsVectorLayer({name: value}, name, self.context)

    def read(
        self, name: str, geometry: Geometry, fields: Sequence[str], id_field: str, *, carried: bool
    ) -> Table:
        reader, context = self.source(name), self.context.transformContext()
        self.layers[name] = reader.read(
            geometry, fields, id_field, context, keep=carried, locate=not self.has("MATRIX")
        )
        self.warnings += reader.warnings
        return self.layers[name].table

    def stand_in(self, raster: str, layer: str, most_points: int) -> None:
        from ..layers.rasters import cells_as_points  # GDAL's bindings are slow to import

        cells = self.get("RasterLayer", raster)
        if cells is None:
            raise AllocusError(self.algorithm.invalidRasterError(self.parameters, raster))
        self.parameters[layer] = cells_as_points(cells, most_points, self.feedback)

    def read_if_needed(self, name: str, geometry: Geometry, fields: Sequence[str]) -> Table:
        layer = self.source(name).leave_unread(geometry, fields, self.context.transformContext())
        if layer is None:
            return super().read_if_needed(name, geometry, fields)
        self.layers[name], self._unread[name] = layer, (geometry, fields)
        return layer.table

    def read_now(self, name: str) -> Table:
        """Read a layer that `read_if_needed` has left unread."""
        return self.read(name, *self._unread[name], "", carried=False)
