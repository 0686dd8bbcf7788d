"""The decorator for the hot loops in `*_kernels.py` files."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

import numba
from numba.core import caching, types

from ...fingerprints import fingerprint

_Function = TypeVar("_Function", bound=Callable[..., Any])
_TYPES = {
    "int": types.int64,
    "float": types.float64,
    "bool": types.boolean,
    "Floats": types.float64[::1],
    "FloatGrid": types.float64[:, ::1],
    "Ints": types.int64[::1],
    "SmallInts": types.int32[::1],
    "Indexes": types.uint32[::1],
    "Flags": types.boolean[::1],
}


class CacheByContent(caching.UserProvidedCacheLocator):
    """numba's own key is the file's folder and text, which misses a change to what it imports."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return fingerprint(Path(py_file))


_LOCATORS = f"{__name__}.{CacheByContent.__name__},InTreeCacheLocator"
vars(numba.config).update(CACHE_LOCATOR_CLASSES=_LOCATORS)


def kernel(function: _Function) -> _Function:
    """Compile a function for exactly its annotated types, when its module is imported.

    Importing is all that set-up has to do, and no run can meet a new type and stop to compile.
    """
    return _compile(function)


def lean_kernel(function: _Function) -> _Function:
    """A kernel that allocates nothing, and so need not count references to its arrays.

    Counting costs more than the work when tiny functions pass a tuple of arrays around.
    """
    return _compile(function, _nrt=False, error_model="numpy")


def inlined_kernel(function: _Function) -> _Function:
    """A lean kernel that is merged into its callers, since passing it arrays outweighs its work."""
    return _compile(function, _nrt=False, error_model="numpy", forceinline=True)


def _compile(function: _Function, **options: Any) -> _Function:
    parameters = inspect.signature(function).parameters.values()
    signature = tuple(_numba_type(each.annotation, function.__globals__) for each in parameters)
    return cast("_Function", numba.njit(signature, cache=True, nogil=True, **options)(function))


def _numba_type(annotation: Any, names: dict[str, Any]) -> Any:
    name = getattr(annotation, "__forward_arg__", annotation)
    if name in _TYPES:
        return _TYPES[name]
    if get_origin(names[name]) is Annotated:
        # An array of records, or one record: the alias carries the dtype.
        base, layout = get_args(names[name])
        return numba.from_dtype(layout) if base is Any else numba.from_dtype(layout)[::1]
    record = names[name]
    home = vars(sys.modules[record.__module__])
    members = [_numba_type(each, home) for each in record.__annotations__.values()]
    return types.BaseTuple.from_types(members, record)
