"""Declaring parameters and outputs in one line each, always with help."""

from __future__ import annotations

from collections.abc import Mapping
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
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..clock import clock_text
from ..requests.parameters import Choice, Kind, Parameter
from ..translation import tr

POINT = QgsProcessing.SourceType.TypeVectorPoint
LINE = QgsProcessing.SourceType.TypeVectorLine
POLYGON = QgsProcessing.SourceType.TypeVectorPolygon
ANY_GEOMETRY = QgsProcessing.SourceType.TypeVectorAnyGeometry
TABLE = QgsProcessing.SourceType.TypeVector
# QGIS shows six decimals, which only these numbers need. The rest have two.
_FINE_NUMBERS = ("TOLERANCE", "TRAVEL_PRICE", "DECAY_RATE", "STOP_GAP")
_DECIMALS = 2


@dataclass(frozen=True)
class Form:
    """Adds to an algorithm's dialog. `form.advanced` adds under Advanced.

    A parameter's type, default and limits come from the request, and its words from here.
    """

    algorithm: QgsProcessingAlgorithm
    declared: Mapping[str, Parameter]
    is_advanced: bool = False
    skips_others: bool = False
    is_added: bool = False

    @property
    def advanced(self) -> Form:
        return replace(self, is_advanced=True)

    @property
    def where_taken(self) -> Form:
        """For shared options: it adds only those that this tool takes."""
        return replace(self, skips_others=True)

    @property
    def added(self) -> Form:
        """For shared options that a released tool has gained: all are optional."""
        return replace(self, is_added=True)

    def add(self, parameter: QgsProcessingParameterDefinition, help_text: str) -> None:
        parameter.setDescription(tr(parameter.description()))
        parameter.setHelp(tr(help_text))
        if self.is_advanced:
            parameter.setFlags(
                parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced
            )
        if self.is_added:
            parameter.setFlags(
                parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagOptional
            )
        self.algorithm.addParameter(parameter)

    def takes(self, name: str) -> bool:
        """Tell whether the tool has a parameter that only some tools have."""
        return name in self.declared

    def layer(self, name: str, label: str, help_text: str, kind: Any = TABLE) -> None:
        """Add an input layer, of which the dialog offers those of this `kind`.

        Points may be any table, since one with longitudes and latitudes is read as points.
        """
        if self.skips_others and not self.takes(name):
            return
        optional = not self.declared[name].is_required
        self.add(
            QgsProcessingParameterFeatureSource(name, label, [kind], None, optional), help_text
        )

    def option(self, name: str, label: str, help_text: str, *, added: bool = False) -> None:
        """Add a raster, a field, a number, a switch, a text, a time of day or a choice.

        One that was `added` to a released tool must be optional, or saved models become invalid.
        """
        if self.skips_others and not self.takes(name):
            return
        own = self.declared[name]
        self.add(_definition(own, label, optional=added or own.may_be_none), help_text)

    def relabel(self, name: str, choice: Choice, label: str) -> None:
        """Give one of a parameter's choices other words in this tool."""
        definition = self.algorithm.parameterDefinition(name)
        options = definition.options()
        options[choice] = tr(label)
        definition.setOptions(options)

    def sink(self, name: str, label: str, help_text: str, kind: Any) -> None:
        """Add an output layer. Every one but OUTPUT can be skipped."""
        is_main = name == "OUTPUT"
        by_default = is_main or self.declared[name].default
        parameter = QgsProcessingParameterFeatureSink(
            name, label, kind, optional=not is_main, createByDefault=by_default
        )
        self.add(parameter, help_text)

    def file(self, name: str, label: str, help_text: str, file_filter: str) -> None:
        """Add an output file that is no layer, and that can be skipped."""
        parameter = QgsProcessingParameterFileDestination(
            name, label, file_filter, optional=True, createByDefault=self.declared[name].default
        )
        self.add(parameter, help_text)

    def report(self) -> None:
        help_text = "The answer, how sure it is, charts and tables, in one HTML file."
        self.file("REPORT", "Report", help_text, "HTML files (*.html)")
        # The Results Viewer lists a report by its output's description.
        title = tr("Report: {}").format(self.algorithm.short_title())
        self.algorithm.outputDefinition("REPORT").setDescription(title)

    def figures(self, **labels: str) -> None:
        """Add the outputs that are numbers or text."""
        for name, label in labels.items():
            is_text = self.algorithm.request.figures[name] is str
            kind = QgsProcessingOutputString if is_text else QgsProcessingOutputNumber
            self.algorithm.addOutput(kind(name, tr(label)))


def _definition(own: Parameter, label: str, *, optional: bool) -> QgsProcessingParameterDefinition:
    name, default = own.name, None if own.is_required else own.default
    if own.kind is Kind.FIELD:
        # Any type is offered, since numbers often arrive as text.
        return QgsProcessingParameterField(
            name,
            label,
            parentLayerParameterName=own.layer.upper(),
            allowMultiple=own.takes_several,
            optional=not own.is_required,
        )
    if own.kind is Kind.RASTER:
        return QgsProcessingParameterRasterLayer(name, label, optional=True)
    if own.kind is Kind.CHOICE:
        shown = [tr(each.label) for each in own.choices]
        if default is not None:
            default = ([*map(int, default)] or None) if own.is_tuple else int(default)
        return QgsProcessingParameterEnum(name, label, shown, own.is_tuple, default, optional)
    if own.kind is Kind.SWITCH:
        return QgsProcessingParameterBoolean(name, label, default, optional)
    if own.kind in (Kind.TEXT, Kind.CLOCK):
        text = clock_text(default) if own.kind is Kind.CLOCK and default else default
        return QgsProcessingParameterString(name, label, text or None, optional=True)
    types = QgsProcessingParameterNumber.Type
    kind = types.Integer if own.kind is Kind.INTEGER else types.Double
    definition = QgsProcessingParameterNumber(name, label, kind, default, optional, own.least)
    limit_decimals(definition)
    return definition


def limit_decimals(number: QgsProcessingParameterNumber) -> None:
    """Have a number's box show no more decimals than it needs."""
    if number.name() not in _FINE_NUMBERS:
        number.setMetadata({"widget_wrapper": {"decimals": _DECIMALS}})
