"""One run of an algorithm: its parameter values, and the layers that it has read."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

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

from ..clock import parse_clock, parse_military
from ..errors import AllocusError
from ..layers.compat import FIELD_LIST, plain
from ..layers.reading import POINTS, Layer, Reader
from ..tables import Table
from ..translation import tr


class Call:
    """Saves every method from passing the parameters, the context and the feedback along."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm, self.parameters = algorithm, parameters
        self.context, self.feedback = context, feedback
        self.layers: dict[str, Layer] = {}
        # What reading found, for the worker to put in the log and the report.
        self.warnings: list[str] = []
        self._readers: dict[str, Reader] = {}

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

    def text(self, name: str) -> str:
        return str(self.get("String", name) or "")

    def texts(self, name: str) -> list[str]:
        return [text for text in self.get(FIELD_LIST, name) if text]

    def number(self, name: str) -> float:
        return float(self.get("Double", name))

    def optional_number(self, name: str) -> float | None:
        return self.number(name) if self.has(name) else None

    def integer(self, name: str) -> int:
        return int(self.get("Int", name))

    def choice(self, name: str) -> int:
        return int(self.get("Enum", name))

    def choices(self, name: str) -> list[int]:
        return sorted(set(self.get("Enums", name)))

    def clock(self, name: str) -> float:
        """A time of day in minutes after midnight. A script may give that number itself."""
        value = self.parameters.get(name)
        text = plain(value) if isinstance(value, (QTime, QDateTime)) else self.text(name)
        return self._minutes(
            name, text or self.algorithm.parameterDefinition(name).defaultValue() or ""
        )

    def clocks(self, name: str) -> list[float]:
        """Times of day, from a list or from text such as `3:00, 8:30`."""
        value = self.parameters.get(name)
        if not self.has(name):
            return []
        if isinstance(value, list):
            return [self._minutes(name, str(plain(each))) for each in value]
        texts = re.split(r"[,;]|(?<=[\dm])\s+(?=\d)", self.text(name).lower())
        return [self._minutes(name, text.strip()) for text in texts if text.strip()]

    def _minutes(self, name: str, text: str) -> float:
        minutes = parse_clock(text)
        minutes = parse_military(text) if minutes is None and text.startswith("0") else minutes
        if minutes is None and re.fullmatch(r"\d+(\.0*)?", text) and not 0 < float(text) <= 24:
            minutes = float(text)
        if minutes is None:
            message = tr("{}: '{}' is not a time of day. Write it as 8:30 or 2 pm.")
            raise AllocusError(message.format(self.label(name), text))
        return minutes

    def switch(self, name: str) -> bool:
        return bool(self.get("Boolean", name))

    def label(self, name: str) -> str:
        """A parameter as messages name it: for the dialog and for scripts."""
        return f"'{self.algorithm.parameterDefinition(name).description()}' ({name})"

    def need(self, name: str, *others: str) -> None:
        """Refuse a parameter that would be ignored without one of some others."""
        if self.has(name):
            self.need_one(others, self.label(name))

    def need_one(self, names: Sequence[str], asker: str) -> None:
        if not any(map(self.has, names)):
            needed = tr(" or ").join(map(self.label, names))
            raise AllocusError(tr("{} needs {}. Give that too.").format(asker, needed))

    def warn_unused(self, name: str, condition: str) -> None:
        """For a setting that is harmless, but that the user may think has counted."""
        if self.has(name):
            self.warnings.append(f"{self.label(name)} counts only {condition}.")

    def exclude(self, name: str, other: str) -> None:
        if self.has(name) and self.has(other):
            raise AllocusError(
                tr("Give {} or {}, not both.").format(self.label(name), self.label(other))
            )

    def reader(self, name: str) -> Reader:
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
        self, name: str, geometry: int, fields: Sequence[str] = (), id_field: str = ""
    ) -> Table:
        """Read a layer that no output carries."""
        return self._read(name, geometry, fields, id_field, keep=False)

    def read_features(
        self, name: str, fields: Sequence[str] = (), id_field: str = "", geometry: int = POINTS
    ) -> Table:
        """Read a layer whose features come back in the outputs."""
        return self._read(name, geometry, fields, id_field, keep=True)

    def _read(
        self, name: str, geometry: int, fields: Sequence[str], id_field: str, *, keep: bool
    ) -> Table:
        reader, context = self.reader(name), self.context.transformContext()
        self.layers[name] = reader.read(
            geometry, fields, id_field, context, keep=keep, locate=not self.has("MATRIX")
        )
        self.warnings += reader.warnings
        return self.layers[name].table
