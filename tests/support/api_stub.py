"""The API's signatures for editors and type checkers, made from the requests: `make docs`."""

import inspect

from allocus import api
from allocus.algorithms.requests.parameters import Choice, Kind, parameters_of
from allocus.tests.support.tool_requests import REQUESTS

_OPENING = """# `make docs` writes this file from the requests.

from collections.abc import Sequence
from datetime import time
from os import PathLike
from typing import type_check_only

from geopandas import GeoDataFrame, GeoSeries
from networkx import Graph
from pandas import DataFrame

"""


def stub():
    offered = [getattr(api, name) for name in api.__all__]
    classes = sorted((each for each in offered if inspect.isclass(each)), key=_import)
    tools = (_tool(REQUESTS[each.__name__], each) for each in offered if each not in classes)
    return "\n".join([_OPENING + "\n".join(map(_import, classes)), *tools])


def _import(kind):
    module = kind.__module__.removeprefix("allocus")
    return f"from {module} import {kind.__name__} as {kind.__name__}"


def _tool(request, function):
    name = request.__name__.replace("Request", "Result")
    outputs = {"output": "GeoDataFrame"}
    if request.tool_id == "exampledata":
        outputs["output"] = "dict[str, GeoDataFrame]"
    for each in parameters_of(request).values():
        if each.kind is Kind.OUTPUT:
            outputs[each.attribute] = "Report" if each.name == "REPORT" else "GeoDataFrame"
    outputs.update({key.lower(): kind.__name__ for key, kind in request.figures.items()})
    keywords = "".join(map(_keyword, inspect.signature(function).parameters.values()))
    return (
        f"\n@type_check_only\nclass {name}(Result):\n"
        + "".join(f"    {key}: {kind}\n" for key, kind in outputs.items())
        + f"\ndef {request.tool_id}(*, {keywords}) -> {name}: ..."
    )


def _keyword(parameter):
    default = "..." if isinstance(parameter.default, (Choice, tuple)) else repr(parameter.default)
    is_required = parameter.default is parameter.empty
    return f"{parameter.name}: {parameter.annotation}{'' if is_required else f' = {default}'}, "


if __name__ == "__main__":
    print(stub())
