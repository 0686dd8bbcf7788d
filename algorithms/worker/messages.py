"""The pipe format: one line of JSON, then the raw bytes of the arrays and shapes it mentions."""

from __future__ import annotations

import dataclasses
import json
from typing import IO, Any

import numpy as np

from ..tables import Column, Outcome, ResultTable, Rows, Table

_RECORDS = {kind.__name__: kind for kind in (Table, Column, Rows, ResultTable, Outcome)}
# JSON holds Python's lock while it works, so long lists travel in pieces that keep QGIS responsive.
_PIECE = 50_000


def write_message(stream: IO[bytes], message: Any) -> None:
    """Send JSON values, numpy arrays, lists of bytes and the records in `tables`."""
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
    if dataclasses.is_dataclass(value):
        return ["record", type(value).__name__, _pack(vars(value), buffers)]
    if isinstance(value, dict):
        return ["dict", {key: _pack(item, buffers) for key, item in value.items()}]
    if not isinstance(value, (list, tuple)):
        return ["value", value.item() if isinstance(value, np.generic) else value]
    if value and isinstance(value[0], bytes):
        ends = np.cumsum([len(item) for item in value])
        return ["bytes", _pack(ends, buffers), attach(b"".join(value))]
    if value and (isinstance(value[0], dict) or dataclasses.is_dataclass(value[0])):
        return ["list", [_pack(item, buffers) for item in value]]
    pieces = (value[start : start + _PIECE] for start in range(0, len(value), _PIECE))
    return ["values", [attach(json.dumps(p, default=np.generic.item).encode()) for p in pieces]]


def _unpack(packed: list[Any], buffers: list[bytes]) -> Any:
    kind, first, *rest = packed
    if kind == "array":
        return np.frombuffer(buffers[rest[1]], dtype=first).reshape(rest[0]).copy()
    if kind == "record":
        return _RECORDS[first](**_unpack(rest[0], buffers))
    if kind == "dict":
        return {key: _unpack(item, buffers) for key, item in first.items()}
    if kind == "bytes":
        ends = _unpack(first, buffers).tolist()
        return [buffers[rest[0]][start:end] for start, end in zip([0, *ends], ends)]
    if kind == "list":
        return [_unpack(item, buffers) for item in first]
    if kind == "values":
        return [item for piece in first for item in json.loads(buffers[piece])]
    return first
