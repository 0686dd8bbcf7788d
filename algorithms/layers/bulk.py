"""Reading a whole GeoPackage table through SQLite, many times faster than feature by feature."""

from __future__ import annotations

import contextlib
import sqlite3
from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingFeedback, QgsProviderRegistry, QgsVectorLayer

from ..errors import CancelledError
from .files import plain_file

_BATCH = 5000
# The column types that SQLite gives just as QGIS does.
_PLAIN_TYPES = ("INT", "TINYINT", "SMALLINT", "MEDIUMINT", "REAL", "DOUBLE", "TEXT")
# A geometry begins with 8 bytes and an envelope, whose size its flags give.
_HEADER_BYTES, _EMPTY_FLAG = (8, 40, 56, 56, 72), 0x10


def read_in_bulk(
    layer: QgsVectorLayer, indexes: Sequence[int], feedback: QgsProcessingFeedback, *, shapes: bool
) -> list[list[Any]] | None:
    """The feature ids, these fields and, with `shapes`, the WKB, each as a list.

    None unless the layer shows exactly what a GeoPackage holds: no filter, join or edit.
    """
    fields, path = layer.fields(), plain_file(layer, indexes)
    if path is None or layer.storageType() != "GPKG":
        return None
    place = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    try:
        address = f"{path.as_uri()}?mode=ro"
        with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
            names = [fields.at(at).name() for at in indexes]
            query = _query(database, place.get("layerName"), names, shapes=shapes)
            columns = _fetch(database.execute(query), feedback) if query else None
    except (sqlite3.Error, OSError):
        return None
    if columns is None or len(columns[0]) != layer.featureCount():
        return None
    if shapes:
        columns[-1] = [_wkb(blob) for blob in columns[-1]]
    return columns


def _query(
    database: sqlite3.Connection, table: str | None, names: list[str], *, shapes: bool
) -> str:
    """The SELECT statement, or an empty string for a table that QGIS might read differently."""
    table = table or only_table(database)
    described = database.execute(
        "SELECT name, type, pk FROM pragma_table_info(?)", [table]
    ).fetchall()
    plain = {name for name, kind, _ in described if kind.upper().startswith(_PLAIN_TYPES)}
    keys = [name for name, _, is_key in described if is_key]
    geometry = database.execute(
        "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", [table]
    ).fetchone()
    if len(keys) != 1 or not plain.issuperset(names) or (shapes and not geometry):
        return ""
    table, *wanted = map(quoted, [table, *keys, *names, *(geometry if shapes else ())])
    return f"SELECT {', '.join(wanted)} FROM {table} ORDER BY 1"  # noqa: S608  # nosec B608


def only_table(database: sqlite3.Connection) -> str:
    """The name of a GeoPackage's layer, or an empty string unless it has just one."""
    tables = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
    return str(tables[0]) if len(tables) == 1 else ""


def quoted(name: str) -> str:
    """A name as SQL takes it, whatever it holds."""
    return '"{}"'.format(name.replace('"', '""'))


def _fetch(cursor: sqlite3.Cursor, feedback: QgsProcessingFeedback) -> list[list[Any]]:
    columns: list[list[Any]] = [[] for _ in cursor.description]
    while rows := cursor.fetchmany(_BATCH):
        if feedback.isCanceled():
            raise CancelledError
        for column, values in zip(columns, zip(*rows)):
            column += values
    return columns


def _wkb(blob: bytes | None) -> bytes:
    if not blob or blob[3] & _EMPTY_FLAG:
        return b""
    return blob[_HEADER_BYTES[blob[3] >> 1 & 7] :]
