"""The keywords of one call, checked and given their declared types."""

from __future__ import annotations

import datetime
import difflib
import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from ..errors import AllocusError
from ..field_names import bare
from ..requests.base import Request
from ..requests.given import Given
from ..requests.parameters import Choice, Kind, Parameter, parameters_of
from ..tables import Geometry, Table
from .rasters import cells_as_points
from .reading import Layer


class Keywords(Given):
    """A keyword that is None counts as not given."""

    def __init__(self, kind: type[Request], values: Mapping[str, Any]) -> None:
        super().__init__(parameters_of(kind))
        _check_names(kind, values)
        self._values = {
            name.rstrip("_").upper(): value for name, value in values.items() if value is not None
        }
        self._opened: dict[str, Layer] = {}
        # The layers that have been read, in that order.
        self.layers: dict[str, Layer] = {}

    def has(self, name: str) -> bool:
        value = self._values.get(name)
        return value is not None and not (isinstance(value, (str, list, tuple)) and not value)

    def label(self, name: str) -> str:
        return self.declared[name].attribute

    def value(self, parameter: Parameter) -> Any:
        value = self._values.get(parameter.name)
        if parameter.kind is Kind.RASTER:
            return value is not None
        if value is None or (isinstance(value, str) and not value):
            return parameter.default
        if parameter.kind is Kind.CLOCK and parameter.is_tuple and isinstance(value, str):
            return self.clocks(parameter.name, value)
        convert = self._converter(parameter.kind)
        if not parameter.is_tuple:
            return convert(parameter, value)
        items = [convert(parameter, each) for each in _as_list(value)]
        if len(items) > 1 and not parameter.takes_several:
            raise _refusal(parameter, value, "one value")
        return tuple(sorted(set(items)) if parameter.kind is Kind.CHOICE else items)

    def source(self, name: str) -> Layer:
        if name not in self._opened:
            self._opened[name] = Layer(self.label(name), self._values[name])
        return self._opened[name]

    def is_same_layer(self, name: str, other: str) -> bool:
        return self.has(name) and self._values[name] is self._values.get(other)

    def read(
        self, name: str, geometry: Geometry, fields: Sequence[str], id_field: str, *, carried: bool
    ) -> Table:
        layer = self.layers[name] = self.source(name)
        for field in filter(None, (*fields, id_field)):
            if not layer.find(field):
                raise self._missing_field(layer, field)
        if geometry in (Geometry.POINTS, Geometry.AREAS) and not self.has("MATRIX"):
            layer.locate_rows()
        table = layer.read(name, geometry, fields, id_field)
        self.warnings += layer.warnings
        return table

    def stand_in(self, raster: str, layer: str, most_points: int) -> None:
        self._values[layer] = cells_as_points(self.label(raster), self._values[raster], most_points)
        self._opened[layer] = Layer(self.label(raster), self._values[layer])

    def _missing_field(self, layer: Layer, field: str) -> AllocusError:
        naming = (
            each.attribute
            for each in self.declared.values()
            if each.kind is Kind.FIELD and field in map(str, _as_list(self._values.get(each.name)))
        )
        keyword = "".join(f"{name}: " for name in [*naming][:1])
        return AllocusError(
            f"{keyword}Layer '{layer.name}' has no field '{field}'. Choose one of: "
            f"{', '.join(map(repr, layer.field_names))}."
        )

    def _converter(self, kind: Kind) -> Callable[[Parameter, Any], Any]:
        converters: dict[Kind, Callable[[Parameter, Any], Any]] = {
            Kind.FIELD: _field,
            Kind.NUMBER: _number,
            Kind.INTEGER: _number,
            Kind.SWITCH: _switch,
            Kind.OUTPUT: _switch,
            Kind.CHOICE: _choice,
            Kind.TEXT: _text,
            Kind.CLOCK: self._clock,
            Kind.FILE: _file,
            Kind.EXTENT: _extent,
        }
        return converters[kind]

    def _clock(self, parameter: Parameter, value: Any) -> float:
        is_time = isinstance(value, (datetime.time, datetime.datetime))
        return self.clock(parameter.name, value.isoformat() if is_time else str(value))


def _check_names(kind: type[Request], values: Mapping[str, Any]) -> None:
    """Refuse unknown and missing keywords, as Python does for any function."""
    declared = parameters_of(kind).values()
    known = [each.attribute for each in declared]
    for name in values:
        if name not in known and f"{name}_" not in known:
            close = difflib.get_close_matches(name.lower(), known, 1)
            hint = "".join(f" Did you mean '{each}'?" for each in close)
            raise TypeError(f"{kind.tool_id}() has no keyword '{name}'.{hint}")
    for each in declared:
        if each.is_required and values.get(each.attribute) is None:
            raise TypeError(f"{kind.tool_id}() needs the keyword '{each.attribute}'.")


def _refusal(parameter: Parameter, value: Any, wanted: str) -> AllocusError:
    shown = repr(value) if len(repr(value)) < 60 else f"a {type(value).__name__}"
    return AllocusError(f"{parameter.attribute} must be {wanted}, and is {shown}.")


def _as_list(value: Any) -> list[Any]:
    return [*value] if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _field(parameter: Parameter, value: Any) -> str:
    if not isinstance(value, (str, numbers.Integral)):
        raise _refusal(parameter, value, f"the name of a column of {parameter.layer}")
    return str(value)


def _number(parameter: Parameter, value: Any) -> float:
    is_whole = parameter.kind is Kind.INTEGER
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and parameter.least <= value < math.inf) or (is_whole and value % 1):
        noun = "a whole number" if is_whole else "a number"
        raise _refusal(parameter, value, f"{noun} of at least {parameter.least:g}")
    return int(value) if is_whole else float(value)


def _switch(parameter: Parameter, value: Any) -> bool:
    if not isinstance(value, (int, np.integer, np.bool_)) or value not in (0, 1):
        raise _refusal(parameter, value, "True or False")
    return bool(value)


def _choice(parameter: Parameter, value: Any) -> Choice:
    """Take a member of the enum, its number, its name or its label."""
    is_foreign = isinstance(value, Choice) and not isinstance(value, parameter.choices)
    for each in () if is_foreign else parameter.choices:
        if isinstance(value, str) and bare(value) in (bare(each.name), bare(each.label)):
            return each
        if isinstance(value, numbers.Integral) and int(value) == each:
            return each
    names = ", ".join(repr(each.name.lower()) for each in parameter.choices)
    raise _refusal(parameter, value, f"one of {names}")


def _text(parameter: Parameter, value: Any) -> str:
    """Join a list with semicolons, so that its items may hold commas."""
    if isinstance(value, Mapping):
        return "; ".join(
            f"{key}: {' '.join(map(str, _as_list(own)))}" for key, own in value.items()
        )
    return "; ".join(map(str, _as_list(value)))


def _file(parameter: Parameter, value: Any) -> str:
    if not isinstance(value, (str, os.PathLike)):
        raise _refusal(parameter, value, "the path of a file")
    return str(os.fspath(value))


def _extent(parameter: Parameter, value: Any) -> bytes:
    sides = _as_list(value)
    if len(sides) == 4 and all(isinstance(each, numbers.Real) for each in sides):
        west, south, east, north = sides
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            return bytes(shapely.box(west, south, east, north).wkb)
    raise _refusal(parameter, value, "(west, south, east, north) in degrees")
