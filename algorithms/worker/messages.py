"""The pipe format: one line of JSON, then the raw bytes of the arrays and shapes it mentions."""

from __future__ import annotations

import importlib
import json
from typing import IO, Any

from ..packing import pack, size_of, unpack
from ..requests.base import Options
from ..requests.parameters import Choice
from ..tables import Column, Outcome, ResultTable, Rows, Table, Unread

_RECORDS = (Table, Unread, Column, Rows, ResultTable, Outcome)
_REQUESTS = Options.__module__.rpartition(".")[0]
# Small chunks are joined so many at a time, since each write wakes the other process.
_CHUNKS_A_WRITE = 1000
# Asks the job to end its search, and to answer with the best that it has.
STOP = "stop"


def write_message(stream: IO[bytes], message: Any) -> None:
    """Send JSON values, numpy arrays, bytes, the records in `tables`, and requests."""
    body, buffers = pack(message)
    stream.write(json.dumps([body, [*map(size_of, buffers)]]).encode() + b"\n")
    for chunks in buffers:
        for first in range(0, len(chunks), _CHUNKS_A_WRITE):
            stream.write(b"".join(chunks[first : first + _CHUNKS_A_WRITE]))
    stream.flush()


def read_message(stream: Any) -> Any:
    """Receive one message from a buffered stream. Raises EOFError if the other side has gone."""
    header = stream.readline()
    if not header.endswith(b"\n"):
        raise EOFError
    body, sizes = json.loads(header)
    buffers = []
    for size in sizes:
        buffers.append(bytearray(size))
        if stream.readinto(buffers[-1]) < size:
            raise EOFError
    return unpack(body, buffers, _class_named)


def _class_named(text: str) -> Any:
    """Find a record of `tables` or a class of `requests`. A message can name no other."""
    module, name = text.split(".")
    if module == "tables":
        return next(each for each in _RECORDS if each.__name__ == name)
    found = getattr(importlib.import_module(f"{_REQUESTS}.{module}"), name)
    if not issubclass(found, (Options, Choice)):
        raise ValueError(f"{text} cannot be sent.")
    return found
