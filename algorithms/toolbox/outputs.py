"""From a job's outcome to the algorithm's outputs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
)

from ..errors import AllocusError
from ..layers.bulk_writing import suits_bulk, write_in_bulk
from ..layers.destinations import file_of, require_writable, table_of, whole_or_absent, write_error
from ..layers.frames import degrees, worker_crs
from ..layers.writing import Output
from ..tables import Outcome
from ..translation import tr
from .call import Call


def check_outputs(call: Call) -> None:
    """Refuse an output that cannot be written, or that would replace an input or another output."""
    taken = [
        (each.name(), file_of(call.source_text(each.name())), "")
        for each in call.algorithm.parameterDefinitions()
        if each.type() == "source" and call.has(each.name())
    ]
    inputs = len(taken)
    for output in call.algorithm.destinationParameterDefinitions():
        name, destination = output.name(), call.parameters.get(output.name())
        path, table = file_of(destination), table_of(destination)
        if path is None:
            continue
        require_writable(path)
        # A layer may be added to an input's GeoPackage.
        for other, other_path, other_table in taken[inputs if table else 0 :]:
            if other_path == path and (not table or other_table in ("", table)):
                message = tr(
                    "{} would overwrite {}, which is in the same file. Choose another file, or "
                    "use Save to GeoPackage with a layer name of its own."
                )
                raise AllocusError(message.format(call.label(name), call.label(other)))
        taken.append((name, path, table))


def write_outcome(call: Call, outcome: Outcome) -> dict[str, Any]:
    """Write the outputs that were asked for, and give the algorithm's results."""
    results = {name: outcome.figure(name) for name in outcome.values}
    crs = _crs(call)
    for done, (name, table) in enumerate(outcome.tables.items()):
        if name != "OUTPUT" and not call.has(name):
            continue
        call.feedback.setProgressText(f"Writing {call.label(name)}")
        call.feedback.setProgress(85 + 15 * done / len(outcome.tables))
        output = Output(table, call.layers, crs, worker_crs(crs), call.context.transformContext())
        with whole_or_absent(file_of(call.parameters.get(name))):
            results[name] = _write_layer(call, name, output)
    for name, text in {"REPORT": outcome.report, **outcome.texts}.items():
        if text and call.has(name):
            results[name] = _write_text(call, name, text)
    return results


def _crs(call: Call) -> QgsCoordinateReferenceSystem:
    """New geometry takes the CRS of the first layer that was read."""
    return next((layer.crs for layer in call.layers.values()), degrees())


def _write_layer(call: Call, name: str, output: Output) -> str:
    # Newer QGIS warns twice for each alias that a temporary layer or a format cannot keep.
    listener = call.context.feedback()
    call.context.setFeedback(None)
    try:
        sink, destination = call.algorithm.parameterAsSink(
            call.parameters, name, call.context, output.fields, output.wkb_type, output.crs
        )
    except QgsProcessingException as error:
        raise write_error(name, str(error)) from error
    finally:
        call.context.setFeedback(listener)
    if sink is None:
        raise AllocusError(call.algorithm.invalidSinkError(call.parameters, name))
    for old, new in output.renamed.items():
        call.feedback.pushInfo(f"In {call.label(name)}, the input's field '{old}' is '{new}'.")
    given = call.parameters.get(name)
    is_appended = isinstance(given, QgsProcessingOutputLayerDefinition) and given.useRemapping()
    path = file_of(destination)
    in_bulk = not is_appended and suits_bulk(path, output)
    try:
        if not in_bulk:
            output.write(sink, destination, call.feedback)
    finally:
        # The file is closed only when the sink goes.
        del sink
    if path and in_bulk:
        write_in_bulk(path, destination.partition("|layername=")[2], output, call.feedback)
    temporary = call.context.temporaryLayerStore().mapLayer(destination)
    if temporary is not None:
        output.complete(temporary)
    return str(destination)


def _write_text(call: Call, name: str, text: str) -> str:
    path = Path(call.get("FileOutput", name))
    if path.stem == name and Path(QgsProcessingUtils.tempFolder()) in path.parents:
        path = path.with_name(f"{call.algorithm.name()}_{name.lower()}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with whole_or_absent(path):
            path.write_text(text, encoding="utf-8")
    except OSError as error:
        raise write_error(str(path), error.strerror or str(error)) from error
    return str(path)
