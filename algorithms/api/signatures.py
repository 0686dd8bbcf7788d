"""The keywords of a tool's function, with their types and defaults."""

from __future__ import annotations

import inspect
from typing import Any

from ..clock import clock_text
from ..requests.base import Request
from ..requests.parameters import Kind, Parameter, parameters_of

_TYPES = {
    Kind.LAYER: "DataFrame | GeoSeries",
    Kind.RASTER: "tuple[object, object, object]",
    Kind.FIELD: "str",
    Kind.NUMBER: "float",
    Kind.INTEGER: "int",
    Kind.SWITCH: "bool",
    Kind.OUTPUT: "bool",
    Kind.TEXT: "str | Sequence[object]",
    Kind.CLOCK: "str | time | float",
    Kind.FILE: "str | PathLike[str]",
    Kind.EXTENT: "Sequence[float]",
}


def signature_of(kind: type[Request]) -> inspect.Signature:
    """Make the signature that `help` and notebooks show, with the main keywords first."""

    def rank(each: Parameter) -> tuple[bool, bool, bool]:
        return not each.is_required, each.kind is Kind.OUTPUT, bool(each.group)

    named = inspect.Parameter.KEYWORD_ONLY
    keywords = [
        inspect.Parameter(each.attribute, named, default=_default(each), annotation=_type(each))
        for each in sorted(parameters_of(kind).values(), key=rank)
    ]
    progress = inspect.Parameter("progress", named, default=True, annotation="bool")
    return inspect.Signature([*keywords, progress], return_annotation="Result")


def _type(parameter: Parameter) -> str:
    kind = parameter.kind
    text = f"{parameter.choices.__name__} | str | int" if kind is Kind.CHOICE else _TYPES[kind]
    if parameter.name == "NETWORK":
        text = "GeoDataFrame | GeoSeries | Graph"
    if parameter.takes_several:
        text = f"{text} | Sequence[{text}]"
    return f"{text} | None" if _default(parameter) is None else text


def _default(parameter: Parameter) -> Any:
    if parameter.is_required:
        return inspect.Parameter.empty
    if parameter.kind in (Kind.LAYER, Kind.RASTER) or parameter.default in ("", (), None):
        return None
    return clock_text(parameter.default) if parameter.kind is Kind.CLOCK else parameter.default
