"""An input's whole features, held so that outputs can carry them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

from qgis.core import QgsFeature, QgsGeometry


class Kept(Protocol):
    """Features by their position in the input."""

    def attributes(self, row: int) -> list[Any]: ...
    def geometry(self, row: int) -> QgsGeometry: ...


@dataclass(frozen=True)
class KeptFeatures:
    """Features as QGIS gave them."""

    features: list[QgsFeature]

    def attributes(self, row: int) -> list[Any]:
        return list(self.features[row].attributes())

    def geometry(self, row: int) -> QgsGeometry:
        return self.features[row].geometry()


@dataclass(frozen=True)
class KeptColumns:
    """Features that were read in bulk: a list for each field, and their WKB."""

    columns: list[list[Any]]
    shapes: list[bytes]

    def attributes(self, row: int) -> list[Any]:
        return [column[row] for column in self.columns]

    def geometry(self, row: int) -> QgsGeometry:
        return from_wkb(self.shapes[row])


def from_wkb(wkb: bytes) -> QgsGeometry:
    """Empty bytes give no geometry."""
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry
