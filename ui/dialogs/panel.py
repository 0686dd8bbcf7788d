"""Processing's own widgets for a tool's parameters, laid out on named pages."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from processing.gui.ParametersPanel import ParametersPanel
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameters,
    QgsProject,
)
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QScrollArea,
    QStackedWidget,
    QWidget,
)

from ...algorithms.translation import tr
from . import pages
from .conditions import is_set, unused
from .suggestions import likely_field, likely_layer, usual_layers

_ROW_SPACING = 4
_LIST_MARGIN = 28


class PagedPanel(ParametersPanel):
    """`rows` has the label, if any, and the widget of each parameter."""

    def __init__(self, parent: QWidget, algorithm: QgsProcessingAlgorithm) -> None:
        # Newer QGIS asks for the values while it is still making the widgets.
        self.rows: dict[str, tuple[QLabel | None, QWidget]] = {}
        super().__init__(parent, algorithm)
        self.rows = {
            name: (wrapper.wrappedLabel(), wrapper.wrappedWidget())
            for name, wrapper in self.wrappers.items()
        }
        self.page_list, self.page_stack = QListWidget(), QStackedWidget()
        self._lay_out()
        # What was suggested for each field, and for each layer that may be left empty.
        self._suggested: dict[str, str] = {}
        self._is_being_filled = False
        for name, wrapper in self.wrappers.items():
            wrapper.widgetValueHasChanged.connect(partial(self._after_change, name))
        self._suggest_layers()
        for name in self.wrappers:
            self._suggest_fields(name)
        self._enable_rows()

    def setParameters(self, parameters: Mapping[str, Any]) -> None:
        """Show values from the history or the example, which no suggestion may add to."""
        self._is_being_filled = True
        try:
            if parameters:
                super().setParameters(dict.fromkeys(self._suggested))
                self._suggested.clear()
            super().setParameters(parameters)
        finally:
            self._is_being_filled = False
        self._enable_rows()

    def createProcessingParameters(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        parameters = super().createProcessingParameters(*arguments, **options)
        defaults = {name: self._definition(name).defaultValue() for name in self._unused()}
        return {name: defaults.get(name, value) for name, value in parameters.items()}

    def _definitions(self) -> list[QgsProcessingParameterDefinition]:
        return [
            each for each in self.algorithm().parameterDefinitions() if each.name() in self.rows
        ]

    def _definition(self, name: str) -> QgsProcessingParameterDefinition:
        return self.algorithm().parameterDefinition(name)

    def _lay_out(self) -> None:
        by_page: dict[str, list[QgsProcessingParameterDefinition]] = {}
        for parameter in self._definitions():
            by_page.setdefault(pages.page_of(self.algorithm(), parameter), []).append(parameter)
        for page in filter(by_page.__contains__, pages.ORDER):
            self.page_list.addItem(tr(page))
            self.page_stack.addWidget(self._make_page(by_page[page]))
        self.page_list.setFixedWidth(self.page_list.sizeHintForColumn(0) + _LIST_MARGIN)
        self.page_list.setSpacing(2)
        self.page_list.currentRowChanged.connect(self.page_stack.setCurrentIndex)
        self.page_list.setCurrentRow(0)

        # Processing's own long list is empty by now.
        for index in range(self.layout().count()):
            self.layout().itemAt(index).widget().hide()
        both = QWidget()
        layout = QHBoxLayout(both)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.page_list)
        layout.addWidget(self.page_stack, 1)
        self.layout().addWidget(both)

    def _make_page(self, parameters: list[QgsProcessingParameterDefinition]) -> QScrollArea:
        content = QWidget()
        form = QFormLayout(content)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.setVerticalSpacing(_ROW_SPACING)
        form.setContentsMargins(_ROW_SPACING, 0, _ROW_SPACING, 0)
        for parameter in parameters:
            label, widget = self.rows[parameter.name()]
            # Most parameters are optional, and saying so of each buries the labels.
            titled = widget if isinstance(widget, QCheckBox) else label
            if titled is not None:
                titled.setText(parameter.description())
            if label is None:
                form.addRow(widget)
            else:
                label.setWordWrap(False)
                form.addRow(label, widget)
        page = QScrollArea()
        page.setFrameShape(QFrame.Shape.NoFrame)
        page.setWidgetResizable(True)
        page.setWidget(content)
        return page

    def _after_change(self, name: str, *_: object) -> None:
        if not self._is_being_filled:
            self._suggest_fields(name)
            self._enable_rows()

    def _unused(self) -> set[str]:
        inputs = [each for each in self._definitions() if not each.isDestination()]
        values = {each.name(): self.wrappers[each.name()].parameterValue() for each in inputs}
        return unused(self.algorithm().name(), inputs, values)

    def _enable_rows(self) -> None:
        disabled = self._unused()
        for name, row in self.rows.items():
            for widget in row:
                if widget is not None:
                    widget.setEnabled(name not in disabled)

    def _suggest_layers(self) -> None:
        for parameter in self._definitions():
            is_needed = _is_needed(parameter)
            is_usual = parameter.name() in usual_layers(self.algorithm().name())
            if parameter.type() == "source" and (is_needed or is_usual):
                layer = likely_layer(parameter.name(), QgsProject.instance(), is_needed=is_needed)
                if layer is not None:
                    self._suggested |= {parameter.name(): layer.id()} if is_usual else {}
                    self.wrappers[parameter.name()].setParameterValue(
                        layer, self.processing_context
                    )

    def _suggest_fields(self, source: str) -> None:
        """Fill the fields of a layer that has just been chosen, unless the user has."""
        own = [
            each.name()
            for each in self._definitions()
            if each.type() == "field" and each.parentLayerParameterName() == source
        ]
        value = self.wrappers[source].parameterValue() if own else None
        if not is_set(value):
            return
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source
        layer = QgsProcessingParameters.parameterAsVectorLayer(
            self._definition(source), {source: value}, self.processing_context
        )
        for name in own if layer is not None else ():
            held = self.wrappers[name].parameterValue()
            # QGIS puts the layer's first field into a box that cannot be empty.
            is_first = held in layer.fields().names()[:1] and _is_needed(self._definition(name))
            is_users = is_set(held) and held != self._suggested.get(name) and not is_first
            field = "" if is_users else likely_field(name, layer)
            if field:
                self._suggested[name] = field
                self.wrappers[name].setParameterValue(field, self.processing_context)


def _is_needed(parameter: QgsProcessingParameterDefinition) -> bool:
    return not parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
