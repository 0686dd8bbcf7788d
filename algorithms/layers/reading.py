"""From features to plain tables."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsFields,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..errors import LOST_LETTER, WRONG_ENCODING, AllocusError, CancelledError
from ..field_names import alike_name
from ..memory import require_memory
from ..tables import LONGEST_SIDE_METRES, Geometry, Table
from .bulk import read_in_bulk
from .compat import SKIP_VALIDITY_CHECKS, WkbType, plain_values
from .coordinates import locate_rows
from .files import as_unread
from .frames import Reprojection, degrees, is_planar, metres_per_unit, worker_crs
from .geometries import as_coordinates, as_wkb, plain_points
from .kept import Kept, KeptColumns, KeptFeatures, from_wkb
from .progress import watched
from .sheets import Sheet, is_sheet

# For each Geometry, the most features, and the bytes that one takes in the two processes.
LIMITS = ((50_000_000, 400), (5_000_000, 1500), (10_000_000, 3000), (1_000_000, 12_000))
_BATCH = 10_000
_STRAIGHT_LINES = (WkbType.LineString, WkbType.MultiLineString)
_Converter = Callable[[QgsGeometry], Any]


class _Contents(NamedTuple):
    """What was read. `failed` holds the ids of features whose coordinates are impossible."""

    feature_ids: list[int]
    columns: dict[str, list[Any]]
    places: Any
    failed: list[int]
    kept: Kept

    def place(self, shape: QgsGeometry, feature_id: int, convert: _Converter) -> None:
        try:
            self.places.append(convert(shape))
        except ValueError:
            self.failed.append(feature_id)
            self.places.append(convert(QgsGeometry()))


@dataclass(frozen=True)
class Layer:
    """An input as the worker gets it, and what the outputs need in order to carry it through."""

    table: Table
    crs: QgsCoordinateReferenceSystem
    fields: QgsFields
    wkb_type: Any
    features: Kept


class Reader:
    """Reads one input. Selections, filters and unsaved edits come with the source."""

    def __init__(
        self,
        source: QgsProcessingFeatureSource,
        layer: QgsVectorLayer | None,
        name: str,
        parameter: str,
        feedback: QgsProcessingFeedback,
        *,
        is_whole: bool = False,
    ) -> None:
        """`is_whole` says that the source is all of the layer: no selection, limit or filter."""
        self.name, self._parameter, self._feedback = name, parameter, feedback
        self._sheet = Sheet(layer, source, name, feedback) if is_sheet(layer) else None
        # A sheet's features may come from a second reading of its file.
        self._whole_layer = layer if is_whole and not self._sheet else None
        self._loaded = source
        self._located: QgsVectorLayer | None = None
        # For the log and the report.
        self.warnings = self._sheet.warnings if self._sheet else []

    @property
    def source(self) -> QgsFeatureSource:
        if self._located is not None:
            return self._located
        return self._sheet.source if self._sheet else self._loaded

    @property
    def field_names(self) -> list[str]:
        return list(self.source.fields().names())

    @property
    def is_empty(self) -> bool:
        return not self.source.featureCount()

    @property
    def has_geometry(self) -> bool:
        return bool(self.source.wkbType() != WkbType.NoGeometry)

    @property
    def is_in_degrees(self) -> bool:
        return bool(self.source.sourceCrs().isGeographic())

    @property
    def metres_per_unit(self) -> float:
        return metres_per_unit(self.source.sourceCrs())

    def find(self, name: str) -> str:
        """The field's name as the layer spells it, or an empty string."""
        index = self._position(name) if name else -1
        return str(self.source.fields().at(index).name()) if index >= 0 else ""

    def look_for(self, names: Sequence[str]) -> None:
        """In a sheet that lacks some of these fields, try the rows under a title for its header."""
        is_table = self._loaded.wkbType() == WkbType.NoGeometry
        if self._sheet and is_table and not all(map(self.find, names)):
            self._sheet.look_for(names)

    def read(
        self,
        geometry: Geometry,
        names: Sequence[str],
        id_field: str,
        context: QgsCoordinateTransformContext,
        *,
        keep: bool = False,
        locate: bool = False,
    ) -> Layer:
        """Read the named fields. With `keep`, whole features are held for the outputs.

        With `locate`, a table that should be points takes them from its columns.
        """
        self._feedback.setProgressText(f"Reading {self.name}")
        self._check_size(self.source.featureCount(), geometry)
        wanted = [name for name in (*names, id_field) if name]
        self.look_for(wanted)
        indexes = {name: self._index(name) for name in wanted}
        if self._sheet:
            self._sheet.check([*map(self.find, indexes)], self.find(id_field))
        may_be_points = geometry in (Geometry.POINTS, Geometry.AREAS)
        if locate and may_be_points and self.source.wkbType() == WkbType.NoGeometry:
            self._located = locate_rows(
                self.source, self._features(None, Geometry.NONE), self.name, self._feedback
            )
        convert = self._converter(geometry, context)
        found = self._in_bulk(indexes, geometry, context, keep=keep)
        feature_ids, columns, places, failed, kept = found or self._one_by_one(
            indexes, geometry, convert, keep=keep
        )
        self._check(len(feature_ids), failed)
        columns = {name: self._plain(name, values) for name, values in columns.items()}
        crs = self.source.sourceCrs()
        table = Table(
            self.name,
            self._parameter,
            feature_ids,
            columns,
            id_field,
            np.array(places, dtype=np.float64) if geometry == Geometry.POINTS else None,
            places if geometry in (Geometry.SHAPES, Geometry.AREAS) else None,
            is_planar(crs),
        )
        return Layer(table, crs, self.source.fields(), self.source.wkbType(), kept)

    def leave_unread(
        self, geometry: Geometry, names: Sequence[str], context: QgsCoordinateTransformContext
    ) -> Layer | None:
        """Describe the layer by its files, in place of its features, if they can stand for it."""
        if self._whole_layer is None:
            return None
        self._check_size(self.source.featureCount(), geometry)
        indexes = {name: self._index(name) for name in names if name}
        unread = as_unread(self._whole_layer, [*indexes.values()], context)
        if unread is None:
            return None
        crs, columns = self.source.sourceCrs(), {name: list[Any]() for name in indexes}
        table = Table(self.name, self._parameter, [], columns, planar=is_planar(crs), unread=unread)
        return Layer(table, crs, self.source.fields(), self.source.wkbType(), KeptFeatures([]))

    def _one_by_one(
        self, indexes: dict[str, int], geometry: Geometry, convert: _Converter, *, keep: bool
    ) -> _Contents:
        kept = KeptFeatures([])
        found = _Contents([], {name: [] for name in indexes}, [], [], kept)
        # Each attribute that crosses into Python takes time, so only the wanted ones do.
        slots = [(found.columns[name].append, index) for name, index in indexes.items()]
        for feature in self._features(None if keep else [*indexes.values()], geometry):
            found.feature_ids.append(feature.id())
            for append, index in slots:
                append(feature[index])
            if keep:
                kept.features.append(feature)
            if geometry != Geometry.NONE:
                found.place(feature.geometry(), feature.id(), convert)
        return found

    def _in_bulk(
        self,
        indexes: dict[str, int],
        geometry: Geometry,
        context: QgsCoordinateTransformContext,
        *,
        keep: bool,
    ) -> _Contents | None:
        layer, has_shapes = self._whole_layer, keep or geometry != Geometry.NONE
        if layer is None or self._located is not None:
            return None
        wanted = [*range(layer.fields().count())] if keep else [*indexes.values()]
        lists = read_in_bulk(layer, wanted, self._feedback, shapes=has_shapes)
        if lists is None:
            return None
        feature_ids, *columns = lists
        shapes = columns.pop() if has_shapes else []
        named = {name: columns[wanted.index(index)] for name, index in indexes.items()}
        kept = KeptColumns(columns, shapes) if keep else KeptFeatures([])
        found = _Contents(feature_ids, named, [], [], kept)
        is_straight = QgsWkbTypes.flatType(layer.wkbType()) in _STRAIGHT_LINES
        if geometry == Geometry.SHAPES and is_straight and worker_crs(layer.crs()) == layer.crs():
            return found._replace(places=shapes)
        if geometry == Geometry.POINTS:
            xy = plain_points(shapes, Reprojection(layer.crs(), degrees(), context))
            if xy is not None:
                return found._replace(places=xy)
        convert = self._converter(geometry, context)
        pairs = zip(feature_ids, shapes if geometry != Geometry.NONE else [])
        for feature_id, wkb in watched(pairs, self._feedback):
            found.place(from_wkb(wkb), feature_id, convert)
        return found

    def _converter(self, geometry: Geometry, context: QgsCoordinateTransformContext) -> _Converter:
        crs = self.source.sourceCrs()
        reproject = Reprojection(crs, degrees(), context)
        if geometry == Geometry.POINTS:
            return partial(as_coordinates, reproject=reproject)
        is_cut = geometry == Geometry.AREAS and not is_planar(crs)
        longest = LONGEST_SIDE_METRES / metres_per_unit(crs) if is_cut else 0.0
        return partial(as_wkb, reproject=reproject, longest_side=longest)

    def _position(self, name: str) -> int:
        fields = self.source.fields()
        index = int(fields.lookupField(name))
        alike = alike_name(fields.names(), name)
        if index < 0 and alike:
            return int(fields.indexFromName(alike))
        return self._sheet.position(name) if index < 0 and self._sheet else index

    def _index(self, name: str) -> int:
        index, names = self._position(name), ", ".join(self.source.fields().names())
        if index < 0:
            remedy = f" {WRONG_ENCODING}" if LOST_LETTER in names else ""
            raise AllocusError(
                f"Layer '{self.name}' has no field '{name}'. Choose one of: {names}.{remedy}"
            )
        return index

    def _features(self, indexes: list[int] | None, geometry: Geometry) -> Iterator[QgsFeature]:
        request = QgsFeatureRequest()
        if indexes is not None and not self._sheet:
            request.setSubsetOfAttributes(indexes)
        # Invalid polygons are repaired where that matters, and never a reason to stop.
        flags = [SKIP_VALIDITY_CHECKS] * isinstance(self.source, QgsProcessingFeatureSource)
        features = watched(self.source.getFeatures(request, *flags), self._feedback)
        if self._sheet and self._located is None:
            features = self._sheet.data(features)
        for done, feature in enumerate(features):
            if done == LIMITS[geometry][0]:
                # Some databases cannot tell their size beforehand.
                self._check_size(done + 1, geometry)
            yield feature

    def _check_size(self, size: int, geometry: Geometry) -> None:
        most, each = LIMITS[geometry]
        advice = "Filter or clip it, or merge its features."
        if size > most:
            raise AllocusError(
                f"Layer '{self.name}' has {size:,} features, and the limit for such a layer is "
                f"{most:,}. {advice}"
            )
        require_memory(size * each, f"Layer '{self.name}', with {size:,} features,", advice)

    def _check(self, size: int, failed: list[int]) -> None:
        name = self.name
        if not size:
            raise AllocusError(
                f"Layer '{name}' has no features. Check its filter, and whether 'Selected features "
                "only' is ticked. A temporary layer is empty once its project is opened again."
            )
        if failed:
            text = (
                f"Layer '{name}': the coordinates of {len(failed):,} of its features (the first is "
                f"feature {failed[0]}) are impossible in its CRS, "
                f"{self.source.sourceCrs().authid()}."
            )
            if len(failed) > size / 2:
                raise AllocusError(f"{text} Give it the right CRS with Assign projection.")
            self.warnings.append(f"{text} They count as having no geometry.")

    def _plain(self, name: str, values: list[Any]) -> list[Any]:
        """A field's values as JSON has them. Warns if letters were lost in loading."""
        column: list[Any] = []
        for start in range(0, len(values), _BATCH):
            if self._feedback.isCanceled():
                raise CancelledError
            batch = plain_values(values[start : start + _BATCH])
            column += batch
            texts = (each for each in dict.fromkeys(batch) if type(each) is str)
            garbled = next((text for text in texts if LOST_LETTER in text), "")
            if garbled and not any(WRONG_ENCODING in each for each in self.warnings):
                self.warnings.append(
                    f"Layer '{self.name}', field '{name}', holds '{garbled}'. {WRONG_ENCODING}"
                )
        return column
