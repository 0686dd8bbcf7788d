"""Records as a tree of JSON values, beside the raw bytes of their arrays and long lists.

The pipes and the cache both use this. Nothing is pickled: a reader names the classes that it takes.
"""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np

# JSON holds Python's lock while it works, so long lists travel in pieces that keep QGIS responsive.
_PIECE = 50_000
# The chunks of one run of bytes. They are never joined, which would double the memory.
Chunks = list[Any]


def pack(value: Any) -> tuple[list[Any], list[Chunks]]:
    """Take apart JSON values, numpy arrays, bytes, classes, enums, dataclasses and named tuples."""
    buffers: list[Chunks] = []
    return _pack(value, buffers), buffers


def size_of(chunks: Chunks) -> int:
    """In bytes."""
    return sum(map(len, chunks))


def name_of(kind: type) -> str:
    """Name a class without the package, which has another name in each process."""
    return f"{kind.__module__.rpartition('.')[2]}.{kind.__name__}"


def unpack(tree: list[Any], buffers: list[Any], class_named: Callable[[str], Any]) -> Any:
    """Put a value together again. Arrays share the buffers' memory; the others are released."""
    kind, first, *rest = tree

    def inner(part: list[Any]) -> Any:
        return unpack(part, buffers, class_named)

    def release(index: int) -> bytes:
        data, buffers[index] = bytes(buffers[index]), b""
        return data

    def split(packed_ends: list[Any], index: int) -> list[bytes]:
        ends, data = inner(packed_ends).tolist(), release(index)
        return [data[start:end] for start, end in zip([0, *ends], ends)]

    readers: dict[str, Callable[[], Any]] = {
        "value": lambda: first,
        "array": lambda: np.frombuffer(buffers[rest[1]], dtype=first).reshape(rest[0]),
        "blob": lambda: release(first),
        "type": lambda: class_named(first),
        "choice": lambda: class_named(first)(rest[0]),
        "record": lambda: class_named(first)(**inner(rest[0])),
        "dict": lambda: {key: inner(item) for key, item in first.items()},
        "bytes": lambda: [item for piece in first for item in split(*piece)],
        "tuple": lambda: tuple(map(inner, first)),
        "list": lambda: list(map(inner, first)),
        "values": lambda: [item for piece in first for item in json.loads(release(piece))],
    }
    return readers[kind]()


def _pack(value: Any, buffers: list[Chunks]) -> list[Any]:
    if isinstance(value, np.ndarray):
        data = np.ascontiguousarray(value).reshape(-1).view(np.uint8).data
        return ["array", value.dtype.str, value.shape, _attach([data], buffers)]
    if isinstance(value, (type, IntEnum, bytes)):
        return _pack_single(value, buffers)
    if dataclasses.is_dataclass(value) or hasattr(value, "_asdict"):
        names = getattr(value, "_fields", None) or [each.name for each in dataclasses.fields(value)]
        members = {name: getattr(value, name) for name in names}
        return ["record", name_of(type(value)), _pack(members, buffers)]
    if isinstance(value, tuple):
        return ["tuple", [_pack(item, buffers) for item in value]]
    if isinstance(value, dict):
        return ["dict", {key: _pack(item, buffers) for key, item in value.items()}]
    if isinstance(value, list):
        return _pack_list(value, buffers)
    return ["value", value.item() if isinstance(value, np.generic) else value]


def _pack_single(value: type | IntEnum | bytes, buffers: list[Chunks]) -> list[Any]:
    if isinstance(value, bytes):
        return ["blob", _attach([value], buffers)]
    if isinstance(value, IntEnum):
        return ["choice", name_of(type(value)), int(value)]
    return ["type", name_of(value)]


def _pack_list(items: list[Any], buffers: list[Chunks]) -> list[Any]:
    if items and (isinstance(items[0], dict) or dataclasses.is_dataclass(items[0])):
        return ["list", [_pack(item, buffers) for item in items]]
    pieces = (items[start : start + _PIECE] for start in range(0, len(items), _PIECE))
    if items and isinstance(items[0], bytes):
        return [
            "bytes",
            [[_pack(np.cumsum([*map(len, p)]), buffers), _attach(p, buffers)] for p in pieces],
        ]
    texts = (json.dumps(piece, default=np.generic.item).encode() for piece in pieces)
    return ["values", [_attach([text], buffers) for text in texts]]


def _attach(chunks: Chunks, buffers: list[Chunks]) -> int:
    buffers.append(chunks)
    return len(buffers) - 1
