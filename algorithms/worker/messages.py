"""The pipe format: one line of JSON, then the raw bytes of the arrays and shapes it mentions."""

from __future__ import annotations

import dataclasses
import importlib
import json
from collections.abc import Callable
from typing import IO, Any

import numpy as np

from ..requests.base import Options
from ..requests.parameters import Choice
from ..tables import Column, Outcome, ResultTable, Rows, Table

_RECORDS = (Table, Column, Rows, ResultTable, Outcome)
_REQUESTS = Options.__module__.rpartition(".")[0]
# JSON holds Python's lock while it works, so long lists travel in pieces that keep QGIS responsive.
_PIECE = 50_000


def write_message(stream: IO[bytes], message: Any) -> None:
    """Send JSON values, numpy arrays, bytes, the records in `tables`, and requests."""
    buffers: list[Any] = []
    body = _pack(message, buffers)
    stream.write(json.dumps([body, [len(buffer) for buffer in buffers]]).encode() + b"\n")
    for buffer in buffers:
        stream.write(buffer)
    stream.flush()


def read_message(stream: IO[bytes]) -> Any:
    """Receive one message. Raises EOFError if the other process has gone."""
    header = stream.readline()
    if not header.endswith(b"\n"):
        raise EOFError
    body, sizes = json.loads(header)
    buffers = []
    for size in sizes:
        buffers.append(stream.read(size))
        if len(buffers[-1]) < size:
            raise EOFError
    return _unpack(body, buffers)


def _pack(value: Any, buffers: list[Any]) -> list[Any]:
    def attach(data: Any) -> int:
        buffers.append(data)
        return len(buffers) - 1

    if isinstance(value, np.ndarray):
        return ["array", value.dtype.str, value.shape, attach(value.tobytes())]
    if isinstance(value, (type, Choice, bytes)):
        return _pack_single(value, attach)
    if dataclasses.is_dataclass(value):
        return ["record", _name_of(type(value)), _pack(vars(value), buffers)]
    if isinstance(value, tuple):
        return ["tuple", [_pack(item, buffers) for item in value]]
    if isinstance(value, dict):
        return ["dict", {key: _pack(item, buffers) for key, item in value.items()}]
    if not isinstance(value, list):
        return ["value", value.item() if isinstance(value, np.generic) else value]
    if value and isinstance(value[0], bytes):
        ends = np.cumsum([len(item) for item in value])
        return ["bytes", _pack(ends, buffers), attach(b"".join(value))]
    if value and (isinstance(value[0], dict) or dataclasses.is_dataclass(value[0])):
        return ["list", [_pack(item, buffers) for item in value]]
    pieces = (value[start : start + _PIECE] for start in range(0, len(value), _PIECE))
    return ["values", [attach(json.dumps(p, default=np.generic.item).encode()) for p in pieces]]


def _pack_single(value: type | Choice | bytes, attach: Callable[[Any], int]) -> list[Any]:
    if isinstance(value, bytes):
        return ["blob", attach(value)]
    if isinstance(value, Choice):
        return ["choice", _name_of(type(value)), int(value)]
    return ["type", _name_of(value)]


def _unpack(packed: list[Any], buffers: list[bytes]) -> Any:
    kind, first, *rest = packed

    def split_bytes() -> list[bytes]:
        ends = _unpack(first, buffers).tolist()
        return [buffers[rest[0]][start:end] for start, end in zip([0, *ends], ends)]

    readers: dict[str, Callable[[], Any]] = {
        "value": lambda: first,
        "array": lambda: np.frombuffer(buffers[rest[1]], dtype=first).reshape(rest[0]).copy(),
        "blob": lambda: buffers[first],
        "type": lambda: _class_named(first),
        "choice": lambda: _class_named(first)(rest[0]),
        "record": lambda: _class_named(first)(**_unpack(rest[0], buffers)),
        "dict": lambda: {key: _unpack(item, buffers) for key, item in first.items()},
        "bytes": split_bytes,
        "tuple": lambda: tuple(_unpack(item, buffers) for item in first),
        "list": lambda: [_unpack(item, buffers) for item in first],
        "values": lambda: [item for piece in first for item in json.loads(buffers[piece])],
    }
    return readers[kind]()


def _name_of(kind: type) -> str:
    """Name a class without the package, which has another name in each process."""
    return f"{kind.__module__.rpartition('.')[2]}.{kind.__name__}"


def _class_named(text: str) -> Any:
    """Find a record of `tables` or a class of `requests`. A message can name no other."""
    module, name = text.split(".")
    if module == "tables":
        return next(each for each in _RECORDS if each.__name__ == name)
    found = getattr(importlib.import_module(f"{_REQUESTS}.{module}"), name)
    if not issubclass(found, (Options, Choice)):
        raise ValueError(f"{text} cannot be sent.")
    return found
