"""The worker's side of the pipe: receive one job, run it, answer and exit."""

from __future__ import annotations

import contextlib
import gc
import importlib
import os
import shutil
import threading
import time
import traceback
from queue import Empty, SimpleQueue
from typing import IO, Any

from ..engine.core.run import Run, stop_searching
from ..engine.jobs import job_for
from ..errors import AllocusError
from ..threads import Task
from .messages import STOP, read_message, write_message
from .process import POLL_SECONDS, SCRATCH_VARIABLE
from .starvation import OUT_OF_MEMORY, comes_of_no_memory

_ENGINE = __name__.replace("worker.child", "engine")
# Imports make many lasting objects and no garbage, so collecting often only slows them.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000
_LIKELY = ("costs.road", "network.build", "network.contraction", "network.sweep_kernels")
_PATIENCE_SECONDS = 0.02


def serve() -> None:
    """Run the job that arrives on standard input."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        _answer()
    except Exception as error:
        # Not even the error could be sent, so QGIS must learn it from the last words.
        os.write(2, b"MemoryError" if comes_of_no_memory(error) else repr(error).encode())
    finally:
        _leave()


def _answer() -> None:
    # QGIS starts the worker before it reads the layers.
    started = time.monotonic()
    inbox, outbox = _take_pipes()
    lock = threading.Lock()

    def send(kind: str, content: Any) -> None:
        with lock:
            write_message(outbox, {"kind": kind, "content": content})

    try:
        # The kind of request comes first, so that imports overlap with QGIS reading the layers.
        job = job_for(read_message(inbox))
        message, replies = _wait_for(Task(read_message, inbox)), SimpleQueue[Any]()
        listener = Task(_listen, inbox, replies)
        run = Run(send, lambda: _wait_for(Task(_next_reply, replies, listener)), started)
        for warning in message["warnings"]:
            run.warn(warning)
        send("outcome", job(run, message["request"]))
    except AllocusError as error:
        send("error", str(error))
    except ModuleNotFoundError as error:
        send("error", f"The worker's Python lacks the package '{error.name}'. Run Set up Allocus.")
    except Exception as error:
        send("error", _explain(error))


def _explain(error: Exception) -> str:
    if comes_of_no_memory(error):
        return OUT_OF_MEMORY
    return f"Allocus met a fault of its own. Please report it:\n{traceback.format_exc()}"


def _wait_for(arriving: Task[Any]) -> Any:
    """While QGIS is still reading large layers, import what such jobs tend to need."""
    for module in _LIKELY:
        if arriving.wait(_PATIENCE_SECONDS):
            break
        importlib.import_module(f"{_ENGINE}.{module}")
    return arriving.result()


def _next_reply(replies: SimpleQueue[Any], listener: Task[None]) -> Any:
    while True:
        with contextlib.suppress(Empty):
            return replies.get(timeout=POLL_SECONDS)
        if listener.wait(0):
            listener.result()


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes off the standard streams, which libraries print to and probe."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return inbox, outbox


def _listen(inbox: IO[bytes], replies: SimpleQueue[Any]) -> None:
    """Take in layers and the word to stop. The pipe closes when QGIS ends, however it ends."""
    with contextlib.suppress(EOFError, OSError):
        while True:
            message = read_message(inbox)
            if message == STOP:
                stop_searching()
            else:
                replies.put(message)
    _leave()


def _leave() -> None:
    """End at once, whatever solver threads still run. QGIS may not be there to tidy up."""
    try:
        if SCRATCH_VARIABLE in os.environ:
            shutil.rmtree(os.environ[SCRATCH_VARIABLE], ignore_errors=True)
    finally:
        os._exit(0)
