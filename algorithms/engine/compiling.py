"""The decorator for the hot loops in `*_kernels.py` files."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import types

_Function = TypeVar("_Function", bound=Callable[..., Any])
_TYPES = {
    "int": types.int64,
    "float": types.float64,
    "bool": types.boolean,
    "Floats": types.float64[::1],
    "FloatGrid": types.float64[:, ::1],
    "Ints": types.int64[::1],
    "SmallInts": types.int32[::1],
    "Flags": types.boolean[::1],
}


def kernel(function: _Function) -> _Function:
    """Compile a function for exactly its annotated types, when its module is imported.

    Importing is all that set-up has to do, and no run can meet a new type and stop to compile.
    numba's cache notices changes to a kernel's own file only, so a kernel calls no kernel in
    another file, and a change to a tuple that it takes needs its file touched.
    """
    parameters = inspect.signature(function).parameters.values()
    signature = tuple(_numba_type(each.annotation, function.__globals__) for each in parameters)
    return cast("_Function", numba.njit(signature, cache=True, nogil=True)(function))


def _numba_type(annotation: Any, names: dict[str, Any]) -> Any:
    name = getattr(annotation, "__forward_arg__", annotation)
    if name in _TYPES:
        return _TYPES[name]
    members = [_numba_type(each, names) for each in names[name].__annotations__.values()]
    return types.BaseTuple.from_types(members, names[name])
