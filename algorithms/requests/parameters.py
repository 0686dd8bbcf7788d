"""Declaring a request's fields, and listing them as parameters."""

from __future__ import annotations

import dataclasses
import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import Any, TypeVar

from ..tables import Geometry, Table

# A time of day, in minutes after midnight.
Clock = float
# The path of a file to read.
FilePath = str
# An area, as WKB in longitude and latitude.
Extent = bytes
# What a required layer holds until it is read.
_UNREAD = Table("", "", [])
_Group = TypeVar("_Group")


class Choice(IntEnum):
    """An option of a drop-down list. Saved models hold its number, so that never changes."""

    label: str

    def __new__(cls, number: int, label: str = "") -> Any:
        member = int.__new__(cls, number)
        member._value_, member.label = number, label
        return member


class Kind(Enum):
    """What a parameter holds."""

    LAYER = auto()
    RASTER = auto()
    FIELD = auto()
    NUMBER = auto()
    INTEGER = auto()
    SWITCH = auto()
    CHOICE = auto()
    TEXT = auto()
    CLOCK = auto()
    FILE = auto()
    EXTENT = auto()
    OUTPUT = auto()


_KIND_OF_TYPE = {
    "float": Kind.NUMBER,
    "int": Kind.INTEGER,
    "bool": Kind.SWITCH,
    "str": Kind.TEXT,
    "Clock": Kind.CLOCK,
    "FilePath": Kind.FILE,
    "Extent": Kind.EXTENT,
}


@dataclass(frozen=True)
class Parameter:
    """One field of a request, or of a `group` in it, as the form and the API see it."""

    attribute: str
    kind: Kind
    default: Any
    group: str = ""
    is_required: bool = False
    may_be_none: bool = False
    # Whether the field is a tuple, and whether the user may put more than one value in it.
    is_tuple: bool = False
    takes_several: bool = False
    least: float = 0
    choices: type[Choice] = Choice
    # For a field: the attribute of its layer, and whether it is that layer's id.
    layer: str = ""
    is_id: bool = False
    # For a layer: what to read of it, and whether its features come back in the outputs.
    geometry: Geometry = Geometry.NONE
    is_carried: bool = False

    @property
    def name(self) -> str:
        """As in Processing. An attribute ends in an underscore where Python reserves the word."""
        return self.attribute.rstrip("_").upper()


def layer(geometry: Geometry, *, required: bool = False, carried: bool = False) -> Any:
    """Declare an input layer. The features of a `carried` one come back in the outputs."""
    facts = {"geometry": geometry, "is_required": required, "is_carried": carried}
    return _declare(_UNREAD if required else None, kind=Kind.LAYER, **facts)


def layer_or_raster(geometry: Geometry) -> Any:
    """Declare a carried layer that must be given, unless a raster stands in for it."""
    return _declare(_UNREAD, kind=Kind.LAYER, geometry=geometry, is_carried=True)


def raster() -> Any:
    """Declare a raster that can stand in for a layer. The request holds whether it was given."""
    return _declare(False, kind=Kind.RASTER)


def field_of(layer: str, *, required: bool = False) -> Any:
    """Declare the name of a field to read from a layer. An empty name is no field."""
    return _declare("", kind=Kind.FIELD, layer=layer, is_required=required)


def fields_of(layer: str) -> Any:
    """Declare the names of any number of fields to read from a layer."""
    return _declare((), kind=Kind.FIELD, layer=layer)


def id_of(layer: str) -> Any:
    """Declare the field that names a layer's features."""
    return _declare("", kind=Kind.FIELD, layer=layer, is_id=True)


def at_least(least: float, default: float | None) -> Any:
    """Declare a number whose lower limit is not the usual zero."""
    return _declare(default, least=least)


def required_number(least: float = 0) -> Any:
    """Declare a number that has no default."""
    return _declare(math.nan, least=least, is_required=True)


def required_file() -> Any:
    """Declare a file that must be given."""
    return _declare("", is_required=True)


def output(*, by_default: bool = True) -> Any:
    """Declare whether an optional output is wanted."""
    return _declare(by_default, kind=Kind.OUTPUT)


def internal(default: object) -> Any:
    """Declare a field that code sets, and that is no parameter."""
    return _declare(default, is_internal=True)


def group(
    options: _Group,
    *,
    omit: Sequence[str] = (),
    require: Sequence[str] = (),
    single: Sequence[str] = (),
) -> _Group:
    """Declare shared options, whose fields count as this tool's parameters.

    Those in `omit` keep the value that they have in `options`, and those in `single` take one
    value though they are tuples.
    """
    return _declare(options, is_group=True, omit=omit, require=require, single=single)


def parameters_of(options: type) -> dict[str, Parameter]:
    """List the parameters of a request or a group by name, in the order of its fields."""
    return {each.name: each for each in _list_parameters(options)}


def _declare(default: object, **facts: object) -> Any:
    return dataclasses.field(default=default, metadata=facts)


def _list_parameters(options: type) -> Iterator[Parameter]:
    for own in dataclasses.fields(options):
        facts = own.metadata
        if facts.get("is_group"):
            yield from (
                dataclasses.replace(
                    each,
                    group=own.name,
                    default=getattr(own.default, each.attribute),
                    is_required=each.attribute in facts["require"],
                    takes_several=each.takes_several and each.attribute not in facts["single"],
                )
                for each in _list_parameters(type(own.default))
                if each.attribute not in facts["omit"]
            )
        elif not facts.get("is_internal"):
            yield _describe(options, own)


def _describe(options: type, own: dataclasses.Field[Any]) -> Parameter:
    """Read the annotation as text, since Python 3.9 cannot evaluate `float | None`."""
    annotation = str(own.type)
    is_tuple = annotation.startswith("tuple[")
    item = annotation.removesuffix(" | None").removeprefix("tuple[").removesuffix(", ...]")
    facts = {"kind": _KIND_OF_TYPE.get(item, Kind.CHOICE), **own.metadata}
    if facts["kind"] is Kind.CHOICE:
        home = next(
            each for each in options.__mro__ if own.name in getattr(each, "__annotations__", ())
        )
        facts["choices"] = getattr(sys.modules[home.__module__], item)
    return Parameter(
        own.name,
        default=own.default,
        may_be_none=annotation.endswith(" | None"),
        is_tuple=is_tuple,
        takes_several=is_tuple,
        **facts,
    )
