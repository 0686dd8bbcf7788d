"""Declaring parameters and outputs in one line each, always with help."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ..translation import tr

POINT = QgsProcessing.SourceType.TypeVectorPoint
LINE = QgsProcessing.SourceType.TypeVectorLine
POLYGON = QgsProcessing.SourceType.TypeVectorPolygon
ANY_GEOMETRY = QgsProcessing.SourceType.TypeVectorAnyGeometry
TABLE = QgsProcessing.SourceType.TypeVector


@dataclass(frozen=True)
class Form:
    """Adds to an algorithm's dialog. `form.advanced` adds under Advanced."""

    algorithm: QgsProcessingAlgorithm
    is_advanced: bool = False

    @property
    def advanced(self) -> Form:
        return replace(self, is_advanced=True)

    def add(self, parameter: QgsProcessingParameterDefinition, help_text: str) -> None:
        parameter.setDescription(tr(parameter.description()))
        parameter.setHelp(tr(help_text))
        if self.is_advanced:
            parameter.setFlags(
                parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced
            )
        self.algorithm.addParameter(parameter)

    def layer(
        self, name: str, label: str, help_text: str, kind: Any = TABLE, *, optional: bool = False
    ) -> None:
        self.add(
            QgsProcessingParameterFeatureSource(name, label, [kind], None, optional), help_text
        )

    def field(
        self,
        name: str,
        label: str,
        help_text: str,
        of: str,
        *,
        optional: bool = True,
        several: bool = False,
    ) -> None:
        """Any type is offered, since numbers often arrive as text."""
        parameter = QgsProcessingParameterField(
            name, label, parentLayerParameterName=of, allowMultiple=several, optional=optional
        )
        self.add(parameter, help_text)

    def number(
        self,
        name: str,
        label: str,
        help_text: str,
        default: float | None,
        *,
        least: float = 0,
        optional: bool = False,
    ) -> None:
        kind = QgsProcessingParameterNumber.Type.Double
        self.add(
            QgsProcessingParameterNumber(name, label, kind, default, optional, least), help_text
        )

    def integer(
        self,
        name: str,
        label: str,
        help_text: str,
        default: int | None,
        *,
        least: int = 0,
        optional: bool = False,
    ) -> None:
        kind = QgsProcessingParameterNumber.Type.Integer
        self.add(
            QgsProcessingParameterNumber(name, label, kind, default, optional, least), help_text
        )

    def choice(
        self,
        name: str,
        label: str,
        help_text: str,
        options: Sequence[str],
        default: int | None = 0,
        *,
        optional: bool = False,
    ) -> None:
        shown = [tr(option) for option in options]
        self.add(
            QgsProcessingParameterEnum(name, label, shown, False, default, optional), help_text
        )

    def choices(
        self,
        name: str,
        label: str,
        help_text: str,
        options: Sequence[str],
        default: list[int],
        *,
        optional: bool = False,
    ) -> None:
        shown = [tr(option) for option in options]
        self.add(
            QgsProcessingParameterEnum(name, label, shown, True, default or None, optional),
            help_text,
        )

    def switch(
        self, name: str, label: str, help_text: str, *, default: bool, optional: bool = False
    ) -> None:
        self.add(QgsProcessingParameterBoolean(name, label, default, optional), help_text)

    def text(self, name: str, label: str, help_text: str, default: str | None = None) -> None:
        self.add(QgsProcessingParameterString(name, label, default, optional=True), help_text)

    def sink(
        self, name: str, label: str, help_text: str, kind: Any, *, by_default: bool = True
    ) -> None:
        """Every layer but OUTPUT can be skipped."""
        parameter = QgsProcessingParameterFeatureSink(
            name, label, kind, optional=name != "OUTPUT", createByDefault=by_default
        )
        self.add(parameter, help_text)

    def report(self) -> None:
        parameter = QgsProcessingParameterFileDestination(
            "REPORT", "Report", "HTML files (*.html)", optional=True, createByDefault=True
        )
        self.add(parameter, "The answer, how sure it is, charts and tables, in one HTML file.")

    def number_outputs(self, **labels: str) -> None:
        for name, label in labels.items():
            self.algorithm.addOutput(QgsProcessingOutputNumber(name, tr(label)))

    def text_outputs(self, **labels: str) -> None:
        for name, label in labels.items():
            self.algorithm.addOutput(QgsProcessingOutputString(name, tr(label)))
