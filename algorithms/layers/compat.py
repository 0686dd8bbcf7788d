"""The one place that knows how QGIS and Qt versions differ."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsField, QgsProcessingFeatureSource, QgsWkbTypes
from qgis.PyQt import QtCore

_VERSION = Qgis.QGIS_VERSION_INT

WkbType = Qgis.WkbType if _VERSION >= 33000 else QgsWkbTypes.Type
if _VERSION >= 33600:
    SKIP_VALIDITY_CHECKS = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
else:
    SKIP_VALIDITY_CHECKS = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks

if _VERSION >= 33800:
    _TYPES = QtCore.QMetaType.Type
    _TEXT, _DATE = _TYPES.QString, _TYPES.QDate
else:
    _TYPES = QtCore.QVariant.Type
    _TEXT, _DATE = _TYPES.String, _TYPES.Date
_FIELD_TYPES = {"int": _TYPES.LongLong, "float": _TYPES.Double, "text": _TEXT, "date": _DATE}
# The end of the name of the `parameterAs` method that reads a list of fields.
FIELD_LIST = "Strings" if _VERSION >= 33200 else "Fields"
_PLAIN = (int, float, str, bool, type(None))


def new_field(name: str, kind: str, alias: str = "") -> QgsField:
    """A field of the kind `int`, `float`, `text` or `date`."""
    field = QgsField(name, _FIELD_TYPES[kind])
    field.setAlias(alias)
    if kind == "int":
        # A Shapefile gives a wider field back as decimals.
        field.setLength(18)
    return field


def has_plain_type(field: QgsField) -> bool:
    """Whether a field holds numbers or text."""
    return field.type() in (_TYPES.Int, _TYPES.LongLong, _TYPES.Double, _TEXT)


def plain(value: Any) -> Any:
    """An attribute as a JSON value. NULL is a QVariant on Qt 5 and None on Qt 6."""
    if type(value) in _PLAIN:
        return value
    if hasattr(value, "isNull") and value.isNull():
        return None
    if isinstance(value, (QtCore.QDate, QtCore.QTime, QtCore.QDateTime)):
        return value.toString(QtCore.Qt.DateFormat.ISODate)
    return str(value)


def plain_values(values: list[Any]) -> list[Any]:
    """`plain` of each value, and quick where they are plain already."""
    if set(map(type, values)).issubset(_PLAIN):
        return values
    return [each if type(each) in _PLAIN else plain(each) for each in values]
