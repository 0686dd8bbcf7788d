"""From features to plain tables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsWkbTypes,
)

from ..errors import AllocusError, CancelledError
from ..tables import Table
from .compat import SKIP_VALIDITY_CHECKS, WkbType, plain
from .frames import Reprojection, degrees, is_planar, metres_per_unit

# AREAS are SHAPES whose long sides are cut up, so that they stay together when reprojected.
NO_GEOMETRY, POINTS, SHAPES, AREAS = range(4)
_LONGEST_SIDE_METRES = 1000
_BATCH = 500


@dataclass(frozen=True)
class Layer:
    """An input as the worker gets it, and what the outputs need in order to carry it through."""

    table: Table
    crs: QgsCoordinateReferenceSystem
    fields: QgsFields
    wkb_type: Any
    features: list[QgsFeature]


@dataclass(frozen=True)
class Reader:
    """Reads one input. Selections, filters and unsaved edits come with the source."""

    source: QgsProcessingFeatureSource
    name: str
    parameter: str
    context: QgsCoordinateTransformContext
    feedback: QgsProcessingFeedback

    def find(self, name: str) -> str:
        """The field's name as the layer spells it, or an empty string."""
        index = self.source.fields().lookupField(name) if name else -1
        return str(self.source.fields().at(index).name()) if index >= 0 else ""

    def read(
        self, geometry: int, names: Sequence[str], id_field: str = "", *, keep: bool = False
    ) -> Layer:
        """Read the named fields. With `keep`, whole features are held for the outputs."""
        source, crs = self.source, self.source.sourceCrs()
        indexes = {name: self._index(name) for name in (*names, id_field) if name}
        request = QgsFeatureRequest()
        if not keep:
            request.setSubsetOfAttributes(list(indexes.values()))
        reproject = Reprojection(crs, degrees(), self.context)
        longest = 0.0
        if geometry == AREAS and not is_planar(crs):
            longest = _LONGEST_SIDE_METRES / metres_per_unit(crs)
        convert = _coordinates if geometry == POINTS else partial(_wkb, longest_side=longest)
        feature_ids, records, places, kept = [], [], [], []
        failed: list[int] = []
        for feature in self._features(request):
            feature_ids.append(feature.id())
            records.append(feature.attributes() if indexes else ())
            if keep:
                kept.append(feature)
            if geometry != NO_GEOMETRY:
                try:
                    places.append(convert(feature.geometry(), reproject))
                except ValueError:
                    failed.append(feature.id())
                    places.append(convert(QgsGeometry(), reproject))
        self._check(len(feature_ids), failed)
        columns = {name: [plain(each[at]) for each in records] for name, at in indexes.items()}
        table = Table(
            self.name,
            self.parameter,
            feature_ids,
            columns,
            id_field,
            np.array(places, dtype=np.float64) if geometry == POINTS else None,
            places if geometry in (SHAPES, AREAS) else None,
            is_planar(crs),
        )
        return Layer(table, crs, source.fields(), source.wkbType(), kept)

    def _index(self, name: str) -> int:
        index = int(self.source.fields().lookupField(name))
        if index < 0:
            raise AllocusError(
                f"Layer '{self.name}' has no field '{name}'. Choose one of: "
                f"{', '.join(self.source.fields().names())}."
            )
        return index

    def _features(self, request: QgsFeatureRequest) -> Iterator[QgsFeature]:
        self.feedback.setProgressText(f"Reading {self.name}")
        # Invalid polygons are repaired where that matters, and never a reason to stop.
        for done, feature in enumerate(self.source.getFeatures(request, SKIP_VALIDITY_CHECKS)):
            if done % _BATCH == 0 and self.feedback.isCanceled():
                raise CancelledError
            yield feature

    def _check(self, size: int, failed: list[int]) -> None:
        name = self.name
        if not size:
            raise AllocusError(
                f"Layer '{name}' has no features. Check its filter, and whether 'Selected features "
                "only' is ticked."
            )
        if failed:
            text = (
                f"Layer '{name}': the coordinates of {len(failed):,} of its features (the first is "
                f"feature {failed[0]}) are impossible in its CRS, "
                f"{self.source.sourceCrs().authid()}."
            )
            if len(failed) > size / 2:
                raise AllocusError(f"{text} Give it the right CRS with Assign projection.")
            self.feedback.pushWarning(f"{text} They count as having no geometry.")


def stand_in_point(geometry: QgsGeometry) -> QgsGeometry:
    """The point that stands for a feature: its centroid, moved onto a line or into a polygon."""
    if geometry.isEmpty():
        return QgsGeometry()
    if geometry.wkbType() == WkbType.Point:
        return QgsGeometry(geometry)
    dimension = geometry.constGet().dimension()
    if dimension == 1:
        return geometry.interpolate(geometry.length() / 2)
    if dimension == 2 and not geometry.isGeosValid():
        repaired = geometry.makeValid()
        geometry = geometry if repaired.isEmpty() else repaired
    centre = geometry.centroid()
    if dimension == 2 and not geometry.intersects(centre):
        centre = geometry.pointOnSurface()
    return QgsGeometry.fromPointXY(geometry.boundingBox().center()) if centre.isEmpty() else centre


def _coordinates(geometry: QgsGeometry, reproject: Reprojection) -> Any:
    point = reproject(stand_in_point(geometry))
    if point.isEmpty():
        return math.nan, math.nan
    vertex = point.vertexAt(0)
    return vertex.x(), vertex.y()


def _wkb(geometry: QgsGeometry, reproject: Reprojection, longest_side: float) -> Any:
    if geometry.isEmpty():
        return b""
    if QgsWkbTypes.isCurvedType(geometry.wkbType()):
        geometry = QgsGeometry(geometry.constGet().segmentize())
    # A side of thousands of kilometres comes of a wrong CRS, or of a jump at 180 degrees.
    if longest_side and longest_side < geometry.length() < 20_000 * longest_side:
        geometry = geometry.densifyByDistance(longest_side)
    return reproject(geometry).asWkb().data()
