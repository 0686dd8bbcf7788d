"""Writing several result tables into one GeoPackage."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
)

from ..tables import ResultTable
from .destinations import write_error
from .writing import Output


def write_geopackage(
    path: str,
    tables: Mapping[str, ResultTable],
    crs: QgsCoordinateReferenceSystem,
    context: QgsCoordinateTransformContext,
    feedback: QgsProcessingFeedback,
) -> None:
    """Add a layer for each table. Other layers in the file are kept."""
    actions = QgsVectorFileWriter.ActionOnExistingFile
    for name, table in tables.items():
        output = Output(table, {}, crs, crs, context)
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", name, "UTF-8"
        exists = Path(path).is_file() and Path(path).stat().st_size > 0
        options.actionOnExistingFile = (
            actions.CreateOrOverwriteLayer if exists else actions.CreateOrOverwriteFile
        )
        writer = QgsVectorFileWriter.create(
            path, output.fields, output.wkb_type, crs, context, options
        )
        try:
            if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
                raise write_error(path, writer.errorMessage())
            output.write(writer, path, feedback)
        finally:
            # The file is closed only when the writer goes.
            del writer
